//! The rules that one lightpath must obey by itself. Continuity and contiguity
//! need no check of their own: it has one run of slots for its whole route.

use super::Violation;
use crate::units::{demand_bps, gsnr_db, length_mm, mode_bps, reach_mm};
use crate::{
    Avoid, Band, Demand, Instance, Lightpath, Link, ListedRoute, Mode, Modulation, Node, Traffic,
};

type Report<'a> = &'a mut dyn FnMut(&'static str, String);

pub(super) struct Rules<'a> {
    pub max_slots: Option<u32>,
    pub bands: &'a [Band],
    pub fibre_continuity: bool,
}

pub(super) fn check(
    instance: &Instance,
    rules: &Rules,
    lightpaths: &[Lightpath],
    violations: &mut Vec<Violation>,
) {
    for (index, path) in lightpaths.iter().enumerate() {
        check_one(instance, rules, path, &mut |rule, cause| {
            let mut violation = Violation::new(rule, format!("lightpath {index} {cause}"));
            violation.lightpaths.push(index);
            violations.push(violation);
        });
    }
}

fn check_one(instance: &Instance, rules: &Rules, path: &Lightpath, report: Report) {
    let &Lightpath {
        demand,
        mode,
        route: _,
        links: _,
        ref fibres,
        first_slot,
        width,
        backup_of: _,
    } = path;
    let &Rules { max_slots, bands, fibre_continuity } = rules;
    let (end, most) = (u64::from(first_slot) + u64::from(width), max_slots.unwrap_or(u32::MAX));
    if end > most.into() {
        report("band", format!("ends at slot {}, outside the band of {most} slots", end - 1));
    }
    let band =
        bands.iter().position(|&Band { name: _, first_slot: first, width, start_thz: _ }| {
            first <= first_slot && end <= u64::from(first) + u64::from(width)
        });
    let is_between_bands = band.is_none() && !bands.is_empty();
    if is_between_bands {
        report(
            "band",
            format!(
                "has slots {first_slot} to {}, which lie within no one band",
                end.saturating_sub(1)
            ),
        );
    }
    if let Some([one, other]) =
        fibres.windows(2).find(|pair| fibre_continuity && pair[0] != pair[1])
    {
        report(
            "fibre",
            format!("changes from fibre {one} to fibre {other}, which fibre_continuity forbids"),
        );
    }
    let Some(&Demand {
        from,
        to,
        traffic,
        max_km,
        protection: _,
        value: _,
        ref routes,
        max_hops,
        ref avoid,
        max_noise,
    }) = instance.demands().get(demand)
    else {
        let count = instance.demands().len();
        return report("demand", format!("serves demand {demand}, but there are only {count}"));
    };
    // On listed routes, the entries say how wide the lightpath of a demand in slots is.
    let asked = match traffic {
        Traffic::Slots(_) if routes.is_some() => Traffic::Slots(width),
        _ => traffic,
    };
    let mode = check_mode(instance, asked, mode, width, report);
    let Some(mm) = check_route(instance, (from, to), path, report) else { return };
    let limits = mode.map_or(Some((None, None)), |mode| limits_in(mode, band));
    if let Some((mode, band)) = mode.zip(band).filter(|_| limits.is_none()) {
        report(
            "band",
            format!("has mode {}, which cannot be used in band {}", mode.name, bands[band].name),
        );
    }
    let (reach_km, noise_of_mode) = limits.unwrap_or_default();
    if !is_between_bands {
        check_noise(
            instance,
            path,
            band,
            [("its demand", max_noise), ("its mode", noise_of_mode)],
            report,
        );
    }
    for (what, limit) in [("the demand's max_km", max_km), ("its mode's reach", reach_km)] {
        if let Some(km) = limit.filter(|&km| mm > reach_mm(km).into()) {
            report("reach", format!("is {} km long, beyond {what} of {km} km", mm as f64 / 1e6));
        }
    }
    if let Some(most) = max_hops.filter(|&most| path.links.len() > most as usize) {
        report("max_hops", format!("has {} hops, but its demand allows {most}", path.links.len()));
    }
    if let Some(Avoid { nodes, links }) = avoid.as_deref() {
        for &node in path.route.iter().filter(|node| nodes.contains(node)) {
            report(
                "avoid",
                format!("visits {}, which its demand avoids", instance.nodes()[node].id),
            );
        }
        for link in path.links.iter().filter(|link| links.contains(link)) {
            report("avoid", format!("uses link {link}, which its demand avoids"));
        }
    }
    if let Some(cause) =
        routes.as_deref().and_then(|routes| why_unlisted(routes, traffic, path, band))
    {
        report("routes", cause);
    }
}

