//! What a plan must add to the fixed lightpaths, and every way to add it, whatever the slots.

use fwdm_model::{Demand, Instance, Lightpath, ListedRoute, Mode, Protection, Traffic};

use super::limits::GaveUp;

const MOST_ROUTES: usize = 200;

/// A rate that a demand still lacks, or the backup that a fixed lightpath lacks.
pub(super) struct Need {
    pub demand: usize,
    /// The rate in kb/s, or 1 if any one choice meets the need.
    pub rate: u64,
    pub choices: Vec<Choice>,
}

/// One lightpath, or a working one and its backup, each at the first slot of its band and on fibre 0.
pub(super) struct Choice {
    pub rate: u64,
    pub price: f64,
    pub lightpaths: Vec<Lightpath>,
}

pub(super) fn needs(
    instance: &Instance,
    price: &dyn Fn(&Lightpath) -> f64,
) -> Result<Vec<Need>, GaveUp> {
    let (fixed, mut needs) = (instance.fixed(), Vec::new());
    let choice = |rate, lightpaths: Vec<Lightpath>| Choice {
        rate,
        price: lightpaths.iter().map(price).sum(),
        lightpaths,
    };
    for (index, demand) in instance.demands().iter().enumerate() {
        let all = lightpaths(instance, index)?;
        let rate = |path: &Lightpath| rate(instance, demand, path.mode);
        let protects = |backup: &Lightpath, working: &Lightpath| {
            rate(backup) >= rate(working) && are_disjoint(demand, backup, working)
        };
        let mut missing = if let Traffic::Gbps(gbps) = demand.traffic { whole(gbps) } else { 1 };
        for (at, working) in fixed.iter().enumerate() {
            if working.demand != index || working.backup_of.is_some() {
                continue;
            }
            missing = missing.saturating_sub(rate(working));
            if demand.protection.is_some() && fixed.iter().all(|path| path.backup_of != Some(at)) {
                let backups = all.iter().filter(|backup| protects(backup, working)).cloned();
                let choices = backups.map(|mut backup| {
                    backup.backup_of = Some(at);
                    choice(1, vec![backup])
                });
                needs.push(Need { demand: index, rate: 1, choices: choices.collect() });
            }
        }
        let mut choices = Vec::new();
        for (at, working) in all.iter().enumerate() {
            if demand.protection.is_none() {
                choices.push(choice(rate(working), vec![working.clone()]));
                continue;
            }
            // Two lightpaths of one rate are listed in one order only.
            for (other, backup) in all.iter().enumerate() {
                if protects(backup, working) && (rate(backup), other) > (rate(working), at) {
                    choices.push(choice(rate(working), vec![working.clone(), backup.clone()]));
                }
            }
        }
        if missing > 0 {
            needs.push(Need { demand: index, rate: missing, choices });
        }
    }
    for need in &mut needs {
        let each = |choice: &Choice| choice.price / choice.rate as f64;
        need.choices.sort_by(|a, b| each(a).total_cmp(&each(b)).then(b.rate.cmp(&a.rate)));
    }
    Ok(needs)
}

/// A number in millionths, so that sums and quotients are exact.
fn whole(number: f64) -> u64 {
    (number * 1e6).round() as u64
}

fn rate(instance: &Instance, demand: &Demand, mode: Option<usize>) -> u64 {
    match (demand.traffic, mode) {
        (Traffic::Gbps(gbps), _) if !instance.modulations().is_empty() => whole(gbps),
        (_, Some(mode)) => whole(instance.modes()[mode].gbps),
        (_, None) => 1,
    }
}

fn are_disjoint(demand: &Demand, one: &Lightpath, other: &Lightpath) -> bool {
    let inner = &one.route[1..one.route.len() - 1];
    let shares_a_node = inner.iter().any(|node| other.route.contains(node));
    one.links.iter().all(|link| !other.links.contains(link))
        && !(shares_a_node && demand.protection == Some(Protection::Node))
}

/// The band in which a lightpath starts.
pub(super) fn band_of(instance: &Instance, path: &Lightpath) -> Option<usize> {
    instance
        .bands()
        .iter()
        .position(|band| (band.first_slot..band.first_slot + band.width).contains(&path.first_slot))
}

