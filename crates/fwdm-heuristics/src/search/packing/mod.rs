//! Route, then pack: the part of the search that starts near the bound, and that packs mixed widths.
//!
//! An attempt has three stages. `load_balancer` chooses modes and routes without slots. `first_fit`
//! and `sweep` assign slots. `ejection` then lowers the target until it stalls, and the next
//! attempt begins, from what `restarts` chooses.
//!
//! Under the objective `traffic` the target is given, and `admission` chooses the demands to pack. So
//! it is under a priced objective, for which `priced` chooses the lightpaths.

mod admission;
mod blockers;
mod choices;
mod division;
mod ejection;
mod ejection_costs;
mod first_fit;
mod first_plan;
mod layout;
mod load_balancer;
mod loads;
mod mixes;
mod offers;
mod order;
mod priced;
mod restarts;
mod routes;
mod sweep;
mod tasks;
#[cfg(test)]
mod tests;
mod tuning;

use fwdm_model::{Feature, Instance};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::incumbent::Incumbent;
use super::solution::{Path, Solution, has_unlike_fibres};
use super::state::State;
pub(super) use admission::Admission;
use choices::Choices;
use ejection::Ejection;
pub(super) use first_fit::FirstFit;
pub(super) use first_plan::first_plan;
use layout::Layout;
use load_balancer::LoadBalancer;
use mixes::MOST_LIGHTPATHS;
pub(super) use priced::PriceSearch;
use sweep::Sweep;
use tuning::Regime;

/// A step of the ejection search reads every lightpath, and every cell of a lane. With more hops
/// plus fibres than this, the negotiation is quicker, and packing ends after the first fit.
const MOST_HOPS: usize = 40_000;
/// Packing also ends after the first fit if a lane has more cells than this.
const MOST_CELLS: u32 = 20_000;

enum Stage<'a> {
    /// `best` is the lowest maximum load so far, with the lightpaths that reach it.
    Balancing {
        first_pass: u32,
        best: Option<(u32, Vec<Path>)>,
    },
    Fitting(FirstFit<'a>),
    Sweeping {
        sweep: Sweep,
        fitted: Solution,
    },
    /// `began` is the effort at the start of this stage, and `succeeded` the effort when it last
    /// met a target.
    Ejecting {
        ejection: Box<Ejection>,
        began: u64,
        succeeded: u64,
    },
    Over,
}

pub(super) struct Packing<'a> {
    instance: &'a Instance,
    incumbent: &'a Incumbent<'a>,
    choices: Choices<'a>,
    balancer: LoadBalancer<'a>,
    /// Once a routing has been offered, attempts take turns between its mixes of modes and free ones. These
    /// are the choices and the balancer of the next attempt.
    resting: Option<(Choices<'a>, LoadBalancer<'a>)>,
    /// Whether this attempt keeps to the mixes of that routing.
    keeps_mixes: bool,
    rng: Xoshiro256PlusPlus,
    stage: Stage<'a>,
    /// Whether the ejection search follows the first fit.
    ejects: bool,
    /// The attempts that have assigned slots so far.
    attempts: u64,
    /// The nth attempt may spend n times this effort without meeting a target.
    patience: u64,
    regimes: [Regime; 3],
    /// The index of the first attempt's regime.
    first_regime: usize,
    effort: u64,
    incumbents: u64,
}

impl<'a> Packing<'a> {
    /// None if a task has more than [`MOST_LIGHTPATHS`] lightpaths.
    pub fn new(
        instance: &'a Instance,
        incumbent: &'a Incumbent<'a>,
        start: &Solution,
        seed: u64,
        first_regime: usize,
    ) -> Option<Self> {
        let choices = Choices::new(instance, &start.paths, start.unit, start.cells());
        let tasks = choices.mixes.tasks.clone();
        let mut counts = vec![0; tasks.all.len()];
        start.paths.iter().for_each(|path| counts[tasks.of_path(path)] += 1);
        if counts.iter().any(|&count| count > MOST_LIGHTPATHS) {
            return None;
        }
        let fibres: usize =
            instance.network().lanes().iter().map(|lane| lane.fibres as usize).sum();
        let hops: usize = start.paths.iter().map(|path| path.route.len()).sum();
        let is_mixed = start.paths.iter().any(|path| path.width > 1);
        let is_small = hops + fibres <= MOST_HOPS && start.cells() <= MOST_CELLS;
        let has_pairs = instance.features().contains(Feature::Protection);
        let ejects = ((is_mixed || has_pairs) && is_small) || !State::suits(instance);
        let is_crowded = instance.has_taken_cells() || has_pairs;
        let balancing = match (ejects, is_crowded) {
            (true, false) => tuning::BEFORE_EJECTION,
            (true, true) => tuning::BEFORE_EJECTION_WHEN_CROWDED,
            (false, _) => tuning::BEFORE_NEGOTIATION,
        };
        Some(Self {
            instance,
            incumbent,
            choices,
            balancer: LoadBalancer::new(instance, tasks, &start.paths, balancing),
            resting: None,
            keeps_mixes: false,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            stage: Stage::Balancing { first_pass: 0, best: None },
            ejects,
            attempts: 0,
            patience: match division::has_choices(instance) {
                true => {
                    tuning::PATIENCE.min(tuning::PATIENCE_PER_LIGHTPATH * start.paths.len() as u64)
                }
                false => tuning::PATIENCE,
            },
            regimes: if is_crowded { tuning::REGIMES_WHEN_CROWDED } else { tuning::REGIMES },
            first_regime,
            effort: 0,
            incumbents: 0,
        })
    }