/// A mode's reach and its most noise in a band; none if it cannot be used there.
pub(super) fn limits_in(mode: &Mode, band: Option<usize>) -> Option<(Option<f64>, Option<u64>)> {
    let Mode { name: _, gbps: _, ghz: _, cost: _, watts: _, reach_km, reach_km_by_band, max_noise } =
        mode;
    let reach_km = match reach_km_by_band {
        Some(reaches) => Some(reaches[band?]?),
        None => *reach_km,
    };
    match max_noise {
        Some(most) => Some((reach_km, Some(most.get(band)?))),
        None => Some((reach_km, None)),
    }
}

fn check_noise(
    instance: &Instance,
    path: &Lightpath,
    band: Option<usize>,
    limits: [(&str, Option<u64>); 2],
    report: Report,
) {
    let mut noise = 0u64;
    for (&index, link) in path.links.iter().filter_map(|at| Some((at, instance.links().get(*at)?)))
    {
        match link.noise_in(band) {
            Some(own) => noise = noise.saturating_add(own),
            None => {
                let name = band.map_or("", |band| &instance.bands()[band].name);
                report("band", format!("lies in band {name}, which is closed on link {index}"));
            }
        }
    }
    for (who, most) in limits {
        if let Some(most) = most.filter(|&most| noise > most) {
            let (own, needed) = (gsnr_db(noise), gsnr_db(most));
            report(
                "noise",
                format!(
                    "has a noise of {noise} (a GSNR of {own:.2} dB), but {who} allows {most} ({needed:.2} dB)"
                ),
            );
        }
    }
}

/// Whether an entry of a demand's routes allows lightpaths of this mode and width in this band.
pub(super) fn entry_allows(
    entry: &ListedRoute,
    traffic: Traffic,
    mode: Option<usize>,
    width: u32,
    band: Option<usize>,
) -> bool {
    let ListedRoute { links: _, modes, bands, slots, cost: _ } = entry;
    if bands.as_ref().zip(band).is_some_and(|(bands, band)| !bands.contains(&band)) {
        return false;
    }
    match traffic {
        Traffic::Slots(own) => slots.unwrap_or(own) == width,
        Traffic::Gbps(_) => {
            modes.as_ref().is_none_or(|modes| mode.is_some_and(|mode| modes.contains(&mode)))
        }
    }
}

fn why_unlisted(
    routes: &[ListedRoute],
    traffic: Traffic,
    path: &Lightpath,
    band: Option<usize>,
) -> Option<String> {
    let mut entries = routes.iter().filter(|entry| entry.links == path.links).peekable();
    if entries.peek().is_none() {
        return Some("takes a route that its demand does not list".into());
    }
    let allows_in = |band| {
        entries.clone().any(|entry| entry_allows(entry, traffic, path.mode, path.width, band))
    };
    let cause = match traffic {
        _ if allows_in(band) => return None,
        _ if allows_in(None) => "lies in a band".to_owned(),
        Traffic::Slots(_) => format!("is {} slots wide", path.width),
        Traffic::Gbps(_) => "has a mode".to_owned(),
    };
    Some(format!("{cause}, which its demand does not list for this route"))
}

