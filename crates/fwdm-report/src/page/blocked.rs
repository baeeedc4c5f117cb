//! The demands that a plan leaves out, with their values and what is known of why.

use std::cmp::Reverse;
use std::collections::HashMap;

use fwdm_model::units::UNLIMITED;
use fwdm_model::{Demand, Traffic};

use crate::Report;
use crate::text::{count, escape, exact, number, short};
use crate::traffic::{self, Unit};

const MOST_LISTED: usize = 500;

pub(super) fn write(report: &Report, out: &mut String) {
    let instance = report.instance;
    let plan = report.outcome.plan.as_ref().filter(|_| traffic::is_objective(instance));
    let Some(mut blocked) = plan.map(|plan| plan.blocked(instance)).filter(|all| !all.is_empty())
    else {
        return;
    };
    let (units, obstacles) =
        (instance.value_units(), HashMap::<_, _>::from_iter(instance.obstacles()));
    blocked.sort_by_key(|demand| (!obstacles.contains_key(demand), Reverse(units[*demand])));
    let lost = instance.value_of_units(blocked.iter().map(|&demand| units[demand]).sum());
    let mut note = format!("That is {} in all.", Unit::of(instance).amount(lost));
    if let impossible @ 1.. = blocked.iter().filter(|demand| obstacles.contains_key(demand)).count()
    {
        let first = if impossible > 1 { number(impossible as f64) } else { "one".to_owned() };
        note += &format!(" No plan can carry the first {first}.");
    }
    if blocked.len() > MOST_LISTED {
        note += &format!(" These are the first {MOST_LISTED}, and the plan's file lists them all.");
    }
    put!(
        out,
        r#"<section id="blocked-demands" class="card"><h2>{}</h2><p class="note">{note} Choose one to light its ends on the map.</p><ul>"#,
        count(blocked.len(), "blocked demand")
    );
    let mut crossings = HashMap::new();
    for &index in blocked.iter().take(MOST_LISTED) {
        let demand = &instance.demands()[index];
        let crossings =
            crossings.entry(demand.from).or_insert_with(|| crossings_from(report, demand.from));
        let why = match (obstacles.get(&index), crossings[demand.to]) {
            (Some(cause), _) => format!("It {cause}."),
            (None, 0 | UNLIMITED) => String::new(),
            (None, _) => "Every route crosses the bottleneck.".to_owned(),
        };
        let ends = [demand.from, demand.to].map(|node| short(&instance.nodes()[node].id));
        let cells = [
            format!("Demand {index}"),
            ends.join(" to "),
            asked(demand),
            format!("value {}", exact(instance.value_of_units(units[index]))),
            why,
        ];
        let cells = cells.map(|cell| format!("<span>{}</span>", escape(&cell))).join(" ");
        put!(out, r#"<li><button data-blocked="{index}">{cells}</button></li>"#);
    }
    put!(out, "</ul></section>");
}

/// For each node, the fewest links of the bottleneck that a route to it crosses.
fn crossings_from(report: &Report, source: usize) -> Vec<u64> {
    let network = report.instance.network();
    let is_weighed = |arc: usize| report.findings.weight(network.arcs()[arc].lane) > 0.0;
    network.distances_from(source, |arc| is_weighed(arc).into())
}

fn asked(demand: &Demand) -> String {
    let mut text = match demand.traffic {
        Traffic::Gbps(gbps) => format!("{} Gb/s", number(gbps)),
        Traffic::Slots(slots) => count(slots as usize, "slot"),
        _ => String::new(),
    };
    text.extend(demand.protection.map(|kind| format!(", {}-protected", kind.as_str())));
    text.extend(
        demand.routes.as_ref().map(|all| format!(", {}", count(all.len(), "listed route"))),
    );
    text.extend(demand.max_hops.map(|most| format!(", at most {}", count(most as usize, "hop"))));
    text.extend(demand.avoid.as_ref().map(|_| ", with places to avoid"));
    text
}
