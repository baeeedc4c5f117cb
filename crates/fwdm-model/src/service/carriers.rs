//! A demand's carriers before its route rules: each mode, or width, in each band that it may use.

use crate::units::{self, UNLIMITED};
use crate::{Carrier, Demand, Instance, Traffic};

fn limit(km: Option<f64>) -> u64 {
    km.map_or(UNLIMITED, units::reach_mm)
}

impl Instance {
    /// A demand's carriers whose reach is at least `mm`, as if there were no bands, noise or listed routes.
    pub(crate) fn plain_carriers(&self, demand: &Demand, mm: u64) -> Vec<Carrier> {
        let plain = Carrier {
            mode: None,
            width: 0,
            capacity: 1,
            reach_mm: limit(demand.max_km),
            max_noise: UNLIMITED,
            cost: 0.0,
            band: None,
            window: [0, u32::MAX],
            profile: 0,
            number: 0,
            is_on_every_entry: true,
        };
        let mut carriers = match demand.traffic {
            Traffic::Slots(width) => vec![Carrier { width, ..plain }],
            Traffic::Gbps(gbps) => {
                let (rate, is_modulated) =
                    (units::demand_bps(gbps), !self.modulations().is_empty());
                let of_modes = self.modes().iter().enumerate().filter_map(|(index, mode)| {
                    let capacity = if is_modulated { rate } else { units::mode_bps(mode.gbps) };
                    (self.may_split() || capacity >= rate).then_some(Carrier {
                        mode: Some(index),
                        width: self.width_for(demand.traffic, Some(index))?,
                        capacity,
                        reach_mm: plain.reach_mm.min(limit(mode.reach_km)),
                        cost: mode.cost.unwrap_or(0.0),
                        number: index as u8,
                        ..plain
                    })
                });
                let mut carriers = Vec::with_capacity(self.modes().len());
                carriers.extend(of_modes);
                carriers
            }
        };
        carriers.retain(|carrier| carrier.reach_mm >= mm);
        carriers
    }

    /// A demand's carriers whose reach is at least `mm`, whether or not any route is legal for them. A demand
    /// in slots has each width that it lists.
    pub(crate) fn carriers_within(&self, demand: &Demand, mm: u64) -> Vec<Carrier> {
        let mut carriers = self.plain_carriers(demand, mm);
        if let (Traffic::Slots(own), Some(entries), &[only]) =
            (demand.traffic, &demand.routes, &carriers[..])
        {
            let mut widths = Vec::from_iter(entries.iter().map(|entry| entry.slots.unwrap_or(own)));
            widths.sort_unstable();
            widths.dedup();
            let of_width = |(width, number)| Carrier { width, number, ..only };
            carriers = widths.into_iter().zip(0..=u8::MAX).map(of_width).collect();
        }
        if self.bands().is_empty() && !self.limits_noise() && demand.max_noise.is_none() {
            return carriers;
        }
        let bands = 0..self.bands().len().max(1);
        let all = carriers
            .iter()
            .flat_map(|plain| bands.clone().filter_map(move |at| self.in_band(demand, plain, at)));
        all.filter(|carrier| carrier.reach_mm >= mm).collect()
    }

    /// A plain carrier in band `at`, which is 0 without bands; none if it cannot be used there.
    fn in_band(&self, demand: &Demand, plain: &Carrier, at: usize) -> Option<Carrier> {
        let (band, mode) = (self.bands().get(at), plain.mode.map(|mode| &self.modes()[mode]));
        let reach_mm = match mode.and_then(|mode| mode.reach_km_by_band.as_ref()) {
            Some(reaches) => units::reach_mm(reaches[at]?),
            None => UNLIMITED,
        };
        let of_mode = mode.and_then(|mode| mode.max_noise.as_ref());
        let max_noise = of_mode
            .map_or(Some(UNLIMITED), |most| most.get(Some(at)))?
            .min(demand.max_noise.unwrap_or(UNLIMITED));
        let window = band.map_or(0..u32::MAX, |band| band.slots());
        (plain.width <= window.end - window.start).then(|| Carrier {
            reach_mm: reach_mm.min(plain.reach_mm),
            max_noise,
            band: band.map(|_| at as u8),
            window: [window.start, window.end],
            profile: self.network().profile(Some(at), max_noise),
            number: (usize::from(plain.number) * self.bands().len().max(1) + at) as u8,
            ..*plain
        })
    }
}
