//! Random traffic: uniform pairs of nodes, each with a uniform rate or width.

use std::collections::{HashMap, HashSet};
use std::ops::{Range, RangeInclusive};

use fwdm_model::units::{UNLIMITED, demand_bps, mode_bps, reach_mm};
use fwdm_model::{Demand, Instance, Mode, Protection, Reserved, caps};

use super::GenerateError;
use super::pairs::{Joined, WithinReach};
use super::random::Random;

// The streams of random numbers.
const ENDS: u64 = 1;
const SIZES: u64 = 2;
const REPLACEMENTS: u64 = 4;
const FIBRES: u64 = 5;
const VALUES: u64 = 6;
const USED: u64 = 7;

/// The widths of the ranges that are drawn as used, and of the gaps between them.
const USED_WIDTHS: RangeInclusive<u32> = 3..=12;
const USED_GAPS: RangeInclusive<u32> = 0..=24;

/// How the ends of demands are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pairs {
    /// No pair twice.
    #[default]
    Distinct,
    /// With repetition; demands on one pair stay separate.
    Repeated,
    /// As `Repeated`, with the rates on one pair added up, as in the paper.
    Groomed,
}

/// Random demands. With one seed, a larger workload starts with the draws of a smaller one.
///
/// ```
/// use fwdm_io::{Workload, builtin_topology};
///
/// let nsfnet = builtin_topology("nsfnet").unwrap();
/// let instance = Workload::new(40, 1).duplex(true).draw(&nsfnet)?;
/// assert_eq!(instance.name(), "nsfnet-40-duplex-seed1");
/// # Ok::<(), fwdm_io::GenerateError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Workload {
    demands: usize,
    seed: u64,
    pairs: Pairs,
    duplex: Option<bool>,
    sizes: Sizes,
    fibres: Option<Vec<u32>>,
    protection: Option<Protection>,
    values: Option<Vec<u32>>,
    used_slots: u32,
}

#[derive(Clone, Debug, PartialEq)]
enum Sizes {
    GbpsBetween(RangeInclusive<u32>),
    GbpsAmong(Vec<u32>),
    SlotsAmong(Vec<u32>),
}

impl Sizes {
    fn draw(&self, random: &mut Random) -> u64 {
        match self {
            Self::GbpsBetween(gbps) => random.within(gbps).into(),
            Self::GbpsAmong(sizes) | Self::SlotsAmong(sizes) => random.choose(sizes).into(),
        }
    }
}

impl Workload {
    /// This many demands on distinct pairs, each of 1 to 1000 Gb/s.
    pub fn new(demands: usize, seed: u64) -> Self {
        let sizes = Sizes::GbpsBetween(1..=1000);
        Self {
            demands,
            seed,
            pairs: Pairs::Distinct,
            duplex: None,
            sizes,
            fibres: None,
            protection: None,
            values: None,
            used_slots: 0,
        }
    }

    /// Sets how pairs are drawn.
    #[must_use]
    pub fn pairs(mut self, pairs: Pairs) -> Self {
        self.pairs = pairs;
        self
    }

    /// Makes the instance duplex, where a pair has no direction, or not. Unless
    /// this is set, the topology decides.
    #[must_use]
    pub fn duplex(mut self, duplex: bool) -> Self {
        self.duplex = Some(duplex);
        self
    }

    /// Sets the range of rates.
    #[must_use]
    pub fn gbps(mut self, gbps: RangeInclusive<u32>) -> Self {
        self.sizes = Sizes::GbpsBetween(gbps);
        self
    }

    /// Draws each rate from a list instead.
    #[must_use]
    pub fn gbps_among(mut self, gbps: impl IntoIterator<Item = u32>) -> Self {
        self.sizes = Sizes::GbpsAmong(gbps.into_iter().collect());
        self
    }

    /// Draws demands in slots instead, each for one lightpath of a listed width.
    #[must_use]
    pub fn slots_among(mut self, widths: impl IntoIterator<Item = u32>) -> Self {
        self.sizes = Sizes::SlotsAmong(widths.into_iter().collect());
        self
    }

    /// Draws each link's number of fibres from a list, in place of the topology's.
    #[must_use]
    pub fn fibres_among(mut self, fibres: impl IntoIterator<Item = u32>) -> Self {
        self.fibres = Some(fibres.into_iter().collect());
        self
    }

    /// Protects every demand, and draws only pairs that can be protected.
    #[must_use]
    pub fn protection(mut self, protection: Protection) -> Self {
        self.protection = Some(protection);
        self
    }

    /// Draws each demand's value from a list.
    #[must_use]
    pub fn values_among(mut self, values: impl IntoIterator<Item = u32>) -> Self {
        self.values = Some(values.into_iter().collect());
        self
    }

    /// Reserves about a third of the lowest `slots` of each fibre, in ranges of 3 to 12, as on a network in use.
    #[must_use]
    pub fn used_slots(mut self, slots: u32) -> Self {
        self.used_slots = slots;
        self
    }

