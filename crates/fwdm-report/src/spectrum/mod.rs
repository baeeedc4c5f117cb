//! The spectrum chart: a row for each fibre, a column for each slot.

mod bands;
mod marks;

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use crate::Report;
use crate::findings::lane_of;
use crate::occupancy::{Row, hops};
use crate::palette::{BOTTLENECK, BOUND, EMPTY, INK, MUTED, RULE, VIOLATION};
use crate::svg::{self, Legend, Px, label, rect};
use crate::text::{self, lane_name, number};

const WIDTH: f64 = 680.0;
const TOP: f64 = 38.0;
/// With more rows than this they are too thin for names, and are sorted by load instead.
const MOST_NAMED_ROWS: usize = 100;

/// The chart's geometry, which the page's script shares.
pub(crate) struct Chart<'a> {
    report: &'a Report<'a>,
    pub rows: Vec<&'a Row>,
    /// The position of each lane's fibres among the rows.
    pub row_of: HashMap<(usize, u32), usize>,
    pub left: f64,
    pub top: f64,
    pub slot_width: f64,
    pub row_height: f64,
    slots: u32,
}

impl<'a> Chart<'a> {
    pub fn new(report: &'a Report<'a>) -> Self {
        let mut rows: Vec<&Row> = report.occupancy.rows.iter().collect();
        let loads = &report.occupancy.loads;
        let row_height = if rows.len() > MOST_NAMED_ROWS {
            rows.sort_by(|a, b| loads[b.lane].total_cmp(&loads[a.lane]));
            (600.0 / rows.len() as f64).round().max(1.0)
        } else {
            (440.0 / rows.len() as f64).floor().clamp(8.0, 26.0)
        };
        let row_of = rows.iter().enumerate().map(|(at, row)| ((row.lane, row.fibre), at)).collect();
        let slots = report.occupancy.slots.max(report.findings.trusted_slots().unwrap_or(0)).max(1);
        let mut chart =
            Self { report, rows, row_of, left: 40.0, top: TOP, slot_width: 0.0, row_height, slots };
        if chart.is_named() {
            let widths = chart.rows.iter().map(|row| text::width(&chart.name(row), chart.font()));
            chart.left = (1.05 * widths.fold(0.0, f64::max) + 20.0).ceil();
        }
        chart.slot_width = (WIDTH - 16.0 - chart.left) / f64::from(slots);
        chart
    }

    pub fn is_named(&self) -> bool {
        self.rows.len() <= MOST_NAMED_ROWS
    }

    pub fn name(&self, row: &Row) -> String {
        let instance = self.report.instance;
        let (network, mut name) = (instance.network(), lane_name(instance, row.lane));
        let lane = network.lanes()[row.lane];
        let mut arcs = network.outgoing(lane.from).iter().map(|&arc| network.arcs()[arc]);
        let parallel = arcs.any(|arc| arc.to == lane.to && arc.link != lane.link);
        name.extend(parallel.then(|| format!(", link {}", lane.link)));
        let noun = if instance.fibre_continuity() { "core" } else { "fibre" };
        name.extend((row.fibre > 0 || lane.fibres > 1).then(|| format!(", {noun} {}", row.fibre)));
        name
    }

    fn font(&self) -> f64 {
        (self.row_height - 1.0).min(11.0)
    }

    fn x(&self, slot: u32) -> f64 {
        self.left + f64::from(slot) * self.slot_width
    }

    fn y(&self, row: usize) -> f64 {
        self.top + row as f64 * self.row_height
    }

    fn middle(&self, row: usize) -> f64 {
        self.y(row) + self.row_height / 2.0
    }

    fn block_height(&self) -> f64 {
        self.row_height - if self.row_height >= 3.0 { 1.0 } else { 0.0 }
    }

    /// A line along these slots, which ends `inset` short of where their block does.
    fn stroke(&self, slots: Range<u32>, y: f64, inset: f64) -> String {
        let gap = if self.slot_width >= 3.0 && self.row_height >= 3.0 { 1.0 } else { 0.0 };
        let x = self.x(slots.start) + (gap / 2.0 + inset);
        let width = (self.x(slots.end) - (gap / 2.0 + inset) - x).max(0.1);
        format!("M{} {}h{}", Px(x), Px(y), Px(width))
    }