fn check_mode<'a>(
    instance: &'a Instance,
    traffic: Traffic,
    mode: Option<usize>,
    width: u32,
    report: Report,
) -> Option<&'a Mode> {
    match (traffic, mode) {
        (Traffic::Slots(slots), mode) => {
            if mode.is_some() {
                report("mode", "has a mode, but its demand is given in slots".into());
            }
            if width != slots {
                report("width", format!("is {width} slots wide, but its demand asks for {slots}"));
            }
        }
        (Traffic::Gbps(_), None) => report("mode", "has no mode, but its demand is a rate".into()),
        (Traffic::Gbps(gbps), Some(index)) => match instance.modes().get(index) {
            None => report("mode", format!("has mode {index}, which does not exist")),
            Some(mode) => {
                let slots = slots_of(instance, gbps, index);
                if u64::from(width) != slots {
                    report(
                        "width",
                        format!("is {width} slots wide, but {} takes {slots}", mode.name),
                    );
                }
                return Some(mode);
            }
        },
    }
    None
}

/// The width of a lightpath of some mode, for a demand of this rate.
pub(super) fn slots_of(instance: &Instance, gbps: f64, mode: usize) -> u64 {
    match instance.modulations().get(mode) {
        Some(&Modulation {
            name: _,
            gbps_per_slot,
            cost: _,
            watts: _,
            reach_km: _,
            reach_km_by_band: _,
            max_noise: _,
        }) => demand_bps(gbps).div_ceil(mode_bps(gbps_per_slot)),
        None => instance.mode_width(mode).into(),
    }
}

/// Whether light can travel from one node to another on a link.
pub(super) fn leads(link: &Link, from: usize, to: usize) -> bool {
    let &Link { from: one_end, to: other_end, km: _, fibres: _, one_way, noise: _ } = link;
    (one_end, other_end) == (from, to) || (!one_way && (other_end, one_end) == (from, to))
}

/// Checks the route, and returns its length in millimetres; none if its nodes and links do not match
/// up.
fn check_route(
    instance: &Instance,
    (source, target): (usize, usize),
    path: &Lightpath,
    report: Report,
) -> Option<u128> {
    let name = |node: usize| {
        let Node { id, lon: _, lat: _ } = &instance.nodes()[node];
        id
    };
    if let Some(node) = path.route.iter().find(|&&node| node >= instance.nodes().len()) {
        report("route", format!("visits node {node}, which does not exist"));
        return None;
    }
    if path.route.first() != Some(&source) || path.route.last() != Some(&target) {
        report("route", format!("does not run from {} to {}", name(source), name(target)));
    }
    let mut visited = path.route.clone();
    visited.sort_unstable();
    if let Some(pair) = visited.windows(2).find(|pair| pair[0] == pair[1]) {
        report("route", format!("visits {} twice", name(pair[0])));
    }
    let hops = path.route.len().saturating_sub(1);
    if path.links.len() != hops {
        report("route", format!("has {hops} hops, but lists {} links", path.links.len()));
        return None;
    }
    if path.fibres.len() != hops {
        report("fibre", format!("has {hops} hops, but lists {} fibres", path.fibres.len()));
    }
    let mut mm = 0;
    for (hop, &index) in path.links.iter().enumerate() {
        let (from, to) = (path.route[hop], path.route[hop + 1]);
        let Some(link) = instance.links().get(index).filter(|link| leads(link, from, to)) else {
            let cause = match instance.links().iter().any(|link| leads(link, from, to)) {
                true => format!("link {index} does not"),
                false => "no link does".to_owned(),
            };
            report("route", format!("goes from {} to {}, but {cause}", name(from), name(to)));
            continue;
        };
        if let Some(fibre) = path.fibres.get(hop).filter(|&&fibre| fibre >= link.fibres) {
            report(
                "fibre",
                format!("uses fibre {fibre} of link {index}, which has {}", link.fibres),
            );
        }
        mm += u128::from(link.km.map_or(0, length_mm));
    }
    Some(mm)
}
