//! The length and the hops of a route, and the limits on them.

use crate::units::UNLIMITED;
use crate::{LinkArc, Network};

/// A route's length and hops, or an upper limit on them. In a limit, [`UNLIMITED`] means no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Distance {
    /// The length.
    pub mm: u64,
    /// The links.
    pub hops: u64,
}

impl Distance {
    /// A limit on the length alone.
    pub(crate) const fn reach(mm: u64) -> Self {
        Self { mm, hops: UNLIMITED }
    }

    pub(crate) fn of(network: &Network, route: &[usize]) -> Self {
        Self { mm: network.route_mm(route), hops: route.len() as u64 }
    }

    /// Whether both the length and the hops are at most those of `other`.
    #[inline]
    pub fn is_within(self, other: Self) -> bool {
        self.mm <= other.mm && self.hops <= other.hops
    }

    /// This distance after one more link. A sum that `most` does not limit stays 0, so that a
    /// label-setting search does not keep labels that differ only in that sum.
    #[inline]
    pub(crate) fn plus_link(self, mm: u64, most: Self) -> Self {
        Self {
            mm: if most.mm == UNLIMITED { 0 } else { self.mm + mm },
            hops: if most.hops == UNLIMITED { 0 } else { self.hops + 1 },
        }
    }

    /// What is left of this limit after a part of a route.
    pub(crate) fn less(self, used: Self) -> Self {
        let less =
            |most, used| if most == UNLIMITED { most } else { u64::saturating_sub(most, used) };
        Self { mm: less(self.mm, used.mm), hops: less(self.hops, used.hops) }
    }
}

/// A limit on a sum over the arcs of a route.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The rule that sets it.
    pub name: &'static str,
    /// The most that the sum may be.
    pub most: u64,
    /// What an arc adds.
    pub of_arc: fn(&LinkArc) -> u64,
    /// The divisor that turns the sum into the user's unit, such as 1e6 from mm to km.
    pub per_unit: f64,
}

pub(super) fn limits(most: Distance) -> impl Iterator<Item = Limit> {
    let all = [
        Limit { name: "reach", most: most.mm, of_arc: |arc| arc.mm, per_unit: 1e6 },
        Limit { name: "max_hops", most: most.hops, of_arc: |_| 1, per_unit: 1.0 },
    ];
    all.into_iter().filter(|limit| limit.most != UNLIMITED)
}
