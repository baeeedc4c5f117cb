//! The map: lanes coloured by load, the bottleneck behind them, conflicts on top.

mod curves;
mod labels;
mod layout;
mod point;
mod stress;

use std::collections::BTreeSet;

use curves::Curve;
use point::{Point, in_path};

use crate::Report;
use crate::findings::lane_of;
use crate::palette::{self, BOTTLENECK, INK, MUTED};
use crate::svg::{self, Legend, Px, label, rect};
use crate::text::{self, escape, lane_name, number, short};

const WIDTH: f64 = 620.0;
const MOST_HEIGHT: f64 = 590.0;
const MARGIN: f64 = 38.0;
const MOST_NAMED_NODES: usize = 150;

struct Map<'a> {
    report: &'a Report<'a>,
    points: Vec<Point>,
    names: Vec<String>,
    names_fit_inside: bool,
    radius: f64,
    /// The width of a full lane.
    thickest: f64,
    curves: Vec<Curve>,
}

pub(crate) fn draw(report: &Report) -> String {
    let instance = report.instance;
    let names: Vec<String> = instance.nodes().iter().map(|node| short(&node.id)).collect();
    let room = (75.0 / (names.len() as f64).sqrt()).clamp(1.5, 13.0);
    let names_fit_inside =
        names.len() <= MOST_NAMED_NODES && names.iter().all(|name| text::width(name, 1.0) <= 1.85);
    let radius = if names_fit_inside { room } else { (0.5 * room).max(1.5) };
    let (mut points, height) =
        layout::place(instance, WIDTH - 2.0 * MARGIN, MOST_HEIGHT, 2.0 * radius + 0.8 * room);
    points.iter_mut().for_each(|point| *point += MARGIN);
    let thickest = (23.0 / (instance.network().lanes().len() as f64).sqrt()).clamp(0.5, 4.0);
    let mut map =
        Map { report, points, names, names_fit_inside, radius, thickest, curves: Vec::new() };
    map.curves = curves::of_lanes(instance, &map.points, radius, |lane| {
        map.marked_width(lane) / 2.0 + 0.15 * thickest
    });

    let mut out = String::new();
    let mut legend = Legend::new(16.0, WIDTH - 8.0, height + 2.0 * MARGIN + 8.0);
    map.load_scale(&mut out, &mut legend);
    map.bottleneck(&mut out, &mut legend);
    map.lanes(&mut out);
    map.nodes(&mut out);
    map.conflicts(&mut out, &mut legend);
    svg::document(WIDTH, legend.bottom(), &format!("The network of {}", instance.name()), &out)
}