    /// Sets the number of demands.
    #[must_use]
    pub fn demands(mut self, demands: usize) -> Self {
        self.demands = demands;
        self
    }

    /// The pairs that it draws from: a route joins them, for a rate some mode reaches that far,
    /// and with protection the same holds for a second, disjoint route.
    pub fn pair_count(&self, topology: &Instance) -> u64 {
        let joined = Joined::new(topology, self.duplex.unwrap_or(topology.duplex()));
        self.within_reach(topology, &joined).map_or(joined.count(), |near| near.count())
    }

    /// The topology with these demands in place of its own. Only [some pairs](Self::pair_count) are drawn.
    pub fn draw(&self, topology: &Instance) -> Result<Instance, GenerateError> {
        let duplex = self.duplex.unwrap_or(topology.duplex());
        let joined = Joined::new(topology, duplex);
        let near = self.within_reach(topology, &joined);
        self.check_sizes().map_err(GenerateError)?;
        self.check_pairs(joined.count(), near.as_ref()).map_err(GenerateError)?;
        let mut builder = topology.to_builder();
        builder.name = self.name(topology.name(), duplex);
        builder.duplex = duplex;
        builder.fixed.clear();
        let demand = |(pair, size): (u64, u64)| {
            let (from, to) = joined.pair(pair);
            match self.sizes {
                Sizes::SlotsAmong(_) => {
                    Demand::slots(from, to, size.try_into().unwrap_or(u32::MAX))
                }
                _ => Demand::gbps(from, to, size as f64),
            }
        };
        builder.demands =
            self.draw_demands(&joined, near.as_ref()).into_iter().map(demand).collect();
        if let Some(fibres) = &self.fibres {
            let mut random = Random::new(self.seed, FIBRES);
            builder.links.iter_mut().for_each(|link| link.fibres = random.choose(fibres));
        }
        let mut random = Random::new(self.seed, VALUES);
        for demand in &mut builder.demands {
            demand.protection = self.protection;
            demand.value = self.values.as_ref().map(|values| random.choose(values).into());
        }
        let mut random = Random::new(self.seed, USED);
        for (index, link) in builder.links.iter().enumerate().filter(|_| self.used_slots > 0) {
            let ends =
                [link.from, link.to].into_iter().take(if duplex || link.one_way { 1 } else { 2 });
            for (from, fibre) in
                ends.flat_map(|from| (0..link.fibres).map(move |fibre| (from, fibre)))
            {
                let place = |mut range: Reserved| {
                    (range.from, range.fibre) =
                        (Some(from), Some(fibre).filter(|_| link.fibres > 1));
                    range.link(index)
                };
                let room = (caps::MAX_RESERVED + 1).saturating_sub(builder.reserved.len());
                builder.reserved.extend(
                    self.draw_used(topology.guard_slots(), &mut random).map(place).take(room),
                );
            }
        }
        Ok(builder.build()?)
    }

