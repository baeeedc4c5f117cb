//! Reads the records, and compares the runs on each instance.

use std::collections::HashMap;

use serde_json::Value;

use super::columns;
use super::row::{Known, Row};
use crate::error::Result;
use crate::files::Document;
use crate::filter::Columns;
use crate::manifest::{Directory, Manifest, Run};
use crate::record::{Record, Status};

pub struct Results<'a> {
    pub manifest: &'a Manifest,
    pub rows: Vec<Row<'a>>,
    pub contradictions: Vec<String>,
}

impl<'a> Results<'a> {
    pub fn gather(manifest: &'a Manifest, directory: &Directory) -> Result<Self> {
        let row = |run: &'a Run| {
            Ok(Row {
                run,
                case: &manifest.cases[run.case],
                solver: &manifest.solvers[run.solver],
                record: Record::read(&directory.record(&run.id))?,
                known: Known::default(),
                contradicted: false,
                columns: Columns::new(),
            })
        };
        let mut rows = manifest.runs.iter().map(row).collect::<Result<Vec<_>>>()?;

        let mut best: HashMap<&str, (u32, &str)> = HashMap::new();
        for (row, slots) in rows.iter().filter_map(|row| Some((row, row.slots()?))) {
            let found = (slots, row.solver.label.as_str());
            best.entry(&row.case.sha256).and_modify(|old| *old = found.min(*old)).or_insert(found);
        }
        let mut contradictions = Vec::new();
        let mut bounds: HashMap<&str, Option<u32>> = HashMap::new();
        for row in &mut rows {
            let disproved = disproof(row, best.get(row.case.sha256.as_str()).copied());
            row.contradicted = disproved.is_some();
            contradictions.extend(disproved.or_else(|| clash_with_list(row)).map(|what| {
                let Row { case, solver, run, .. } = &row;
                format!(
                    "{}, seed {}: {} {what} (run {})",
                    case.name, run.seed, solver.label, run.id
                )
            }));
            let bound = bounds.entry(&row.case.sha256).or_default();
            *bound = row.bound().max(*bound);
        }
        for row in &mut rows {
            let hash = row.case.sha256.as_str();
            row.known = Known { best: best.get(hash).map(|best| best.0), bound: bounds[hash] };
            row.columns = columns::of(row);
        }
        Ok(Self { manifest, rows, contradictions })
    }
}

fn disproof(row: &Row, best: Option<(u32, &str)>) -> Option<String> {
    let ((slots, finder), verdict) = best.zip(row.verdict())?;
    let claim = match &verdict.bound {
        _ if verdict.status == Status::Infeasible => "says that no plan exists".to_owned(),
        Some(bound) if bound.slots > slots => format!("claims a bound of {}", bound.slots),
        _ => return None,
    };
    Some(format!("{claim}, but {finder} has a verified plan of {slots} slots"))
}

fn clash_with_list(row: &Row) -> Option<String> {
    let listed = |column| row.case.columns.get(column).and_then(Value::as_f64);
    let claimed = row.verdict()?.bound.as_ref().map(|bound| f64::from(bound.slots));
    if let Some((bound, best)) = claimed.zip(listed("ref_best")).filter(|(a, b)| a > b) {
        return Some(format!("claims a bound of {bound}, but the list's `best` is {best}"));
    }
    let (slots, bound) = (row.slots()?, listed("ref_bound")?);
    (f64::from(slots) < bound)
        .then(|| format!("has a verified plan of {slots}, but the list's `bound` is {bound}"))
}
