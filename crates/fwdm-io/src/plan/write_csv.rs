//! A plan as a table, with its place on the flexible grid of ITU-T G.694.1.

use fwdm_model::{Feature, Instance, Lightpath, Plan, Traffic};

use super::{PlanOptions, cells};
use crate::summary::rounded;
use crate::syntax::json_out::number;

const HEADER: &str =
    "demand,from,to,mode,gbps,route,links,fibres,km,first_slot,slots,ghz,centre_thz,n,m";
/// The grid has centres at 193.1 THz + n * 6.25 GHz, and widths of m * 12.5 GHz.
pub(crate) const ANCHOR_THZ: f64 = 193.1;
pub(crate) const STEP_GHZ: f64 = 6.25;

type Cell = fn(&Instance, &Lightpath) -> Option<String>;

/// The columns that follow, each only if the instance has its rule.
const OF_RULES: [(Feature, &str, Cell); 5] = [
    (Feature::Protection, "backup_of", |_, path| path.backup_of.map(|working| working.to_string())),
    (Feature::Bands, "band", |instance, path| {
        Some(cells::write(&[&instance.bands()[path.band(instance)?].name]))
    }),
    (Feature::FibreContinuity, "core", |instance, path| Some(path.core(instance)?.to_string())),
    (Feature::Noise, "gsnr_db", |instance, path| {
        path.gsnr_db(instance).map(|db| format!("{db:.2}"))
    }),
    (Feature::Noise, "margin_db", |instance, path| {
        path.margin_db(instance).map(|db| format!("{db:.2}"))
    }),
];

fn of_rules(instance: &Instance) -> impl Iterator<Item = (&'static str, Cell)> {
    let used = OF_RULES.into_iter().filter(|&(rule, ..)| instance.features().contains(rule));
    used.map(|(_, name, cell)| (name, cell))
}

pub(super) fn header(instance: &Instance) -> String {
    of_rules(instance).fold(HEADER.to_owned(), |all, (name, _)| all + "," + name)
}

/// A plan as CSV, with one row for each lightpath. `n` and `m` are empty where
/// a lightpath does not lie on the grid of ITU-T G.694.1.
///
/// # Panics
/// If the plan names a node or mode that the instance lacks; a verified one never does.
pub fn plan_csv(instance: &Instance, plan: &Plan, options: &PlanOptions) -> String {
    plan.lightpaths.iter().fold(header(instance) + "\n", |text, path| {
        text + &row(instance, path, options.start_thz) + "\n"
    })
}

fn row(instance: &Instance, path: &Lightpath, start_thz: Option<f64>) -> String {
    let (origin, origin_thz) = instance.frequency_origin(path.first_slot, start_thz);
    let route: Vec<&str> =
        path.route.iter().map(|&node| instance.nodes()[node].id.as_str()).collect();
    let mode = path.mode.map(|mode| &instance.modes()[mode]);
    let km: Option<f64> = path.links.iter().map(|&link| instance.links()[link].km).sum();
    let slot_hz = i128::from(hertz(instance.slot_ghz()));
    let width_hz = i128::from(path.width) * slot_hz;
    // Twice the centre is a whole number of Hz.
    let twice_centre = 2
        * (i128::from(hertz(origin_thz * 1e3)) + i128::from(path.first_slot - origin) * slot_hz)
        + width_hz;
    let (offset, step) =
        (twice_centre - 2 * i128::from(hertz(ANCHOR_THZ * 1e3)), 2 * i128::from(hertz(STEP_GHZ)));
    let on_grid = |value: i128| {
        (offset % step == 0 && width_hz % step == 0).then(|| (value / step).to_string())
    };
    let figure = |value: f64| number(rounded(value));
    let gbps = match instance.demands().get(path.demand).map(|demand| demand.traffic) {
        Some(Traffic::Gbps(gbps)) if !instance.modulations().is_empty() => Some(gbps),
        _ => mode.map(|mode| mode.gbps),
    };

    [
        Some(path.demand.to_string()),
        route.first().map(|&name| cells::write(&[name])),
        route.last().map(|&name| cells::write(&[name])),
        mode.map(|mode| cells::write(&[&mode.name])),
        gbps.map(number),
        Some(cells::write(&route)),
        Some(spaced(&path.links)),
        Some(spaced(&path.fibres)),
        km.map(figure),
        Some(path.first_slot.to_string()),
        Some(path.width.to_string()),
        Some(figure(width_hz as f64 / 1e9)),
        Some(figure(twice_centre as f64 / 2e12)),
        on_grid(offset),
        on_grid(width_hz),
    ]
    .into_iter()
    .chain(of_rules(instance).map(|(_, cell)| cell(instance, path)))
    .map(Option::unwrap_or_default)
    .collect::<Vec<_>>()
    .join(",")
}

fn spaced(numbers: &[impl ToString]) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

fn hertz(ghz: f64) -> u64 {
    ((ghz * 1e9).round() as u64).max(1)
}
