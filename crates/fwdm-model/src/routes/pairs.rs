//! Two routes that can protect each other. Only a limit on a sum along them makes that hard.

use super::disjoint::{Leg, PairSearch};
use super::distance::{Limit, Reach, Reaches};
use super::router::Router;
use super::suurballe::shortest_pair;
use crate::units::UNLIMITED;
use crate::{Network, Protection};

type Pair = [Vec<usize>; 2];

/// The branchings allowed for a first quick search, and for a second one that tries to match the length
/// of the shortest pair.
const FEW_BRANCHINGS: [u64; 2] = [4, 40];
/// The branchings allowed for finding any pair, if the shortest pair breaks a limit.
const MOST_BRANCHINGS: u64 = 2000;

#[derive(Clone, Copy)]
pub(super) struct Wanted<'w> {
    pub from: usize,
    pub to: usize,
    pub reaches: &'w Reaches,
    /// The arcs that neither route may take, ascending.
    pub closed: &'w [usize],
    pub protection: Protection,
}

impl Wanted<'_> {
    fn is_open(&self, network: &Network, arc: usize) -> bool {
        self.closed.binary_search(&arc).is_err() && self.reaches.is_open(network, arc)
    }

    fn may_close_arcs(&self) -> bool {
        !self.closed.is_empty() || self.reaches.may_close_arcs()
    }
}

