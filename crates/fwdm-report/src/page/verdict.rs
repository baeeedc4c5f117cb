//! The top of the page: what is known, and what it rests on.

use fwdm_model::{Feature, Features, Instance, ModelResult, Status};

use super::tiles;
use crate::findings::Proof;
use crate::proof::beating;
use crate::text::{escape, number};
use crate::traffic;
use crate::{Report, explain_bound};

const _: () = assert!(
    Features::VERSION_3.has_every_rule(),
    "does what the page says hold under the new rule?"
);

pub(super) fn write(report: &Report, out: &mut String) {
    tiles::write(report, out);
    for (tone, heading, text) in explanations(report) {
        let text = escape(&text);
        put!(out, r#"<p class="callout {tone}"><strong>{heading}</strong> {text}</p>"#);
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
        let is_met = findings.valid && report.score().is_some_and(|own| own.meets(bound.score()));
        let heading = match bound.carried {
            Some(_) => "What limits the traffic.",
            None if is_met => "Why no plan can do better.",
            None => "Why no plan can go below the bound.",
        };
        let claim = beating(instance, bound);
        paragraphs.extend(match proof {
            Proof::Certificate(bottleneck) => {
                Some(("proof", heading, bottleneck.sentence(instance)))
            }
            Proof::SolversWord => Some(("", heading, explain_bound(instance, bound))),
            Proof::Unchecked => Some((
                "unsure",
                "The bound is not checked.",
                format!("The file claims that no plan {claim}, and gives no certificate."),
            )),
            Proof::Refuted => None,
        });
    }
    if instance.features().contains(Feature::ListedRoutes) {
        let text = "The status, the bound and the gap refer to plans on those routes. On others, a plan may do better.";
        paragraphs.push(("", "Over the listed routes.", text.to_owned()));
    }
    paragraphs.extend(
        outcome.withheld.clone().map(|why| ("unsure", "A solver's claim is withheld:", why)),
    );
    // An exact model of the instance's own priced objective adds nothing to the bound.
    let is_restricted =
        |model: &&ModelResult| model.note.is_some() || !instance.objective().is_priced();
    if let Some(model) = outcome.model.as_ref().filter(is_restricted) {
        let heading = match findings.from_file {
            true => "A restricted model, as the file tells it (not checked).",
            false => "A restricted model.",
        };
        paragraphs.push(("", heading, describe_model(instance, model)));
    }
    paragraphs
}

fn describe_model(instance: &Instance, model: &ModelResult) -> String {
    let mut text = String::from(match model.status {
        Status::Optimal => "Within the model, no plan is better",
        Status::Feasible => "Within the model, a better plan may exist",
        Status::Infeasible => "Within the model, no plan exists",
        _ => "Within the model, no plan was found",
    });
    let own = if traffic::is_objective(instance) { "carried" } else { "slots" };
    let objective = model.objective.as_deref().unwrap_or(own);
    let figures: Vec<String> = [(objective, model.value), ("the model's own limit", model.bound)]
        .into_iter()
        .filter_map(|(name, value)| Some(format!("{name}: {}", number(value?))))
        .collect();
    text.extend((!figures.is_empty()).then(|| format!(" ({})", figures.join(", "))));
    let (caveat, lead) = match model.all_routes {
        Some(_) => (". That rests on a MILP solver's word.", "The model routes without slots;"),
        None => (". That is no bound on the unrestricted problem.", "How the model differs:"),
    };
    text += caveat;
    text.extend(model.note.as_ref().map(|note| format!(" {lead} {note}")));
    text
}