    /// The work so far, in the units of the placer's effort.
    pub fn effort(&self) -> u64 {
        self.effort + self.balancer.effort + self.choices.lists.effort
    }

    /// How many of its plans became the incumbent.
    pub fn incumbents(&self) -> u64 {
        self.incumbents
    }

    pub fn has_offered_a_plan(&self) -> bool {
        self.attempts > 0
    }

    pub fn is_over(&self) -> bool {
        matches!(self.stage, Stage::Over)
    }

    /// An estimate of the min-max load in cells. It guides the targets while the bound is weak.
    pub fn estimate(&self) -> u32 {
        self.balancer.loads.level()
    }

    /// A weight for each lane, which is highest on the bottlenecks.
    pub fn lane_weights(&self) -> Vec<u64> {
        let prices = self.balancer.loads.prices();
        let least = prices.iter().copied().fold(f32::MAX, f32::min);
        prices.iter().map(|price| ((price - least) * 1e3) as u64).collect()
    }

    /// Does a short piece of the current stage.
    pub fn step(&mut self) {
        self.effort += 1;
        self.stage = match std::mem::replace(&mut self.stage, Stage::Over) {
            Stage::Balancing { first_pass, best } => self.balance(first_pass, best),
            Stage::Fitting(first_fit) => self.fit(first_fit),
            Stage::Sweeping { sweep, fitted } => self.sweep(sweep, fitted),
            Stage::Ejecting { ejection, began, succeeded } => {
                self.eject(ejection, began, succeeded)
            }
            Stage::Over => Stage::Over,
        };
    }

    fn balance(&mut self, first_pass: u32, mut best: Option<(u32, Vec<Path>)>) -> Stage<'a> {
        let lowest = self.incumbent.lowest_target();
        let to_beat = best.as_ref().map_or(u32::MAX, |&(load, _)| load);
        let target = (to_beat.min(self.incumbent.cells()) - 1).max(lowest);
        if self.balancer.step(lowest, target, &mut self.choices, &mut self.rng) {
            let (heaviest, passes) =
                (self.balancer.loads.heaviest(), self.balancer.passes - first_pass);
            if passes >= tuning::FEWEST_PASSES && heaviest < to_beat {
                best = Some((heaviest, self.balancer.paths()));
            }
            let is_last = !self.ejects || passes >= tuning::MOST_PASSES;
            if let Some((_, paths)) = best.take_if(|(load, _)| is_last || *load <= lowest) {
                let prices = self.balancer.loads.prices();
                return Stage::Fitting(FirstFit::new(
                    self.instance,
                    self.incumbent.unit,
                    paths,
                    &prices,
                ));
            }
        }
        Stage::Balancing { first_pass, best }
    }

    fn fit(&mut self, mut first_fit: FirstFit<'a>) -> Stage<'a> {
        if let Some(effort) = first_fit.step() {
            self.effort += effort;
            return Stage::Fitting(first_fit);
        }
        let fitted = first_fit.finish();
        if !self.ejects {
            self.attempts += 1;
            self.offer(fitted);
            return Stage::Over;
        }
        self.offer(fitted.clone());
        // The sweep takes any cell of any fibre.
        if self.instance.has_taken_cells()
            || !self.instance.bands().is_empty()
            || has_unlike_fibres(self.instance)
        {
            return self.begin_ejecting(fitted);
        }
        Stage::Sweeping { sweep: Sweep::new(self.instance, fitted.paths.clone()), fitted }
    }

    fn sweep(&mut self, mut sweep: Sweep, fitted: Solution) -> Stage<'a> {
        if let Some(effort) = sweep.step(&mut self.rng) {
            self.effort += effort;
            return Stage::Sweeping { sweep, fitted };
        }
        let swept = Solution::new(self.instance, fitted.unit, sweep.paths);
        self.begin_ejecting(if swept.slots <= fitted.slots { swept } else { fitted })
    }

    fn begin_ejecting(&mut self, start: Solution) -> Stage<'a> {
        self.attempts += 1;
        let layout = Layout::new(self.instance, self.choices.mixes.tasks.clone(), start);
        let ejection = Box::new(Ejection::new(layout, self.balancer.loads.prices(), self.regime()));
        Stage::Ejecting { ejection, began: self.effort(), succeeded: self.effort() }
    }

    fn eject(&mut self, mut ejection: Box<Ejection>, began: u64, mut succeeded: u64) -> Stage<'a> {
        let (lowest, before) = (self.incumbent.lowest_target(), ejection.effort());
        if ejection.target() < lowest {
            ejection.set_target(lowest);
        }
        if !ejection.step(&mut self.choices, &mut self.rng) {
            let solution = ejection.solution(self.instance, self.incumbent.unit);
            let decrease =
                (solution.cells().saturating_sub(lowest.max(self.estimate())) / 8).max(1);
            ejection.set_target((solution.cells() - decrease).max(lowest));
            self.effort += 10 * solution.paths.len() as u64;
            self.offer(solution);
            succeeded = self.effort();
        }
        self.effort += ejection.effort() - before;
        let patience = self.patience * self.attempts + self.regime().patience * (succeeded - began);
        if self.effort() - succeeded <= patience {
            return Stage::Ejecting { ejection, began, succeeded };
        }
        self.next_attempt()
    }

    fn regime(&self) -> Regime {
        self.regimes[(self.first_regime + self.attempts as usize - 1) % self.regimes.len()]
    }

    fn offer(&mut self, mut solution: Solution) {
        if self.keeps_mixes {
            tasks::number_lightpaths(self.instance, &mut solution.paths, false);
        }
        self.incumbents += u64::from(self.incumbent.offer(solution));
    }
}
