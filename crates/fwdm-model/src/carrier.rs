//! The kinds of lightpath from which a solver chooses.

/// One kind of lightpath that can serve a demand: a transponder mode, or a width that a demand
/// in slots may have. It lets a solver treat both alike: a demand is served when the `capacity`
/// of its lightpaths adds up to [`Service::required`](crate::Service::required).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Carrier {
    /// The mode; none for a demand in slots.
    pub mode: Option<usize>,
    /// Its slots, without the guard.
    pub width: u32,
    /// Bit/s: the mode's, or under a modulation the demand's own. It is 1 for a demand in slots.
    pub capacity: u64,
    /// The longest route that both the mode and the demand allow, or [`UNLIMITED`](crate::units::UNLIMITED). The demand's
    /// own rules may forbid shorter ones too: [`Service::allows`](crate::Service::allows) knows them all.
    pub reach_mm: u64,
    /// The mode's cost, or 0.
    pub cost: f64,
    /// A number that is unique among the carriers of one demand.
    pub(crate) number: u8,
    /// False if some entry in the demand's list of routes does not allow this carrier, or has a cost.
    pub(crate) is_on_every_entry: bool,
}

const _: () = assert!(crate::caps::MAX_MODES <= 1 << u8::BITS, "a carrier's number is a u8");
