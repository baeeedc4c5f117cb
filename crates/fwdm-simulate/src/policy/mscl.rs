//! Minimum slot-continuity capacity loss (Almeida et al., Electronics Letters 49(5), 2013).
//!
//! A route's *capacity* is the number of *windows* that are free on all its lanes. A window is a range of cells
//! that is no wider than the widest lightpath. A lightpath destroys the windows that it overlaps, on its own route
//! and on each pair's shortest route that shares a lane with it. It goes where it destroys the fewest.

use std::ops::Range;

use fwdm_model::Network;

use crate::error::ensure;
use crate::live::Live;
use crate::requests::Requests;
use crate::routes::RouteTable;
use crate::serve::Placer;
use crate::{Candidate, Error, Simulation};

/// The most pairs of nodes times slots. A run needs 8 bytes for each.
const MOST_ENTRIES: usize = 100_000_000;
/// Wider windows are not counted, so that the count of a route fits in 32 bits.
const WIDEST_WINDOW: u32 = 10_000;
/// The routes between two looks for starts that have already lost.
const PRUNE_EVERY: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// The slots of the first route that has room.
    FirstRoute,
    /// The slots of all K routes.
    AllRoutes,
}

/// The shortest route of each pair of nodes that has requests.
#[derive(Default)]
pub(crate) struct Interference {
    /// Each as its lanes.
    routes: Vec<Vec<usize>>,
    routes_of_lane: Vec<Vec<usize>>,
    /// The cells of the widest window.
    widest: u32,
}

impl Interference {
    pub fn new(
        &Simulation { instance, .. }: &Simulation,
        requests: &Requests,
        table: &RouteTable,
    ) -> Result<Self, Error> {
        let (network, kinds) = (instance.network(), &requests.kinds.all);
        let (pairs, slots) = (requests.pairs().count(), instance.max_slots().unwrap_or(0) as usize);
        ensure!(
            pairs.saturating_mul(slots) <= MOST_ENTRIES,
            "MSCL takes at most {MOST_ENTRIES} pairs of nodes times slots, not {pairs} times {slots}"
        );
        let mut routers = table.routers();
        let shortest = |(ends, kind): (_, usize)| {
            Some(lanes(network, &table.routes(&mut routers, ends, kinds[kind].limit).first()?.arcs))
        };
        let routes = Vec::from_iter(requests.pairs().filter_map(shortest));
        let mut routes_of_lane = vec![Vec::new(); network.lanes().len()];
        for (route, lanes) in routes.iter().enumerate() {
            lanes.iter().for_each(|&lane| routes_of_lane[lane].push(route));
        }
        let widths = kinds.iter().flat_map(|kind| kind.mixes.all()).map(|mix| mix.widest.width);
        let widest = (widths.max().unwrap_or(0) + instance.guard_slots()).min(WIDEST_WINDOW);
        Ok(Self { routes, routes_of_lane, widest })
    }
}

fn lanes(network: &Network, arcs: &[usize]) -> Vec<usize> {
    arcs.iter().map(|&arc| network.arcs()[arc].lane).collect()
}

/// The free windows of one route.
#[derive(Clone, Default)]
struct Windows {
    /// A bit for each cell that is free on all lanes.
    free: Vec<u64>,
    /// For each edge between two cells: how many windows start below it, and how many end at it or below.
    counts: Vec<[u32; 2]>,
    is_current: bool,
    /// The number of the last candidate whose loss has counted this route.
    counted_for: u64,
}

impl Windows {
    fn update(&mut self, lanes: &[usize], free_of_lane: &[Vec<u64>], cells: usize, widest: u32) {
        let mut has_changed = self.counts.is_empty();
        self.free.resize(cells.div_ceil(64), 0);
        for (word, free) in self.free.iter_mut().enumerate() {
            let now = lanes.iter().fold(u64::MAX, |all, &lane| all & free_of_lane[lane][word]);
            has_changed |= std::mem::replace(free, now) != now;
        }
        self.is_current = true;
        if !has_changed {
            return;
        }
        self.counts.resize(cells + 1, [0; 2]);
        let longer = |run: u32, cell: usize| {
            (run + 1).min(widest) * (self.free[cell / 64] >> (cell % 64) & 1) as u32
        };
        let (mut run, mut ended) = (0, 0);
        for cell in 0..cells {
            run = longer(run, cell);
            ended += run;
            self.counts[cell + 1][1] = ended;
        }
        let (mut run, mut started) = (0, ended);
        for cell in (0..cells).rev() {
            self.counts[cell + 1][0] = started;
            run = longer(run, cell);
            started -= run;
        }
    }

