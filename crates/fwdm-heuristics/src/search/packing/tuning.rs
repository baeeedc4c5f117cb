//! The tuned constants of packing.

// Load balancing. A price of 1 is that of a lane at the level, with its initial multiplier.

/// The fewest passes of load balancing in one attempt.
pub(super) const FEWEST_PASSES: u32 = 3;
/// The most passes of load balancing in one attempt.
pub(super) const MOST_PASSES: u32 = 40;
/// The number of initial passes that all look for new routes.
pub(super) const FIRST_PASSES_FOR_ROUTES: u32 = 8;
/// After the initial passes, every nth pass looks for new routes.
pub(super) const PASSES_PER_SEARCH_FOR_ROUTES: u32 = 10;
/// Every nth pass moves all demands. The others move only demands on lanes above the target.
pub(super) const PASSES_PER_FULL_PASS: u32 = 2;
/// The probability that a demand tries a slower mode in a pass.
pub(super) const SPLITTING_IN_BALANCE: f32 = 0.7;
/// A lane's price falls to a quarter when its height is this share below the level.
pub(super) const SOFTNESS: f32 = 0.2;
/// The least distance below the level at which a price falls to a quarter, in mean widths.
pub(super) const SOFTNESS_IN_WIDTHS: f32 = 10.0;
/// How fast the multiplier of a lane follows its distance from the level.
pub(super) const MULTIPLIER_RATE: f32 = 4.0;
/// In each pass, the penalty of a lane above the target gains up to this share of the lane's price.
pub(super) const PENALTY_GAIN: f32 = 0.1;
/// In each pass, the penalty of a lane above the target also gains up to this share of itself.
pub(super) const PENALTY_GROWTH: f32 = 0.4;
/// The share of its penalty that a lane within the target keeps in each pass.
pub(super) const PENALTY_KEPT: f32 = 0.95;

/// How load balancing behaves, which depends on what follows it.
#[derive(Clone, Copy)]
pub(super) struct Balancing {
    /// The least price of a cell. A high one prefers short routes to even loads.
    pub price_floor: f32,
    /// In a search for routes, random noise raises a lane's price by up to this share.
    pub route_noise: f32,
    /// A move is accepted if it raises the cost of the moved lightpaths by up to this share.
    pub tolerance: f32,
    /// Whether it keeps the routes that it finds, for later passes and for the ejection search.
    pub keeps_routes: bool,
}

/// The ejection search needs varied routes, and each attempt a new start.
pub(super) const BEFORE_EJECTION: Balancing =
    Balancing { price_floor: 0.05, route_noise: 1.0, tolerance: 0.03, keeps_routes: true };
/// The same for networks with backups or taken cells.
pub(super) const BEFORE_EJECTION_WHEN_CROWDED: Balancing =
    Balancing { price_floor: 0.5, ..BEFORE_EJECTION };
/// The negotiation finds its own routes, so it needs only one good start, and soon.
pub(super) const BEFORE_NEGOTIATION: Balancing =
    Balancing { price_floor: 0.5, route_noise: 0.1, tolerance: 0.0, keeps_routes: false };

// The sweep.

/// The slack assumed for even the fullest lane, in mean lightpath widths.
pub(super) const LEAST_SLACK: f32 = 0.3;
/// A lightpath's urgency grows by this share for each mean width that it has.
pub(super) const URGENCY_OF_WIDTH: f32 = 0.3;
/// Random noise raises a lightpath's urgency by up to this share.
pub(super) const URGENCY_NOISE: f32 = 0.1;

// The route lists.

/// The routes that a list gets within the longest reach.
pub(super) const ROUTES: usize = 8;
/// The least routes that a list gets within each shorter reach.
pub(super) const ROUTES_PER_SHORTER_REACH: usize = 6;
/// How many routes disjoint from a mate's are listed: for the longest reach, and each other.
pub(super) const ROUTES_BESIDE_MATE: [usize; 2] = [4, 2];
/// When the lists are filled, random noise raises a lane's price by up to this share.
pub(super) const LIST_NOISE: f32 = 0.5;
/// The lists are renewed once the search has spent this multiple of the effort that they took.
pub(super) const EFFORT_PER_LISTING: u64 = 8;

