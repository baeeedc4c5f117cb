//! An outcome in a few lines for a person.

use std::time::Duration;

use super::host::{Host, Terminal};
use super::signal_summary;
use crate::{
    Bound, Feature, FrequencyRange, Instance, ModelResult, Outcome, Plan, Statistic, Status, Stop,
};
use fwdm_model::terminal::tell;

/// The blocked demands that the summary names. The plan has them all.
const MOST_NAMED: usize = 10;

#[derive(Default)]
struct Lines(String);

impl Lines {
    fn add(&mut self, label: &str, text: impl AsRef<str>) {
        // A name in a file must not steer the terminal.
        let text: String =
            text.as_ref().chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        self.0 += &format!("{label:<11} {text}\n");
    }

    fn add_bound(&mut self, instance: &Instance, bound: &Bound) {
        let proof = match (&bound.proof, &bound.certificate) {
            (Some(_), _) => "with a proof",
            (_, Some(_)) => "with a certificate",
            _ => "on the MILP solver's word, without a certificate",
        };
        let claim = bound.claim(instance);
        self.add("bound", format!("{claim}{} ({}, {proof})", scope(instance), bound.method));
        if bound.is_checkable() {
            self.add("bottleneck", crate::report::explain_bound(instance, bound));
        }
    }

    fn add_route_rules(&mut self, instance: &Instance) {
        let rules = [
            (Feature::ListedRoutes, "among those listed"),
            (Feature::MaxHops, "within the hop limits"),
            (Feature::Avoid, "clear of the places to avoid"),
        ];
        let used = rules.into_iter().filter(|&(rule, _)| instance.features().contains(rule));
        let words = Vec::from_iter(used.map(|(_, words)| words));
        if !words.is_empty() {
            self.add("routes", words.join(", "));
        }
    }

    fn add_traffic(&mut self, instance: &Instance, plan: &Plan) {
        let Some(carried) = plan.carried(instance) else { return };
        let offered = instance.value_of_units(instance.value_units().iter().sum());
        self.add("carried", format!("{carried} of {offered} ({:.2}%)", 100.0 * carried / offered));
        let blocked = plan.blocked(instance);
        let mut text = format!("{} of {} demands", blocked.len(), instance.demands().len());
        let named = blocked.iter().take(MOST_NAMED).map(|demand| demand.to_string());
        let named = named.chain((blocked.len() > MOST_NAMED).then(|| "...".into()));
        text.extend(named.reduce(|a, b| format!("{a}, {b}")).map(|list| format!(" (no. {list})")));
        self.add("blocked", text);
    }

    fn add_backups_and_fixed(&mut self, instance: &Instance, plan: &Plan) {
        let backups = plan.lightpaths.iter().filter(|path| path.backup_of.is_some()).count();
        for (label, count) in [("backups", backups), ("fixed", instance.fixed().len())] {
            if count > 0 {
                self.add(label, format!("{count} of the lightpaths"));
            }
        }
    }

    fn add_transponders(&mut self, instance: &Instance, plan: &Plan) {
        let counts = instance
            .modes()
            .iter()
            .zip(plan.transponders(instance))
            .filter(|&(_, count)| count > 0);
        let mix: Vec<String> =
            counts.map(|(mode, count)| format!("{count} x {}", mode.name)).collect();
        let count = plan.lightpaths.len();
        if mix.is_empty() {
            self.add("lightpaths", count.to_string());
        } else {
            self.add("lightpaths", format!("{count} ({})", mix.join(", ")));
        }
        self.add_backups_and_fixed(instance, plan);
        let has_modes = !mix.is_empty();
        let mut routes =
            instance.demands().iter().flat_map(|demand| demand.routes.as_deref()).flatten();
        if has_modes && instance.modes().iter().any(|mode| mode.cost.is_some())
            || routes.any(|route| route.cost.is_some())
        {
            self.add("cost", short(plan.cost(instance)));
        }
        if has_modes && instance.modes().iter().any(|mode| mode.watts.is_some()) {
            self.add("power", format!("{} W", short(plan.watts(instance))));
        }
    }

    fn add_model(&mut self, model: &ModelResult) {
        let mut text = format!("{} within the model", model.status.as_str());
        if let (Some(objective), Some(value)) = (&model.objective, model.value) {
            text += &format!(", {objective} {}", short(value));
        }
        text.extend(model.bound.map(|bound| format!(", its own bound {}", short(bound))));
        self.add("model", text);
        model.note.iter().for_each(|note| self.add("", note));
    }
}

