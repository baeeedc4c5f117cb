//! The top of the page: what is known, and what it rests on.

use fwdm_model::{Features, Mode, ModelResult, Status, gap};

use crate::findings::Proof;
use crate::text::{count, escape, number};
use crate::{Report, explain_bound};

const _: () = assert!(
    Features::VERSION_2.has_every_rule(),
    "does what the page says hold under the new rule?"
);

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
    let cost = total(report, "Cost", plan.map(|plan| number(plan.cost(instance))), |m| m.cost);
    let watts = plan.map(|plan| match plan.watts(instance) {
        watts if watts < 1e4 => format!("{} W", number(watts)),
        watts => format!("{} kW", number(watts / 1e3)),
    });
    let power = total(report, "Power", watts, |mode| mode.watts);
    put!(out, r#"<dl class="tiles">"#);
    for Tile { name, value, note, tone } in
        [slots, bound(report), gap_tile(report), status(report), cost, power]
    {
        let (id, note) = (name.to_lowercase(), escape(&note));
        put!(
            out,
            r#"<div class="{tone}"><dt>{name}</dt><dd id="{id}">{value}</dd><dd class="note">{note}</dd></div>"#
        );
    }
    put!(out, "</dl>");
    for (tone, heading, text) in explanations(report) {
        let text = escape(&text);
        put!(out, r#"<p class="callout {tone}"><strong>{heading}</strong> {text}</p>"#);
    }
}

/// A sum over the transponders, unless none of them has the figure.
fn total(
    report: &Report,
    name: &'static str,
    sum: Option<String>,
    figure: fn(&Mode) -> Option<f64>,
) -> Tile {
    let lightpaths = report.lightpaths();
    let modes = lightpaths.iter().filter_map(|path| report.instance.modes().get(path.mode?));
    let (counted, all) = (modes.filter_map(figure).count(), count(lightpaths.len(), "lightpath"));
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
    let slots = number(bound.slots.into());
    match proof {
        Proof::Certificate(_) if bound.proof.is_some() => tile("Bound", slots, "proof checked", ""),
        Proof::Certificate(_) => tile("Bound", slots, "certificate checked", ""),
        Proof::SolversWord => tile("Bound", slots, "on a MILP solver's word", ""),
        Proof::Unchecked => tile("Bound", format!("{slots}?"), "claimed, not checked", "unsure"),
        Proof::Refuted => tile("Bound", NONE, format!("the claim of {slots} fails"), "bad"),
    }
}

fn gap_tile(report: &Report) -> Tile {
    match (report.outcome.slots(), report.findings.trusted_bound()) {
        (Some(slots), Some(bound)) if report.findings.valid => {
            let (share, above) =
                (100.0 * gap(slots, bound), count((slots - bound) as usize, "slot"));
            match share {
                _ if slots == bound => tile("Gap", "0%", "the plan meets the bound", ""),
                ..0.1 => tile("Gap", "&lt;0.1%", format!("{above} above the bound"), ""),
                _ => tile("Gap", format!("{share:.1}%"), format!("{above} above the bound"), ""),
            }
        }
        (_, None) => tile("Gap", NONE, "needs a proved bound", ""),
        _ => tile("Gap", NONE, "needs a valid plan", ""),
    }
}

fn status(report: &Report) -> Tile {
    let (findings, outcome) = (&report.findings, report.outcome);
    let status = |value, note: &str, tone| tile("Status", value, note, tone);
    let violations = count(findings.violations.len(), "violation");
    if outcome.plan.is_none() {
        let certified = findings.bottleneck().map(|bottleneck| bottleneck.slots);
        let beyond_band = certified.is_some_and(|slots| !report.instance.fits(slots));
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
        .filter(|(bound, _)| outcome.score().is_some_and(|score| score.meets(bound.score())));
    match met.map(|(_, proof)| proof) {
        _ if !findings.valid => status("Invalid", &violations, "bad"),
        _ if !findings.violations.is_empty() => {
            status("False claim", "the plan itself is valid", "bad")
        }
        Some(Proof::Certificate(_)) => status("Optimal", "verified and proved", "good"),
        Some(Proof::SolversWord) => status("Optimal", "on a MILP solver's word", "good"),
        Some(_) => status("Feasible", "optimality not checked", ""),
        None => status("Feasible", "verified; not proved optimal", ""),
    }
}

/// Paragraphs, each with its tone and heading.
fn explanations(report: &Report) -> Vec<(&'static str, &'static str, String)> {
    let (instance, findings, outcome) = (report.instance, &report.findings, report.outcome);
    let mut paragraphs = Vec::new();
    if outcome.plan.is_none() {
        paragraphs.extend(match (instance.obstacle(), &outcome.infeasible) {
            (Some(cause), _) => Some(("bad", "Why no plan exists:", cause)),
            (None, Some(cause)) if findings.from_file => {
                Some(("unsure", "The file says that no plan exists:", cause.clone()))
            }
            (None, cause) => cause.clone().map(|cause| ("bad", "Why no plan exists:", cause)),
        });
    }
    if let Some((bound, proof)) = &findings.bound {
        let heading = match findings.valid && outcome.slots() == Some(bound.slots) {
            true => "Why no plan can do better.",
            false => "Why no plan can go below the bound.",
        };
        let claim = count(bound.slots as usize, "slot");
        paragraphs.extend(match proof {
            Proof::Certificate(bottleneck) => Some(("proof", heading, bottleneck.sentence(instance))),
            Proof::SolversWord => Some(("", heading, explain_bound(instance, bound))),
            Proof::Unchecked => Some((
                "unsure",
                "The bound is not checked.",
                format!("The file claims that no plan fits in fewer than {claim}, and gives no certificate."),
            )),
            Proof::Refuted => None,
        });
    }
    paragraphs.extend(
        outcome.withheld.clone().map(|why| ("unsure", "A solver's claim is withheld:", why)),
    );
    if let Some(model) = &outcome.model {
        let heading = match findings.from_file {
            true => "A restricted model, as the file tells it (not checked).",
            false => "A restricted model.",
        };
        paragraphs.push(("", heading, describe_model(model)));
    }
    paragraphs
}

fn describe_model(model: &ModelResult) -> String {
    let mut text = String::from(match model.status {
        Status::Optimal => "Within the model, no plan is better",
        Status::Feasible => "Within the model, a better plan may exist",
        Status::Infeasible => "Within the model, no plan exists",
        _ => "Within the model, no plan was found",
    });
    let objective = model.objective.as_deref().unwrap_or("slots");
    let figures: Vec<String> = [(objective, model.value), ("the model's own limit", model.bound)]
        .into_iter()
        .filter_map(|(name, value)| Some(format!("{name}: {}", number(value?))))
        .collect();
    text.extend((!figures.is_empty()).then(|| format!(" ({})", figures.join(", "))));
    text += ". That is no bound on the unrestricted problem.";
    text.extend(model.note.as_ref().map(|note| format!(" How the model differs: {note}")));
    text
}
