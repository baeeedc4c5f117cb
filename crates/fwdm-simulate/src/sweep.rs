//! Runs a simulation: every policy at every load, and then the search for each target.

use fwdm_model::Request;

use crate::output::Description;
use crate::policy::BOUND;
use crate::run::Shared;
use crate::target::{Search, rounded};
use crate::warnings::warnings;
use crate::workers::Workers;
use crate::{Error, Policy, Progress, Results, Simulation, output};

impl Simulation<'_> {
    /// Runs every policy at every load, and finds each one's load for the target.
    pub fn run(&self) -> Result<Results, Error> {
        self.run_with_progress(|_| ())
    }

    /// Like [`run`](Self::run). It calls `report` on this thread, about ten times a second.
    pub fn run_with_progress(&self, report: impl FnMut(Progress)) -> Result<Results, Error> {
        let results = self.run_until_cancelled(report)?;
        if results.interrupted { Err(Error::Cancelled) } else { Ok(results) }
    }

    /// Like [`run_with_progress`](Self::run_with_progress), but [cancelling](Self::cancel) is no error. The
    /// results are then [`interrupted`](Results::interrupted), and hold the points whose runs had all finished.
    pub fn run_until_cancelled(&self, mut report: impl FnMut(Progress)) -> Result<Results, Error> {
        let shared = Shared::new(self)?;
        let mut workers = Workers::new(&shared, &mut report);
        let mut loads = self.loads.clone();
        loads.extend(shared.requests.load_of_trace().map(rounded));
        loads.sort_by(f64::total_cmp);
        loads.dedup();
        let bound = self.bound.then(Policy::bound);
        let all = || self.policies.iter().chain(&bound);
        let cases =
            Vec::from_iter(loads.iter().flat_map(|&load| all().map(move |one| (one, load))));
        let points = workers.points("all loads", &cases)?;
        let mut targets = Vec::new();
        for (policy, blocking) in all().filter_map(|one| Some((one, self.target?))) {
            targets.push(Search::new(&mut workers, policy, blocking).find()?);
        }
        let is_unfinished = points.contains(&None) || targets.iter().any(|one| one.load.is_none());
        let (bounds, points) =
            points.into_iter().flatten().partition(|point| self.bound && point.policy == BOUND);
        let mut results = Results {
            points,
            bounds,
            bound_target: targets.pop_if(|_| self.bound),
            targets,
            interrupted: is_unfinished && self.cancel.is_cancelled(),
            warnings: Vec::new(),
            instance: self.instance.name().to_owned(),
            policies: self.policies.iter().map(|policy| policy.name().to_owned()).collect(),
            unit: shared.requests.kinds.unit(),
            setting: output::setting(self, &shared.requests),
            description: Description::new(self, &shared.requests),
        };
        results.warnings = warnings(self, &shared.requests, &results);
        Ok(results)
    }

    /// The requests of each run at a load, which give the same blocking as a [trace](crate::Arrivals::Trace).
    pub fn trace(&self, load: f64) -> Result<Vec<Vec<Request>>, Error> {
        let own = Self { loads: vec![load], target: None, ..self.clone() };
        let requests = Shared::new(&own)?.requests;
        let run = |run| requests.of_run(self.seed, run, load).map(|(request, _)| request).collect();
        Ok((0..requests.runs()).map(run).collect())
    }
}
