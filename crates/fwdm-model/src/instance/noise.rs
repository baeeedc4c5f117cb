//! The noise of a lightpath in dB, and why noise or bands leave a demand unserved.

use super::Instance;
use crate::units::{UNLIMITED, gsnr_db};
use crate::{Carrier, Feature, Lightpath};

impl Lightpath {
    /// The band in which it starts; none without bands.
    pub fn band(&self, instance: &Instance) -> Option<usize> {
        instance.band_at(self.first_slot)
    }

    /// The fibre number that it keeps; none without fibre continuity.
    pub fn core(&self, instance: &Instance) -> Option<u32> {
        self.fibres.first().copied().filter(|_| instance.fibre_continuity())
    }

    /// The noise of its route in its band; none if the instance has no noise, or the band is closed on the route.
    pub fn noise(&self, instance: &Instance) -> Option<u64> {
        instance.features().contains(Feature::Noise).then_some(())?;
        let band = self.band(instance);
        self.links.iter().map(|&link| instance.links().get(link)?.noise_in(band)).sum()
    }

    /// Its GSNR in dB; none if its route has no noise.
    pub fn gsnr_db(&self, instance: &Instance) -> Option<f64> {
        self.noise(instance).filter(|&noise| noise > 0).map(gsnr_db)
    }

    /// The most noise that its mode and its demand allow; none if neither has a threshold.
    #[doc(hidden)]
    pub fn max_noise(&self, instance: &Instance) -> Option<u64> {
        let mode = self.mode.and_then(|mode| instance.modes().get(mode));
        let of_mode = mode.and_then(|mode| mode.max_noise.as_ref()?.get(self.band(instance)));
        of_mode.into_iter().chain(instance.demands().get(self.demand)?.max_noise).min()
    }

    /// By how many dB its GSNR exceeds what its mode and its demand need; none without a GSNR or a threshold.
    pub fn margin_db(&self, instance: &Instance) -> Option<f64> {
        Some(self.gsnr_db(instance)? - gsnr_db(self.max_noise(instance)?.max(1)))
    }
}

impl Instance {
    /// Whether it has bands, noise or fibre continuity, so that outputs show them for each lightpath.
    #[doc(hidden)]
    pub fn has_signal_rules(&self) -> bool {
        let rules = [Feature::Bands, Feature::Noise, Feature::FibreContinuity];
        rules.into_iter().any(|rule| self.features().contains(rule))
    }

    /// Why bands or noise leave a demand unserved on every route, whatever its other rules; none if they do not.
    /// Precondition: some mode reaches.
    pub(super) fn why_no_band_serves(&self, demand: usize) -> Option<String> {
        let (ends, network) = (&self.demands()[demand], self.network());
        let carriers = self.carriers_within(ends, self.shortest_mm(demand));
        if carriers.is_empty() && ends.routes.as_ref().is_none_or(|list| !list.is_empty()) {
            return Some(
                "fits in no band: each is too narrow for it, or has no mode that reaches".into(),
            );
        }
        let mut quietest = vec![None; self.bands().len().max(1) + 1];
        let mut nearest: Option<(f64, Carrier, u64)> = None;
        for &carrier in &carriers {
            let noise = *quietest[usize::from(carrier.profile)].get_or_insert_with(|| {
                network.distances_from(ends.from, |arc| network.noise_in(carrier.profile, arc))
                    [ends.to]
            });
            if noise == UNLIMITED {
                continue;
            } else if noise <= carrier.max_noise {
                return None;
            }
            let lack = gsnr_db(carrier.max_noise) - gsnr_db(noise);
            nearest = nearest.filter(|&(least, ..)| least <= lack).or(Some((lack, carrier, noise)));
        }
        let Some((lack, carrier, noise)) = nearest else {
            return (!carriers.is_empty()).then(|| {
                "has no legal route: on each, every band that it may use is closed somewhere".into()
            });
        };
        let band = carrier
            .band()
            .map_or(String::new(), |at| format!(" in band {}", self.bands()[at].name));
        let needer = match carrier.mode.filter(|_| ends.max_noise != Some(carrier.max_noise)) {
            Some(mode) => &self.modes()[mode].name,
            None => "the demand",
        };
        // Rounded up, so that a small lack does not read as none.
        let (lack, own, needed) =
            ((lack * 100.0).ceil() / 100.0, gsnr_db(noise), gsnr_db(carrier.max_noise));
        Some(format!(
            "lacks {lack:.2} dB: its quietest route has a GSNR of {own:.2} dB{band}, and {needer} needs {needed:.2} dB"
        ))
    }
}
