//! Where a plan's slots lie in the optical spectrum. No rule of the problem depends on it.

use std::fmt;
use std::ops::Range;

use crate::Instance;

/// The default lower edge of slot 0, which is the low end of the C band.
pub const DEFAULT_START_THZ: f64 = 191.3;

/// The bands of ITU-T G.Sup39 in rising frequency, each with its upper edge in THz. C is as wide as
/// line systems make it: the 50 GHz channels from 191.3 to 196.1 THz.
const BANDS: [(&str, f64); 6] =
    [("U", 184.49), ("L", 191.275), ("C", 196.125), ("S", 205.34), ("E", 220.44), ("O", 237.93)];
const LOWEST_THZ: f64 = 178.98;

/// The frequencies that the first slots of an instance cover.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrequencyRange {
    /// The lower edge of slot 0.
    pub start_thz: f64,
    /// The upper edge of the last slot.
    pub end_thz: f64,
}

impl Instance {
    /// The slot from which the frequency of `slot` counts, and the THz at its lower edge: the first slot of
    /// its band if that states a frequency, and else slot 0, at `start_thz` or [`DEFAULT_START_THZ`].
    pub fn frequency_origin(&self, slot: u32, start_thz: Option<f64>) -> (u32, f64) {
        let band = self.band_at(slot).map(|band| &self.bands()[band]);
        let own = band.and_then(|band| Some((band.first_slot, band.start_thz?)));
        own.unwrap_or((0, start_thz.unwrap_or(DEFAULT_START_THZ)))
    }
}

impl FrequencyRange {
    /// The range of some slots that lie in one band, if there are bands.
    pub fn of_slots(instance: &Instance, slots: Range<u32>, start_thz: Option<f64>) -> Self {
        let (origin, origin_thz) = instance.frequency_origin(slots.start, start_thz);
        let thz = |slot: u32| {
            let thz =
                origin_thz + f64::from(slot.saturating_sub(origin)) * instance.slot_ghz() / 1e3;
            (thz * 1e6).round() / 1e6
        };
        Self { start_thz: thz(slots.start), end_thz: thz(slots.end) }
    }

    /// The frequencies of the first `slots` slots in words, band by band if the instance has bands.
    pub fn describe(instance: &Instance, slots: u32, start_thz: Option<f64>) -> String {
        let used = instance.bands().iter().filter(|band| band.first_slot < slots).map(|band| {
            let own =
                Self::of_slots(instance, band.first_slot..band.slots().end.min(slots), start_thz);
            format!("{} to {} THz (band {})", own.start_thz, own.end_thz, band.name)
        });
        let all = used.reduce(|a, b| format!("{a}, {b}"));
        all.unwrap_or_else(|| Self::new(instance, slots, start_thz).to_string())
    }

    /// Halfway between its edges.
    pub fn centre_thz(&self) -> f64 {
        ((self.start_thz + self.end_thz) * 5e6).round() / 1e7
    }
    /// The range of `slots` slots from `start_thz`, or from [`DEFAULT_START_THZ`].
    pub fn new(instance: &Instance, slots: u32, start_thz: Option<f64>) -> Self {
        let start_thz = start_thz.unwrap_or(DEFAULT_START_THZ);
        let end_thz = start_thz + f64::from(slots) * instance.slot_ghz() / 1e3;
        Self { start_thz, end_thz: (end_thz * 1e6).round() / 1e6 }
    }

    /// Refuses a first frequency that lies in no optical band, as a wavelength in nm would.
    pub fn check_start(thz: f64) -> Result<f64, String> {
        let highest = BANDS[BANDS.len() - 1].1;
        band_at(thz)
            .map(|_| thz)
            .ok_or_else(|| format!("expected a frequency from {LOWEST_THZ} to {highest} THz"))
    }

    /// A warning, if the range runs beyond the optical band in which it starts.
    pub fn warning(&self) -> Option<String> {
        let (name, edge) = band_at(self.start_thz).filter(|&(_, edge)| self.end_thz > edge)?;
        Some(format!(
            "the plan runs to {} THz, beyond the {name} band, which ends at {edge} THz",
            self.end_thz
        ))
    }
}

fn band_at(thz: f64) -> Option<(&'static str, f64)> {
    BANDS.into_iter().find(|&(_, edge)| (LOWEST_THZ..edge).contains(&thz))
}

/// `191.3 to 191.4 THz (C band)`.
impl fmt::Display for FrequencyRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {} THz", self.start_thz, self.end_thz)?;
        match band_at(self.start_thz) {
            Some((name, edge)) if self.end_thz > edge => write!(f, " (beyond the {name} band)"),
            Some((name, _)) => write!(f, " ({name} band)"),
            None => Ok(()),
        }
    }
}
