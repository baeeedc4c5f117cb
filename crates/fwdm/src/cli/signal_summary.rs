//! The summary's lines on bands, cores and signal quality.

use std::collections::BTreeMap;

use crate::{FrequencyRange, Instance, Lightpath, Plan};

/// The lightpaths that get a line of their own. The CSV and the page have them all.
const MOST_LISTED: usize = 5;

/// Each line's label and text; none for an instance without such rules.
pub fn lines(
    instance: &Instance,
    plan: &Plan,
    start_thz: Option<f64>,
) -> Vec<(&'static str, String)> {
    if !instance.has_signal_rules() {
        return Vec::new();
    }
    let paths = &plan.lightpaths;
    let bands = tally(paths.iter().filter_map(|path| path.band(instance)));
    let bands = bands.map(|(band, count)| format!("{count} in {}", instance.bands()[band].name));
    let cores = tally(paths.iter().filter_map(|path| path.core(instance)));
    let cores = cores.map(|(core, count)| format!("{count} on {core}"));
    let totals = [
        ("bands", bands.reduce(|a, b| format!("{a}, {b}"))),
        ("cores", cores.reduce(|a, b| format!("{a}, {b}"))),
        ("GSNR", range_db(paths.iter().filter_map(|path| path.gsnr_db(instance)))),
        ("margin", range_db(paths.iter().filter_map(|path| path.margin_db(instance)))),
    ];
    let mut lines =
        Vec::from_iter(totals.into_iter().filter_map(|(label, text)| Some((label, text?))));
    let margins =
        Vec::from_iter(paths.iter().map(|path| path.margin_db(instance).unwrap_or(f64::INFINITY)));
    let mut order = Vec::from_iter(0..paths.len());
    order.sort_by(|&a, &b| margins[a].total_cmp(&margins[b]));
    for &at in order.iter().take(MOST_LISTED) {
        let label = match at == order[0] {
            true if margins[at].is_finite() => "tightest",
            true => "lightpath",
            false => "",
        };
        lines.push((label, format!("no. {at}, {}", describe(instance, &paths[at], start_thz))));
    }
    if paths.len() > MOST_LISTED {
        lines
            .push(("", format!("and {} more, which -o PLAN.csv lists", paths.len() - MOST_LISTED)));
    }
    lines
}

fn tally<T: Ord>(items: impl Iterator<Item = T>) -> impl Iterator<Item = (T, usize)> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts.into_iter()
}

fn range_db(values: impl Iterator<Item = f64> + Clone) -> Option<String> {
    let (least, most) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
    Some(format!("{least:.2} to {most:.2} dB"))
}

fn describe(instance: &Instance, path: &Lightpath, start_thz: Option<f64>) -> String {
    let demand = &instance.demands()[path.demand];
    let [from, to] = [demand.from, demand.to].map(|node| &instance.nodes()[node].id);
    let range = FrequencyRange::of_slots(instance, path.first_slot..path.end_slot(), start_thz);
    let parts = [
        path.mode.map(|mode| instance.modes()[mode].name.clone()),
        path.band(instance).map(|band| format!("band {}", instance.bands()[band].name)),
        path.core(instance).map(|core| format!("core {core}")),
        Some(format!("{} THz", range.centre_thz())),
        path.gsnr_db(instance).map(|db| format!("GSNR {db:.2} dB")),
        path.margin_db(instance).map(|db| format!("margin {db:.2} dB")),
    ];
    format!("{from} to {to}: {}", Vec::from_iter(parts.into_iter().flatten()).join(", "))
}
