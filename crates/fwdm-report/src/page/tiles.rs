//! The headline figures, and what they rest on.

use fwdm_figures::cards;
use fwdm_model::{Feature, Goal, Lightpath, Score};

use crate::Report;
use crate::findings::Proof;
use crate::proof::value;
use crate::text::{count, escape, exact, number};
use crate::traffic::{self, Unit};

const NONE: &str = "–";

struct Tile {
    name: &'static str,
    value: String,
    note: String,
    /// `good`, `bad`, `unsure` or nothing.
    tone: &'static str,
}

fn tile(name: &'static str, value: impl ToString, note: impl ToString, tone: &'static str) -> Tile {
    Tile { name, value: value.to_string(), note: note.to_string(), tone }
}

pub(super) fn write(report: &Report, out: &mut String) {
    let instance = report.instance;
    let plan = report.outcome.plan.as_ref();
    let slots = match report.outcome.slots() {
        Some(slots) => {
            let ghz = number(f64::from(slots) * instance.slot_ghz());
            tile("Slots", number(slots.into()), format!("{ghz} GHz"), "")
        }
        None => tile("Slots", NONE, "no plan", ""),
    };
    let mode = |path: &Lightpath| instance.modes().get(path.mode?);
    let has_cost = |path: &Lightpath| {
        let routes =
            instance.demands().get(path.demand).and_then(|demand| demand.routes.as_deref());
        mode(path).is_some_and(|mode| mode.cost.is_some())
            || routes
                .unwrap_or_default()
                .iter()
                .any(|it| it.cost.is_some() && it.links == path.links)
    };
    let cost = total(report, "Cost", plan.map(|plan| number(plan.cost(instance))), has_cost);
    let watts = plan.map(|plan| match plan.watts(instance) {
        watts if watts < 1e4 => format!("{} W", number(watts)),
        watts => format!("{} kW", number(watts / 1e3)),
    });
    let power =
        total(report, "Power", watts, |path| mode(path).is_some_and(|it| it.watts.is_some()));
    let (bound, gap, status) = (bound(report), gap_tile(report), status(report));
    let (class, tiles) = match traffic::is_objective(instance) {
        true => {
            let [carried, blocked] = carried_and_blocked(report);
            ("tiles eight", vec![carried, bound, gap, status, blocked, slots, cost, power])
        }
        false if instance.objective().is_priced() => {
            let band = instance.max_slots().map_or(NONE.into(), |band| number(band.into()));
            let band = tile(
                "Band",
                band,
                if instance.max_slots().is_some() { "slots at most" } else { "no limit" },
                "",
            );
            let own = plan.and_then(|plan| plan.value(instance)).map_or(NONE.into(), value::figure);
            let own = tile("Value", own, instance.objective().as_str(), "");
            ("tiles eight", vec![own, bound, gap, status, slots, band, cost, power])
        }
        false => ("tiles", vec![slots, bound, gap, status, cost, power]),
    };
    put!(out, r#"<dl class="{class}">"#);
    for Tile { name, value, note, tone } in tiles {
        put!(out, "{}", cards::tile(&name.to_lowercase(), name, &value, &escape(&note), tone));
    }
    put!(out, "</dl>");
}

fn carried_and_blocked(report: &Report) -> [Tile; 2] {
    let (instance, Some(plan)) = (report.instance, &report.outcome.plan) else {
        return ["Carried", "Blocked"].map(|name| tile(name, NONE, "no plan", ""));
    };
    let total = Unit::of(instance).after(traffic::total(instance));
    let demands = count(instance.demands().len(), "demand");
    [
        tile("Carried", exact(plan.score(instance).number()), format!("of {total} in all"), ""),
        tile("Blocked", number(plan.blocked(instance).len() as f64), format!("of {demands}"), ""),
    ]
}

/// A sum over the lightpaths, unless none of them has the figure.
fn total(
    report: &Report,
    name: &'static str,
    sum: Option<String>,
    has_figure: impl Fn(&Lightpath) -> bool,
) -> Tile {
    let lightpaths = report.lightpaths();
    let counted = lightpaths.iter().filter(|path| has_figure(path)).count();
    let all = count(lightpaths.len(), "lightpath");
    match sum {
        None => tile(name, NONE, "no plan", ""),
        Some(_) if counted == 0 => tile(name, NONE, "not given", ""),
        Some(sum) if counted == lightpaths.len() => tile(name, sum, all, ""),
        Some(sum) => tile(name, sum, format!("{} of {all}", number(counted as f64)), ""),
    }
}

fn bound(report: &Report) -> Tile {
    let Some((bound, proof)) = &report.findings.bound else {
        return tile("Bound", NONE, "none known", "");
    };
    let limit = match bound.score() {
        Score::Slots(slots) if report.instance.objective() != Goal::Slots => {
            count(slots as usize, "slot")
        }
        Score::Value(least) => value::figure(least),
        other => exact(other.number()),
    };
    match proof {
        Proof::Certificate(_) if bound.proof.is_some() => tile("Bound", limit, "proof checked", ""),
        Proof::Certificate(_) => tile("Bound", limit, "certificate checked", ""),
        Proof::SolversWord => tile("Bound", limit, "on a MILP solver's word", ""),
        Proof::Unchecked => tile("Bound", format!("{limit}?"), "claimed, not checked", "unsure"),
        Proof::Refuted => tile("Bound", NONE, format!("the claim of {limit} fails"), "bad"),
    }
}

fn gap_tile(report: &Report) -> Tile {
    let Some(bound) = report.findings.trusted_bound() else {
        return tile("Gap", NONE, "needs a proved bound", "");
    };
    let Some(score) = report.score().filter(|_| report.findings.valid) else {
        return tile("Gap", NONE, "needs a valid plan", "");
    };
    let distance = match (score, bound) {
        _ if score.meets(bound) => return tile("Gap", "0%", "the plan meets the bound", ""),
        (Score::Slots(slots), Score::Slots(least)) => {
            format!("{} above the bound", count((slots - least) as usize, "slot"))
        }
        (Score::Carried(own), Score::Carried(most)) => {
            format!("{} below the bound", Unit::of(report.instance).after(most - own))
        }
        (Score::Value(own), Score::Value(least)) => {
            format!("{} above the bound", exact(own - least))
        }
        _ => {
            return tile(
                "Gap",
                NONE,
                format!("needs a bound on {}", report.instance.objective().as_str()),
                "",
            );
        }
    };
    match 100.0 * score.gap(bound) {
        ..0.1 => tile("Gap", "&lt;0.1%", distance, ""),
        share => tile("Gap", format!("{share:.1}%"), distance, ""),
    }
}

fn status(report: &Report) -> Tile {
    let (findings, outcome) = (&report.findings, report.outcome);
    let status = |value, note: &str, tone| tile("Status", value, note, tone);
    let violations = count(findings.violations.len(), "violation");
    if outcome.plan.is_none() {
        let beyond_band =
            findings.certified_slots().is_some_and(|slots| !report.instance.fits(slots));
        return match &outcome.infeasible {
            _ if beyond_band || report.instance.obstacle().is_some() => {
                status("Infeasible", "proved: no plan exists", "bad")
            }
            Some(_) if findings.from_file => {
                status("No plan", "infeasibility not checked", "unsure")
            }
            Some(_) => status("Infeasible", "on the solver's word", "bad"),
            None => status("Unknown", "no plan found or ruled out", "unsure"),
        };
    }
    let met = findings
        .bound
        .as_ref()
        .filter(|(bound, _)| report.score().is_some_and(|score| score.meets(bound.score())));
    match met.map(|(_, proof)| proof) {
        _ if !findings.valid => status("Invalid", &violations, "bad"),
        _ if !findings.violations.is_empty() => {
            status("False claim", "the plan itself is valid", "bad")
        }
        Some(Proof::Certificate(_))
            if report.instance.features().contains(Feature::ListedRoutes) =>
        {
            status("Optimal", "proved over the listed routes", "good")
        }
        Some(Proof::Certificate(_)) => status("Optimal", "verified and proved", "good"),
        Some(Proof::SolversWord) => status("Optimal", "on a MILP solver's word", "good"),
        Some(_) => status("Feasible", "optimality not checked", ""),
        None => status("Feasible", "verified; not proved optimal", ""),
    }
}
