//! The tables that every study gets: gaps, times, model sizes and failures.

use fwdm_figures::table::{NOTHING, Table, number};

use super::results::Results;
use super::row::{Row, group};
use super::statistics::{median, over_instances, shifted_geometric_mean};
use crate::manifest::Kind;
use crate::score;

fn count(rows: &[&Row], is: impl Fn(&Row) -> bool) -> String {
    rows.iter().filter(|row| is(row)).count().to_string()
}

fn values<'a>(rows: &'a [&Row], column: &'a str) -> impl Iterator<Item = f64> + 'a {
    rows.iter().filter_map(move |row| row.number(column))
}

/// One line for each set and solver that `cells` has something to say about.
fn by_solver(
    results: &Results,
    header: &[&str],
    cells: impl Fn(&[&Row]) -> Option<Vec<String>>,
) -> Table {
    let all: Vec<_> = results.rows.iter().collect();
    let sets = group(&all, |row| row.case.set.as_str());
    let mut table = Table { labels: if sets.len() > 1 { 2 } else { 1 }, ..Table::default() };
    let (first, unfinished) = (2 - table.labels, all.iter().any(|row| row.record.is_none()));
    table.header =
        ["set", "solver"][first..].iter().chain(header).map(|&name| name.into()).collect();
    table.header.extend(unfinished.then(|| "pending".into()));
    for (set, mut rows) in sets {
        rows.sort_by_key(|row| row.run.solver);
        for (solver, rows) in group(&rows, |row| row.solver.label.as_str()) {
            let Some(mut cells) = cells(&rows) else { continue };
            cells.extend(unfinished.then(|| count(&rows, |row| row.record.is_none())));
            table.rows.push([&[set.to_owned(), solver.to_owned()][first..], &cells].concat());
        }
    }
    table
}

pub fn gaps(results: &Results) -> Table {
    let header = ["runs", "optimal", "gap (%)", "worst", "to optimum", "to bound", "no plan"];
    let table = by_solver(results, &header, |rows| {
        let against =
            |what| count(rows, |row| row.columns.get("gap_to").is_some_and(|to| to == what));
        let gap = over_instances(rows, |row| row.number("gap_percent"));
        let worst = values(rows, "gap_percent").reduce(f64::max);
        (rows[0].solver.kind != Kind::Bound).then(|| {
            vec![
                rows.len().to_string(),
                count(rows, |row| score::meet(row.score(), row.known.bound)),
                gap.map_or(NOTHING.into(), |gap| gap.text(1)),
                worst.map_or(NOTHING.into(), |gap| format!("{gap:.1}")),
                against("optimum"),
                against("bound"),
                count(rows, |row| row.record.is_some() && row.score().is_none()),
            ]
        })
    });
    let (formula, bound) = results.objectives.choose([
        ("(slots - reference) / slots", "lower bound"),
        ("(reference - carried) / reference", "upper bound"),
        ("(value - reference) / value", "lower bound"),
        match results.objectives.has_prices {
            false => ("(slots - reference) / slots, or for the objective traffic (reference - carried) / reference", "bound"),
            true => ("the distance between plan and reference over the larger of the two", "bound"),
        },
    ]);
    Table {
        name: "gaps".into(),
        title: "Gaps".into(),
        note: format!(
            "The gap is {formula}, as a mean over instances with its 95% confidence interval. The \
             reference is the proved optimum (to optimum), or else the best {bound} (to bound). \
             Optimal counts the plans that meet the reference. Runs with no valid plan have no gap. \
             Where an instance lists its routes, the optimum and the bound are over those routes."
        ),
        ..table
    }
}