/// Nobody should quote an optimum over listed routes as that of the whole network.
fn scope(instance: &Instance) -> &'static str {
    if instance.features().contains(Feature::ListedRoutes) { " over the listed routes" } else { "" }
}

/// At most three decimals.
pub(super) fn short(number: f64) -> String {
    ((number * 1e3).round() / 1e3).to_string()
}

/// What `fwdm solve` prints.
pub fn outcome(
    instance: &Instance,
    outcome: &Outcome,
    start_thz: Option<f64>,
    time: Duration,
) -> String {
    let mut lines = Lines::default();
    outcome.plan.iter().for_each(|plan| lines.add_traffic(instance, plan));
    if let Some(value) = outcome.value {
        lines.add("objective", format!("{} {value}", instance.objective().as_str()));
    }
    if let Some(slots) = outcome.slots() {
        lines.add(
            "slots",
            format!("{slots} ({} GHz)", short(f64::from(slots) * instance.slot_ghz())),
        );
    }
    let status = outcome.status();
    let detail = match (status, outcome.gap(), &outcome.infeasible) {
        (Status::Optimal, ..) => ", verified".to_owned(),
        (Status::Feasible, Some(gap), _) => format!(", verified, gap {:.2}%", 100.0 * gap),
        (Status::Feasible, ..) => ", verified".to_owned(),
        (.., Some(cause)) => format!(": {cause}"),
        _ => ": no plan was found, and none is ruled out".to_owned(),
    };
    let scope =
        if matches!(status, Status::Optimal | Status::Infeasible) { scope(instance) } else { "" };
    lines.add("status", format!("{}{scope}{detail}", status.as_str()));
    lines.add_route_rules(instance);
    outcome.bound.iter().for_each(|bound| lines.add_bound(instance, bound));
    outcome.model.iter().for_each(|model| lines.add_model(model));
    outcome.withheld.iter().for_each(|why| lines.add("withheld", why));
    if let Some(plan) = &outcome.plan {
        lines.add_transponders(instance, plan);
        lines.add("frequency", FrequencyRange::describe(instance, plan.slots(), start_thz));
        for (label, text) in signal_summary::lines(instance, plan, start_thz) {
            lines.add(label, text);
        }
    }
    let stop = match outcome.stop {
        Stop::TimeLimit => " (time limit)",
        Stop::IterationLimit => " (iteration limit)",
        Stop::Cancelled => " (interrupted)",
        _ => "",
    };
    lines.add("time", format!("{:.3} s{stop}", time.as_secs_f64()));
    lines.0
}

/// What `fwdm bound` prints.
pub fn bound(instance: &Instance, bound: &Bound, time: Duration) -> String {
    let mut lines = Lines::default();
    lines.add_bound(instance, bound);
    lines.add_route_rules(instance);
    if let Some(side) = &bound.side {
        for (label, inside) in [("from", true), ("to", false)] {
            let nodes = instance
                .nodes()
                .iter()
                .enumerate()
                .filter(|(node, _)| side.contains(node) == inside);
            lines
                .add(label, nodes.map(|(_, node)| node.id.as_str()).collect::<Vec<_>>().join(", "));
        }
    }
    if !bound.complete {
        lines.add("note", match bound.side {
            Some(_) => "a search over cuts, not all of them: the bound holds, but a higher cut may exist",
            None if bound.carried.is_some() => "stopped early: the bound holds, but this method may give a lower one",
            None => "stopped early: the bound holds, but this method may give a higher one",
        });
    }
    lines.add("time", format!("{:.3} s", time.as_secs_f64()));
    lines.0
}

/// Tells the host what went wrong on the way.
pub fn warn_of_failure(outcome: &Outcome, host: &dyn Host) {
    outcome.warnings.iter().for_each(|warning| host.warn(warning));
    if let Some(Statistic::Text(failure)) = outcome.statistics.get("milp_failure") {
        host.warn(&format!(
            "the MILP solver failed, so the bound may be weaker than it could be: {failure}"
        ));
    }
}

/// Says on standard error what went wrong on the way, and what JSON would tell only a program.
pub(super) fn warn(outcome: &Outcome, json: bool) {
    warn_of_failure(outcome, &Terminal);
    if let Some(cause) = outcome.infeasible.as_ref().filter(|_| json) {
        tell(&format!("infeasible: {}", cause.escape_debug()));
    }
}
