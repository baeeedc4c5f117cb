//! The inner loop: Bellman-Ford on a candidate graph, for all first slots at once, with SIMD.
//!
//! Prices are whole numbers and sums saturate, so every instruction set gives
//! the same answer. The inner loop is a handful of instructions for each arc,
//! which is why it reads through raw pointers. AVX-512 is left out, as it is no quicker here than AVX2.
#![allow(unsafe_code)]

mod rows;
#[cfg(test)]
mod tests;
mod vectors;

pub(super) use rows::{BLOCK, BLOCKED, Rows};
use vectors::Vector;

use super::solution::Route;

/// About as many prices as stay in the cache of one core.
const MOST_PRICES_IN_CACHE: usize = 200_000;

/// The vector instructions that the search's inner loop runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl InstructionSet {
    /// The sets that this CPU has, from scalar to widest. No value exists for a set that it lacks.
    pub fn available() -> Vec<Self> {
        let kinds = [
            (Kind::Scalar, true),
            #[cfg(target_arch = "x86_64")]
            (Kind::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "aarch64")]
            (Kind::Neon, std::arch::is_aarch64_feature_detected!("neon")),
        ];
        kinds.into_iter().filter(|&(_, present)| present).map(|(kind, _)| Self(kind)).collect()
    }

    /// The widest that this CPU has.
    pub fn widest() -> Self {
        Self::available().pop().unwrap_or(Self(Kind::Scalar))
    }

    /// Its name, such as `avx2`.
    pub fn name(self) -> String {
        format!("{:?}", self.0).to_lowercase()
    }
}

/// An arc of a candidate graph. Nodes are numbered within that graph.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hop {
    pub tail: u16,
    pub head: u16,
    pub lane: u32,
}

pub(super) const SOURCE: u16 = 0;
pub(super) const SINK: u16 = 1;

/// Starts to fetch a value from memory. Without this, a step waits longer than it computes.
#[inline(always)]
pub(super) fn prefetch<T>(value: &T) {
    fetch(std::ptr::from_ref(value).cast());
}

/// Like [`prefetch`], for a value that spans several cache lines.
#[inline(always)]
pub(super) fn prefetch_all<T>(value: &T) {
    let first = std::ptr::from_ref(value).cast::<u8>();
    for offset in (0..size_of::<T>()).step_by(64).chain([size_of::<T>() - 1]) {
        fetch(first.wrapping_add(offset));
    }
}

#[inline(always)]
fn fetch(_address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has it, and it changes nothing that a program can see.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

/// One lightpath to price.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    /// The arcs, in the order of relaxation. A route is found if its arcs come in that order.
    pub hops: &'a [Hop],
    pub nodes: usize,
    /// The price of each lane's slots.
    pub prices: &'a Rows,
    /// What each lane costs whatever its slots; at least 1.
    pub base_costs: &'a [u16],
    pub width: usize,
    /// The start slots to price: `blocks` blocks from `first_block`.
    pub first_block: usize,
    pub blocks: usize,
}

impl Query<'_> {
    #[inline]
    fn hop_cost(&self, lane: u32, slot: usize) -> u32 {
        let price = |offset| u32::from(self.prices.at(lane as usize, slot + offset));
        let first = u32::from(self.base_costs[lane as usize]) + price(0);
        (1..self.width).map(price).fold(first, u32::saturating_add)
    }
}

pub(super) struct Kernel {
    set: InstructionSet,
    distances: Rows,
}

impl Kernel {
    pub fn new(set: InstructionSet) -> Self {
        Self { set, distances: Rows::default() }
    }

    /// The least cost of any route, and its first slot. Ties go to the first slot from `rotation`
    /// on, counted within the priced blocks. None if every sum saturates.
    #[inline]
    pub fn cheapest(&mut self, query: &Query, rotation: usize) -> Option<(u16, usize)> {
        let last_read = (query.first_block + query.blocks) * BLOCK + query.width - 1;
        assert!(last_read <= query.prices.stride() + query.prices.padding());
        assert!(
            query.nodes > usize::from(SINK) && query.width > 0 && rotation < query.blocks * BLOCK
        );
        assert!(query.base_costs.len() <= query.prices.len());
        self.distances.reshape(query.nodes, query.blocks * BLOCK);
        let distances = self.distances.as_mut_ptr();
        // SAFETY: an `InstructionSet` exists only if the CPU has it; the rest is asserted above.
        let (cost, offset) = unsafe {
            match self.set.0 {
                Kind::Scalar => search::<u16>(query, distances, rotation),
                #[cfg(target_arch = "x86_64")]
                Kind::Avx2 => search_avx2(query, distances, rotation),
                #[cfg(target_arch = "aarch64")]
                Kind::Neon => search::<std::arch::aarch64::uint16x8_t>(query, distances, rotation),
            }
        };
        (cost < BLOCKED).then_some((cost, query.first_block * BLOCK + offset))
    }

    /// The least cost of one of the slots that `cheapest` just priced.
    pub fn cost_at(&self, query: &Query, slot: usize) -> u16 {
        self.distances.at(SINK.into(), slot - query.first_block * BLOCK)
    }

