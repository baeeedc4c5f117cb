//! Writes the plan format.

use fwdm_model::{
    Bound, Case, CellWeight, Condition, FrequencyRange, Instance, Lightpath, ModelResult, Outcome,
    Plan, Proof, Question, Statistic, Step,
};

use super::{FORMAT, PlanOptions};
use crate::formats::native::version;
use crate::summary::rounded;
use crate::syntax::json_out::{Fields, block_list, inline_list, number, string};

/// An outcome in the plan format, with one line for each lightpath and a final
/// newline. Without a plan, its status is `infeasible` or `unknown`.
///
/// # Panics
/// If the outcome names a node or mode that the instance lacks; a verified one never does.
pub fn outcome_json(instance: &Instance, outcome: &Outcome, options: &PlanOptions) -> String {
    let ids = ids(instance);
    let mut fields =
        (Fields::default().with("format", string(FORMAT)).with("version", version(instance)))
            .with("instance", string(instance.name()))
            .maybe("solver", options.solver.as_deref().map(string))
            .maybe(
                "objective",
                instance.objective().is_priced().then(|| string(instance.objective().as_str())),
            )
            .with("status", string(outcome.status().as_str()))
            .maybe("cause", outcome.infeasible.as_deref().map(string))
            .maybe("withheld", outcome.withheld.as_deref().map(string))
            .with("stop", string(outcome.stop.as_str()));
    if let Some(plan) = &outcome.plan {
        let carried = plan.carried(instance);
        fields = (fields.maybe("carried", carried.map(number)))
            .maybe("blocked", carried.map(|_| inline_list(plan.blocked(instance))))
            .maybe("value", plan.value(instance).map(number))
            .with("slots", plan.slots())
            .with("ghz", number(rounded(f64::from(plan.slots()) * instance.slot_ghz())))
            .maybe(
                "start_thz",
                options.start_thz.and_then(|thz| FrequencyRange::check_start(thz).ok()).map(number),
            )
            .maybe("gap", outcome.gap().map(number))
            .with("cost", number(rounded(plan.cost(instance))))
            .with("watts", number(rounded(plan.watts(instance))))
            .with("transponders", transponders(instance, plan));
    }
    let lightpaths = |plan: &Plan| {
        block_list(plan.lightpaths.iter().map(|path| lightpath_json(instance, &ids, path)), 1)
    };
    (fields.maybe("model", outcome.model.as_ref().map(model)))
        .maybe("bound", outcome.bound.as_ref().map(|found| bound(instance, &ids, found, 1)))
        .maybe("lightpaths", outcome.plan.as_ref().map(lightpaths))
        .maybe("run", options.stats.then(|| run(outcome)))
        .block(0)
        + "\n"
}

/// The `bound` object of the plan format by itself, with a final newline.
///
/// # Panics
/// If the bound names a node or mode that the instance lacks.
pub fn bound_json(instance: &Instance, found: &Bound) -> String {
    bound(instance, &ids(instance), found, 0) + "\n"
}

fn ids(instance: &Instance) -> Vec<String> {
    instance.nodes().iter().map(|node| string(&node.id)).collect()
}

fn transponders(instance: &Instance, plan: &Plan) -> String {
    (instance.modes().iter().zip(plan.transponders(instance)))
        .filter(|&(_, count)| count > 0)
        .fold(Fields::default(), |fields, (mode, count)| fields.with(&mode.name, count))
        .inline()
}

pub(crate) fn lightpath_json(instance: &Instance, ids: &[String], path: &Lightpath) -> String {
    (Fields::default().with("demand", path.demand))
        .maybe("mode", path.mode.map(|mode| string(&instance.modes()[mode].name)))
        .with("route", inline_list(path.route.iter().map(|&node| &ids[node])))
        .with("links", inline_list(&path.links))
        .maybe(
            "fibres",
            path.fibres.iter().any(|&fibre| fibre > 0).then(|| inline_list(&path.fibres)),
        )
        .with("first_slot", path.first_slot)
        .with("width", path.width)
        .maybe("backup_of", path.backup_of)
        .inline()
}

