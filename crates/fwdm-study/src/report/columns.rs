//! The columns of `results.csv`, which figures also choose from.

use fwdm_figures::table;
use fwdm_model::Score;
use serde_json::{Value, json};

use super::objectives::Objectives;
use super::row::Row;
use crate::filter::{Columns, text};
use crate::manifest;
use crate::record::{Moment, Record};
use crate::score;

/// The columns of every study, in order. Those of options, lists, modes and statistics follow.
const FIXED: &str = "set instance solver seed status slots bound gap_percent excess_percent \
    gap_to best_bound best_slots seconds first_plan_seconds best_plan_seconds proof_seconds \
    solved_seconds cpu_seconds solved_cpu_seconds peak_mb ghz cost watts lightpaths hops km \
    claimed_bound bound_method certified model_status model_bound model_objective model_value stop message \
    nodes links demands load_gbps method threads time_limit memory_mb instance_sha256 run plan log \
    command fwdm_version fwdm_build cpu own_seconds solved_own_seconds";
/// Those that follow in a study where any instance has the objective `traffic`, or a priced one.
const TRAFFIC: [&str; 4] = ["carried", "blocked", "best_carried", "total_value"];
const PRICES: [&str; 2] = ["value", "best_value"];

fn fixed(objectives: Objectives) -> impl Iterator<Item = &'static str> {
    (FIXED.split(' ').chain(objectives.has_others().then_some("objective")))
        .chain(TRAFFIC.into_iter().filter(move |_| objectives.has_traffic))
        .chain(PRICES.into_iter().filter(move |_| objectives.has_prices))
}

/// `objectives` are those of the whole study.
pub fn of(row: &Row, objectives: Objectives) -> Columns {
    let instance = match objectives.has_others() {
        true => row.case.columns_with_objective(),
        false => row.case.columns.clone(),
    };
    let mut parts = vec![instance.into(), setting(row), gaps(row)];
    let mut further: Vec<_> = row.solver.options.iter().map(|option| ("option", option)).collect();
    if let Some(record) = &row.record {
        parts.extend([times(row, record), origin(row, record)]);
        parts.extend(answer(row, record));
        further.extend(record.verdict.statistics.iter().map(|statistic| ("stat", statistic)));
    }
    let values = parts.iter().filter_map(Value::as_object).flatten();
    let mut columns: Columns = (values.filter(|(_, value)| !value.is_null()))
        .map(|(name, value)| (name.clone(), value.clone()))
        .collect();
    for (source, (name, value)) in further {
        let differs = columns.get(name).is_some_and(|old| old != value);
        let taken = differs || fixed(objectives).any(|fixed| fixed == name);
        columns
            .insert(if taken { format!("{source}_{name}") } else { name.clone() }, value.clone());
    }
    columns
}

fn setting(row: &Row) -> Value {
    let (limits, known) = (row.solver.limits, row.known);
    json!({
        "solver": row.solver.label, "method": row.solver.method, "seed": row.run.seed,
        "status": row.status(), "bound": row.bound().map(number), "run": row.run.id,
        "best_bound": known.bound.map(number), "best_slots": known.best.and_then(score::slots),
        "best_carried": known.best.and_then(score::carried), "instance_sha256": row.case.sha256,
        "best_value": known.best.and_then(score::value),
        "threads": limits.threads, "time_limit": limits.time_limit, "memory_mb": limits.memory_mb,
    })
}

fn gaps(row: &Row) -> Value {
    let Some((own, bound)) = row.score().zip(row.known.bound) else { return Value::Null };
    json!({
        "gap_percent": rounded(100.0 * own.gap(bound)),
        "excess_percent": own.excess(bound).map(|excess| rounded(100.0 * excess)),
        "gap_to": row.known.reference(),
    })
}

