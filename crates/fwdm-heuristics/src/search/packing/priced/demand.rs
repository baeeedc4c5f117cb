//! One demand in the price search: the lightpaths that it holds, and the next one that it needs.

use smallvec::SmallVec;

use super::alternatives::{Alternative, Alternatives};
use super::rates::Estimate;

/// A placed lightpath.
#[derive(Clone, Copy)]
pub(super) struct Held {
    /// Its number in the order.
    pub id: u32,
    /// As in [`Path::leg`](crate::search::solution::Path::leg).
    pub leg: u32,
    pub is: Alternative,
}

/// The next lightpath that a demand needs.
#[derive(Clone, Copy)]
pub(super) enum Need {
    /// The backup of the fixed lightpath at this position among those that lack one.
    Backup(usize),
    /// The mate of a lightpath, and the capacity that is missing without their pair.
    Mate(Held, u64),
    /// A lightpath, or the first of a pair, towards this missing capacity.
    More(u64),
}

pub(super) struct Demand {
    pub alternatives: Alternatives,
    pub held: SmallVec<[Held; 2]>,
}

impl Demand {
    pub fn price(&self) -> u128 {
        self.held.iter().map(|one| u128::from(one.is.price)).sum()
    }

    /// Whether it pays more than it would on an empty network.
    pub fn is_dear(&self) -> bool {
        self.price() as f32 > self.alternatives.least_price * (1.0 + 1e-6)
    }

    /// The leg of a lightpath's mate, unless it is unprotected or the backup of a fixed one.
    fn leg_of_mate(&self, leg: u32) -> Option<u32> {
        let first = self.alternatives.unprotected.len() as u32;
        (self.alternatives.is_protected && leg >= first).then(|| first + ((leg - first) ^ 1))
    }

    pub fn mate_of(&self, one: &Held) -> Option<&Held> {
        let leg = self.leg_of_mate(one.leg)?;
        self.held.iter().find(|other| other.leg == leg)
    }

    fn is_backup_of_fixed(&self, one: &Held) -> bool {
        (one.leg as usize) < self.alternatives.unprotected.len()
    }

    /// What a lightpath carries with its mate. One without a mate counts as if it had one.
    fn carried_by(&self, one: &Held) -> u64 {
        self.mate_of(one).map_or(one.is.capacity, |mate| mate.is.capacity.min(one.is.capacity))
    }

    /// The capacity that is missing without a lightpath and its mate.
    fn missing_without(&self, left_out: Option<&Held>) -> u64 {
        let counts = |one: &&Held| {
            let mate = self.mate_of(one);
            let is_left_out =
                left_out.is_some_and(|it| it.id == one.id || mate.is_some_and(|m| m.id == it.id));
            !is_left_out
                && !self.is_backup_of_fixed(one)
                && mate.is_none_or(|mate| one.leg < mate.leg)
        };
        let carried = self.held.iter().filter(counts).map(|one| self.carried_by(one));
        carried.fold(self.alternatives.required, u64::saturating_sub)
    }

    /// The dearest lightpath that the demand can do without, together with any mate.
    pub fn spare(&self) -> Option<u32> {
        let is_spare =
            |one: &&Held| !self.is_backup_of_fixed(one) && self.missing_without(Some(one)) == 0;
        self.held.iter().filter(is_spare).max_by_key(|one| one.is.price).map(|one| one.id)
    }

    /// None if the demand is served.
    pub fn need(&self) -> Option<Need> {
        let lacks = |&leg: &usize| self.held.iter().all(|one| one.leg as usize != leg);
        if let Some(fixed) = (0..self.alternatives.unprotected.len()).find(lacks) {
            return Some(Need::Backup(fixed));
        }
        let is_alone =
            |one: &&Held| self.leg_of_mate(one.leg).is_some() && self.mate_of(one).is_none();
        match self.held.iter().find(is_alone) {
            Some(alone) => Some(Need::Mate(*alone, self.missing_without(Some(alone)))),
            None => Some(self.missing_without(None)).filter(|&missing| missing > 0).map(Need::More),
        }
    }

    /// The leg of a lightpath that meets a need.
    pub fn leg_for(&self, need: Need) -> u32 {
        match need {
            Need::Backup(fixed) => fixed as u32,
            Need::Mate(alone, _) => self.leg_of_mate(alone.leg).expect("it is one of a pair"),
            Need::More(_) if !self.alternatives.is_protected => 0,
            Need::More(_) => {
                let mut legs = (self.alternatives.unprotected.len() as u32..).step_by(2);
                legs.find(|&leg| self.held.iter().all(|one| one.leg != leg))
                    .expect("legs never end")
            }
        }
    }

    /// What remains to be placed after an alternative meets a need; none if it cannot meet it.
    #[inline]
    pub fn rest_after(&self, need: Need, one: &Alternative) -> Option<Estimate> {
        let all = &self.alternatives;
        let rest = match need {
            Need::Backup(fixed) => {
                let (capacity, route) = &all.unprotected[fixed];
                let protects =
                    one.capacity >= *capacity && all.routes[one.route].is_disjoint_from(route);
                protects.then(Estimate::default)?
            }
            Need::Mate(alone, missing) => (all.are_disjoint(alone.is.route, one.route))
                .then(|| all.cover(missing.saturating_sub(one.capacity.min(alone.is.capacity))))?,
            Need::More(missing) => one.mate.plus(all.cover(missing.saturating_sub(one.capacity))),
        };
        rest.total.is_finite().then_some(rest)
    }

    /// What it would cost to replace a lightpath, if nothing were in the way.
    pub fn replacement(&self, one: &Held) -> Estimate {
        let all = &self.alternatives;
        let other = match (all.unprotected.get(one.leg as usize), self.mate_of(one)) {
            (Some((capacity, fixed)), _) => {
                all.cheapest(*capacity, |at| all.routes[at].is_disjoint_from(fixed))
            }
            (None, Some(mate)) => {
                all.cheapest(self.carried_by(one), |at| all.are_disjoint(mate.is.route, at))
            }
            (None, None) if all.is_protected => one.is.estimate,
            (None, None) => all.cover(self.missing_without(Some(one)).min(one.is.capacity)),
        };
        other.min(one.is.estimate)
    }
}