    pub fn draw(&self) -> String {
        let mut out = String::new();
        self.axis(&mut out);
        self.row_heads(&mut out);
        self.reserved_ranges(&mut out);
        self.blocks(&mut out);
        self.roles(&mut out);
        self.numbers(&mut out);
        self.bands(&mut out);
        let names = if self.report.instance.bands().is_empty() { 0.0 } else { 8.0 };
        let mut legend = Legend::new(16.0, WIDTH - 8.0, self.y(self.rows.len()) + 20.0 + names);
        for kind in self.report.kinds.of.iter().collect::<BTreeSet<_>>() {
            let kind = &self.report.kinds.all[*kind];
            let (x, y) = legend.entry(&mut out, 14.0, &kind.name);
            let attributes = format!(r#"fill="{}" opacity="{}""#, kind.fill, self.opacity());
            rect(&mut out, (x, y - 5.0), (14.0, 10.0), &attributes);
        }
        self.explain_marks(&mut out, &mut legend);
        self.limits(&mut out, &mut legend);
        self.violations(&mut out, &mut legend);
        let title = format!("The spectrum of {}", self.report.instance.name());
        svg::document(WIDTH, legend.bottom(), &title, &out)
    }

    /// An invalid plan is drawn pale, so that its faults stand out.
    fn opacity(&self) -> f64 {
        if self.report.findings.valid { 1.0 } else { 0.45 }
    }

    fn axis(&self, out: &mut String) {
        let centred = format!(r#"text-anchor="middle" fill="{MUTED}""#);
        let title = format!("slot ({} GHz each)", number(self.report.instance.slot_ghz()));
        label(out, ((self.left + self.x(self.slots)) / 2.0, 11.0), 11.0, &centred, &title);
        let size = (self.x(self.slots) - self.left, self.y(self.rows.len()) - self.top);
        rect(out, (self.left, self.top), size, &format!(r#"fill="{EMPTY}""#));
        let most = if self.slots < 10_000 { 16.0 } else { 6.0 };
        let step = svg::tick_step(self.slots.into(), most).max(1.0) as usize;
        for slot in (0..self.slots).step_by(step) {
            let x = self.x(slot) + self.slot_width / 2.0;
            label(out, (x, self.top - 11.0), 10.0, &centred, &slot.to_string());
            rect(out, (x - 0.5, self.top - 4.0), (1.0, 4.0), &format!(r#"fill="{RULE}""#));
        }
        if self.is_named() {
            let mut lines = String::new();
            for row in 0..=self.rows.len() {
                lines += &format!("M{} {}h{}", self.left, self.y(row), Px(size.0));
            }
            for slot in (1..self.slots).take_while(|_| self.slot_width >= 6.0) {
                lines += &format!("M{} {}v{}", Px(self.x(slot)), self.top, size.1);
            }
            put!(out, r##"<path d="{lines}" fill="none" stroke="#ffffff"/>"##);
        }
    }

    fn row_heads(&self, out: &mut String) {
        for (index, row) in self.rows.iter().enumerate() {
            let weight = self.report.findings.weight(row.lane);
            if weight > 0.0 {
                let (width, height) = (2.0 + 6.0 * weight, self.block_height());
                let corner = (self.left - 2.0 - width, self.middle(index) - height / 2.0);
                rect(out, corner, (width, height), &format!(r#"fill="{BOTTLENECK}""#));
            }
            if self.is_named() {
                let bold = if weight >= 0.5 { r#" font-weight="bold""# } else { "" };
                let (place, attributes) =
                    ((self.left - 13.0, self.middle(index)), format!(r#"text-anchor="end"{bold}"#));
                label(out, place, self.font(), &attributes, &self.name(row));
            }
        }
        if !self.is_named() {
            let y = self.middle(self.rows.len() / 2);
            let attributes =
                format!(r#"text-anchor="middle" fill="{MUTED}" transform="rotate(-90 16 {y})""#);
            let title = format!("{}, busiest link first", text::count(self.rows.len(), "fibre"));
            label(out, (16.0, y), 11.0, &attributes, &title);
        }
    }

    /// One path for each row and colour, of one thick stroke for each block: an
    /// element for each block would make a large plan slow to open.
    fn blocks(&self, out: &mut String) {
        let (lightpaths, kinds) = (self.report.lightpaths(), &self.report.kinds);
        let (height, opacity) = (self.block_height(), self.opacity());
        for (kind, colours) in kinds.all.iter().enumerate() {
            let fill = colours.fill;
            put!(
                out,
                r#"<g class="blocks" fill="none" stroke="{fill}" stroke-width="{height}" stroke-opacity="{opacity}">"#
            );
            for (index, row) in self.rows.iter().enumerate() {
                let mut strokes = String::new();
                for &path in row.lightpaths.iter().filter(|&&path| kinds.of[path] == kind) {
                    let slots = lightpaths[path].first_slot..lightpaths[path].end_slot();
                    strokes += &self.stroke(slots, self.middle(index), 0.0);
                }
                if !strokes.is_empty() {
                    put!(out, r#"<path d="{strokes}"/>"#);
                }
            }
            put!(out, "</g>");
        }
    }

    /// Each lightpath's number, in the blocks that have room for it. A backup adds its working lightpath's.
    fn numbers(&self, out: &mut String) {
        let (report, font) = (self.report, (self.row_height - 2.5).min(11.0));
        if font < 7.0 || !report.findings.valid {
            return;
        }
        put!(out, r#"<g text-anchor="middle">"#);
        for (index, row) in self.rows.iter().enumerate() {
            for &path in &row.lightpaths {
                let lightpath = &report.lightpaths()[path];
                let width = f64::from(lightpath.width) * self.slot_width;
                let tied = lightpath.backup_of.map(|working| format!("{path} for {working}"));
                let mut names = tied.into_iter().chain([path.to_string()]);
                if let Some(name) = names.find(|name| text::width(name, font) + 4.0 <= width) {
                    let place = (self.x(lightpath.first_slot) + width / 2.0, self.middle(index));
                    let ink = match lightpath.backup_of {
                        Some(_) => INK,
                        None => report.kinds.all[report.kinds.of[path]].ink,
                    };
                    label(out, place, font, &format!(r#"fill="{ink}""#), &name);
                }
            }
        }
        put!(out, "</g>");
    }

    fn limits(&self, out: &mut String, legend: &mut Legend) {
        if self.report.findings.bottleneck().is_some() {
            let (x, y) = legend.entry(out, 8.0, "bottleneck");
            rect(out, (x, y - 5.0), (8.0, 10.0), &format!(r#"fill="{BOTTLENECK}""#));
        }
        let band = self.report.instance.max_slots().filter(|&band| band < self.slots);
        let bound = self.report.findings.trusted_slots();
        for (slots, name, colour, dashes) in
            [(bound, "lower bound", BOUND, "5 3"), (band, "end of the band", VIOLATION, "none")]
        {
            let Some(slots) = slots else { continue };
            let (x, y) = legend.entry(out, 4.0, &format!("{name}: {slots}"));
            let (line, bottom) = (Px(self.x(slots)), self.y(self.rows.len()) + 4.0);
            put!(
                out,
                r#"<path d="M{line} {}V{bottom}M{} {}v13" fill="none" stroke="{colour}" stroke-width="1.5" stroke-dasharray="{dashes}"/>"#,
                self.top - 4.0,
                Px(x + 2.0),
                y - 6.5
            );
        }
    }

    fn violations(&self, out: &mut String, legend: &mut Legend) {
        let (instance, lightpaths) = (self.report.instance, self.report.lightpaths());
        let (mut clashes, mut faulty) = (BTreeSet::new(), BTreeSet::new());
        for violation in self.report.violations() {
            let involved = || violation.lightpaths.iter().filter_map(|&path| lightpaths.get(path));
            let places = |path| hops(instance, path).flatten();
            if let (Some(lane), Some(slots)) = (lane_of(instance, violation), &violation.slots) {
                let place = involved().flat_map(places).find(|place| place.0 == lane);
                let end = slots.end.min(self.slots);
                clashes.extend(place.map(|place| (self.row_of[&place], slots.start.min(end), end)));
            } else {
                for path in involved() {
                    let block = |place| (self.row_of[&place], path.first_slot, path.end_slot());
                    faulty.extend(places(path).map(block));
                }
            }
        }
        let cell = |out: &mut String, &(row, first, end): &(usize, u32, u32), attributes: &str| {
            let size = ((self.x(end) - self.x(first)).max(1.0), self.row_height);
            rect(out, (self.x(first), self.y(row)), size, attributes);
        };
        if !faulty.is_empty() {
            let outline = format!(r#"fill="none" stroke="{VIOLATION}" stroke-width="1.5""#);
            faulty.iter().for_each(|block| cell(out, block, &outline));
            let (x, y) = legend.entry(out, 14.0, "breaks a rule");
            rect(out, (x, y - 5.0), (14.0, 10.0), &outline);
        }
        if !clashes.is_empty() {
            let solid = format!(r#"class="conflict" fill="{VIOLATION}""#);
            clashes.iter().for_each(|block| cell(out, block, &solid));
            // A few conflicts must be easy to find; thousands of crosses would hide the chart.
            for &(row, first, end) in clashes.iter().take_while(|_| clashes.len() <= 300) {
                svg::cross(out, ((self.x(first) + self.x(end)) / 2.0, self.middle(row)), 5.5);
            }
            let (x, y) = legend.entry(out, 12.0, "conflict");
            svg::cross(out, (x + 6.0, y), 6.0);
        }
    }
}
