//! Writes fwdm's own instance format.

use std::collections::HashSet;
use std::io;
use std::path::Path;

use fwdm_model::{
    ByBand, Demand, Feature, Features, Goal, Instance, ListedRoute, Reserved, Traffic,
};

use super::native::{FORMAT, version};
use crate::syntax::json_out::{Fields, block_list, inline_list, number, string};
use crate::write_atomic;

// A study solves what is written here, so a rule that is left out would give a false optimum.
const _: () = assert!(Features::VERSION_3.has_every_rule(), "is the new rule written?");

/// An instance in the native format, with one line for each node, link,
/// demand and listed route. What has its default value is left out.
pub fn instance_json(instance: &Instance) -> String {
    let defaults = Instance::builder("");
    let ids: Vec<String> = instance.nodes().iter().map(|node| string(&node.id)).collect();
    let ends =
        |from: usize, to: usize| Fields::default().with("from", &ids[from]).with("to", &ids[to]);
    let is_modulated = !instance.modulations().is_empty();
    let range = |range: &Reserved| {
        (Fields::default().with("first_slot", range.first_slot).with("width", range.width))
            .maybe("from", range.from.map(|node| &ids[node]))
            .maybe("fibre", range.fibre)
            .inline()
    };
    let reserved_on = |link: Option<usize>| {
        let all =
            &instance.reserved()[instance.reserved().partition_point(|range| range.link < link)..];
        Some(&all[..all.partition_point(|range| range.link == link)]).filter(|own| !own.is_empty())
    };
    let fixed =
        instance.fixed().iter().map(|path| crate::plan::lightpath_json(instance, &ids, path));
    let noise = |noise: &ByBand<u64>| match noise {
        ByBand::Each(values) => by_band(instance, values.iter().copied()),
        all => all.values()[0].to_string(),
    };
    let bands = instance.bands().iter().map(|band| {
        (Fields::default().with("name", string(&band.name)))
            .with("first_slot", band.first_slot)
            .with("width", band.width)
            .maybe("start_thz", band.start_thz.map(number))
            .inline()
    });
    let modes = instance.modes().iter().map(|mode| {
        let reaches = mode.reach_km_by_band.as_ref().map(|all| all.iter().map(|km| km.map(number)));
        (Fields::default().with("name", string(&mode.name)))
            .with(if is_modulated { "gbps_per_slot" } else { "gbps" }, number(mode.gbps))
            .maybe("ghz", (!is_modulated).then(|| number(mode.ghz)))
            .maybe("cost", mode.cost.map(number))
            .maybe("watts", mode.watts.map(number))
            .maybe(
                "reach_km",
                mode.reach_km.map(number).or(reaches.map(|all| by_band(instance, all))),
            )
            .maybe("max_noise", mode.max_noise.as_ref().map(noise))
            .inline()
    });
    let nodes = instance.nodes().iter().zip(&ids).map(|(node, id)| {
        (Fields::default().with("id", id))
            .maybe("lon", node.lon.map(number))
            .maybe("lat", node.lat.map(number))
            .inline()
    });
    let links = instance.links().iter().enumerate().map(|(index, link)| {
        (ends(link.from, link.to).maybe("km", link.km.map(number)))
            .maybe("fibres", (link.fibres != 1).then_some(link.fibres))
            .maybe("one_way", link.one_way.then_some(true))
            .maybe("noise", link.noise.as_ref().map(noise))
            .maybe(
                "reserved",
                reserved_on(Some(index)).map(|own| inline_list(own.iter().map(range))),
            )
            .inline()
    });
    let parallel = parallel_links(instance);
    let demands = instance.demands().iter().map(|demand| {
        let fields = ends(demand.from, demand.to);
        let fields = match demand.traffic {
            Traffic::Gbps(gbps) => fields.with("gbps", number(gbps)),
            Traffic::Slots(slots) => fields.with("slots", slots),
            other => unreachable!("the format has no key for {other:?}"),
        };
        let avoid = demand.avoid.as_ref().map(|avoid| {
            let nodes = inline_list(avoid.nodes.iter().map(|&node| &ids[node]));
            (Fields::default().maybe("nodes", (!avoid.nodes.is_empty()).then_some(nodes)))
                .maybe("links", (!avoid.links.is_empty()).then(|| inline_list(&avoid.links)))
                .inline()
        });
        let routes = routes_json(instance, &ids, &parallel, demand).map(|all| block_list(all, 2));
        (fields.maybe("max_km", demand.max_km.map(number)))
            .maybe("protection", demand.protection.map(|kind| string(kind.as_str())))
            .maybe("value", demand.value.map(number))
            .maybe("max_hops", demand.max_hops)
            .maybe("max_noise", demand.max_noise)
            .maybe("avoid", avoid)
            .maybe("routes", routes)
            .inline()
    });
    (Fields::default().with("format", string(FORMAT)).with("version", version(instance)))
        .with("name", string(instance.name()))
        .maybe(
            "slot_ghz",
            (instance.slot_ghz() != defaults.slot_ghz).then(|| number(instance.slot_ghz())),
        )
        .maybe("guard_slots", Some(instance.guard_slots()).filter(|&guard| guard > 0))
        .maybe("max_slots", instance.stated_max_slots())
        .maybe("duplex", instance.duplex().then_some(true))
        .maybe("fibre_continuity", instance.fibre_continuity().then_some(true))
        .maybe("bands", (bands.len() > 0).then(|| block_list(bands, 1)))
        .maybe(
            "objective",
            Some(instance.objective())
                .filter(|&goal| goal != Goal::Slots)
                .map(|goal| string(goal.as_str())),
        )
        .maybe("split", instance.features().contains(Feature::NoSplit).then_some(false))
        .maybe(
            if is_modulated { "modulations" } else { "modes" },
            (instance.modes() != defaults.modes).then(|| block_list(modes, 1)),
        )
        .maybe("reserved", reserved_on(None).map(|all| block_list(all.iter().map(range), 1)))
        .with("nodes", block_list(nodes, 1))
        .with("links", block_list(links, 1))
        .with("demands", block_list(demands, 1))
        .maybe("fixed", (fixed.len() > 0).then(|| block_list(fixed, 1)))
        .block(0)
        + "\n"
}