impl Map<'_> {
    fn lane_width(&self, lane: usize) -> f64 {
        self.thickest * (0.4 + 0.6 * self.report.occupancy.loads[lane].min(1.0))
    }

    /// A lane's width on the map, including the stripe that marks it as part of the bottleneck.
    fn marked_width(&self, lane: usize) -> f64 {
        let weight = self.report.findings.weight(lane);
        let band = if weight > 0.0 { 0.8 + (2.2 + 0.9 * self.thickest) * weight } else { 0.0 };
        self.lane_width(lane) + band
    }

    fn load_scale(&self, out: &mut String, legend: &mut Legend) {
        if self.report.outcome.plan.is_none() {
            return;
        }
        let (x, y) = legend.entry(out, 170.0, "100%");
        label(out, (x + 83.0, y), 11.0, r#"text-anchor="end""#, "slots in use: 0");
        for step in 0..=10 {
            let fill = format!(r#"fill="{}""#, palette::load(f64::from(step) / 10.0));
            rect(out, (x + 87.0 + f64::from(step) * 7.5, y - 4.0), (8.0, 8.0), &fill);
        }
    }

    fn bottleneck(&self, out: &mut String, legend: &mut Legend) {
        let Some(bottleneck) = self.report.findings.bottleneck() else { return };
        put!(out, r#"<g class="bottleneck" fill="none" stroke="{BOTTLENECK}">"#);
        for (lane, curve) in self.curves.iter().enumerate() {
            let share = bottleneck.share(lane);
            if share > 0.0 {
                let width = Px(self.marked_width(lane));
                let opacity = Px(0.35 + 0.65 * share);
                put!(out, r#"<path d="{curve}" stroke-width="{width}" opacity="{opacity}"/>"#);
            }
        }
        put!(out, "</g>");
        let meaning = if bottleneck.is_even() { "bottleneck" } else { "bottleneck, by weight" };
        let (x, y) = legend.entry(out, 22.0, meaning);
        rect(out, (x, y - 5.5), (22.0, 11.0), &format!(r#"fill="{BOTTLENECK}""#));
        rect(out, (x, y - 1.5), (22.0, 3.0), &format!(r#"fill="{}""#, palette::load(1.0)));
        if bottleneck.side.is_some() {
            let (x, y) = legend.entry(out, 12.0, "one side of the cut");
            let x = Px(x + 6.0);
            put!(
                out,
                r#"<circle cx="{x}" cy="{}" r="5.5" fill="{BOTTLENECK}" stroke="{INK}"/>"#,
                Px(y)
            );
        }
    }

    fn lanes(&self, out: &mut String) {
        let (instance, loads) = (self.report.instance, &self.report.occupancy.loads);
        let planned = self.report.outcome.plan.is_some();
        let mut order: Vec<usize> = (0..loads.len()).collect();
        order.sort_by(|&a, &b| loads[a].total_cmp(&loads[b]));
        for lane in order {
            let (curve, width) = (self.curves[lane], self.lane_width(lane));
            let colour = if planned { palette::load(loads[lane]) } else { MUTED.to_owned() };
            let index = instance.network().lanes()[lane].link;
            let link = &instance.links()[index];
            let mut title = format!("{} (link {index})", lane_name(instance, lane));
            title.extend(link.km.map(|km| format!(", {} km", number(km))));
            title.extend((link.fibres > 1).then(|| format!(", {} fibres", link.fibres)));
            title.extend(planned.then(|| format!(": {:.0}% in use", 100.0 * loads[lane])));
            let occupancy = &self.report.occupancy;
            for (part, what) in
                [(&occupancy.backup_loads, "by backups"), (&occupancy.reserved_loads, "reserved")]
            {
                let share = 100.0 * part[lane];
                title.extend((planned && share > 0.0).then(|| format!(", {share:.0}% {what}")));
            }
            put!(
                out,
                r#"<g data-lane="{lane}"><title>{}</title><path d="{curve}" fill="none" stroke="{colour}" stroke-width="{}"/>"#,
                escape(&title),
                Px(width)
            );
            if !instance.duplex() && curve.span() > 2.0 * self.radius + 4.0 * self.thickest {
                // Half an arrowhead, on the side away from the opposite lane. A one-way link gets a whole one.
                let (ahead, size) = (curve.heading(), width / 2.0 + 1.1 * self.thickest);
                let (tip, back) =
                    (curve.at(0.5) + ahead * size * 1.6, curve.at(0.5) - ahead * size * 0.4);
                let outer = back + ahead.perp() * size;
                let inner = if link.one_way { back - ahead.perp() * size } else { back };
                let [tip, outer, inner] = [tip, outer, inner].map(in_path);
                put!(out, r#"<path d="M{tip}L{outer}L{inner}z" fill="{colour}"/>"#);
            }
            put!(out, "</g>");
        }
    }

    fn nodes(&self, out: &mut String) {
        let (instance, radius) = (self.report.instance, self.radius);
        let side = self.report.findings.bottleneck().and_then(|found| found.side.as_ref());
        let widest = self.names.iter().map(|name| text::width(name, 1.0)).fold(1.0, f64::max);
        let (font, places) = if self.names_fit_inside {
            ((1.7 * radius / widest).min(radius + 1.0).min(12.0), self.points.clone())
        } else if self.names.len() <= MOST_NAMED_NODES {
            let font = (1.8 * radius).clamp(7.0, 11.5);
            (font, labels::place(instance, &self.points, &self.names, (radius, font), WIDTH))
        } else {
            (0.0, Vec::new())
        };
        let line = Px((radius / 5.0).min(1.3));
        for (node, point) in self.points.iter().enumerate() {
            let inside = side.is_some_and(|side| side.nodes.binary_search(&node).is_ok());
            let fill = if inside { BOTTLENECK } else { "#ffffff" };
            let ([x, y, r], name) =
                ([point.x, point.y, radius].map(Px), &instance.nodes()[node].id);
            put!(
                out,
                r#"<g data-node="{node}" text-anchor="middle"><title>{}</title><circle cx="{x}" cy="{y}" r="{r}" fill="{fill}" stroke="{INK}" stroke-width="{line}"/>"#,
                escape(name)
            );
            if let Some(place) = places.get(node) {
                if !self.names_fit_inside {
                    let halo = r##"fill="#ffffff" stroke="#ffffff" stroke-width="2.5" stroke-linejoin="round""##;
                    label(out, (place.x, place.y), font, halo, &self.names[node]);
                }
                label(out, (place.x, place.y), font, "", &self.names[node]);
            }
            put!(out, "</g>");
        }
    }

    fn conflicts(&self, out: &mut String, legend: &mut Legend) {
        let lanes: BTreeSet<usize> = (self.report.violations().iter())
            .filter_map(|violation| lane_of(self.report.instance, violation))
            .collect();
        for &lane in &lanes {
            // Off the middle, so that the marks of two directions both show.
            let place =
                self.curves[lane].at(if self.report.instance.duplex() { 0.5 } else { 0.36 });
            put!(out, r#"<g class="conflict" pointer-events="none">"#);
            svg::cross(out, (place.x, place.y), 4.0 + 0.8 * self.thickest);
            put!(out, "</g>");
        }
        if !lanes.is_empty() {
            let (x, y) = legend.entry(out, 12.0, "conflict");
            svg::cross(out, (x + 6.0, y), 6.0);
        }
    }
}
