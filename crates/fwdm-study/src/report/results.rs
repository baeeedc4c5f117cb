//! Reads the records, and compares the runs on each instance.

use std::collections::HashMap;

use fwdm_model::Score;

use super::columns;
use super::contradictions::{clash_with_list, disproof};
use super::objectives::Objectives;
use super::row::{Known, Row};
use crate::error::Result;
use crate::files::Document;
use crate::filter::Columns;
use crate::manifest::{Directory, Manifest, Run};
use crate::record::Record;
use crate::score;

pub struct Results<'a> {
    pub manifest: &'a Manifest,
    pub rows: Vec<Row<'a>>,
    pub objectives: Objectives,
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

        let mut best: HashMap<&str, (Score, &str)> = HashMap::new();
        for (row, score) in rows.iter().filter_map(|row| Some((row, row.score()?))) {
            let label = row.solver.label.as_str();
            let old = best.entry(&row.case.sha256).or_insert((score, label));
            if score.beats(old.0) || (score.meets(old.0) && label < old.1) {
                *old = (score, label);
            }
        }
        let mut contradictions = Vec::new();
        let mut bounds: HashMap<&str, Option<Score>> = HashMap::new();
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
            *bound = row.bound().into_iter().chain(*bound).reduce(score::worse);
        }
        let objectives = Objectives::of(&rows);
        for row in &mut rows {
            let hash = row.case.sha256.as_str();
            row.known = Known { best: best.get(hash).map(|best| best.0), bound: bounds[hash] };
            row.columns = columns::of(row, objectives);
        }
        Ok(Self { manifest, rows, objectives, contradictions })
    }
}