    /// The used ranges of one fibre.
    fn draw_used(&self, guard: u32, random: &mut Random) -> impl Iterator<Item = Reserved> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let range =
                Reserved::new(next + random.within(&USED_GAPS), random.within(&USED_WIDTHS));
            next = range.first_slot + range.width + guard;
            Some(range).filter(|_| next - guard <= self.used_slots.min(caps::MAX_RESERVED_SLOT))
        })
    }

    /// The number of each demand's pair, and its size.
    fn draw_demands(&self, joined: &Joined, near: Option<&WithinReach>) -> Vec<(u64, u64)> {
        let [mut ends, mut sizes, mut replacements] =
            [ENDS, SIZES, REPLACEMENTS].map(|stream| Random::new(self.seed, stream));
        let is_distinct = self.pairs == Pairs::Distinct;
        let mut drawn: Vec<(u64, u64)> = Vec::new();
        let (mut shuffled, mut position) = (HashMap::new(), HashMap::new());
        for draw in 0..self.demands as u64 {
            let mut pair = if is_distinct {
                // One step of a Fisher-Yates shuffle that stores only what has moved.
                let pick = draw + ends.below(joined.count() - draw);
                let first = shuffled.get(&draw).copied().unwrap_or(draw);
                shuffled.insert(pick, first).unwrap_or(pick)
            } else {
                ends.below(joined.count())
            };
            if let Some(near) = near {
                // Replacements come from their own random stream, so that a reach changes no other draw.
                while !near.contains(pair) || is_distinct && position.contains_key(&pair) {
                    pair = near.nth(replacements.below(near.count()));
                }
            }
            let size = self.sizes.draw(&mut sizes);
            match *position.entry(pair).or_insert(drawn.len()) {
                earlier if earlier < drawn.len() && self.pairs == Pairs::Groomed => {
                    drawn[earlier].1 += size
                }
                _ => drawn.push((pair, size)),
            }
        }
        drawn
    }

    /// None if nothing limits the demands. A mode that cannot carry the highest rate within the band
    /// reaches nothing, unless none can, which no choice of pairs can mend.
    fn within_reach(&self, topology: &Instance, joined: &Joined) -> Option<WithinReach> {
        let highest = match &self.sizes {
            Sizes::GbpsBetween(gbps) => Some(*gbps.end()),
            Sizes::GbpsAmong(gbps) => gbps.iter().copied().max(),
            Sizes::SlotsAmong(_) => None,
        };
        let serves = |&(index, mode): &(usize, &Mode)| {
            let copies = demand_bps(highest.unwrap_or(0).into()).div_ceil(mode_bps(mode.gbps));
            match topology.modulations() {
                [] => {
                    topology.fits(topology.mode_width(index))
                        && (topology.may_split() || copies == 1)
                }
                _ => topology.fits(copies.try_into().unwrap_or(u32::MAX)),
            }
        };
        let fitting = topology.modes().iter().enumerate().filter(serves);
        let longest = fitting.map(|(_, mode)| mode.reach_km.map_or(UNLIMITED, reach_mm)).max();
        let longest = highest.and(longest).unwrap_or(UNLIMITED);
        let has_signal_rules = topology.limits_noise() || !topology.bands().is_empty();
        let unserved = |pairs| match has_signal_rules {
            true => self.unserved(topology, joined, pairs, highest),
            false => HashSet::new(),
        };
        (longest != UNLIMITED || self.protection.is_some() || has_signal_rules)
            .then(|| WithinReach::new(topology, joined, longest, self.protection, unserved))
    }

    /// The pairs between which the instance's own rules leave no way to carry the highest rate, or one slot.
    fn unserved(
        &self,
        topology: &Instance,
        joined: &Joined,
        pairs: Range<u64>,
        highest: Option<u32>,
    ) -> HashSet<u64> {
        let demand = |pair| {
            let (from, to) = joined.pair(pair);
            let mut demand = highest
                .map_or(Demand::slots(from, to, 1), |gbps| Demand::gbps(from, to, gbps.into()));
            demand.protection = self.protection;
            demand
        };
        let mut builder = topology.to_builder();
        (builder.demands, builder.fixed) = (pairs.clone().map(demand).collect(), Vec::new());
        // If these demands are refused, so are the drawn ones, with the same cause.
        let Ok(trial) = builder.build() else { return HashSet::new() };
        trial.obstacles().map(|(demand, _)| pairs.start + demand as u64).collect()
    }

    fn name(&self, topology: &str, duplex: bool) -> String {
        let pairs = match self.pairs {
            Pairs::Distinct => "",
            Pairs::Repeated => "-repeated",
            Pairs::Groomed => "-groomed",
        };
        let duplex = if duplex { "-duplex" } else { "" };
        format!("{topology}-{}{pairs}{duplex}-seed{}", self.demands, self.seed)
    }

    fn check_sizes(&self) -> Result<(), String> {
        let check = |what: &str, list: &[u32]| match list.iter().min() {
            None | Some(0) => Err(format!("the list of {what} needs a number, and none may be 0")),
            Some(_) => Ok(()),
        };
        self.fibres.iter().try_for_each(|fibres| check("fibres", fibres))?;
        self.values.iter().try_for_each(|values| check("values", values))?;
        match &self.sizes {
            Sizes::GbpsBetween(gbps) if gbps.is_empty() || *gbps.start() == 0 => Err(format!(
                "rates must run upwards from at least 1, not from {} to {}",
                gbps.start(),
                gbps.end()
            )),
            Sizes::GbpsBetween(_) => Ok(()),
            Sizes::GbpsAmong(gbps) => check("rates", gbps),
            Sizes::SlotsAmong(widths) => check("widths", widths),
        }
    }

    fn check_pairs(&self, joined: u64, near: Option<&WithinReach>) -> Result<(), String> {
        let (demands, most) = (self.demands, caps::MAX_LIGHTPATHS);
        let pairs = near.map_or(joined, WithinReach::count);
        let which = match self.protection {
            _ if pairs == joined => "",
            None => " within reach of the modes",
            Some(_) => " that can be protected",
        };
        if demands > most {
            Err(format!("{demands} demands are over the limit of {most}"))
        } else if pairs == 0 && demands > 0 {
            Err(format!("no route{which} joins any two nodes"))
        } else if self.pairs == Pairs::Distinct && demands as u64 > pairs {
            Err(format!(
                "{demands} distinct pairs are asked for, but the topology has only {pairs}{which}; draw fewer, or repeated or groomed pairs"
            ))
        } else {
            Ok(())
        }
    }
}

/// The pairs of nodes that a route joins: ordered, unless `duplex`.
pub fn pair_count(topology: &Instance, duplex: bool) -> u64 {
    Joined::new(topology, duplex).count()
}
