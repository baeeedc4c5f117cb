//! `index.html`: the whole report in one file that needs no network.

use std::fmt::Write;

use fwdm_figures::page::{self as frame, notice};
use fwdm_figures::table::{Table, html};

use super::results::Results;
use super::row::group;

/// Longer tables are cut in the page, and whole in their files.
const MOST_ROWS: usize = 300;

pub fn page(
    results: &Results,
    warnings: &[String],
    sections: &[(Table, Option<String>)],
) -> String {
    let manifest = results.manifest;
    let mut page = format!("<p>{}</p>\n", html(&manifest.description));
    let alarm = "Contradictions: a bound or a claim is wrong. Do not publish these results.";
    page += &notice("alarm", alarm, &results.contradictions);
    page += &notice("warning", "Warnings", warnings);
    let _ =
        writeln!(page, "<p>{} <a href=\"results.csv\">results.csv</a></p>", html(&counts(results)));
    page += "<nav>";
    for (table, _) in sections {
        let _ = writeln!(page, "<a href=\"#{}\">{}</a>", table.name, html(&table.title));
    }
    page += "</nav>\n";
    for (table, svg) in sections {
        page += &section(table, svg.as_deref());
    }
    page += &frame::setting(&setting(results));
    frame::page(&manifest.name, &page)
}

fn section(table: &Table, svg: Option<&str>) -> String {
    let (name, mut shown) = (&table.name, table.clone());
    shown.rows.truncate(MOST_ROWS);
    if table.rows.len() > MOST_ROWS {
        let _ =
            write!(shown.note, " The first {MOST_ROWS} of {} rows are shown.", table.rows.len());
    }
    let mut links = format!("<a href=\"tables/{name}.md\">Markdown</a> ");
    let _ = write!(links, "<a href=\"tables/{name}.tex\">LaTeX</a>");
    let (title, note) = (html(&table.title), html(&shown.note));
    let body = match svg {
        None => format!("<h2>{title}</h2>\n{}", shown.html()),
        Some(svg) => {
            let _ = write!(links, " <a href=\"plots/{name}.svg\">SVG</a>");
            format!("{svg}<details><summary>The numbers</summary>\n{}</details>\n", shown.html())
        }
    };
    format!("<section id=\"{name}\">{body}<p class=\"note\">{note} {links}</p></section>\n")
}

/// How many runs ended in each way.
pub fn counts(results: &Results) -> String {
    let rows: Vec<_> = results.rows.iter().collect();
    let statuses = group(&rows, |row| row.status());
    let parts: Vec<_> =
        statuses.iter().map(|(status, rows)| format!("{} {status}", rows.len())).collect();
    let (runs, instances) = (rows.len(), results.manifest.cases.len());
    format!(
        "{runs} runs on {instances} instances, by what each showed by itself: {}.",
        parts.join(", ")
    )
}

/// Each machine, version and set of limits that the runs had.
fn setting(results: &Results) -> Vec<String> {
    let mut lines = std::collections::BTreeSet::new();
    for record in results.rows.iter().filter_map(|row| row.record.as_ref()) {
        let (machine, limits, statistics) =
            (&record.machine, record.limits, &record.verdict.statistics);
        lines.insert(format!(
            "Machine: {}, {} cores, {} GiB, {}",
            machine.cpu, machine.cores, machine.memory_gib, machine.system
        ));
        lines.insert(format!(
            "Program: fwdm {}, build {}",
            machine.fwdm_version, machine.fwdm_build
        ));
        lines.insert(format!(
            "Limits: {} s, {} MB, threads: {}",
            limits.time_limit, limits.memory_mb, limits.threads
        ));
        let text = |name| statistics.get(name).map(crate::filter::text);
        let backend = text("backend").zip(text("backend_version"));
        lines.extend(backend.map(|(name, version)| format!("Solver: {name} {version}")));
    }
    lines.into_iter().collect()
}
