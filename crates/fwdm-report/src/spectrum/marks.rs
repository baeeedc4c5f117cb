//! Reserved ranges, and the marks on backups and fixed lightpaths.

use std::ops::Range;

use super::Chart;
use crate::occupancy::Row;
use crate::palette::{INK, MUTED, RULE};
use crate::svg::{Legend, Px, rect};

const HATCHED: &str = "url(#reserved)";

impl Chart<'_> {
    /// The reserved slots of a row, as far as the chart goes.
    pub fn reserved(&self, row: &Row) -> impl Iterator<Item = Range<u32>> {
        let ranges = self.report.occupancy.reserved(row.lane, row.fibre);
        ranges.map(|slots| slots.start..slots.end.min(self.slots)).filter(|slots| !slots.is_empty())
    }

    pub(super) fn reserved_ranges(&self, out: &mut String) {
        let mut strokes = String::new();
        for (index, row) in self.rows.iter().enumerate() {
            for slots in self.reserved(row) {
                strokes += &self.stroke(slots, self.middle(index), 0.0);
            }
        }
        if !strokes.is_empty() {
            put!(
                out,
                r#"<pattern id="reserved" width="4" height="4" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="4" height="4" fill="{RULE}"/><rect width="1.2" height="4" fill="{MUTED}"/></pattern>"#
            );
            put!(
                out,
                r#"<path class="reserved" d="{strokes}" fill="none" stroke="{HATCHED}" stroke-width="{}"/>"#,
                self.block_height()
            );
        }
    }

    /// A backup is hollow, and a fixed lightpath is underlined.
    pub(super) fn roles(&self, out: &mut String) {
        let (lightpaths, height) = (self.report.lightpaths(), self.block_height());
        let (rim, line) = ((height / 4.0).min(1.25).max(height / 10.0), (height / 4.0).min(2.5));
        let (mut backups, mut fixed) = (String::new(), String::new());
        for (index, row) in self.rows.iter().enumerate() {
            for &at in &row.lightpaths {
                let (path, y) = (&lightpaths[at], self.middle(index));
                let slots = path.first_slot..path.end_slot();
                if path.backup_of.is_some() {
                    let side = rim.min(f64::from(path.width) * self.slot_width / 5.0);
                    backups += &self.stroke(slots.clone(), y, side);
                }
                if self.report.occupancy.is_fixed[at] {
                    fixed += &self.stroke(slots, y + (height - line) / 2.0, 0.0);
                }
            }
        }
        for (class, strokes, colour, width) in
            [("backups", backups, "#ffffff", height - 2.0 * rim), ("fixed", fixed, INK, line)]
        {
            if !strokes.is_empty() {
                put!(
                    out,
                    r#"<path class="{class}" d="{strokes}" fill="none" stroke="{colour}" stroke-width="{}"/>"#,
                    Px(width)
                );
            }
        }
    }

    pub(super) fn explain_marks(&self, out: &mut String, legend: &mut Legend) {
        let lightpaths = self.report.lightpaths();
        if lightpaths.iter().any(|path| path.backup_of.is_some()) {
            let (x, y) = legend.entry(out, 14.0, "backup");
            let hollow = format!(r##"fill="#ffffff" stroke="{MUTED}" stroke-width="2""##);
            rect(out, (x + 1.0, y - 4.0), (12.0, 8.0), &hollow);
        }
        if self.report.occupancy.is_fixed.contains(&true) {
            let (x, y) = legend.entry(out, 14.0, "fixed");
            rect(out, (x, y - 5.0), (14.0, 10.0), &format!(r#"fill="{RULE}""#));
            rect(out, (x, y + 2.5), (14.0, 2.5), &format!(r#"fill="{INK}""#));
        }
        if self.rows.iter().any(|row| self.reserved(row).next().is_some()) {
            let (x, y) = legend.entry(out, 14.0, "reserved");
            rect(out, (x, y - 5.0), (14.0, 10.0), &format!(r#"fill="{HATCHED}""#));
        }
    }
}
