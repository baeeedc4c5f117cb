//! An ejection chain: a request takes the place where it displaces the least weight, and the
//! displaced requests then look for room in turn.

use std::ops::Range;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Candidate;
use crate::live::{Live, NOBODY, TAKEN};
use crate::policy::Priced;
use crate::requests::below;
use crate::serve::{Placer, Provisioner};

/// The most placements in one search. Three times as many block 10% to 25% fewer requests, in twice
/// the time.
const STEPS: usize = 1000;
/// With more requests than this displaced at once, the search gives up.
const MOST_WAITING: usize = 30;
/// How many routes a request tries when it displaces others, fewest cells first.
const ROUTES: usize = 10;
/// Displacing a request costs `(slots + EACH_REQUEST) * (1 + failures)`.
const EACH_REQUEST: i64 = 4;
/// The weight of each cell that the request itself takes.
const OWN_CELL: i64 = 3;
/// The weight of what cannot be displaced: reserved cells, and the request's own lightpaths.
const IMMOVABLE: i64 = 1 << 44;

pub(super) struct Ejection {
    priced: Priced,
    random: Xoshiro256PlusPlus,
    /// How often each request has found no free place. Such requests cost more to displace.
    failures: Vec<i64>,
    /// The requests without a lightpath.
    waiting: Vec<usize>,
    /// The weight displaced at each first slot: on the route, on one lane, and on one fibre.
    on_route: Vec<i64>,
    on_lane: Vec<i64>,
    on_fibre: Vec<i64>,
}

impl Ejection {
    pub fn new(live: &mut Live) -> Self {
        live.track_holders();
        Self {
            priced: Priced::new(live),
            random: Xoshiro256PlusPlus::seed_from_u64(0),
            failures: Vec::new(),
            waiting: Vec::new(),
            on_route: Vec::new(),
            on_lane: Vec::new(),
            on_fibre: Vec::new(),
        }
    }

    /// Places the request `id`, and says whether it and every displaced request have found a place.
    pub fn insert(&mut self, provisioner: &mut Provisioner, live: &mut Live, id: usize) -> bool {
        (self.failures, self.waiting) = (vec![0; live.connections.len()], vec![id]);
        for _ in 0..STEPS {
            let Some(next) = self.waiting.pop() else { break };
            if !provisioner.serve(&mut self.priced, live, next) {
                self.failures[next] += 1;
                if !provisioner.serve(self, live, next) || self.waiting.len() > MOST_WAITING {
                    return false;
                }
            }
        }
        self.waiting.is_empty()
    }

    /// Calls `each` with every run of held cells on a fibre, its holder and its weight.
    fn runs(
        &self,
        live: &Live,
        row: usize,
        id: usize,
        mut each: impl FnMut(Range<usize>, u32, i64),
    ) {
        let holders = &live.holders[row];
        let mut first = 0;
        for run in holders.chunk_by(|a, b| a == b) {
            let (cells, holder) = (first..first + run.len(), run[0]);
            first = cells.end;
            match holder {
                NOBODY => {}
                _ if holder == TAKEN || holder as usize == id => each(cells, holder, IMMOVABLE),
                _ => {
                    let size = live.connections[holder as usize].slots() as i64;
                    each(
                        cells,
                        holder,
                        (1 + self.failures[holder as usize]) * (size + EACH_REQUEST),
                    );
                }
            }
        }
    }

