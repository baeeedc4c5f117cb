//! The largest instance and proof that are accepted. Each cap lies far above real use and
//! keeps sums within their integers and memory within reason. A later version may raise any of them.

/// Nodes in a network.
pub const MAX_NODES: usize = 10_000;
/// Links in a network.
pub const MAX_LINKS: usize = 100_000;
/// Fibres in one direction of a link.
pub const MAX_FIBRES: u32 = 1_000;
/// Bands of an instance.
pub const MAX_BANDS: usize = 64;
/// The noise of a link, and a limit on noise: a GSNR of -30 dB.
pub const MAX_NOISE: u64 = 1_000_000_000_000;
/// Modes in a catalogue, each counted once for every band.
pub const MAX_MODES: usize = 256;
/// Slots of one mode, and of the guard.
pub const MAX_MODE_SLOTS: u32 = 1_024;
/// Slots of one demand that is given in slots.
pub const MAX_DEMAND_SLOTS: u32 = 100_000;
/// Lightpaths that all demands need together. It also caps the number of demands.
pub const MAX_LIGHTPATHS: usize = 1_000_000;
/// Slots that all demands need together, guards included. It also caps `max_slots`.
pub const MAX_TOTAL_SLOTS: u32 = 10_000_000;
/// The rate of a demand or a mode.
pub const MAX_GBPS: f64 = 1e9;
/// The length of a link.
pub const MAX_KM: f64 = 1e7;
/// The width of a slot or a mode.
pub const MAX_GHZ: f64 = 1e6;
/// The cost, and the power, of a mode.
pub const MAX_PRICE: f64 = 1e12;
/// The value of one demand, and under the objective `traffic` the total value of all demands.
pub const MAX_VALUE: f64 = 1e9;
/// A bound under a priced objective, in units of the prices' greatest common divisor. Up to here, a
/// file's number tells any two values apart.
pub const MAX_PRICE_UNITS: u64 = 1_000_000_000_000_000;
/// The slot at which a reserved range ends.
pub const MAX_RESERVED_SLOT: u32 = 100_000;
/// Reserved ranges, each counted once for every fibre that it lies on.
pub const MAX_RESERVED: usize = 1_000_000;
/// Entries in the list of routes of one demand.
pub const MAX_ROUTES_OF_A_DEMAND: usize = 10_000;
/// Entries in the lists of routes of all demands together.
pub const MAX_LISTED_ROUTES: usize = 1_000_000;
/// Sets of weights in a proof.
pub const MAX_PROOF_CASES: usize = 100_000;
/// Entries in all of a proof's sets of weights together.
pub const MAX_PROOF_WEIGHTS: usize = 1_000_000;
/// Questions that lead to one case of a proof.
pub const MAX_PROOF_DEPTH: usize = 500;
/// Partial routes, or partial mixes of modes, that one search compares while a proof is checked.
pub const MAX_PROOF_LABELS: usize = 5_000_000;
/// Routes that are compared for one protected demand while a proof is checked.
pub const MAX_PROOF_ROUTES: usize = 200_000;
