//! What the next attempt of packing starts from, once the ejection search has stalled.

use std::mem::{swap, take};

use super::choices::Choices;
use super::first_fit::FirstFit;
use super::load_balancer::LoadBalancer;
use super::{Packing, Stage, division, tasks, tuning};
use crate::search::solution::Path;

impl<'a> Packing<'a> {
    pub(super) fn next_attempt(&mut self) -> Stage<'a> {
        self.balancer.loads.forget_penalties();
        if division::has_choices(self.instance) && !self.keeps_mixes {
            self.redivide();
        }
        if let Some(routing) = self.incumbent.take_routing() {
            return self.adopt(routing.paths);
        }
        self.take_turns();
        Stage::Balancing { first_pass: self.balancer.passes, best: None }
    }

    /// Divides the protected demands again. That changes the tasks, so load balancing restarts from
    /// the incumbent's routes.
    fn redivide(&mut self) {
        let Some(best) = self.incumbent.solution() else { return };
        let (instance, unit, widest) = (self.instance, best.unit, best.cells());
        let varying = (tuning::DIVISIONS_VARIED / instance.demands().len() as f32).min(0.5);
        let paths = division::redivide(
            instance,
            best.paths.clone(),
            (unit, widest),
            varying,
            &mut self.rng,
        );
        self.effort = self.effort() + 500 * paths.len() as u64;
        (self.choices, self.balancer) = self.start_from(&paths, widest);
    }

    /// Packs a routing whose loads meet the bound. It may have a mix that load balancing never finds, such
    /// as a wide demand in narrow pieces that fill the last slots of several lanes.
    fn adopt(&mut self, mut paths: Vec<Path>) -> Stage<'a> {
        tasks::number_lightpaths(self.instance, &mut paths, true);
        if self.keeps_mixes {
            self.take_turns();
        }
        let prices = self.balancer.loads.prices();
        self.resting = Some(self.start_from(&paths, self.incumbent.cells()));
        self.take_turns();
        Stage::Fitting(FirstFit::new(self.instance, self.incumbent.unit, paths, &prices))
    }

    fn start_from(&self, paths: &[Path], widest: u32) -> (Choices<'a>, LoadBalancer<'a>) {
        let choices = Choices::new(self.instance, paths, self.incumbent.unit, widest);
        let tasks = choices.mixes.tasks.clone();
        (choices, LoadBalancer::new(self.instance, tasks, paths, self.balancer.settings))
    }

    fn take_turns(&mut self) {
        let Some((choices, balancer)) = &mut self.resting else { return };
        self.effort += take(&mut self.balancer.effort) + take(&mut self.choices.lists.effort);
        swap(&mut self.choices, choices);
        swap(&mut self.balancer, balancer);
        self.keeps_mixes ^= true;
    }
}