/// Every mode that a demand may use, in every band and on every route that it may take.
fn lightpaths(instance: &Instance, index: usize) -> Result<Vec<Lightpath>, GaveUp> {
    let demand = &instance.demands()[index];
    let mut start = Lightpath::default();
    (start.demand, start.route) = (index, vec![demand.from]);
    let mut routes = Vec::new();
    walk(instance, demand.to, &mut start, &mut routes)?;
    let mut all = Vec::new();
    for route in routes {
        let km: f64 = route.links.iter().filter_map(|&link| instance.links()[link].km).sum();
        let is_avoided = demand.avoid.as_ref().is_some_and(|avoid| {
            route.route.iter().any(|node| avoid.nodes.contains(node))
                || route.links.iter().any(|link| avoid.links.contains(link))
        });
        if is_avoided || demand.max_hops.is_some_and(|most| route.links.len() > most as usize) {
            continue;
        }
        for band in
            (0..instance.bands().len()).map(Some).chain(instance.bands().is_empty().then_some(None))
        {
            let of_link = |&link: &usize| {
                instance.links()[link].noise.as_ref().map_or(Some(0), |noise| noise.get(band))
            };
            let Some(noise) = route.links.iter().map(of_link).sum::<Option<u64>>() else {
                continue;
            };
            for (mode, width) in kinds_on(instance, demand, &route.links, band) {
                let is_within = |most: f64| whole(km) <= whole(most);
                let suits = |mode: &Mode| {
                    mode.reach_km.is_none_or(is_within)
                        && (mode.reach_km_by_band.as_ref().zip(band))
                            .is_none_or(|(all, band)| all[band].is_some_and(is_within))
                        && mode.max_noise.as_ref().is_none_or(|most| most.get(band) >= Some(noise))
                };
                if mode.is_none_or(|mode| suits(&instance.modes()[mode]))
                    && demand.max_km.is_none_or(is_within)
                    && demand.max_noise.is_none_or(|most| noise <= most)
                    && band.is_none_or(|band| width <= instance.bands()[band].width)
                {
                    let mut path = route.clone();
                    (path.mode, path.width, path.fibres) = (mode, width, vec![0; path.links.len()]);
                    path.first_slot = band.map_or(0, |band| instance.bands()[band].first_slot);
                    all.push(path);
                }
            }
        }
    }
    Ok(all)
}

/// The kinds that the demand's list allows on a route; all if it has no list.
fn kinds_on(
    instance: &Instance,
    demand: &Demand,
    links: &[usize],
    band: Option<usize>,
) -> Vec<(Option<usize>, u32)> {
    let has_band = |entry: &&ListedRoute| {
        entry.bands.as_ref().zip(band).is_none_or(|(bands, band)| bands.contains(&band))
    };
    let Some(entries) = &demand.routes else { return kinds(instance, demand) };
    let mut all = Vec::new();
    for entry in entries.iter().filter(|entry| entry.links == links).filter(has_band) {
        for (mode, width) in kinds(instance, demand) {
            let kind = (mode, entry.slots.unwrap_or(width));
            let is_named =
                entry.modes.as_ref().zip(mode).is_none_or(|(modes, mode)| modes.contains(&mode));
            all.extend((is_named && !all.contains(&kind)).then_some(kind));
        }
    }
    all
}

/// The mode and width of each kind of lightpath.
fn kinds(instance: &Instance, demand: &Demand) -> Vec<(Option<usize>, u32)> {
    let slots = |all: f64, each: f64| whole(all).div_ceil(whole(each)) as u32;
    match demand.traffic {
        Traffic::Slots(width) => vec![(None, width)],
        Traffic::Gbps(gbps) if instance.modulations().is_empty() => {
            (instance.modes().iter().enumerate())
                .filter(|(_, mode)| instance.may_split() || mode.gbps >= gbps)
                .map(|(at, mode)| (Some(at), slots(mode.ghz, instance.slot_ghz())))
                .collect()
        }
        Traffic::Gbps(gbps) => (instance.modulations().iter().enumerate())
            .map(|(at, one)| (Some(at), slots(gbps, one.gbps_per_slot)))
            .collect(),
        other => panic!("{other:?} is not enumerated"),
    }
}

fn walk(
    instance: &Instance,
    target: usize,
    path: &mut Lightpath,
    found: &mut Vec<Lightpath>,
) -> Result<(), GaveUp> {
    let here = path.route[path.route.len() - 1];
    if here == target {
        found.push(path.clone());
        return if found.len() > MOST_ROUTES { Err(GaveUp) } else { Ok(()) };
    }
    for (index, link) in instance.links().iter().enumerate() {
        let next = match here {
            _ if link.from == here => link.to,
            _ if link.to == here && !link.one_way => link.from,
            _ => continue,
        };
        if !path.route.contains(&next) {
            path.route.push(next);
            path.links.push(index);
            walk(instance, target, path, found)?;
            path.links.pop();
            path.route.pop();
        }
    }
    Ok(())
}
