//! Plans and results as files.

mod cells;
pub(crate) mod columns;
mod file;
mod json_parts;
mod options;
mod placement;
mod read_bound;
mod read_csv;
mod read_json;
mod resolve;
mod route_rules;
mod verdict;
mod write_csv;
mod write_json;

use std::io;
use std::path::Path;

use fwdm_model::{Instance, Outcome, Plan};

pub(crate) use cells::{read_many as read_names, read_one as read_name, write as write_names};
pub(crate) use columns::is_header;
pub use file::PlanFile;
pub(crate) use json_parts::read_fixed;
use options::FORMAT;
pub use options::PlanOptions;
pub(crate) use resolve::{Written, resolve_fixed};
pub use verdict::Verdict;
pub use write_csv::plan_csv;
pub(crate) use write_csv::{ANCHOR_THZ, STEP_GHZ};
pub(crate) use write_json::lightpath_json;
pub use write_json::{bound_json, outcome_json};

use crate::error::quote;
use crate::syntax::table::{TOP_ROWS, Table};
use crate::syntax::{text, workbook};
use crate::{ReadError, Source, write_atomic};

/// Writes an outcome atomically: as CSV if the path ends in `.csv`, else as JSON.
pub fn write_outcome(
    path: impl AsRef<Path>,
    instance: &Instance,
    outcome: &Outcome,
    options: &PlanOptions,
) -> io::Result<()> {
    if path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
        write_atomic(
            path,
            plan_csv(instance, outcome.plan.as_ref().unwrap_or(&Plan::default()), options),
        )
    } else {
        write_atomic(path, outcome_json(instance, outcome, options))
    }
}

/// Reads a plan, as JSON or as a table, or a result without one. Only a malformed file is an error:
/// what is wrong with the plan is left to [`PlanFile::violations`].
pub fn read_plan(path: impl AsRef<Path>, instance: &Instance) -> Result<PlanFile, ReadError> {
    parse_plan(&Source::open(path)?, instance)
}

/// Like [`read_plan`], for a file in memory.
pub fn parse_plan(source: &Source, instance: &Instance) -> Result<PlanFile, ReadError> {
    if workbook::is_workbook(&source.bytes) {
        let sheets =
            workbook::read(&source.bytes).map_err(|fault| fault.in_file(&source.name, ""))?;
        let mut shown = sheets.iter().filter(|sheet| !sheet.is_hidden);
        let is_plan = |sheet: &&workbook::Sheet| sheet.table.rows().take(TOP_ROWS).any(is_header);
        let plans: Vec<_> = shown.clone().filter(is_plan).collect();
        let sheet = plans.first().copied().or_else(|| shown.next()).unwrap_or(&sheets[0]);
        let mut file = read_csv::read(&sheet.table, instance)
            .map_err(|fault| fault.in_file(&source.name, ""))?;
        let others = plans.iter().skip(1).map(|other| quote(other.name()));
        file.warnings.extend(
            others.map(|name| format!("the sheet {name} holds another plan, which is not read")),
        );
        return Ok(file);
    }
    let (text, warning) =
        text::decode(&source.bytes, None).map_err(|fault| fault.in_file(&source.name, ""))?;
    let file = if text.trim_start().starts_with(['{', '[']) || source.has_extension("json") {
        read_json::read(&text, instance)
    } else {
        Table::split(&text, is_header).and_then(|table| read_csv::read(&table, instance))
    };
    let mut file = file.map_err(|fault| fault.in_file(&source.name, &text))?;
    file.warnings.extend(warning);
    Ok(file)
}
