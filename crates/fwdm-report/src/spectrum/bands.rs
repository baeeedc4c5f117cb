//! Where each band starts and ends in the spectrum chart.

use super::Chart;
use crate::palette::INK;
use crate::svg::{label, rect};
use crate::text::{self, short};

impl Chart<'_> {
    /// A line at both edges of each band, and its name below the chart.
    pub(super) fn bands(&self, out: &mut String) {
        let bottom = self.y(self.rows.len());
        for band in self.report.instance.bands().iter().filter(|band| band.first_slot < self.slots)
        {
            let [left, right] =
                [band.first_slot, band.slots().end.min(self.slots)].map(|slot| self.x(slot));
            let edges = [Some(left), Some(right).filter(|_| band.slots().end <= self.slots)];
            for x in edges.into_iter().flatten() {
                rect(
                    out,
                    (x - 0.5, self.top),
                    (1.0, bottom - self.top + 12.0),
                    &format!(r#"fill="{INK}""#),
                );
            }
            let names = [format!("band {}", short(&band.name)), short(&band.name).to_string()];
            if let Some(name) =
                names.iter().find(|name| text::width(name, 10.0) + 4.0 <= right - left)
            {
                label(
                    out,
                    ((left + right) / 2.0, bottom + 7.0),
                    10.0,
                    r#"text-anchor="middle""#,
                    name,
                );
            }
        }
    }
}
