//! One line on what an instance holds.

use fwdm_model::{Demand, Feature, Goal, Instance, Traffic};

use crate::error::count;

/// Nodes, links, direction, demands, their total with its unit, and any unusual settings.
pub fn summary(instance: &Instance) -> String {
    let mut links = count(instance.links().len(), "link");
    match instance.links().iter().filter(|link| link.one_way).count() {
        0 => {}
        one_way => links += &format!(" ({one_way} one-way)"),
    }
    let (mut gbps, mut slots) = (0.0, 0);
    for demand in instance.demands() {
        match demand.traffic {
            Traffic::Gbps(rate) => gbps += rate,
            Traffic::Slots(width) => slots += width as usize,
            _ => {}
        }
    }
    let rate = (gbps > 0.0).then(|| format!("{} Gb/s", rounded(gbps)));
    let totals: Vec<String> =
        rate.into_iter().chain((slots > 0).then(|| count(slots, "slot"))).collect();
    let direction = if instance.duplex() { "duplex" } else { "directed" };
    let demands = match instance.demands().len() {
        0 => "no demands".to_owned(),
        demands => {
            format!(
                "{}, {} in all",
                count(demands, &format!("{direction} demand")),
                totals.join(" and ")
            )
        }
    };
    let name: String =
        instance.name().chars().filter(|letter| !letter.is_control()).take(100).collect();
    let nodes = count(instance.nodes().len(), "node");
    format!("{name}: {nodes}, {links}, {demands}{}", settings(instance))
}

/// Those that differ from the defaults.
fn settings(instance: &Instance) -> String {
    let defaults = Instance::builder("");
    let some = |number: usize, what: &str| (number > 0).then(|| count(number, what));
    let catalogue = if instance.modulations().is_empty() { "mode" } else { "modulation" };
    let protected = instance.demands().iter().filter(|demand| demand.protection.is_some());
    let with = |rule: fn(&Demand) -> bool| {
        some(instance.demands().iter().filter(|it| rule(it)).count(), "demand")
    };
    let routes = instance.demands().iter().flat_map(|demand| &demand.routes).map(|list| list.len());
    let bands = instance.bands().iter().map(|band| {
        format!("{} of {}", band.name.escape_debug(), count(band.width as usize, "slot"))
    });
    let settings = [
        (instance.modes() != defaults.modes).then(|| count(instance.modes().len(), catalogue)),
        instance.features().contains(Feature::NoSplit).then(|| "no splitting".into()),
        (instance.slot_ghz() != defaults.slot_ghz)
            .then(|| format!("slots of {} GHz", instance.slot_ghz())),
        (instance.guard_slots() > 0).then(|| format!("a guard of {}", instance.guard_slots())),
        instance.stated_max_slots().map(|band| format!("a band of {band}")),
        bands.reduce(|a, b| format!("{a}, {b}")).map(|all| format!("bands {all}")),
        instance.features().contains(Feature::Noise).then(|| "noise".into()),
        instance.fibre_continuity().then(|| "fibre continuity".into()),
        some(protected.count(), "protected demand"),
        with(|demand| demand.routes.is_some())
            .map(|demands| format!("{} for {demands}", count(routes.sum(), "listed route"))),
        with(|demand| demand.max_hops.is_some())
            .map(|demands| format!("a hop limit for {demands}")),
        with(|demand| demand.avoid.is_some())
            .map(|demands| format!("places to avoid for {demands}")),
        some(instance.reserved().len(), "reserved range"),
        some(instance.fixed().len(), "fixed lightpath"),
        (instance.objective() == Goal::Traffic).then(|| "the most traffic".into()),
        instance
            .objective()
            .is_priced()
            .then(|| format!("the objective {}", instance.objective().as_str())),
    ];
    settings.into_iter().flatten().map(|setting| format!("; {setting}")).collect()
}

/// A number without the noise that sums and products of floats leave.
pub(crate) fn rounded(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value)
}