    fn add_losses(&self, starts: &mut [(usize, u64)], cells: usize) {
        for (start, loss) in starts {
            *loss += u64::from(self.counts[*start + cells][0] - self.counts[*start][1]);
        }
    }
}

pub(crate) struct Mscl<'a> {
    scope: Scope,
    interference: &'a Interference,
    /// The cells of a fibre, and a bit for each that lies in a band.
    cells: usize,
    in_bands: Vec<u64>,
    rows_of_lane: Vec<Range<usize>>,
    /// A bit for each cell that is free on any fibre of the lane.
    free_of_lane: Vec<Vec<u64>>,
    windows: Vec<Windows>,
    /// Those of the candidate's own route.
    own: Windows,
    candidates_seen: u64,
}

impl<'a> Mscl<'a> {
    pub fn new(scope: Scope, interference: &'a Interference, live: &Live) -> Self {
        let (spectrum, network) = (&live.spectrum, live.instance.network());
        let cells = spectrum.cells(0, spectrum.band()).end;
        let mut in_bands = vec![0; cells.div_ceil(64)];
        let bands = Vec::from_iter(live.instance.cells_of_bands());
        for cell in 0..cells {
            let is_in = bands.is_empty() || bands.iter().any(|band| band.contains(&(cell as u32)));
            in_bands[cell / 64] |= u64::from(is_in) << (cell % 64);
        }
        Self {
            scope,
            interference,
            cells,
            rows_of_lane: spectrum.rows_of_lanes(network),
            free_of_lane: vec![in_bands.clone(); network.lanes().len()],
            in_bands,
            windows: vec![Windows::default(); interference.routes.len()],
            own: Windows::default(),
            candidates_seen: 0,
        }
    }

    fn note_changes(&mut self, live: &Live) {
        for (lane, rows) in self.rows_of_lane.iter().enumerate() {
            let mut has_changed = false;
            for (word, free) in self.free_of_lane[lane].iter_mut().enumerate() {
                let any =
                    rows.clone().fold(0, |any, row| any | !live.spectrum.held(row, 64 * word));
                let now = any & self.in_bands[word];
                has_changed |= std::mem::replace(free, now) != now;
            }
            for &route in self.interference.routes_of_lane[lane].iter().take_while(|_| has_changed)
            {
                self.windows[route].is_current = false;
            }
        }
    }

    /// A candidate's least loss and its first slot, if it has room with a loss below `ceiling`.
    fn least_loss(&mut self, live: &Live, one: Candidate, ceiling: f64) -> Option<(f64, u32)> {
        let mut starts = Vec::from_iter(one.free_starts(&live.spectrum).map(|at| (at as usize, 0)));
        starts.first()?;
        let Interference { routes, routes_of_lane, widest } = self.interference;
        let (own_lanes, cells) = (
            lanes(live.instance.network(), one.route),
            live.spectrum.cells(0, one.carrier.width).len(),
        );
        self.candidates_seen += 1;
        let (mut counted, mut has_own) = (0, false);
        for &route in own_lanes.iter().flat_map(|&lane| &routes_of_lane[lane]) {
            let windows = &mut self.windows[route];
            if std::mem::replace(&mut windows.counted_for, self.candidates_seen)
                == self.candidates_seen
            {
                continue;
            }
            if !windows.is_current {
                windows.update(&routes[route], &self.free_of_lane, self.cells, *widest);
            }
            windows.add_losses(&mut starts, cells);
            has_own = has_own || routes[route] == own_lanes;
            counted += 1;
            if counted % PRUNE_EVERY == 0 {
                starts.retain(|&(_, loss)| one.scale * (loss as f64) < ceiling);
                starts.first()?;
            }
        }
        if !has_own {
            self.own.update(&own_lanes, &self.free_of_lane, self.cells, *widest);
            self.own.add_losses(&mut starts, cells);
        }
        let (start, loss) = starts.into_iter().min_by_key(|&(_, loss)| loss)?;
        Some((one.scale * loss as f64, start as u32)).filter(|&(loss, _)| loss < ceiling)
    }
}

impl Placer for Mscl<'_> {
    fn place<'r>(
        &mut self,
        live: &mut Live,
        id: usize,
        is_backup: bool,
        candidates: impl Iterator<Item = Candidate<'r>>,
    ) -> bool {
        self.note_changes(live);
        let (mut least, mut chosen) = (f64::INFINITY, None);
        for candidate in candidates {
            let Some((loss, first_slot)) = self.least_loss(live, candidate, least) else {
                continue;
            };
            (least, chosen) = (loss, Some((candidate, first_slot)));
            if self.scope == Scope::FirstRoute {
                break;
            }
        }
        chosen.map(|(one, first_slot)| live.take(id, is_backup, one, first_slot)).is_some()
    }
}
