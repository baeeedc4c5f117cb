//! Runs a simulation: every policy at every load, and then the search for each target.

use fwdm_model::Request;

use crate::run::Shared;
use crate::target::{Search, rounded};
use crate::warnings::warnings;
use crate::workers::Workers;
use crate::{Error, Progress, Results, Simulation, output};

impl Simulation<'_> {
    /// Runs every policy at every load, and finds each one's load for the target.
    pub fn run(&self) -> Result<Results, Error> {
        self.run_with_progress(|_| ())
    }

    /// Like [`run`](Self::run). It calls `report` on this thread, about ten times a second.
    pub fn run_with_progress(&self, mut report: impl FnMut(Progress)) -> Result<Results, Error> {
        let shared = Shared::new(self)?;
        let mut workers = Workers::new(&shared, &mut report);
        let mut loads = self.loads.clone();
        loads.extend(shared.requests.load_of_trace().map(rounded));
        loads.sort_by(f64::total_cmp);
        loads.dedup();
        let cases = loads.iter().flat_map(|&load| self.policies.iter().map(move |one| (one, load)));
        let points = workers.points("all loads", &Vec::from_iter(cases))?;
        let mut targets = Vec::new();
        for (policy, blocking) in self.policies.iter().filter_map(|one| Some((one, self.target?))) {
            targets.push(Search { workers: &mut workers, policy, blocking }.find()?);
        }
        let mut results = Results {
            points,
            targets,
            warnings: Vec::new(),
            instance: self.instance.name().to_owned(),
            policies: self.policies.iter().map(|policy| policy.name().to_owned()).collect(),
            unit: shared.requests.kinds.unit(),
            setting: output::setting(self, &shared.requests),
        };
        results.warnings = warnings(self, &shared.requests, &results);
        Ok(results)
    }

    /// The requests of each run at a load, which give the same blocking as a [trace](crate::Arrivals::Trace).
    pub fn trace(&self, load: f64) -> Result<Vec<Vec<Request>>, Error> {
        let own = Self { loads: vec![load], target: None, ..self.clone() };
        let requests = Shared::new(&own)?.requests;
        let run = |run| requests.of_run(run, load).map(|(request, _)| request).collect();
        Ok((0..requests.runs()).map(run).collect())
    }
}
