//! Reads the plan format. Other programs may add keys of their own, which get a warning.

use fwdm_model::{
    FrequencyRange, Instance, ModelResult, Progress, Statistic, Status, Stop, Violation,
};

use super::columns::{self, Column, Extent};
use super::json_parts::{LIGHTPATH_KEYS, claimed_slots, numbers, warn_of_unknown_keys, written};
use super::resolve::Resolver;
use super::{FORMAT, PlanFile, read_bound};
use crate::error::{Parsed, quote};
use crate::formats::native::VERSION;
use crate::syntax::json::{Json, Object};

const KEYS: &[&str] = &[
    "format",
    "version",
    "instance",
    "solver",
    "status",
    "cause",
    "withheld",
    "stop",
    "slots",
    "objective",
    "value",
    "carried",
    "blocked",
    "ghz",
    "start_thz",
    "gap",
    "cost",
    "watts",
    "transponders",
    "bound",
    "model",
    "lightpaths",
    "run",
];

pub(super) fn read(text: &str, instance: &Instance) -> Parsed<PlanFile> {
    let root = Json::parse(text)?.object()?;
    root.check_format(FORMAT, VERSION)?;
    let mut resolver = Resolver::new(instance);
    warn_of_unknown_keys(&root, KEYS, &mut resolver.file);
    let status = root.optional("status", read_status)?;
    let says_no_plan = matches!(status, Some(Status::Infeasible | Status::Unknown));
    let lightpaths = root.each("lightpaths", |entry| read_lightpath(entry, &mut resolver))?;
    if !says_no_plan || !lightpaths.is_empty() {
        root.required("lightpaths", Ok)?;
        resolver.finish_plan();
    }
    let bound = root.optional("bound", |bound| read_bound::read(bound, &mut resolver))?.flatten();
    let mut file = resolver.file;
    file.claims.status = status;
    file.claims.slots =
        root.optional("slots", |slots| claimed_slots(slots, "slots", &mut file))?.flatten();
    let start = |value: Json| {
        FrequencyRange::check_start(value.number()?).map_err(|cause| value.spot().fault(cause))
    };
    file.start_thz = root.optional("start_thz", start)?;
    file.claims.carried = root.optional("carried", Json::number)?;
    // Another program may use these two keys for something else, such as a number under `objective`.
    file.claims.objective = root.get("objective").and_then(|word| word.text().ok()?.parse().ok());
    let is_priced = file.claims.objective.unwrap_or(instance.objective()).is_priced();
    file.claims.value = if is_priced { root.optional("value", Json::number)? } else { None };
    let demands =
        |list: Json| list.list()?.into_iter().map(|demand| Ok(demand.whole()? as usize)).collect();
    file.claims.blocked = root.optional("blocked", demands)?;
    file.claims.cost = root.optional("cost", Json::number)?;
    file.claims.watts = root.optional("watts", Json::number)?;
    (file.claims.bound, file.outcome.bound) = (bound.clone(), bound);
    file.solver = root.get("solver").and_then(|solver| solver.text().ok()).map(Into::into);
    if status == Some(Status::Infeasible) {
        let cause = root.optional("cause", Json::text)?;
        file.outcome.infeasible = Some(cause.map_or("no cause is given".into(), Into::into));
    }
    file.outcome.withheld = root.get("withheld").and_then(|why| why.text().ok()).map(Into::into);
    let stop = root.get("stop").and_then(|stop| stop.text().ok());
    file.outcome.stop = ([Stop::TimeLimit, Stop::IterationLimit, Stop::Cancelled].into_iter())
        .find(|known| Some(known.as_str()) == stop.as_deref())
        .unwrap_or_default();
    file.outcome.model = root.optional("model", |model| read_model(model, &mut file))?;
    if let Some(run) = root.get("run").filter(|run| run.is_object()) {
        read_run(&run.object()?, &mut file).map_err(|fault| fault.within("run"))?;
    }
    let made_for = root.get("instance").and_then(|name| name.text().ok());
    if let Some(name) = made_for.filter(|name| name != instance.name()) {
        let ours = quote(instance.name());
        file.warnings
            .push(format!("the plan was made for {}, and the instance is {ours}", quote(&name)));
    }
    let priced = file.priced_instance(instance);
    if let Some(priced) = &priced {
        file.outcome.value = file.plan().and_then(|plan| plan.value(priced));
    }
    check_figures(&root, priced.as_ref().unwrap_or(instance), &mut file)?;
    Ok(file)
}

fn read_status(value: Json) -> Parsed<Status> {
    let word = value.text()?;
    ([Status::Optimal, Status::Feasible, Status::Infeasible, Status::Unknown].into_iter())
        .find(|status| word.eq_ignore_ascii_case(status.as_str()))
        .ok_or_else(|| value.expected("optimal, feasible, infeasible or unknown"))
}

