//! Traces: requests with their times, as a table.

use std::fmt::Write;

use fwdm_model::{Demand, Instance, Request, Traffic};

use crate::TraceFile;
use crate::error::Fault;
use crate::formats::native_out::{parallel_links, routes_json};
use crate::plan::write_names;
use crate::read::Task;
use crate::syntax::json_out::{inline_list, number, string};
use crate::{ReadError, Reader, Source, instance_json};

impl Reader {
    /// Reads a table of requests on an instance's network. Of the options, those apply that say how
    /// a table of demands is read: [`encoding`](Self::encoding), [`decimal`](Self::decimal),
    /// [`columns`](Self::columns), [`first_node`](Self::first_node), [`unit`](Self::unit) and
    /// [`scale`](Self::scale).
    pub fn parse_trace(
        &self,
        source: &Source,
        instance: &Instance,
    ) -> Result<TraceFile, ReadError> {
        let Self { encoding, decimal, columns, first_node, unit, scale, .. } = self.clone();
        let reader = Self { encoding, decimal, columns, first_node, unit, scale, ..Self::new() };
        let mut network = instance.to_builder();
        (network.demands, network.fixed) = Default::default();
        let network = network
            .build()
            .map_err(|error| Fault::new(error.to_string()).in_file(instance.name(), ""))?;
        let network = Source::new(instance.name(), instance_json(&network));
        Ok(reader.parse_as(&[network], Task::TraceAlone(source))?.trace)
    }
}

/// Runs of requests as CSV, which reads back exactly.
///
/// # Panics
/// If a request names a node or mode that the instance lacks.
pub fn trace_csv(instance: &Instance, runs: &[Vec<Request>]) -> String {
    let ids = Vec::from_iter(instance.nodes().iter().map(|node| string(&node.id)));
    let parallel = parallel_links(instance);
    let quoted = |json: String| format!("\"{}\"", json.replace('"', "\"\""));
    type Cell<'a> = &'a dyn Fn(&Demand) -> Option<String>;
    let optional: [(&str, Cell); 9] = [
        ("gbps", &|one| {
            if let Traffic::Gbps(gbps) = one.traffic { Some(number(gbps)) } else { None }
        }),
        ("slots", &|one| {
            if let Traffic::Slots(slots) = one.traffic { Some(slots.to_string()) } else { None }
        }),
        ("max_km", &|one| one.max_km.map(number)),
        ("protection", &|one| one.protection.map(|kind| kind.as_str().into())),
        ("max_hops", &|one| one.max_hops.map(|hops| hops.to_string())),
        ("max_noise", &|one| one.max_noise.map(|noise| noise.to_string())),
        ("avoid_nodes", &|one| {
            Some(quoted(inline_list(one.avoid.as_ref()?.nodes.iter().map(|&node| &ids[node]))))
        }),
        ("avoid_links", &|one| Some(quoted(inline_list(&one.avoid.as_ref()?.links)))),
        ("routes", &|one| routes_json(instance, &ids, &parallel, one).map(inline_list).map(quoted)),
    ];
    let is_used =
        |(_, cell): &&(&str, Cell)| runs.iter().flatten().any(|one| cell(&one.demand).is_some());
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
            used.iter().for_each(|(_, cell)| {
                text.extend([",", &cell(&request.demand).unwrap_or_default()])
            });
            text.push('\n');
        }
    }
    text
}
