//! What the page's script needs, as JSON. Lists that grow with the plan hold arrays, to stay small.

use fwdm_model::{FrequencyRange, Lightpath, Traffic};
use serde_json::{Value, json};

use crate::Report;
use crate::findings::lane_of;
use crate::occupancy::hops;
use crate::spectrum::Chart;
use crate::text::lane_name;

pub(super) const MOST_LISTED_VIOLATIONS: usize = 500;

/// Safe inside a `<script>` element.
pub(super) fn json(report: &Report, chart: &Chart) -> String {
    let instance = report.instance;
    let lanes = (0..instance.network().lanes().len())
        .map(|lane| json!([lane_name(instance, lane), report.findings.weight(lane) > 0.0]));
    let demands = instance.demands().iter().map(|demand| {
        let gbps = if let Traffic::Gbps(gbps) = demand.traffic { Some(gbps) } else { None };
        json!([demand.from, demand.to, gbps])
    });
    let violations = report.violations().iter().take(MOST_LISTED_VIOLATIONS);
    let mut faulty: Vec<usize> =
        report.violations().iter().flat_map(|found| &found.lightpaths).copied().collect();
    faulty.sort_unstable();
    faulty.dedup();
    let mut data = json!({
        "name": instance.name(),
        "nodes": instance.nodes().iter().map(|node| node.id.as_str()).collect::<Value>(),
        "modes": instance.modes().iter().map(|mode| mode.name.as_str()).collect::<Value>(),
        "colours": report.kinds.all.iter().map(|kind| kind.fill).collect::<Value>(),
        "lanes": lanes.collect::<Value>(),
        "demands": demands.collect::<Value>(),
        "lightpaths": (report.lightpaths().iter().zip(&report.kinds.of))
            .map(|(path, &kind)| lightpath(report, chart, path, kind)).collect::<Value>(),
        "violations": violations
            .map(|found| json!([found.lightpaths, lane_of(instance, found), found.demand])).collect::<Value>(),
        "faulty": faulty,
        "chart": {
            "left": chart.left,
            "top": chart.top,
            "slotWidth": chart.slot_width,
            "rowHeight": chart.row_height,
            "named": chart.is_named(),
            "rows": chart.rows.iter().map(|row| json!([row.lane, chart.name(row)])).collect::<Value>(),
        },
    });
    for (key, list) in optional(report, chart).into_iter().filter(|(_, list)| !list.is_empty()) {
        data[key] = list.into();
    }
    if !instance.modulations().is_empty() {
        data["modeNoun"] = "Modulation".into();
    }
    data.to_string().replace('<', "\\u003c")
}

/// The lists that most plans have no use for.
fn optional(report: &Report, chart: &Chart) -> [(&'static str, Vec<Value>); 4] {
    let lightpaths = report.lightpaths();
    let backups = lightpaths.iter().enumerate().filter_map(|(at, path)| {
        let working = path.backup_of?;
        Some(json!([at, (working < lightpaths.len()).then_some(working)]))
    });
    let fixed = (0..lightpaths.len()).filter(|&at| report.occupancy.is_fixed[at]);
    let reserved = (chart.rows.iter().enumerate()).flat_map(|(at, row)| {
        chart.reserved(row).map(move |slots| json!([at, slots.start, slots.end]))
    });
    let instance = report.instance;

    let signal = lightpaths.iter().filter(|_| instance.has_signal_rules()).map(|path| {
        let slots = path.first_slot..path.end_slot();
        let db = |db: f64| (db * 100.0).round() / 100.0;
        json!([
            path.band(instance).map(|band| &instance.bands()[band].name),
            path.core(instance),
            FrequencyRange::of_slots(instance, slots, report.start_thz).centre_thz(),
            path.gsnr_db(instance).map(db),
            path.margin_db(instance).map(db),
        ])
    });
    [
        ("signal", signal.collect()),
        ("backups", backups.collect()),
        ("fixed", fixed.map(Value::from).collect()),
        ("reserved", reserved.collect()),
    ]
}

/// A position that the instance lacks becomes null.
fn lightpath(report: &Report, chart: &Chart, path: &Lightpath, kind: usize) -> Value {
    let instance = report.instance;
    let known = |index: usize, count: usize| (index < count).then_some(index);
    let route: Value = path.route.iter().map(|&node| known(node, instance.nodes().len())).collect();
    let rows: Value = hops(instance, path).map(|hop| hop.map(|hop| chart.row_of[&hop])).collect();
    let km: Option<f64> = hops(instance, path)
        .map(|hop| instance.links()[instance.network().lanes()[hop?.0].link].km)
        .sum();
    json!([
        known(path.demand, instance.demands().len()),
        path.mode.and_then(|mode| known(mode, instance.modes().len())),
        kind,
        path.first_slot,
        path.width,
        km.map(|km| (km * 1e3).round() / 1e3),
        route,
        rows,
    ])
}
