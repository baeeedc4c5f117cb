//! Rate selection (Patel et al., 5.1): the narrowest mix of modes for a rate.
//!
//! The paper's table has a row for each Gb/s. This one has a row for each width, with the highest rate
//! that fits in it, so fractional rates need no more rows. The table stops at the width beyond which
//! mixes only add more of the most efficient mode.

use std::collections::HashMap;

use crate::{Carrier, Instance};

/// The widest mix whose cost is tabulated. Only a catalogue with modes of nearly equal spectral
/// efficiency needs more. Its mixes still have the least width, but maybe not the least cost.
const WIDEST_PRICED: u64 = 1 << 14;
/// The most mixes that are kept for one width. Real catalogues need only a few.
const LONGEST_FRONT: usize = 64;

/// How to choose among equally narrow mixes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TieRule {
    /// As many lightpaths as possible of the slowest mode, then of the next.
    #[default]
    Paper,
    /// The lowest transponder cost.
    Cost,
}

/// Selects the narrowest mix, guards included, for the demands of an instance.
#[derive(Debug)]
pub struct RateSelector<'a> {
    instance: &'a Instance,
    /// The tables, keyed by the width, capacity and cost of each carrier, which is all that a table
    /// depends on.
    tables: HashMap<Vec<(u32, u64, u64)>, Table>,
}

impl<'a> RateSelector<'a> {
    /// A selector; it builds its tables as they are needed.
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance, tables: HashMap::new() }
    }

    /// The narrowest mix for a demand, as carriers and their counts, among the
    /// modes that reach and that fit in the band; empty if none reaches.
    pub fn select_within_band(&mut self, demand: usize, tie: TieRule) -> Vec<(Carrier, u64)> {
        let mut carriers = self.instance.carriers(demand);
        carriers.retain(|carrier| self.instance.fits(carrier.lowest_end()));
        self.select_among(&carriers, self.instance.required(demand), tie)
    }

    /// The narrowest mix for a demand among the modes that reach, whatever the band.
    pub fn select(&mut self, demand: usize, tie: TieRule) -> Vec<(Carrier, u64)> {
        self.select_among(&self.instance.carriers(demand), self.instance.required(demand), tie)
    }

    /// The narrowest mix with at least the `required` capacity, from some of one demand's carriers.
    pub fn select_among(
        &mut self,
        carriers: &[Carrier],
        required: u64,
        tie: TieRule,
    ) -> Vec<(Carrier, u64)> {
        let counts = match carriers {
            [] => Vec::new(),
            [only] => vec![required.div_ceil(only.capacity)],
            _ if required > 0 && carriers.iter().all(|one| one.capacity >= required) => {
                let narrower = |a: &&Carrier, b: &&Carrier| {
                    a.width.cmp(&b.width).then(match tie {
                        TieRule::Paper => a.capacity.cmp(&b.capacity),
                        TieRule::Cost => {
                            a.cost.total_cmp(&b.cost).then(b.capacity.cmp(&a.capacity))
                        }
                    })
                };
                return Vec::from_iter(carriers.iter().min_by(narrower).map(|&only| (only, 1)));
            }
            _ => {
                let key =
                    carriers.iter().map(|c| (c.width, c.capacity, c.cost.to_bits())).collect();
                let guard = self.instance.guard_slots();
                let table = self.tables.entry(key).or_insert_with(|| Table::new(carriers, guard));
                match tie {
                    TieRule::Paper => table.slowest_first(required),
                    TieRule::Cost => table.cheapest(required),
                }
            }
        };
        carriers.iter().copied().zip(counts).filter(|&(_, count)| count > 0).collect()
    }
}

#[derive(Clone, Copy, Debug)]
struct Item {
    slots: u64,
    rate: u128,
    cost: f64,
}

/// A mix that no other of its width beats in both rate and cost.
#[derive(Clone, Copy, Debug)]
struct Priced {
    rate: u128,
    cost: f64,
    /// The mix's last item, and the position of the remaining mix in the front of its width.
    last: (usize, usize),
}

#[derive(Debug)]
struct Table {
    items: Vec<Item>,
    /// The *bulk item*: the one with the highest rate per slot, and of several such the cheapest.
    bulk: usize,
    /// The highest rate within each number of slots.
    highest: Vec<u128>,
    /// For each width, the Pareto front in rate and cost of the mixes that carry more than any narrower
    /// mix.
    fronts: Vec<Vec<Priced>>,
}

impl Table {
    fn new(carriers: &[Carrier], guard: u32) -> Self {
        let items: Vec<Item> = (carriers.iter())
            .map(|c| Item {
                slots: u64::from(c.width + guard),
                rate: c.capacity.into(),
                cost: c.cost,
            })
            .collect();
        let better = |&a: &usize, &b: &usize| {
            let (a, b) = (items[a], items[b]);
            (b.rate * u128::from(a.slots))
                .cmp(&(a.rate * u128::from(b.slots)))
                .then((a.cost * b.slots as f64).total_cmp(&(b.cost * a.slots as f64)))
        };
        let bulk = (0..items.len()).min_by(better).unwrap_or(0);
        let empty = Priced { rate: 0, cost: 0.0, last: (0, 0) };
        Self { items, bulk, highest: vec![0], fronts: vec![vec![empty]] }
    }