/// An object with the value of each band that has one.
fn by_band<T: std::fmt::Display>(
    instance: &Instance,
    values: impl Iterator<Item = Option<T>>,
) -> String {
    let named = instance.bands().iter().zip(values);
    named.fold(Fields::default(), |all, (band, value)| all.maybe(&band.name, value)).inline()
}

/// Each of a demand's listed routes on one line. `ids` are the nodes' ids as JSON.
pub(crate) fn routes_json(
    instance: &Instance,
    ids: &[String],
    parallel: &HashSet<usize>,
    demand: &Demand,
) -> Option<Vec<String>> {
    let route = |entry: &ListedRoute| {
        let nodes = entry.nodes(demand.from, instance.links());
        let has_choice = entry.links.iter().any(|link| parallel.contains(link));
        let name = |&mode: &usize| string(&instance.modes()[mode].name);
        let band = |&band: &usize| string(&instance.bands()[band].name);
        (Fields::default().with("route", inline_list(nodes.iter().map(|&node| &ids[node]))))
            .maybe("links", has_choice.then(|| inline_list(&entry.links)))
            .maybe("modes", entry.modes.as_ref().map(|modes| inline_list(modes.iter().map(name))))
            .maybe("bands", entry.bands.as_ref().map(|bands| inline_list(bands.iter().map(band))))
            .maybe("slots", entry.slots)
            .maybe("cost", entry.cost.map(number))
            .inline()
    };
    demand.routes.as_ref().map(|all| all.iter().map(route).collect())
}

/// The links that another link runs beside, so that a route's nodes do not tell which it takes.
pub(crate) fn parallel_links(instance: &Instance) -> HashSet<usize> {
    let mut arcs: Vec<_> = instance.network().arcs().iter().collect();
    arcs.sort_by_key(|arc| (arc.from, arc.to));
    let alike = arcs.chunk_by(|a, b| (a.from, a.to) == (b.from, b.to));
    alike.filter(|group| group.len() > 1).flatten().map(|arc| arc.link).collect()
}

/// Writes [`instance_json`] to a file, atomically.
pub fn write_instance(path: impl AsRef<Path>, instance: &Instance) -> io::Result<()> {
    write_atomic(path, instance_json(instance))
}
