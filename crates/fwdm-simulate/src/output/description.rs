//! The setting in words, for the page.

use fwdm_model::{Instance, Metric};

use crate::requests::Requests;
use crate::target::rounded;
use crate::{Arrivals, Simulation, kinds};

/// With more sizes than this, only the smallest and the largest are named.
const MOST_LISTED_SIZES: usize = 8;

/// What is set, and to what.
type Rows = Vec<(&'static str, String)>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Description {
    /// One line.
    pub summary: String,
    /// Each under its heading.
    pub sections: [(&'static str, Rows); 3],
}

impl Description {
    pub fn new(simulation: &Simulation, requests: &Requests) -> Self {
        let (instance, sizes) = (simulation.instance, sizes(simulation, requests));
        let (nodes, links) = (instance.nodes().len(), instance.links().len());
        let slots = instance.max_slots().unwrap_or(0);
        Self {
            summary: format!(
                "Dynamic provisioning · {nodes} nodes · {links} links of {slots} slots · requests of {sizes}"
            ),
            sections: [
                ("Network", network(instance)),
                ("Requests", traffic(simulation, requests, sizes)),
                ("Runs", runs(simulation, requests)),
            ],
        }
    }
}

fn network(instance: &Instance) -> Rows {
    let names = |names: Vec<&str>| names.join(", ");
    let kind = if instance.modulations().is_empty() { "modes" } else { "modulations" };
    let slots = instance.max_slots().unwrap_or(0);
    let mut rows = vec![
        ("slots of a fibre", format!("{slots} of {} GHz", instance.slot_ghz())),
        ("guard slots", instance.guard_slots().to_string()),
        (
            "a lightpath holds",
            if instance.duplex() { "both directions" } else { "one direction" }.into(),
        ),
        (kind, names(instance.modes().iter().map(|mode| &*mode.name).collect())),
        ("bands", names(instance.bands().iter().map(|band| &*band.name).collect())),
    ];
    for (name, count) in [
        ("reserved ranges", instance.reserved().len()),
        ("fixed lightpaths", instance.fixed().len()),
    ] {
        rows.extend((count > 0).then(|| (name, count.to_string())));
    }
    for (name, holds) in [
        ("limits on noise", instance.limits_noise()),
        ("fibre continuity", instance.fibre_continuity()),
    ] {
        rows.extend(holds.then(|| (name, "yes".into())));
    }
    rows.retain(|(_, value)| !value.is_empty());
    rows
}

fn sizes(simulation: &Simulation, requests: &Requests) -> String {
    let Some(unit) = requests.kinds.unit() else { return "Gb/s and slots".into() };
    let (sizes, all) = (&simulation.sizes, simulation.shares.iter().sum::<f64>());
    if simulation.has_trace() || !(1..=MOST_LISTED_SIZES).contains(&sizes.len()) {
        let smallest = requests.kinds.sizes().fold(f64::INFINITY, f64::min);
        let largest = requests.kinds.sizes().fold(0.0, f64::max);
        let from = if smallest < largest { format!("{smallest} to ") } else { String::new() };
        return format!("{from}{largest} {unit}");
    }
    let each = sizes.iter().enumerate().map(|(at, &size)| match simulation.shares.get(at) {
        Some(share) => format!("{} ({}%)", kinds::size(size).0, rounded(100.0 * share / all)),
        None => kinds::size(size).0.to_string(),
    });
    format!("{} {unit}", Vec::from_iter(each).join(", "))
}

fn traffic(simulation: &Simulation, requests: &Requests, sizes: String) -> Rows {
    let (arrivals, ends) = match simulation.arrivals {
        Arrivals::Uniform => ("Poisson", "all pairs alike"),
        Arrivals::Demands => ("Poisson", "those of the demands"),
        Arrivals::Trace(_) => ("from a trace", "from the trace"),
    };
    let protection = match requests.kinds.protection() {
        None => "differs by request".into(),
        Some(None) => "none".into(),
        Some(Some(kind)) => format!("a {}-disjoint backup", kind.as_str()),
    };
    let mut rows = vec![
        ("arrivals", arrivals.into()),
        ("ends", ends.into()),
        ("sizes", sizes),
        ("protection", protection),
    ];
    match simulation.max_holding {
        _ if simulation.has_trace() => {}
        None => rows.push(("holding times", "exponential".into())),
        Some(most) => rows.extend([
            ("holding times", format!("exponential, at most {most} means")),
            ("true load", format!("{:.1}% of the stated one", 100.0 * requests.mean_holding())),
        ]),
    }
    rows
}

fn runs(simulation: &Simulation, requests: &Requests) -> Rows {
    let mut rows = vec![("runs at each load", requests.runs().to_string())];
    if !simulation.has_trace() {
        rows.extend([
            ("requests to warm up", simulation.warm_up.to_string()),
            ("requests that count", simulation.requests.to_string()),
            ("seed", simulation.seed.to_string()),
        ]);
    }
    if simulation.policies.iter().any(|policy| policy.name() != "auto") {
        let metric = if simulation.metric == Metric::Km { "km" } else { "hops" };
        rows.push((
            "routes, except for auto",
            format!("the {} shortest by {metric}", simulation.k),
        ));
    }
    rows.push((
        "repacking",
        if simulation.repack { "before a request is blocked" } else { "none" }.into(),
    ));
    rows
}
