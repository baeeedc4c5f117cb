//! The tuned constants of packing.

// Load balancing. Prices are in units of that of a lane at the level, before its multiplier grows.

/// The passes of an attempt: at least so many,
pub(super) const FEWEST_PASSES: u32 = 3;
/// and at most so many.
pub(super) const MOST_PASSES: u32 = 40;
/// So many passes at the start look for new routes,
pub(super) const FIRST_PASSES_FOR_ROUTES: u32 = 8;
/// and then one in so many.
pub(super) const PASSES_PER_SEARCH_FOR_ROUTES: u32 = 10;
/// One pass in so many moves every demand, and not only those on lanes above the target.
pub(super) const PASSES_PER_FULL_PASS: u32 = 2;
/// The most by which chance raises the price of a lane in a search for routes, as a share.
pub(super) const ROUTE_NOISE: f32 = 1.0;
/// The most by which a move may raise the cost of what it moves, as a share.
pub(super) const BALANCE_TOLERANCE: f32 = 0.03;
/// How often a demand tries a slower lightpath in a pass.
pub(super) const SPLITTING_IN_BALANCE: f32 = 0.7;
/// The least price of a cell,
pub(super) const PRICE_FLOOR: f32 = 0.05;
/// and the same where short routes matter more than even loads: before the negotiation alone, and in a crowded network.
pub(super) const PRICE_FLOOR_FOR_SHORT_ROUTES: f32 = 0.5;
/// A price falls to a quarter at this share of the level below it,
pub(super) const SOFTNESS: f32 = 0.2;
/// or at so many mean widths, if that is more.
pub(super) const SOFTNESS_IN_WIDTHS: f32 = 10.0;
/// How fast the multiplier of a lane follows its distance from the level.
pub(super) const MULTIPLIER_RATE: f32 = 4.0;
/// Above the target, the penalty of a lane gains up to this share of its price,
pub(super) const PENALTY_GAIN: f32 = 0.1;
/// and this share of itself.
pub(super) const PENALTY_GROWTH: f32 = 0.4;
/// Otherwise it keeps this share.
pub(super) const PENALTY_KEPT: f32 = 0.95;

// The sweep.

/// The slack that even the fullest lane counts as having, in mean widths.
pub(super) const LEAST_SLACK: f32 = 0.3;
/// What each mean width adds to the urgency of a lightpath, as a share.
pub(super) const URGENCY_OF_WIDTH: f32 = 0.3;
/// The most that chance adds to it.
pub(super) const URGENCY_NOISE: f32 = 0.1;

// The route lists.

/// The routes that a list gets within the longest reach,
pub(super) const ROUTES: usize = 8;
/// and at least within each other.
pub(super) const ROUTES_PER_SHORTER_REACH: usize = 6;
/// The same two for the routes that are disjoint from that of a mate.
pub(super) const ROUTES_BESIDE_MATE: [usize; 2] = [4, 2];
/// The most by which chance raises the price of a lane for the lists, as a share.
pub(super) const LIST_NOISE: f32 = 0.5;
/// They are renewed after this much effort for each unit that went into them.
pub(super) const EFFORT_PER_LISTING: u64 = 8;

// The ejection search.

