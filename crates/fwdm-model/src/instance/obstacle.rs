//! Demands that no plan can serve.

use super::Instance;
use crate::units::{UNLIMITED, reach_mm};

impl Instance {
    /// Names a demand that no plan can serve, and why: it has no route, is
    /// beyond every reach, or is wider than the band.
    pub fn obstacle(&self) -> Option<String> {
        let hops = self.distances(|_| 1);
        let mut causes = (0..self.demands().len()).filter_map(|demand| {
            let cause = match hops[demand] {
                UNLIMITED => "is unreachable: no route joins its ends".to_owned(),
                _ => self.why_no_carrier_fits(demand)?,
            };
            Some(format!("{} {cause}", self.describe_demand(demand)))
        });
        let first = causes.next()?;
        Some(match causes.count() {
            0 => first,
            more => format!("{first}; {more} more cannot be served either"),
        })
    }

    fn why_no_carrier_fits(&self, demand: usize) -> Option<String> {
        let shortest = self.shortest_mm[demand];
        let km = shortest as f64 / 1e6;
        match self.service(demand).narrowest_width() {
            None => Some(match self.demands()[demand].max_km {
                Some(most) if reach_mm(most) < shortest => {
                    format!(
                        "is beyond its reach: max_km is {most} and its shortest route is {km} km"
                    )
                }
                _ => format!("is beyond the reach of every mode: its shortest route is {km} km"),
            }),
            Some(width) => (self.max_slots().filter(|&band| band < width))
                .map(|band| format!("needs a lightpath of {width} slots, but max_slots is {band}")),
        }
    }
}
