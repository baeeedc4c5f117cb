//! Prices for what a lightpath costs later requests, learned from the lightpaths placed so far.
//!
//! The constants were tuned together on three networks, at a blocking near 0.1%.

use std::ops::Range;

use fwdm_model::Spectrum;

use crate::Candidate;
use crate::live::Live;

/// Lightpaths between two updates of the prices.
const UPDATE_EVERY: u64 = 64;
/// The smoothing factor of the moving averages. About 3,000 lightpaths are remembered.
const SMOOTHING: f64 = 0.02;
/// A lane's price is proportional to `exp(CONGESTION * utilisation)`, for its mean utilisation.
const CONGESTION: f64 = 6.3;
/// Added to the price of a cell on every lane. The mean lane has a price of 1 before this.
const LEAST_PRICE: f64 = 0.07;
/// The highest slot costs this share more than the lowest, which packs all lanes from the bottom.
const TOP_OF_BAND: f64 = 0.35;
/// The extra price of a cell that is also free on a lane to which lightpaths often continue.
const CONTINUITY: f64 = 1.5;
/// A neighbouring lane is ignored if a smaller share of lightpaths than this continues to it.
const RARE_TURN: f64 = 0.05;
/// The price of each free run, in mean widths. So splitting a run costs, and filling one pays.
const RUN: f64 = 0.27;
/// Each cell of a free run costs this, times the share of the traffic that is too wide for the run.
const TOO_NARROW: f64 = 0.6;
/// Runs and widths are counted up to this many cells, one machine word.
const WORD: usize = 64;

pub(super) struct Prices {
    lanes: Vec<Lane>,
    lane_of_arc: Vec<usize>,
    /// A decaying count of recent lightpaths, by their width in cells.
    widths: [f64; WORD + 1],
    /// The price of leaving a run of free cells, by its length.
    runs: [f64; WORD + 1],
    placed: u64,
}

#[derive(Clone, Default)]
struct Lane {
    rows: Range<usize>,
    held_share: f64,
    price: f64,
    /// A decaying count of the recent lightpaths on this lane.
    lightpaths: f64,
    turns: Vec<Turn>,
}

/// A lane that lightpaths take just before or after another.
#[derive(Clone)]
struct Turn {
    lane: usize,
    lightpaths: f64,
    /// The price of each cell that is free on both lanes.
    price: f64,
}

impl Prices {
    pub fn new(live: &Live) -> Self {
        let network = live.instance.network();
        let rows = live.spectrum.rows_of_lanes(network).into_iter();
        let lanes = rows.map(|rows| Lane { rows, ..Lane::default() }).collect();
        let lane_of_arc = Vec::from_iter(network.arcs().iter().map(|arc| arc.lane));
        let (widths, runs) = ([0.0; WORD + 1], [0.0; WORD + 1]);
        let mut prices = Self { lanes, lane_of_arc, widths, runs, placed: 0 };
        prices.update(&live.spectrum);
        prices
    }

    /// Takes note of a new lightpath.
    pub fn learn(&mut self, spectrum: &Spectrum, Candidate { route, carrier, .. }: Candidate) {
        self.widths[spectrum.cells(0, carrier.width).len().min(WORD)] += 1.0;
        route.iter().for_each(|&arc| self.lanes[self.lane_of_arc[arc]].lightpaths += 1.0);
        for pair in route.windows(2) {
            let [one, other] = [0, 1].map(|at| self.lane_of_arc[pair[at]]);
            for (own, lane) in [(one, other), (other, one)] {
                let turns = &mut self.lanes[own].turns;
                match turns.iter_mut().find(|turn| turn.lane == lane) {
                    Some(turn) => turn.lightpaths += 1.0,
                    None => turns.push(Turn { lane, lightpaths: 1.0, price: 0.0 }),
                }
            }
        }
        self.placed += 1;
        if self.placed.is_multiple_of(UPDATE_EVERY) {
            self.update(spectrum);
        }
    }