    /// Writes the lanes of the cheapest route for a slot that was just priced and is not blocked.
    /// Distances fall strictly on the way back, so the route is simple.
    #[inline]
    pub fn trace(&self, query: &Query, slot: usize, route: &mut Route) {
        let offset = slot - query.first_block * BLOCK;
        let distance = |node: u16| u32::from(self.distances.at(node.into(), offset));
        route.clear();
        let mut node = SINK;
        while node != SOURCE {
            for hop in query.hops.iter().rev() {
                if hop.head == node
                    && distance(hop.tail).saturating_add(query.hop_cost(hop.lane, slot))
                        <= distance(node)
                {
                    route.push(hop.lane);
                    node = hop.tail;
                }
            }
        }
        route.reverse();
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
unsafe fn search_avx2(query: &Query, distances: *mut u16, rotation: usize) -> (u16, usize) {
    // SAFETY: as for `search`.
    unsafe { search::<std::arch::x86_64::__m256i>(query, distances, rotation) }
}

/// # Safety
/// The CPU has `V`'s instructions, `distances` has a row of the priced blocks
/// for each node, and the query meets the assertions of `cheapest`.
#[inline(always)]
unsafe fn search<V: Vector>(query: &Query, distances: *mut u16, rotation: usize) -> (u16, usize) {
    // SAFETY: the caller's guarantees are passed on. Constant sizes let the common cases unroll.
    unsafe {
        match (query.width, query.blocks) {
            (1, 1) => search_sized::<V>(query, distances, rotation, 1, BLOCK),
            (1, 2) => search_sized::<V>(query, distances, rotation, 1, 2 * BLOCK),
            (1, 3) => search_sized::<V>(query, distances, rotation, 1, 3 * BLOCK),
            (1, 4) => search_sized::<V>(query, distances, rotation, 1, 4 * BLOCK),
            (1, blocks) => search_sized::<V>(query, distances, rotation, 1, blocks * BLOCK),
            (2, blocks) => search_sized::<V>(query, distances, rotation, 2, blocks * BLOCK),
            (3, blocks) => search_sized::<V>(query, distances, rotation, 3, blocks * BLOCK),
            (4, blocks) => search_sized::<V>(query, distances, rotation, 4, blocks * BLOCK),
            (width, blocks) => search_sized::<V>(query, distances, rotation, width, blocks * BLOCK),
        }
    }
}

/// # Safety
/// As for `search`, with the query's `width` and its blocks' `slots`.
#[inline(always)]
unsafe fn search_sized<V: Vector>(
    query: &Query,
    distances: *mut u16,
    rotation: usize,
    width: usize,
    slots: usize,
) -> (u16, usize) {
    let vectors = slots / V::LEN;
    // SAFETY: nodes are checked below and lanes by indexing `base_costs`; a window
    // ends within its row or the padding behind the last one.
    unsafe {
        for index in 0..vectors {
            V::splat(0).store(distances.add(index * V::LEN));
        }
        for index in vectors..vectors * query.nodes {
            V::splat(BLOCKED).store(distances.add(index * V::LEN));
        }
        let (prices, stride) =
            (query.prices.as_ptr().add(query.first_block * BLOCK), query.prices.stride());
        if query.prices.len() * stride > MOST_PRICES_IN_CACHE {
            // Asking for all rows at once lets the waits for memory overlap.
            for row in query.hops.iter().map(|hop| prices.wrapping_add(hop.lane as usize * stride))
            {
                (0..=slots / BLOCK).for_each(|block| fetch(row.wrapping_add(block * BLOCK).cast()));
            }
        }
        for hop in query.hops {
            assert!(usize::from(Ord::max(hop.tail, hop.head)) < query.nodes);
            let base_cost = V::splat(query.base_costs[hop.lane as usize]);
            let row = prices.add(hop.lane as usize * stride);
            let tail = distances.add(usize::from(hop.tail) * slots);
            let head = distances.add(usize::from(hop.head) * slots);
            for slot in (0..vectors).map(|index| index * V::LEN) {
                let mut window = base_cost;
                for offset in 0..width {
                    window = window.saturating_add(V::load(row.add(slot + offset)));
                }
                let through = V::load(tail.add(slot)).saturating_add(window);
                V::load(head.add(slot)).min(through).store(head.add(slot));
            }
        }
        let sink = distances.add(usize::from(SINK) * slots);
        let mut least = V::splat(BLOCKED);
        for index in 0..vectors {
            least = least.min(V::load(sink.add(index * V::LEN)));
        }
        let least = least.least();
        let (mut index, mut allowed) = (rotation / V::LEN, u32::MAX << (rotation % V::LEN));
        loop {
            let found = V::load(sink.add(index * V::LEN)).equal(V::splat(least)) & allowed;
            if found != 0 {
                return (least, index * V::LEN + found.trailing_zeros() as usize);
            }
            (index, allowed) = (if index + 1 == vectors { 0 } else { index + 1 }, u32::MAX);
        }
    }
}