fn times(row: &Row, record: &Record) -> Value {
    let (history, usage) = (row.history(), record.usage);
    let when = |is: &dyn Fn(&Moment) -> bool| {
        history.iter().find(|at| at.best().is_some() && is(at)).map(|at| rounded(at.seconds))
    };
    let is_proved = |at: &Moment| score::meet(at.best(), at.bound());
    let seconds = rounded(usage.seconds);
    let confirming = record.verdict.statistics.get("confirm_seconds").and_then(Value::as_f64);
    let own = rounded((usage.seconds - confirming.unwrap_or(0.0)).max(0.0));
    json!({
        "seconds": seconds, "cpu_seconds": rounded(usage.cpu_seconds),
        "peak_mb": (usage.peak_mb * 10.0).round() / 10.0,
        "first_plan_seconds": when(&|_| true),
        "best_plan_seconds": when(&|at| score::meet(at.best(), row.score())),
        "proof_seconds": row.proved().then(|| when(&is_proved).unwrap_or(seconds)),
        "solved_cpu_seconds": row.solved().then_some(rounded(usage.cpu_seconds)),
        "solved_seconds": row.solved().then_some(seconds),
        "own_seconds": own, "solved_own_seconds": row.solved().then_some(own),
    })
}

fn origin(row: &Row, record: &Record) -> Value {
    let machine = &record.machine;
    json!({
        "plan": record.has_plan_file.then(|| manifest::plan_file(&row.run.id)),
        "log": record.has_log_file.then(|| manifest::log_file(&row.run.id)),
        "command": shlex::try_join(record.command.iter().map(String::as_str)).ok(),
        "fwdm_version": machine.fwdm_version, "fwdm_build": machine.fwdm_build, "cpu": machine.cpu,
    })
}

fn answer(row: &Row, record: &Record) -> Vec<Value> {
    let verdict = &record.verdict;
    let mut parts = vec![json!({"stop": verdict.stop, "message": verdict.message})];
    parts.push(prefixed("model", &verdict.model));
    if let Some((bound, claimed)) = verdict.bound.as_ref().zip(row.claimed_bound()) {
        parts.push(json!({
            "claimed_bound": number(claimed), "bound_method": bound.method,
            "certified": bound.certified,
        }));
    }
    if let Some(plan) = &verdict.plan {
        parts.push(json!({
            "slots": plan.slots, "ghz": rounded(plan.ghz), "cost": rounded(plan.cost),
            "watts": rounded(plan.watts), "lightpaths": plan.lightpaths, "hops": plan.hops,
            "km": rounded(plan.km), "carried": plan.carried, "blocked": plan.blocked,
            "value": plan.value,
        }));
        parts.push(prefixed("transponders", &plan.transponders));
    }
    parts
}

fn prefixed(prefix: &str, values: &Columns) -> Value {
    values.iter().map(|(name, value)| (format!("{prefix}_{name}"), value.clone())).collect()
}

fn number(score: Score) -> Value {
    score::slots(score).map_or(score.number().into(), Value::from)
}

fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

pub fn names<'a>(rows: &'a [Row]) -> Vec<&'a str> {
    let mut names: Vec<_> = fixed(Objectives::of(rows)).collect();
    let mut seen: std::collections::HashSet<_> = names.iter().copied().collect();
    let all = rows.iter().flat_map(|row| row.columns.keys()).map(String::as_str);
    names.extend(all.filter(|&name| seen.insert(name)));
    names
}

pub fn json(rows: &[Row]) -> String {
    let names = names(rows);
    let object = |row: &Row| -> Value {
        names
            .iter()
            .map(|&name| (name, row.columns.get(name).cloned().unwrap_or_default()))
            .collect()
    };
    rows.iter().map(object).collect::<Value>().to_string()
}

pub fn csv(rows: &[Row]) -> String {
    let names = names(rows);
    let cell = |value: &Value| value.as_str().map_or_else(|| text(value), table::csv_text);
    let line = |row: &Row| {
        names.iter().map(|&name| row.columns.get(name).map(cell).unwrap_or_default()).collect()
    };
    let header = names.iter().map(|name| table::csv_text(name)).collect();
    table::csv(std::iter::once(header).chain(rows.iter().map(line)))
}