    fn update(&mut self, spectrum: &Spectrum) {
        let latest = (1.0 / (self.placed / UPDATE_EVERY + 1) as f64).max(SMOOTHING);
        let cells = spectrum.cells(0, spectrum.band()).len();
        for lane in &mut self.lanes {
            let held: usize = lane.rows.clone().map(|row| spectrum.count_held(row, 0..cells)).sum();
            let share = held as f64 / (cells * lane.rows.len()) as f64;
            lane.held_share += latest * (share - lane.held_share);
            lane.price = (CONGESTION * lane.held_share).exp();
        }
        let mean = self.lanes.iter().map(|lane| lane.price).sum::<f64>() / self.lanes.len() as f64;
        let prices = Vec::from_iter(self.lanes.iter().map(|lane| lane.price / mean + LEAST_PRICE));
        for (lane, &price) in self.lanes.iter_mut().zip(&prices) {
            for turn in &mut lane.turns {
                let share =
                    Some(turn.lightpaths / lane.lightpaths).filter(|&share| share > RARE_TURN);
                turn.price = CONTINUITY * share.unwrap_or(0.0) * price.midpoint(prices[turn.lane]);
                turn.lightpaths *= 1.0 - SMOOTHING;
            }
            lane.turns.sort_by(|a, b| b.price.total_cmp(&a.price));
            (lane.price, lane.lightpaths) = (price, lane.lightpaths * (1.0 - SMOOTHING));
        }
        self.update_runs();
    }

    fn update_runs(&mut self) {
        let cells: f64 = (0..=WORD).map(|at| at as f64 * self.widths[at]).sum();
        let lightpaths: f64 = self.widths.iter().sum();
        let mut too_wide = cells;
        for length in (1..=WORD).filter(|_| lightpaths > 0.0) {
            too_wide -= length as f64 * self.widths[length];
            self.runs[length] =
                RUN * cells / lightpaths + TOO_NARROW * length as f64 * too_wide / cells;
        }
        self.widths.iter_mut().for_each(|count| *count *= 1.0 - SMOOTHING);
    }

    /// The price of a lightpath's cells, wherever in the band they lie.
    pub fn of_cells(
        &self,
        spectrum: &Spectrum,
        Candidate { route, carrier, .. }: Candidate,
    ) -> f64 {
        let each: f64 = route.iter().map(|&arc| self.lanes[self.lane_of_arc[arc]].price).sum();
        each * spectrum.cells(0, carrier.width).len() as f64
    }

    /// The whole price of a lightpath at one of its free starts.
    pub fn of_place(
        &self,
        live: &Live,
        Candidate { route, carrier, .. }: Candidate,
        first_slot: u32,
    ) -> f64 {
        let spectrum = &live.spectrum;
        let (cells, end) =
            (spectrum.cells(first_slot, carrier.width), spectrum.cells(0, spectrum.band()).end);
        let count = cells.len() as f64;
        let height = (cells.start as f64 + count / 2.0) / end as f64;
        let own = count * (1.0 + TOP_OF_BAND * height);
        // For a lightpath wider than a word, its first word of cells stands for all of them.
        let (seen, scale) = (lowest(cells.len()), (count / WORD as f64).max(1.0));
        let (mut sum, common) = (0.0, live.common_fibre(route, first_slot, carrier.width));
        for (hop, &arc) in route.iter().enumerate() {
            let (lane, row) = (
                &self.lanes[self.lane_of_arc[arc]],
                live.free_row(arc, common, first_slot, carrier.width),
            );
            let from = cells.start.saturating_sub(WORD);
            let below =
                spectrum.held(row, from).unbounded_shl((WORD - (cells.start - from)) as u32);
            let below = (below.leading_zeros() as usize).min(cells.start);
            let above =
                (spectrum.held(row, cells.end).trailing_zeros() as usize).min(end - cells.end);
            let whole = (below + cells.len() + above).min(WORD);
            sum += lane.price * (own + self.runs[below] + self.runs[above] - self.runs[whole]);
            let beside = [hop.wrapping_sub(1), hop + 1]
                .map(|at| route.get(at).map(|&arc| self.lane_of_arc[arc]));
            for turn in lane.turns.iter().take_while(|turn| turn.price > 0.0) {
                // A turn of the route itself is free on both lanes, so each lane adds half.
                if beside.contains(&Some(turn.lane)) {
                    sum += turn.price * count / 2.0;
                    continue;
                }
                let rows = self.lanes[turn.lane].rows.clone();
                let free = rows.fold(0, |free, row| free | !spectrum.held(row, cells.start));
                sum += turn.price * scale * f64::from((free & seen).count_ones());
            }
        }
        sum
    }
}

/// A word with its lowest `count` bits set.
fn lowest(count: usize) -> u64 {
    !u64::MAX.unbounded_shl(count.min(WORD) as u32)
}
