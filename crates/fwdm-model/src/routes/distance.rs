//! The sums along a route, which are its length, its hops and its noise, and the limits on them.

use smallvec::SmallVec;

use crate::units::UNLIMITED;
use crate::{Carrier, Network};

/// A route's length, hops and noise, or an upper limit on them. In a limit, [`UNLIMITED`] means no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Distance {
    /// The length.
    pub mm: u64,
    /// The links.
    pub hops: u64,
    /// The noise.
    pub noise: u64,
}

impl Distance {
    pub(crate) const UNLIMITED: Self = Self { mm: UNLIMITED, hops: UNLIMITED, noise: UNLIMITED };

    /// Whether each sum is at most that of `other`.
    #[inline]
    pub fn is_within(self, other: Self) -> bool {
        self.mm <= other.mm && self.hops <= other.hops && self.noise <= other.noise
    }

    #[inline]
    fn with(self, other: Self, join: impl Fn(u64, u64) -> u64) -> Self {
        Self {
            mm: join(self.mm, other.mm),
            hops: join(self.hops, other.hops),
            noise: join(self.noise, other.noise),
        }
    }

    /// The lesser of each sum.
    #[must_use]
    pub fn least(self, other: Self) -> Self {
        self.with(other, u64::min)
    }

    #[inline]
    pub(super) fn plus(self, other: Self) -> Self {
        self.with(other, u64::saturating_add)
    }
}

/// How far a lightpath may go: the limits on its route, and the band whose noise and closed links count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reach {
    /// The limits.
    pub most: Distance,
    pub(crate) profile: u8,
}

impl Reach {
    /// A limit on the length alone.
    pub(crate) const fn of_mm(mm: u64) -> Self {
        Self { most: Distance { mm, ..Distance::UNLIMITED }, profile: 0 }
    }

    /// A carrier's reach, without its demand's `max_hops`.
    #[inline]
    pub fn of(carrier: &Carrier) -> Self {
        let most = Distance { mm: carrier.reach_mm, hops: UNLIMITED, noise: carrier.max_noise };
        Self { most, profile: carrier.profile }
    }

    /// A reach in the same band that counts the length or the noise, as asked, but rules out no route by
    /// them. Carriers with different limits can then share one search.
    #[must_use]
    pub fn counting(self, mm: bool, noise: bool) -> Self {
        let limit = |counts: bool| UNLIMITED - u64::from(counts);
        let most =
            Distance { mm: limit(mm), hops: UNLIMITED, noise: limit(noise && self.profile != 0) };
        Self { most, ..self }
    }

    /// Whether it limits more than one sum, so that partial routes are not totally ordered.
    #[inline]
    pub fn limits_several_sums(self) -> bool {
        let Distance { mm, hops, noise } = self.most;
        [mm, hops, noise].into_iter().filter(|&most| most != UNLIMITED).count() > 1
    }

    #[inline]
    pub(super) fn is_open(self, network: &Network, arc: usize) -> bool {
        network.noise_in(self.profile, arc) != UNLIMITED
    }

    /// A partial route's distance after one more arc; none if the arc is closed or breaks a limit. A sum that
    /// has no limit stays 0, so that a label-setting search does not keep labels that differ only in it.
    #[inline]
    pub fn extend(self, network: &Network, so_far: Distance, arc: usize) -> Option<Distance> {
        let step = Distance {
            mm: network.arcs()[arc].mm,
            hops: 1,
            noise: network.noise_in(self.profile, arc),
        };
        let total =
            so_far.plus(step).with(self.most, |sum, most| if most == UNLIMITED { 0 } else { sum });
        (step.noise != UNLIMITED && total.is_within(self.most)).then_some(total)
    }

    /// What is left of it after the first part of a route; none if that part is beyond it.
    pub(crate) fn after(self, network: &Network, part: &[usize]) -> Option<Self> {
        let used = part
            .iter()
            .try_fold(Distance::default(), |so_far, &arc| self.extend(network, so_far, arc))?;
        Some(Self { most: self.most.with(used, |most, used| most - used), ..self })
    }

    pub(crate) fn allows(self, network: &Network, route: &[usize]) -> bool {
        self.after(network, route).is_some()
    }

    /// Whether it allows every route that `other` does.
    fn covers(self, other: Self) -> bool {
        other.most.is_within(self.most) && (self.profile == 0 || self.profile == other.profile)
    }
}

/// Several reaches, of which a route must be within at least one. None of them covers another.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Reaches(SmallVec<[Reach; 1]>);

impl FromIterator<Reach> for Reaches {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Reach>>(reaches: I) -> Self {
        let mut kept = SmallVec::<[Reach; 1]>::new();
        for reach in reaches {
            if !kept.iter().any(|other| other.covers(reach)) {
                kept.retain(|other| !reach.covers(*other));
                kept.insert(kept.partition_point(|other| *other < reach), reach);
            }
        }
        Self(kept)
    }
}

impl Reaches {
    #[inline]
    pub fn all(&self) -> &[Reach] {
        &self.0
    }

    pub fn allows(&self, network: &Network, route: &[usize]) -> bool {
        self.0.iter().any(|reach| reach.allows(network, route))
    }

    #[inline]
    pub fn is_open(&self, network: &Network, arc: usize) -> bool {
        self.0.iter().any(|reach| reach.is_open(network, arc))
    }

    /// Whether some arc may not be [open](Self::is_open).
    pub fn may_close_arcs(&self) -> bool {
        self.0.iter().all(|reach| reach.profile != 0)
    }

    /// The limits that every route within any of the reaches meets.
    pub fn limits(&self) -> impl Iterator<Item = Limit> + use<> {
        let most =
            self.0.iter().fold(Distance::default(), |most, one| most.with(one.most, u64::max));
        let profile = self.0.first().map_or(0, |first| first.profile);
        let shares_noise = profile != 0 && self.0.iter().all(|one| one.profile == profile);
        let all = [
            Limit { name: "reach", most: most.mm, per_unit: 1e6, sum: Sum::Mm },
            Limit { name: "max_hops", most: most.hops, per_unit: 1.0, sum: Sum::Hops },
            Limit {
                name: "max_noise",
                most: if shares_noise { most.noise } else { UNLIMITED },
                per_unit: 1e6,
                sum: Sum::Noise(profile),
            },
        ];
        all.into_iter().filter(|limit| limit.most != UNLIMITED)
    }
}

/// A limit on a sum over the arcs of a route.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The rule that sets it.
    pub name: &'static str,
    /// The most that the sum may be.
    pub most: u64,
    /// The divisor that gives the sum a handy size, such as 1e6 from mm to km.
    pub per_unit: f64,
    sum: Sum,
}

#[derive(Clone, Copy, Debug)]
enum Sum {
    Mm,
    Hops,
    /// The noise in this profile.
    Noise(u8),
}

impl Limit {
    /// What an arc adds. A closed arc adds nothing, since it is ruled out by other means.
    #[inline]
    pub fn of_arc(&self, network: &Network, arc: usize) -> u64 {
        match self.sum {
            Sum::Mm => network.arcs()[arc].mm,
            Sum::Hops => 1,
            Sum::Noise(profile) => Some(network.noise_in(profile, arc))
                .filter(|&noise| noise != UNLIMITED)
                .unwrap_or(0),
        }
    }
}
