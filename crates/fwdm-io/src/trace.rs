//! Traces: requests with their times, as a table.

use std::fmt::Write;

use fwdm_model::{Instance, Request, Traffic};

use crate::error::Fault;
use crate::formats::trace::{is_header, read};
use crate::plan::write_names;
use crate::syntax::json_out::number;
use crate::syntax::table::{TOP_ROWS, Table};
use crate::syntax::{text, workbook};
use crate::{ReadError, Reader, Source};

/// What a trace's file holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceFile {
    /// The requests of each run, in the order of arrival.
    pub runs: Vec<Vec<Request>>,
    /// What its user should know about how it was read.
    pub warnings: Vec<String>,
}

impl Reader {
    /// Reads a table of requests on an instance's network. Of the options, only
    /// [`decimal`](Self::decimal) and [`encoding`](Self::encoding) apply.
    pub fn parse_trace(
        &self,
        source: &Source,
        instance: &Instance,
    ) -> Result<TraceFile, ReadError> {
        let in_file = |fault: Fault| fault.in_file(&source.name, "");
        let (table, guess) = match workbook::is_workbook(&source.bytes) {
            true => (only_trace(&source.bytes).map_err(in_file)?, None),
            false => {
                let (text, guess) =
                    text::decode(&source.bytes, self.encoding.as_deref()).map_err(in_file)?;
                (Table::split(&text, is_header).map_err(in_file)?, guess)
            }
        };
        let (runs, warnings) = read(&table, instance, self.decimal).map_err(in_file)?;
        let named = guess.iter().chain(&warnings).map(|one| format!("{}: {one}", source.name));
        Ok(TraceFile { runs, warnings: named.collect() })
    }
}

fn only_trace(bytes: &[u8]) -> Result<Table, Fault> {
    let mut sheets = workbook::read(bytes)?;
    sheets.retain(|sheet| !sheet.is_hidden && sheet.table.rows().take(TOP_ROWS).any(is_header));
    match sheets.len() {
        0 | 1 => Ok(sheets.pop().map(|sheet| sheet.table).unwrap_or_default()),
        _ => {
            Err(Fault::new("several sheets have the columns from and to; save the trace by itself"))
        }
    }
}

/// Runs of requests as CSV, which reads back exactly.
///
/// # Panics
/// If a request names a node that the instance lacks.
pub fn trace_csv(instance: &Instance, runs: &[Vec<Request>]) -> String {
    type Cell = fn(&Request) -> Option<String>;
    let optional: [(&str, Cell); 4] = [
        ("gbps", |one| {
            if let Traffic::Gbps(gbps) = one.demand.traffic { Some(number(gbps)) } else { None }
        }),
        ("slots", |one| {
            if let Traffic::Slots(slots) = one.demand.traffic {
                Some(slots.to_string())
            } else {
                None
            }
        }),
        ("max_km", |one| one.demand.max_km.map(number)),
        ("protection", |one| one.demand.protection.map(|kind| kind.as_str().into())),
    ];
    let is_used = |(_, cell): &&(&str, Cell)| runs.iter().flatten().any(|one| cell(one).is_some());
    let used: Vec<_> = optional.iter().filter(is_used).collect();
    let names: String = used.iter().map(|(name, _)| format!(",{name}")).collect();
    let nodes: Vec<_> = instance.nodes().iter().map(|node| write_names(&[&node.id])).collect();
    let mut text = format!("run,counted,arrival,holding,from,to{names}\n");
    for (run, requests) in runs.iter().enumerate() {
        for request in requests {
            let (arrival, holding) = (number(request.arrival), number(request.holding));
            let (from, to) = (&nodes[request.demand.from], &nodes[request.demand.to]);
            let _ =
                write!(text, "{run},{},{arrival},{holding},{from},{to}", u8::from(request.counted));
            used.iter()
                .for_each(|(_, cell)| text.extend([",", &cell(request).unwrap_or_default()]));
            text.push('\n');
        }
    }
    text
}
