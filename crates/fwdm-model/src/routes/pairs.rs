//! Two routes that can protect each other. Only a reach makes that hard.

use super::Router;
use super::suurballe::shortest_pair;
use crate::protection::{Leg, PairSearch, Protection};
use crate::units::UNLIMITED;

type Pair = [Vec<usize>; 2];

/// The branchings for a short pair near the shortest route, and then for one as short as any.
const FEW_BRANCHINGS: [u64; 2] = [4, 40];
/// The branchings for any pair at all, where a reach binds.
const MOST_BRANCHINGS: u64 = 2000;

#[derive(Clone, Copy)]
struct Wanted {
    from: usize,
    to: usize,
    reach_mm: u64,
    protection: Protection,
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
        let wanted = Wanted { from, to, reach_mm, protection };
        let shortest = self.shortest_pair(wanted)?;
        let least = self.price(&shortest);
        // A pair that keeps near the shortest route comes first, so that a seed keeps its plan.
        let mut pair = match self.branch(wanted, FEW_BRANCHINGS[0], least).0 {
            Some(pair) => pair,
            None if self.reaches(wanted, &shortest) => {
                let tie = self.branch(wanted, FEW_BRANCHINGS[1], least).0;
                tie.filter(|tie| self.price(tie) == least).unwrap_or(shortest)
            }
            None => {
                let by_km = self.pair_by_km(wanted)?;
                let found = self.branch(wanted, MOST_BRANCHINGS, least).0;
                found.or(Some(by_km).filter(|pair| self.reaches(wanted, pair)))?
            }
        };
        pair.sort_by_key(|route| self.length(route));
        Some(pair)
    }

    /// Whether there is such a pair; none if the search under a reach has given up.
    pub fn has_disjoint_pair(
        &mut self,
        from: usize,
        to: usize,
        reach_mm: u64,
        protection: Protection,
    ) -> Option<bool> {
        let wanted = Wanted { from, to, reach_mm, protection };
        if self.network.blocks().has_pair(from, to, protection) == Some(true)
            && reach_mm == UNLIMITED
        {
            return Some(true);
        }
        let Some(shortest) = self.shortest_pair(wanted) else { return Some(false) };
        if self.reaches(wanted, &shortest) {
            return Some(true);
        }
        match self.pair_by_km(wanted) {
            None => Some(false),
            Some(pair) if self.reaches(wanted, &pair) => Some(true),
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
        pair.iter().all(|route| self.network.route_mm(route) <= wanted.reach_mm)
    }

    /// The shortest pair, whatever the reach.
    fn shortest_pair(&mut self, Wanted { from, to, protection, .. }: Wanted) -> Option<Pair> {
        if self.network.blocks().has_pair(from, to, protection) == Some(false) {
            return None;
        }
        self.distance(from, to)?;
        let ahead = &self.to_target[&to].length;
        shortest_pair(self.network, (from, to), protection, |arc| self.lengths[arc], ahead)
    }

    /// The pair of the fewest km; none if even that shows that no pair is within reach.
    fn pair_by_km(&self, Wanted { from, to, reach_mm, protection }: Wanted) -> Option<Pair> {
        let network = self.network;
        let mm = |arc: usize| network.arcs()[arc].mm.max(1);
        let ahead = network.distances_to(to, mm);
        let pair = shortest_pair(network, (from, to), protection, mm, &ahead)?;
        // A link of no length has counted as a millimetre, and a route has fewer links than there are nodes.
        let most = 2 * (u128::from(reach_mm) + ahead.len() as u128);
        let total: u128 = pair.iter().flatten().map(|&arc| u128::from(mm(arc))).sum();
        (ahead[from] <= reach_mm.saturating_add(ahead.len() as u64) && total <= most)
            .then_some(pair)
    }

    /// The best pair that so many branchings find, or the first that costs at most `enough`; and
    /// whether the search came to its end.
    fn branch(&mut self, wanted: Wanted, branchings: u64, enough: u128) -> (Option<Pair>, bool) {
        let (Wanted { from, to, reach_mm, protection }, network) = (wanted, self.network);
        let mut is_late = false;
        let (legs, is_exact) =
            PairSearch::run_until(network, protection, true, branchings, enough, |_, barred| {
                is_late |= self.clock.as_ref().is_some_and(|clock| clock.stop().is_some());
                let open = |arc| barred.allows(network, arc);
                let route = (!is_late).then(|| self.shortest(from, to, reach_mm, open))??;
                Some(Leg { price: self.length(&route).into(), route, with: () })
            });
        (legs.map(|legs| legs.map(|leg| leg.route)), is_exact && !is_late)
    }
}