    /// Fills `on_route`. A lightpath that follows the route for several hops counts once.
    fn weigh(
        &mut self,
        live: &Live,
        id: usize,
        Candidate { route, carrier, .. }: Candidate,
        fibre: Option<usize>,
    ) {
        let starts = (live.spectrum.band().min(carrier.window().end) + 1)
            .saturating_sub(carrier.width) as usize;
        let length = live.spectrum.cells(0, carrier.width).len();
        // Each run adds its weight to a range of first slots, in a difference array.
        let mark = |steps: &mut [i64], cells: Range<usize>, weight| {
            steps[(cells.start + 1).saturating_sub(length).min(starts)] += weight;
            steps[cells.end.min(starts)] -= weight;
        };
        let [mut on_route, mut on_lane, mut on_fibre] =
            [&mut self.on_route, &mut self.on_lane, &mut self.on_fibre].map(std::mem::take);
        reset(&mut on_route, starts + 1, 0);
        let mut before: Option<usize> = None;
        for rows in route.iter().map(|&arc| rows(live, arc, fibre)) {
            if rows.len() == 1 {
                self.runs(live, rows.start, id, |cells, holder, weight| {
                    let is_counted =
                        before.is_some_and(|row| live.holders[row][cells.start] == holder);
                    if !is_counted || weight == IMMOVABLE {
                        mark(&mut on_route, cells, weight);
                    }
                });
                before = Some(rows.start);
                continue;
            }
            reset(&mut on_lane, starts, i64::MAX);
            for row in rows {
                reset(&mut on_fibre, starts + 1, 0);
                self.runs(live, row, id, |cells, _, weight| mark(&mut on_fibre, cells, weight));
                add_up(&mut on_fibre);
                on_lane
                    .iter_mut()
                    .zip(&on_fibre)
                    .for_each(|(least, &own)| *least = own.min(*least));
            }
            for (start, weight) in on_lane.iter().enumerate() {
                on_route[start] += weight;
                on_route[start + 1] -= weight;
            }
        }
        on_route.truncate(starts);
        add_up(&mut on_route);
        (self.on_route, self.on_lane, self.on_fibre) = (on_route, on_lane, on_fibre);
    }

    /// Frees these cells on one of these fibres: where that displaces the least weight.
    fn displace(&mut self, live: &mut Live, id: usize, rows: Range<usize>, cells: Range<usize>) {
        let weight = |&row: &usize| {
            let mut sum = 0;
            self.runs(live, row, id, |held, _, weight| {
                sum += if held.start < cells.end && cells.start < held.end { weight } else { 0 };
            });
            sum
        };
        let Some(row) = rows.min_by_key(weight) else { return };
        for cell in cells {
            let holder = live.holders[row][cell];
            if holder != NOBODY {
                live.clear(holder as usize);
                self.waiting.push(holder as usize);
            }
        }
    }
}

/// The rows of an arc's fibres, or of the one that a lightpath keeps.
fn rows(live: &Live, arc: usize, fibre: Option<usize>) -> Range<usize> {
    let all = live.spectrum.rows(arc);
    fibre.map_or(all.clone(), |fibre| all.start + fibre..all.start + fibre + 1)
}

fn reset(values: &mut Vec<i64>, len: usize, value: i64) {
    values.clear();
    values.resize(len, value);
}

fn add_up(steps: &mut [i64]) {
    (1..steps.len()).for_each(|at| steps[at] += steps[at - 1]);
}

impl Placer for Ejection {
    fn place<'r>(
        &mut self,
        live: &mut Live,
        id: usize,
        is_backup: bool,
        candidates: impl Iterator<Item = Candidate<'r>>,
    ) -> bool {
        let (mut least, mut best) = (IMMOVABLE, None);
        let size = |one: &Candidate| one.cells(&live.spectrum) as i64;
        let mut candidates = Vec::from_iter(candidates);
        candidates.sort_by_key(size);
        for &candidate in candidates.iter().take(ROUTES) {
            let own = OWN_CELL * size(&candidate);
            if own >= least {
                break;
            }
            for fibre in live.fibre_choices(live.spectrum.fibres_along(candidate.route)) {
                self.weigh(live, id, candidate, fibre);
                let end = self.on_route.len();
                let lowest = end.min(candidate.carrier.window().start as usize);
                // Ties go to the first from a random slot on.
                let from = lowest + below(&mut self.random, end - lowest);
                for start in (from..end).chain(lowest..from) {
                    if own + self.on_route[start] < least {
                        (least, best) =
                            (own + self.on_route[start], Some((candidate, start as u32, fibre)));
                    }
                }
            }
        }
        let Some((candidate, first_slot, fibre)) = best else { return false };
        let cells = live.spectrum.cells(first_slot, candidate.carrier.width);
        for &arc in candidate.route {
            self.displace(live, id, rows(live, arc, fibre), cells.clone());
        }
        live.take(id, is_backup, candidate, first_slot);
        true
    }
}