    /// An upper bound on the slots that a narrowest mix needs for items other than the bulk item.
    ///
    /// Let the bulk item have `b` slots. Among any `b` other items, some have widths that add up
    /// to a multiple of `b` (pigeonhole on the partial sums). Bulk items fill that width and carry
    /// no less. So fewer than `b` other items are ever needed.
    fn widest_without_bulk(&self) -> u64 {
        self.items[self.bulk].slots * self.items.iter().map(|item| item.slots).max().unwrap_or(0)
    }

    /// Covers part of a rate with bulk items, until the rest needs little more than `width` slots.
    /// Returns their count and the remaining rate.
    fn take_bulk(&self, rate: u128, width: u64) -> (u64, u128) {
        let bulk = self.items[self.bulk];
        let kept = u128::from(width / bulk.slots + 2);
        let taken = (rate / bulk.rate).saturating_sub(kept);
        (taken as u64, rate - taken * bulk.rate)
    }

    /// The least width that carries `rate`.
    fn width(&mut self, rate: u128) -> u128 {
        let (taken, rest) = self.take_bulk(rate, self.widest_without_bulk());
        while self.highest[self.highest.len() - 1] < rest {
            let width = self.highest.len();
            let fitting = self.items.iter().filter(|item| item.slots as usize <= width);
            let rates = fitting.map(|item| item.rate + self.highest[width - item.slots as usize]);
            self.highest.push(rates.fold(self.highest[width - 1], u128::max));
        }
        u128::from(taken) * u128::from(self.items[self.bulk].slots)
            + self.highest.partition_point(|&carried| carried < rest) as u128
    }

    /// The paper's walk back through its table, which always takes the slowest mode that keeps
    /// the mix narrowest. Once a mode does not, it never does again. So each mode, slowest first,
    /// gets the largest count that keeps the mix narrowest, found by bisection.
    fn slowest_first(&mut self, required: u64) -> Vec<u64> {
        let mut order: Vec<usize> = (0..self.items.len()).collect();
        order.sort_by_key(|&index| self.items[index].rate);
        let mut counts = vec![0; self.items.len()];
        let mut rate = u128::from(required);
        for index in order {
            let (item, width) = (self.items[index], self.width(rate));
            let (mut fits, mut fails) = (0, rate.div_ceil(item.rate) + 1);
            while fails - fits > 1 {
                let count = if fits == 0 { 1 } else { fits.midpoint(fails) };
                let rest = self.width(rate.saturating_sub(count * item.rate));
                match count * u128::from(item.slots) + rest == width {
                    true => fits = count,
                    false => fails = count,
                }
            }
            counts[index] = fits as u64;
            rate = rate.saturating_sub(fits * item.rate);
        }
        counts
    }

    /// An upper bound on the slots that a narrowest mix gives to items less efficient than the bulk
    /// item.
    ///
    /// Each carries less than bulk items would in its slots. If those losses added up to a whole
    /// bulk item's rate, a mix of bulk items would be narrower.
    fn widest_wasteful(&self) -> u64 {
        let bulk = self.items[self.bulk];
        let widths = self.items.iter().filter_map(|item| {
            let waste = bulk.rate * u128::from(item.slots) - item.rate * u128::from(bulk.slots);
            (bulk.rate * u128::from(bulk.slots * item.slots)).checked_div(waste)
        });
        widths.max().unwrap_or(0).min(WIDEST_PRICED.into()) as u64
    }

    fn cheapest(&mut self, required: u64) -> Vec<u64> {
        let tabled = self.widest_without_bulk() + self.widest_wasteful();
        let (taken, rate) = self.take_bulk(required.into(), tabled);
        let mut width = self.width(rate) as usize;
        while self.fronts.len() <= width {
            self.price_next_width();
        }
        let mut counts = vec![0; self.items.len()];
        counts[self.bulk] = taken;
        // A front falls in both rate and cost, so the last mix that suffices is the cheapest.
        let mut place = self.fronts[width].partition_point(|mix| mix.rate >= rate) - 1;
        while width > 0 {
            let (item, rest) = self.fronts[width][place].last;
            counts[item] += 1;
            (width, place) = (width - self.items[item].slots as usize, rest);
        }
        counts
    }

    fn price_next_width(&mut self) {
        let width = self.fronts.len();
        let narrower =
            self.fronts.iter().rev().find_map(|front| front.first()).map_or(0, |mix| mix.rate);
        let mut front = Vec::new();
        for (index, item) in self.items.iter().enumerate() {
            let Some(rest) = width.checked_sub(item.slots as usize) else { continue };
            front.extend(self.fronts[rest].iter().enumerate().map(|(place, mix)| Priced {
                rate: mix.rate + item.rate,
                cost: mix.cost + item.cost,
                last: (index, place),
            }));
        }
        front.sort_by(|a, b| b.rate.cmp(&a.rate).then(a.cost.total_cmp(&b.cost)));
        let mut cheapest = f64::INFINITY;
        front.retain(|mix| {
            let useful = mix.rate > narrower && mix.cost < cheapest;
            cheapest = cheapest.min(mix.cost);
            useful
        });
        front.truncate(LONGEST_FRONT);
        front.shrink_to_fit();
        self.fronts.push(front);
    }
}
