//! Bands, and the values that may differ from band to band.

use std::ops::Range;

/// A range of slots, such as the C band. Once an instance has bands, each lightpath lies within one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The name by which files refer to it.
    pub name: String,
    /// Its lowest slot.
    pub first_slot: u32,
    /// The number of its slots.
    pub width: u32,
    /// The frequency at the lower edge of its first slot. No rule depends on it.
    pub start_thz: Option<f64>,
}

impl Band {
    /// A band of unknown frequency.
    pub fn new(name: impl Into<String>, first_slot: u32, width: u32) -> Self {
        Self { name: name.into(), first_slot, width, start_thz: None }
    }

    /// Sets the frequency of its lower edge.
    #[must_use]
    pub fn start_thz(mut self, thz: f64) -> Self {
        self.start_thz = Some(thz);
        self
    }

    /// The frequency at its lower edge: its own, or else counted from slot 0, which starts at `start_thz` or at
    /// [`DEFAULT_START_THZ`](crate::DEFAULT_START_THZ).
    pub fn lower_edge_thz(&self, slot_ghz: f64, start_thz: Option<f64>) -> f64 {
        let counted = start_thz.unwrap_or(crate::DEFAULT_START_THZ)
            + f64::from(self.first_slot) * slot_ghz / 1e3;
        self.start_thz.unwrap_or(counted)
    }

    /// Its slots.
    pub fn slots(&self) -> Range<u32> {
        self.first_slot..self.first_slot.saturating_add(self.width)
    }
}

/// A value that may differ from band to band.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ByBand<T> {
    /// One value for all bands, or for an instance without bands.
    All(T),
    /// A value for each band, in the order of the instance's. A band that has none cannot be used.
    Each(Vec<Option<T>>),
}

impl<T: Copy> ByBand<T> {
    /// The value in a band, or in an instance without bands; none if the band is left out.
    pub fn get(&self, band: Option<usize>) -> Option<T> {
        match self {
            Self::All(value) => Some(*value),
            Self::Each(values) => *values.get(band?)?,
        }
    }

    /// The values that it has.
    pub fn values(&self) -> Vec<T> {
        match self {
            Self::All(value) => vec![*value],
            Self::Each(values) => values.iter().flatten().copied().collect(),
        }
    }
}

impl<T> From<T> for ByBand<T> {
    fn from(value: T) -> Self {
        Self::All(value)
    }
}