// The ejection search.

/// The probability that a step moves a placed lightpath instead of serving the pool.
pub(super) const PERTURBING: f32 = 0.35;
/// Such a step draws this many lightpaths, and moves the one with the least room to shift.
pub(super) const LIGHTPATHS_COMPARED: usize = 5;
/// The probability that a task picked from the pool gives up one more lightpath.
pub(super) const MERGING: f32 = 0.2;
/// The probability that a task is also offered a slower mode.
pub(super) const SPLITTING: f32 = 0.35;
/// Random noise adds up to this share of the mean lightpath value to an offer's cost.
pub(super) const OFFER_NOISE: f32 = 0.02;
/// An offer is refused if it costs more than this multiple of its task's weighted value.
pub(super) const TOLERANCE: f32 = 1.02;
/// A lightpath that ejected others is tabu for fewer steps than this.
pub(super) const TENURE: usize = 2;
/// This, divided by the number of tasks, is added to a regime's `weight_gain`.
pub(super) const TOTAL_WEIGHT_GAIN: f32 = 12.0;
/// The steps between two decays of the weights.
pub(super) const STEPS_PER_DECAY: u64 = 100;
/// The fewest steps between two updates of the prices. Otherwise it is one step for two lightpaths.
pub(super) const SHORTEST_PERIOD: u64 = 100;
/// What a lane's multiplier gains in a period with a shortage in every step. The multipliers sum to
/// 1.
pub(super) const MULTIPLIER_GAIN: f32 = 0.02;
/// The shortage counted for a lane with a blocker. A lane whose load leaves no room counts 1.
pub(super) const SHORTAGE_OF_BLOCKED_LANE: f32 = 0.3;
/// The effort that the first attempt may spend without meeting a target. The nth gets n times this.
pub(super) const PATIENCE: u64 = 20_000_000;
/// Caps that effort, for each lightpath, if protected demands can be divided in several ways: only
/// a new attempt changes the division.
pub(super) const PATIENCE_PER_LIGHTPATH: u64 = 20_000;
/// About this many protected demands get a pair of a random rate when they are divided again.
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
    /// Give up after this multiple of the effort that the attempt took up to its last success.
    pub patience: u64,
    /// How many free starts a lightpath compares.
    pub starts_compared: usize,
}

/// Attempts take these regimes in turn. The second suits tight loads, with weights that grow fast
/// and last. The third suits dense packings, with the opposite and more time. The first lies
/// between them.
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

/// The regimes for networks with backups or taken cells, where many lanes are nearly full and each
/// lightpath has few places.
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

/// The effort of the first annealing cycle, for each lightpath. Each later cycle is twice as long.
pub(super) const FIRST_CYCLE_PER_LIGHTPATH: u64 = 100_000;
/// The temperature at a cycle's start and end, as shares of the mean worth of a demand.
pub(super) const TEMPERATURES: [f32; 2] = [0.05, 0.003];
/// The share of the bound's prices that a lightpath pays, at a cycle's start and end.
pub(super) const SHARES_OF_PRICES: [f32; 2] = [0.8, 0.5];
/// Every cell also costs this share of the mean worth of a cell, which keeps routes short.
pub(super) const EVEN_PRICE: f32 = 0.05;
/// Random noise adds up to this share of the temperature to an offer's cost.
pub(super) const ADMISSION_NOISE: f32 = 0.5;
/// How many times a cycle lowers its temperature.
pub(super) const PERIODS_PER_CYCLE: u64 = 100;
/// The most ejected demands that wait for another try.
pub(super) const MOST_EJECTED: usize = 8;
/// How many free starts a lightpath compares.
pub(super) const STARTS_COMPARED: usize = 3;