/// How often a step moves a lightpath that has a place,
pub(super) const PERTURBING: f32 = 0.35;
/// which is the one with the least room among so many.
pub(super) const LIGHTPATHS_COMPARED: usize = 5;
/// How often a demand of the pool gives up another lightpath.
pub(super) const MERGING: f32 = 0.2;
/// How often it is also offered slower lightpaths.
pub(super) const SPLITTING: f32 = 0.35;
/// The most that chance adds to the cost of an offer, in mean values.
pub(super) const OFFER_NOISE: f32 = 0.02;
/// An offer may cost this many times what its demand is worth.
pub(super) const TOLERANCE: f32 = 1.02;
/// A lightpath that ejected others is tabu for fewer steps than this.
pub(super) const TENURE: usize = 2;
/// This over the number of demands is added to a regime's `weight_gain`.
pub(super) const TOTAL_WEIGHT_GAIN: f32 = 12.0;
/// The steps between two decays of the weights.
pub(super) const STEPS_PER_DECAY: u64 = 100;
/// Prices change after one step for every two lightpaths, but at least so many.
pub(super) const SHORTEST_PERIOD: u64 = 100;
/// What the multiplier of a lane gains in a period with a shortage in each step. Together they are 1.
pub(super) const MULTIPLIER_GAIN: f32 = 0.02;
/// A lane with a blocker counts as this much of a shortage, beside a lane whose load leaves no room.
pub(super) const SHORTAGE_OF_BLOCKED_LANE: f32 = 0.3;
/// The effort for which the first attempt goes on without meeting a target. Each later one gets this much more.
pub(super) const PATIENCE: u64 = 20_000_000;
/// It is at most this much for each lightpath, if only a new attempt can divide protected demands otherwise,
pub(super) const PATIENCE_PER_LIGHTPATH: u64 = 20_000;
/// of which about so many then get a random rate.
pub(super) const DIVISIONS_VARIED: f32 = 2.0;

/// How the ejection search behaves in one attempt.
#[derive(Clone, Copy)]
pub(super) struct Regime {
    /// What a demand's weight gains each time that it is picked from the pool.
    pub weight_gain: f32,
    /// The share of its gains that a weight keeps when it decays.
    pub weight_kept: f32,
    /// The share of all prices that is the same on every lane, whatever its multiplier.
    pub even_share: f32,
    /// For how many times its effort up to the last met target the attempt goes on.
    pub patience: u64,
    /// The free starts among which a lightpath chooses.
    pub starts_compared: usize,
}

/// Attempts take these in turn. Tight loads need weights that grow fast and last.
/// Dense packings need the opposite, and more time. The first lies between the two.
pub(super) const REGIMES: [Regime; 3] = [
    Regime {
        weight_gain: 0.02,
        weight_kept: 0.7,
        even_share: 0.35,
        patience: 15,
        starts_compared: 3,
    },
    Regime {
        weight_gain: 0.15,
        weight_kept: 0.9,
        even_share: 0.45,
        patience: 1,
        starts_compared: 3,
    },
    Regime {
        weight_gain: 0.01,
        weight_kept: 0.4,
        even_share: 0.2,
        patience: 4,
        starts_compared: 3,
    },
];

/// Backups and taken cells leave many lanes nearly full, and each lightpath few places.
pub(super) const REGIMES_WHEN_CROWDED: [Regime; 3] = [
    Regime {
        weight_gain: 0.15,
        weight_kept: 0.5,
        even_share: 0.2,
        patience: 15,
        starts_compared: 10,
    },
    Regime {
        weight_gain: 0.06,
        weight_kept: 0.6,
        even_share: 0.2,
        patience: 4,
        starts_compared: 10,
    },
    Regime {
        weight_gain: 0.15,
        weight_kept: 0.8,
        even_share: 0.3,
        patience: 2,
        starts_compared: 10,
    },
];

// The admission of traffic.

/// The effort of the first cycle for each lightpath. Each later one is twice as long.
pub(super) const FIRST_CYCLE_PER_LIGHTPATH: u64 = 100_000;
/// The temperature at a cycle's start and end, in mean values of a demand,
pub(super) const TEMPERATURES: [f32; 2] = [0.05, 0.003];
/// and the share of the bound's prices that a lightpath pays then.
pub(super) const SHARES_OF_PRICES: [f32; 2] = [0.8, 0.5];
/// It also pays this share of the mean value of a cell for each, which keeps routes short.
pub(super) const EVEN_PRICE: f32 = 0.05;
/// The most that chance adds to the cost of an offer, as a share of the temperature.
pub(super) const ADMISSION_NOISE: f32 = 0.5;
/// The steps in which a cycle lowers its temperature.
pub(super) const PERIODS_PER_CYCLE: u64 = 100;
/// The most ejected demands that wait for another try.
pub(super) const MOST_EJECTED: usize = 8;
/// The free starts among which a lightpath chooses.
pub(super) const STARTS_COMPARED: usize = 3;
