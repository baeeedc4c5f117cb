//! From records to `results.csv`, tables, plots and a page.

mod columns;
mod contradictions;
mod convergence;
mod drawing;
mod figures;
mod lines;
mod objectives;
mod page;
mod profile;
mod results;
mod row;
mod statistics;
mod summary;

use std::collections::BTreeSet;
use std::path::Path;

use fwdm_figures::table::Table;

use crate::error::{Error, Result};
use crate::files;
use crate::manifest::{Directory, Kind};
use results::Results;
use row::Row;

/// The names of the tables and plots that the last report wrote.
const WRITTEN: &str = ".reported";

/// The main findings of a report, whose files hold the rest.
#[derive(Clone, Debug)]
pub struct Report {
    summary: String,
    warnings: Vec<String>,
    contradictions: Vec<String>,
    pending: usize,
    rows_json: String,
}

impl Report {
    /// The main tables, as Markdown for people to read. Programs should read `results.csv`.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// What may make the results incomplete or unfair.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Each bound or claim that a valid plan disproves. With any, the results cannot be trusted.
    pub fn contradictions(&self) -> &[String] {
        &self.contradictions
    }

    /// The number of rows of `results.csv` whose run is not done.
    pub fn pending(&self) -> usize {
        self.pending
    }

    /// The rows of `results.csv` as a JSON list of objects, in which an empty cell is `null`.
    pub fn rows_json(&self) -> &str {
        &self.rows_json
    }
}

/// Writes `results.csv`, `tables/`, `plots/` and `index.html` into a study's directory, from the
/// runs that are done. The study may still be running.
pub fn report(directory: impl AsRef<Path>) -> Result<Report, Error> {
    let directory = Directory::new(directory.as_ref())?;
    let manifest = directory.read_manifest()?;
    let results = Results::gather(&manifest, &directory)?;
    files::write(&directory.join("results.csv"), columns::csv(&results.rows))?;

    let (gaps, times) = (summary::gaps(&results), summary::times(&results));
    let mut report = Report {
        summary: format!("{}\n{}\n{}\n", gaps.markdown(), times.markdown(), page::counts(&results)),
        warnings: warnings(&results),
        contradictions: results.contradictions.clone(),
        pending: results.rows.iter().filter(|row| row.record.is_none()).count(),
        rows_json: columns::json(&results.rows),
    };
    let mut sections = vec![(gaps, None), (times, None), (summary::models(&results), None)];
    let named = !manifest.figures.is_empty();
    for figure in if named { manifest.figures.clone() } else { figures::defaults(&results) } {
        match figures::draw(&figure, &results) {
            Ok(drawn) => sections.push((
                drawn.table,
                drawn.plot.map(|plot| plot.svg()).transpose().map_err(Error::new)?,
            )),
            Err(cause) if named => report.warnings.push(format!("figure {}: {cause}", figure.name)),
            Err(_) => {}
        }
    }
    sections.push((summary::failures(&results), None));
    sections.retain(|(table, _)| !table.rows.is_empty());
    write_sections(&directory, &sections)?;
    files::write(&directory.join("index.html"), page::page(&results, &report.warnings, &sections))?;
    Ok(report)
}

/// Writes each table and plot, and removes those of the last report that this one lacks.
fn write_sections(directory: &Directory, sections: &[(Table, Option<String>)]) -> Result<()> {
    let mut written = Vec::new();
    for (table, svg) in sections {
        let name = &table.name;
        let texts = [
            (format!("tables/{name}.md"), Some(table.markdown())),
            (format!("tables/{name}.tex"), Some(table.latex())),
            (format!("plots/{name}.svg"), svg.clone()),
        ];
        for (file, text) in texts.into_iter().filter_map(|(file, text)| Some((file, text?))) {
            files::write(&directory.join(&file), text)?;
            written.push(file);
        }
    }
    let earlier = std::fs::read_to_string(directory.join(WRITTEN)).unwrap_or_default();
    for file in earlier.lines().filter(|&file| written.iter().all(|new| new != file)) {
        if matches!(file.split('/').collect::<Vec<_>>()[..], ["tables" | "plots", _]) {
            files::remove(&directory.join(file))?;
        }
    }
    files::write(&directory.join(WRITTEN), written.join("\n"))
}

fn warnings(results: &Results) -> Vec<String> {
    let mut warnings = results.manifest.skipped.clone();
    let mut counted = |is: &dyn Fn(&Row) -> bool, what: &str| {
        let (count, all) = (results.rows.iter().filter(|row| is(row)).count(), results.rows.len());
        warnings.extend((count > 0).then(|| format!("{count} of {all} runs {what}")));
    };
    counted(&|row| row.record.is_none(), "are not done; `fwdm study run` resumes them");
    counted(&|row| row.failed(), "failed; tables/failures.md lists them");
    counted(
        &|row| row.score().is_some() && row.known.bound.is_none(),
        "have no gap: no run gives a bound",
    );
    counted(
        &|row| row.record.as_ref().is_some_and(|run| run.usage.suspended_seconds > 0.0),
        "were suspended for a while, which the times on their own clocks include",
    );
    counted(&used_more_threads, "kept more cores busy than they have threads");
    counted(
        &|row| {
            let claims = row.claimed_bound().is_some();
            row.solver.kind == Kind::Outside && claims && row.bound().is_none() && !row.failed()
        },
        "claim a bound with no certificate, which does not count without `trust_bounds`",
    );
    counted(
        &|row| {
            let claims = row.verdict().is_some_and(|verdict| verdict.bound.is_some());
            claims && row.score().is_some() && row.claimed_bound().is_none()
        },
        "claim a bound on slots, which does not count under the instance's objective",
    );
    counted(
        &|row| contradictions::is_listed_otherwise(row.case),
        "are not checked against their list, whose column `objective` must name their instance's",
    );
    warnings.extend(withheld(results));
    let machines = || results.rows.iter().filter_map(|row| Some(&row.record.as_ref()?.machine));
    let builds: BTreeSet<_> = machines().map(|machine| &machine.fwdm_build).collect();
    let cpus: BTreeSet<_> = machines().map(|machine| &machine.cpu).collect();
    for (count, what) in [(builds.len(), "builds of fwdm"), (cpus.len(), "kinds of CPU")] {
        warnings
            .extend((count > 1).then(|| format!("the runs come from {count} different {what}")));
    }
    warnings
}

/// For each solver whose claims were withheld: how often, and the first reason.
fn withheld(results: &Results) -> Vec<String> {
    let all: Vec<_> = results.rows.iter().collect();
    let warning = |(solver, rows): (&str, Vec<&Row>)| {
        let reasons: Vec<_> =
            rows.iter().filter_map(|row| row.verdict()?.withheld.as_ref()).collect();
        let (first, count, all) = (reasons.first()?, reasons.len(), rows.len());
        Some(format!(
            "{solver}: claims are withheld in {count} of {all} runs; in the first, {first}"
        ))
    };
    row::group(&all, |row| row.solver.label.as_str()).into_iter().filter_map(warning).collect()
}

fn used_more_threads(row: &Row) -> bool {
    let allowed = |seconds: f64| 0.1 + 1.25 * seconds * f64::from(row.solver.limits.threads);
    row.record.as_ref().is_some_and(|run| run.usage.cpu_seconds > allowed(run.usage.seconds))
}
