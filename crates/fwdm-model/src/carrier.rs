//! The kinds of lightpath from which a solver chooses.

use std::ops::Range;

use crate::units::UNLIMITED;

/// One kind of lightpath that can serve a demand: a transponder mode, or a width that a demand
/// in slots may have, in one band. It lets a solver treat both alike: a demand is served when the
/// `capacity` of its lightpaths adds up to [`Service::required`](crate::Service::required).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Carrier {
    /// The mode; none for a demand in slots.
    pub mode: Option<usize>,
    /// Its slots, without the guard.
    pub width: u32,
    /// Bit/s: the mode's, or under a modulation the demand's own. It is 1 for a demand in slots.
    pub capacity: u64,
    /// The longest route that both the mode and the demand allow, or [`UNLIMITED`]. Noise and the demand's
    /// own rules may forbid shorter ones too: [`Service::allows`](crate::Service::allows) knows them all.
    pub reach_mm: u64,
    /// The most noise that both the mode and the demand allow, or [`UNLIMITED`].
    pub max_noise: u64,
    /// The mode's cost, or 0.
    pub cost: f64,
    pub(crate) band: Option<u8>,
    /// The first slot of its band, and the slot after the last.
    pub(crate) window: [u32; 2],
    /// The network's profile of noise in its band.
    pub(crate) profile: u8,
    /// A number that is unique among the carriers of one demand.
    pub(crate) number: u8,
    /// False if some entry in the demand's list of routes does not allow this carrier, or has a cost.
    pub(crate) is_on_every_entry: bool,
}

const _: () = assert!(crate::caps::MAX_MODES <= 1 << u8::BITS, "a carrier's number is a u8");

impl Carrier {
    /// Its band; none if the instance has no [bands](crate::Instance::bands).
    #[inline]
    pub fn band(&self) -> Option<usize> {
        self.band.map(usize::from)
    }

    /// The slots within which its lightpaths lie: those of its band, or else all. `max_slots` may cut them short.
    #[inline]
    pub fn window(&self) -> Range<u32> {
        self.window[0]..self.window[1]
    }

    /// The fewest slots of a plan that has one of its lightpaths.
    #[inline]
    pub fn lowest_end(&self) -> u32 {
        self.window[0] + self.width
    }

    /// Whether a lightpath with this first slot lies within its [`window`](Self::window).
    #[inline]
    pub fn may_start_at(&self, first_slot: u32) -> bool {
        self.window[0] <= first_slot && first_slot.saturating_add(self.width) <= self.window[1]
    }

    /// Whether it may take every route that `other` may, at no higher cost of the route. Both must be one demand's.
    #[doc(hidden)]
    #[inline]
    pub fn goes_wherever(&self, other: &Self) -> bool {
        let bears_its_noise = (self.profile == 0 && self.max_noise == UNLIMITED)
            || (self.profile == other.profile && self.max_noise >= other.max_noise);
        self.reach_mm >= other.reach_mm
            && bears_its_noise
            && (self.is_on_every_entry || self.number == other.number)
    }

    /// Whether its lightpaths may take every route and slot that one of `other` may.
    #[doc(hidden)]
    pub fn may_replace(&self, other: &Self) -> bool {
        self.band == other.band && self.goes_wherever(other)
    }

    /// A key that is equal for two carriers, of any demands, if they differ in nothing but cost.
    #[doc(hidden)]
    pub fn key(&self) -> impl std::hash::Hash + Eq + use<> {
        let Self { mode, width, capacity, reach_mm, max_noise, band, number, .. } = *self;
        (mode, width, capacity, reach_mm, max_noise, band, number, self.is_on_every_entry)
    }
}