impl Router<'_> {
    /// Two short routes of at most `reach_mm` each that can protect each other, the shorter first.
    /// Only where the reach rules out the shortest pair can the search miss one that exists.
    pub fn disjoint_pair(
        &mut self,
        from: usize,
        to: usize,
        reach_mm: u64,
        protection: Protection,
    ) -> Option<[Vec<usize>; 2]> {
        let reaches = &Reaches::from_iter([Reach::of_mm(reach_mm)]);
        self.disjoint_pair_within(Wanted { from, to, reaches, closed: &[], protection })
    }

    /// The two disjoint routes of the least total length, if both are legal.
    pub(super) fn shortest_pair_if_legal(&mut self, wanted: Wanted) -> Option<Pair> {
        self.shortest_pair(wanted).filter(|pair| self.reaches(wanted, pair))
    }

    pub(super) fn disjoint_pair_within(&mut self, wanted: Wanted) -> Option<Pair> {
        let shortest = self.shortest_pair(wanted)?;
        let least = self.price(&shortest);
        // Branching is tried before Suurballe's pair is taken. It prefers pairs near the shortest
        // route, and the plan that a seed gives depends on that choice.
        let mut pair = match self.branch(wanted, FEW_BRANCHINGS[0], least).0 {
            Some(pair) => pair,
            None if self.reaches(wanted, &shortest) => {
                let tie = self.branch(wanted, FEW_BRANCHINGS[1], least).0;
                tie.filter(|tie| self.price(tie) == least).unwrap_or(shortest)
            }
            None => {
                let thrifty = self.pairs_by_limits(wanted)?;
                let found = self.branch(wanted, MOST_BRANCHINGS, least).0;
                found.or(thrifty.into_iter().find(|pair| self.reaches(wanted, pair)))?
            }
        };
        pair.sort_by_key(|route| self.length(route));
        Some(pair)
    }

    /// Whether there are two disjoint routes of at most `reach_mm` each; none if the search has given
    /// up.
    pub fn has_disjoint_pair(
        &mut self,
        from: usize,
        to: usize,
        reach_mm: u64,
        protection: Protection,
    ) -> Option<bool> {
        let reaches = &Reaches::from_iter([Reach::of_mm(reach_mm)]);
        self.has_disjoint_pair_within(Wanted { from, to, reaches, closed: &[], protection })
    }

    pub(super) fn has_disjoint_pair_within(&mut self, wanted: Wanted) -> Option<bool> {
        let Wanted { from, to, reaches, closed, protection } = wanted;
        let is_free = reaches.all() == [Reach::of_mm(UNLIMITED)] && closed.is_empty();
        if is_free && self.network().blocks().has_pair(from, to, protection) == Some(true) {
            return Some(true);
        }
        let Some(shortest) = self.shortest_pair(wanted) else { return Some(false) };
        if self.reaches(wanted, &shortest) {
            return Some(true);
        }
        match self.pairs_by_limits(wanted) {
            None => Some(false),
            Some(pairs) if pairs.iter().any(|pair| self.reaches(wanted, pair)) => Some(true),
            Some(_) => {
                let (pair, is_exact) = self.branch(wanted, MOST_BRANCHINGS, u128::MAX - 1);
                (pair.is_some() || is_exact).then_some(pair.is_some())
            }
        }
    }

    fn price(&self, pair: &Pair) -> u128 {
        pair.iter().map(|route| u128::from(self.length(route))).sum()
    }

    fn reaches(&self, wanted: Wanted, pair: &Pair) -> bool {
        pair.iter().all(|route| wanted.reaches.allows(self.network(), route))
    }

    /// The shortest pair over the open arcs, whatever the limits.
    fn shortest_pair(&mut self, wanted: Wanted) -> Option<Pair> {
        let (Wanted { from, to, protection, .. }, network) = (wanted, self.network());
        if network.blocks().has_pair(from, to, protection) == Some(false) {
            return None;
        }
        let (lengths, ahead) = self.lengths_to(to);
        let length =
            |arc: usize| if wanted.is_open(network, arc) { lengths[arc] } else { UNLIMITED };
        let round_closed = wanted.may_close_arcs().then(|| network.distances_to(to, length));
        let ahead = Some(round_closed.as_deref().unwrap_or(ahead))
            .filter(|ahead| ahead[from] != UNLIMITED)?;
        shortest_pair(network, (from, to), protection, length, ahead)
    }

    /// For each limit, the disjoint pair with the least total of its sum. Returns none if a total
    /// exceeds twice its limit, since no pair can then be legal.
    fn pairs_by_limits(&self, wanted: Wanted) -> Option<Vec<Pair>> {
        let (Wanted { from, to, protection, .. }, network) = (wanted, self.network());
        let pair_for = |limit: Limit| {
            let amount = |arc: usize| limit.of_arc(network, arc);
            let length = |arc: usize| {
                if wanted.is_open(network, arc) { amount(arc).max(1) } else { UNLIMITED }
            };
            let ahead = network.distances_to(to, length);
            let pair = shortest_pair(network, (from, to), protection, length, &ahead)?;
            // A link of length 0 was counted as 1, which adds less than the number of nodes to a route.
            let has_empty_links = (0..network.arcs().len()).any(|arc| amount(arc) == 0);
            let most =
                u128::from(limit.most) + if has_empty_links { ahead.len() as u128 } else { 0 };
            let total: u128 = pair.iter().flatten().map(|&arc| u128::from(length(arc))).sum();
            (total <= 2 * most).then_some(pair)
        };
        wanted.reaches.limits().map(pair_for).collect()
    }

    /// The best pair found within `branchings` branchings, or the first that costs at most `enough`.
    /// The flag says whether the search was complete.
    fn branch(&mut self, wanted: Wanted, branchings: u64, enough: u128) -> (Option<Pair>, bool) {
        let (Wanted { from, to, reaches, protection, .. }, network) = (wanted, self.network());
        let mut is_late = false;
        let (legs, is_exact) =
            PairSearch::run_until(network, protection, true, branchings, enough, |_, barred| {
                is_late |= self.clock.as_ref().is_some_and(|clock| clock.stop().is_some());
                let open = |arc| wanted.is_open(network, arc) && barred.allows(network, arc);
                let route =
                    (!is_late).then(|| self.shortest_among((from, to), reaches, open))??;
                Some(Leg { price: self.length(&route).into(), route, with: () })
            });
        (legs.map(|legs| legs.map(|leg| leg.route)), is_exact && !is_late)
    }
}