pub fn times(results: &Results) -> Table {
    let shift = results.manifest.time_shift;
    let counts = ["runs", "proved", "solved", "timeouts", "failures"];
    let mut header =
        [&counts[..], &["time (s)", "CPU (s)", "to best (s)", "to proof (s)", "peak (MB)"]]
            .concat();
    let confirms = results.rows.iter().any(|row| row.number("confirm_seconds").is_some());
    header.extend(confirms.then_some("own time (s)"));
    let table = by_solver(results, &header, |rows| {
        let mean = |column| {
            let charged = rows.iter().filter_map(|row| {
                let short = row.failed() || row.timed_out();
                let least = if short { row.solver.limits.time_limit } else { 0.0 };
                Some(row.number(column)?.max(least))
            });
            number(shifted_geometric_mean(charged, shift))
        };
        let cells = [
            rows.len().to_string(),
            count(rows, |row| row.proved()),
            count(rows, |row| row.solved()),
            count(rows, |row| row.timed_out()),
            count(rows, |row| row.failed()),
            mean("seconds"),
            mean("cpu_seconds"),
            number(median(values(rows, "best_plan_seconds"))),
            number(median(values(rows, "proof_seconds"))),
            number(values(rows, "peak_mb").reduce(f64::max)),
        ];
        Some(cells.into_iter().chain(confirms.then(|| mean("own_seconds"))).collect())
    });
    let own = match confirms {
        true => {
            " Own time, like the default profile of time, leaves out the second solve that \
             confirms a bound; the other times include it."
        }
        false => "",
    };
    Table {
        name: "times".into(),
        title: "Proofs and times".into(),
        note: format!(
            "Proved counts the runs that settled the instance by themselves; solved adds those \
             that settled only their restricted model. A timeout is any other run that \
             the limit stopped, with or without a plan. Time and CPU are geometric means for the \
             whole command, shifted by {shift} s; a timeout or a failure is charged its limit. The \
             times to the best plan and to the proof are medians over the runs that have one.{own}"
        ),
        ..table
    }
}

pub fn models(results: &Results) -> Table {
    let header =
        ["built", "columns", "rows", "nonzeros", "root LP (%)", "nodes", "build (s)", "solve (s)"];
    let table = by_solver(results, &header, |rows| {
        let whole = |column| {
            median(values(rows, column)).map_or(NOTHING.into(), |size| format!("{size:.0}"))
        };
        let root = over_instances(rows, |row| {
            let for_slots = !row.columns.contains_key("model_objective");
            Some(100.0 * row.number("root_lp")? / row.number("best_slots").filter(|_| for_slots)?)
        });
        values(rows, "columns").next().map(|_| {
            vec![
                format!("{} of {}", values(rows, "columns").count(), rows.len()),
                whole("columns"),
                whole("rows"),
                whole("nonzeros"),
                root.map_or(NOTHING.into(), |root| format!("{:.1}", root.mean)),
                whole("stat_nodes"),
                number(median(values(rows, "build_seconds"))),
                number(median(values(rows, "solve_seconds"))),
            ]
        })
    });
    let but = if results.objectives.has_others() { ", where those are the objective" } else { "" };
    Table {
        name: "models".into(),
        title: "Models".into(),
        note: format!(
            "Medians over the runs that built a model. Root LP is the mean value of the \
             relaxation, as a share of the best plan's slots{but}. Nodes and times leave out the \
             second solve that confirms a bound."
        ),
        ..table
    }
}

pub fn failures(results: &Results) -> Table {
    let header = ["solver", "instance", "seed", "status", "run", "message"];
    let lost = |row: &&Row| row.failed() || matches!(row.status(), "timeout" | "unknown");
    let cells = |row: &Row| {
        header
            .map(|name| row.columns.get(name).map_or(NOTHING.into(), crate::filter::text))
            .to_vec()
    };
    Table {
        name: "failures".into(),
        title: "Failures".into(),
        note: "Runs that failed, were killed, or ended without a plan. A run's record, \
               runs/RUN.json, lists its violations."
            .into(),
        header: header.map(String::from).to_vec(),
        labels: header.len(),
        rows: results.rows.iter().filter(lost).map(cells).collect(),
    }
}