fn read_lightpath(entry: Json, resolver: &mut Resolver) -> Parsed<()> {
    let entry = entry.object()?;
    let mut written = written(&entry)?;
    let first_slot = written.first_slot;
    // Another program may say in its own words how far the slots go.
    let mut extents = Vec::new();
    let others = entry.fields.iter().filter(|(key, _)| !LIGHTPATH_KEYS.contains(&key.as_ref()));
    for (key, value) in others.take(columns::MOST) {
        match (columns::meaning(key), value.number(), numbers(*value)) {
            (Some((Column::Extent(extent), _)), Ok(value), _) => {
                extents.push((extent, &**key, value))
            }
            (Some((Column::Extent(Extent::Slots), _)), _, Ok(slots)) => {
                if slots.iter().zip(0..).any(|(&slot, at)| slot != first_slot + f64::from(at)) {
                    resolver.report(
                        "claim",
                        format!("has {} that are not one run from its first slot", quote(key)),
                    );
                }
                extents.push((Extent::Slots, &**key, slots.len() as f64));
            }
            _ => {}
        }
    }
    let instance = resolver.instance;
    let core = entry.get("core").filter(|core| instance.fibre_continuity() && !core.is_null());
    let band = entry.get("band").filter(|band| !instance.bands().is_empty() && band.is_text());
    let (core, band) = (core.map(Json::number).transpose()?, band.map(Json::text).transpose()?);
    resolver.settle_core_and_band(&mut written, core, band.as_deref());
    let known = extents.iter().map(|&(_, key, _)| key).chain(LIGHTPATH_KEYS.iter().copied());
    let known = Vec::from_iter(known.chain(core.map(|_| "core")).chain(band.map(|_| "band")));
    warn_of_unknown_keys(&entry, &known, &mut resolver.file);
    resolver.settle_width(&mut written, extents);
    resolver.add(&written)
}

fn read_model(value: Json, file: &mut PlanFile) -> Parsed<ModelResult> {
    let object = value.object()?;
    warn_of_unknown_keys(
        &object,
        &["status", "bound", "objective", "value", "all_routes", "note"],
        file,
    );
    let mut model = ModelResult::new(object.required("status", read_status)?);
    model.bound = object.optional("bound", Json::number)?;
    model.objective = object.optional("objective", Json::text)?.map(Into::into);
    model.value = object.optional("value", Json::number)?;
    model.all_routes = object.optional("all_routes", Json::flag)?;
    model.note = object.optional("note", Json::text)?.map(Into::into);
    Ok(model)
}

fn read_run(run: &Object, file: &mut PlanFile) -> Parsed<()> {
    warn_of_unknown_keys(run, &["statistics", "progress"], file);
    for (name, value) in
        run.optional("statistics", Json::object)?.map_or(Vec::new(), |all| all.fields)
    {
        let statistic = (value.raw().parse().map(Statistic::Count).ok())
            .or_else(|| value.number().map(Statistic::Number).ok())
            .or_else(|| value.text().map(|text| Statistic::Text(text.into())).ok());
        file.outcome.statistics.extend(statistic.map(|statistic| (name.into(), statistic)));
    }
    file.outcome.progress = run.each("progress", |moment| {
        let moment = moment.object()?;
        let mut progress = Progress::new(
            moment.required("seconds", Json::number)?,
            moment.optional("best", Json::whole)?,
            moment.optional("bound", Json::whole)?,
        );
        progress.carried = moment.optional("carried", Json::number)?;
        progress.carried_bound = moment.optional("carried_bound", Json::number)?;
        progress.value = moment.optional("value", Json::number)?;
        progress.value_bound = moment.optional("value_bound", Json::number)?;
        Ok(progress)
    })?;
    Ok(())
}

/// Checks the derived figures `ghz`, `gap` and `transponders`, which the verifier does not see.
fn check_figures(root: &Object, instance: &Instance, file: &mut PlanFile) -> Parsed<()> {
    let Some(plan) = &file.outcome.plan else { return Ok(()) };
    let mut compare = |what: &str, claimed: Option<f64>, actual: f64| {
        if let Some(claimed) =
            claimed.filter(|claimed| (claimed - actual).abs() > 1e-4 + 1e-9 * actual.abs())
        {
            let message = format!("{what} is given as {claimed}, but the plan has {actual}");
            file.found.push(Violation::new("claim", message));
        }
    };
    compare(
        "ghz",
        root.optional("ghz", Json::number)?,
        f64::from(plan.slots()) * instance.slot_ghz(),
    );
    if let Some(gap) = file.outcome.gap() {
        compare("gap", root.optional("gap", Json::number)?, gap);
    }
    if let Some(claimed) = root.get("transponders").filter(|counts| counts.is_object()) {
        let counts = plan.transponders(instance);
        let (claimed, what) =
            (claimed.object()?, |name: &str| format!("the number of {} transponders", quote(name)));
        for (name, claimed) in &claimed.fields {
            let mode = instance.modes().iter().position(|mode| mode.name == *name);
            let claimed = if claimed.is_null() { 0.0 } else { claimed.number()? };
            compare(&what(name), Some(claimed), mode.map_or(0, |mode| counts[mode]) as f64);
        }
        // A mode that is left out is claimed to be unused.
        for (mode, &count) in instance.modes().iter().zip(&counts) {
            if claimed.fields.iter().all(|(name, _)| *name != mode.name) {
                compare(&what(&mode.name), Some(0.0), count as f64);
            }
        }
    }
    Ok(())
}