fn bound(instance: &Instance, ids: &[String], bound: &Bound, depth: usize) -> String {
    let sides = bound.side.as_ref().map(|side| {
        let mut inside = vec![false; ids.len()];
        side.iter().for_each(|&node| inside[node] = true);
        let names = |wanted| {
            inline_list(ids.iter().zip(&inside).filter(|&(_, &is)| is == wanted).map(|(id, _)| id))
        };
        block_list([true, false].map(names), depth + 1)
    });
    let certificate = bound.certificate.as_ref().map(|certificate| {
        let weights = certificate.weights.iter().map(|entry| {
            (Fields::default().with("link", entry.link).with("from", &ids[entry.from]))
                .with("weight", entry.weight)
                .inline()
        });
        Fields::default().with("weights", block_list(weights, depth + 1)).inline()
    });
    (Fields::default()
        .maybe("slots", bound.carried.or(bound.value).is_none().then_some(bound.slots)))
    .maybe("carried", bound.carried.map(number))
    .maybe("value", bound.value.map(number))
    .with("method", string(&bound.method))
    .with("complete", bound.complete)
    .maybe("sides", sides)
    .maybe("certificate", certificate)
    .maybe("proof", bound.proof.as_ref().map(|found| proof(instance, ids, found, depth + 1)))
    .block(depth)
}

fn proof(instance: &Instance, ids: &[String], proof: &Proof, depth: usize) -> String {
    let entry = |entry: &CellWeight| {
        (Fields::default().with("link", entry.link).with("from", &ids[entry.from]))
            .maybe("fibre", entry.fibre)
            .with("first_slot", entry.first_slot)
            .with("width", entry.width)
            .with("weight", entry.weight)
            .inline()
    };
    let valued = |case: &Case| {
        Fields::default()
            .maybe("value_weight", Some(case.value_weight).filter(|&weight| weight > 0))
    };
    let step = |step: &Step| match step {
        Step::Question(asked) => question(instance, ids, asked),
        Step::Case(case) => {
            valued(case).with("weights", inline_list(case.weights.iter().map(entry)))
        }
        _ => Fields::default(),
    };
    match &proof.steps[..] {
        [Step::Case(case)] => {
            valued(case).with("weights", block_list(case.weights.iter().map(entry), depth))
        }
        steps => Fields::default()
            .with("steps", block_list(steps.iter().map(|one| step(one).inline()), depth)),
    }
    .inline()
}

fn question(instance: &Instance, ids: &[String], question: &Question) -> Fields {
    let fields = (Fields::default().with("demand", question.demand))
        .maybe("mode", question.mode.map(|mode| string(&instance.modes()[mode].name)))
        .maybe("width", question.width)
        .maybe("band", question.band.map(|band| string(&instance.bands()[band].name)))
        .maybe("lightpath", question.lightpath);
    match question.condition {
        Condition::Uses { link, from } => fields.with("link", link).with("from", &ids[from]),
        Condition::StartsBelow(slot) => fields.with("starts_below", slot),
        Condition::FibreBelow(fibre) => fields.with("fibre_below", fibre),
        _ => fields,
    }
}

fn model(model: &ModelResult) -> String {
    let finite = |value: Option<f64>| value.filter(|value| value.is_finite()).map(number);
    (Fields::default().with("status", string(model.status.as_str())))
        .maybe("bound", finite(model.bound))
        .maybe("objective", model.objective.as_deref().map(string))
        .maybe("value", finite(model.value))
        .maybe("all_routes", model.all_routes.map(|all| all.to_string()))
        .maybe("note", model.note.as_deref().map(string))
        .inline()
}

fn run(outcome: &Outcome) -> String {
    let statistics =
        outcome.statistics.iter().fold(Fields::default(), |fields, (name, value)| match value {
            Statistic::Count(count) => fields.with(name, count),
            // Its fraction stays, so that it does not read back as a count.
            Statistic::Number(value) => fields.with(name, serde_json::Value::from(*value)),
            Statistic::Text(text) => fields.with(name, string(text)),
            _ => fields,
        });
    let progress = outcome.progress.iter().map(|moment| {
        (Fields::default().with("seconds", number(moment.seconds)))
            .with("best", serde_json::Value::from(moment.best))
            .with("bound", serde_json::Value::from(moment.bound))
            .maybe("carried", moment.carried.map(number))
            .maybe("carried_bound", moment.carried_bound.map(number))
            .maybe("value", moment.value.map(number))
            .maybe("value_bound", moment.value_bound.map(number))
            .inline()
    });
    (Fields::default().with("statistics", statistics.block(2)))
        .with("progress", block_list(progress, 2))
        .block(1)
}
