//! Random traffic: uniform pairs of nodes, each with a uniform rate or width.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use fwdm_model::units::{UNLIMITED, reach_mm};
use fwdm_model::{Demand, Instance, caps};

use super::GenerateError;
use super::pairs::{Joined, WithinReach};
use super::random::Random;

// The streams of random numbers.
const ENDS: u64 = 1;
const SIZES: u64 = 2;
const REPLACEMENTS: u64 = 4;
const FIBRES: u64 = 5;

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
            Self::GbpsBetween(gbps) => {
                u64::from(*gbps.start()) + random.below(u64::from(gbps.end() - gbps.start()) + 1)
            }
            Self::GbpsAmong(sizes) | Self::SlotsAmong(sizes) => random.choose(sizes).into(),
        }
    }
}

impl Workload {
    /// This many demands on distinct pairs, each of 1 to 1000 Gb/s.
    pub fn new(demands: usize, seed: u64) -> Self {
        let sizes = Sizes::GbpsBetween(1..=1000);
        Self { demands, seed, pairs: Pairs::Distinct, duplex: None, sizes, fibres: None }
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

    /// Sets the number of demands.
    #[must_use]
    pub fn demands(mut self, demands: usize) -> Self {
        self.demands = demands;
        self
    }

    /// The pairs that it draws from: a route joins them, and for a rate some mode reaches that far.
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
        Ok(builder.build()?)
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
                // From a stream of its own, so that a reach changes no other draw.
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

    /// None if no reach limits the demands. A mode that is wider than the band reaches nothing,
    /// unless all are, which no choice of pairs can mend.
    fn within_reach(&self, topology: &Instance, joined: &Joined) -> Option<WithinReach> {
        let modes = topology.modes().iter().enumerate();
        let fitting = modes.filter(|&(index, _)| topology.fits(topology.mode_width(index)));
        let longest = fitting.map(|(_, mode)| mode.reach_km.map_or(UNLIMITED, reach_mm)).max()?;
        (longest != UNLIMITED && !matches!(self.sizes, Sizes::SlotsAmong(_)))
            .then(|| WithinReach::new(topology, joined, longest))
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
        let which = if pairs < joined { " within reach of the modes" } else { "" };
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
