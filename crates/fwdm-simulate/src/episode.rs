//! A run that stops at each question to a policy, for a caller who has a loop of its own.
//!
//! [`Provisioner::serve`](crate::serve::Provisioner::serve) cannot pause between the lightpaths of a request. So
//! after each answer the request is served from its start again, with all of its answers so far.

use fwdm_model::internal::LiveVerifier;
use fwdm_model::{Request, Violation};

use crate::error::ensure;
use crate::events::{Events, Fate};
use crate::kinds::Kind;
use crate::live::Live;
use crate::policy::take_verified;
use crate::run::{Run, Shared};
use crate::serve::Placer;
use crate::{Arrival, Candidate, Error, Placement, Policy, Simulation};

/// A simulation at one load, whose runs are stepped through.
pub struct Environment<'a> {
    shared: Shared<'a>,
    agent: Policy,
    load: f64,
}

impl<'a> Environment<'a> {
    /// The simulation's policies play no part.
    pub fn new(simulation: &'a Simulation<'a>) -> Result<Self, Error> {
        ensure!(
            simulation.target.is_none() && !simulation.bound,
            "an environment takes no target and no bound"
        );
        ensure!(
            simulation.loads.len() == 1 || simulation.has_trace(),
            "an environment needs one load, or a trace"
        );
        let shared = Shared::new(simulation)?;
        let load = shared.requests.load_of_trace().unwrap_or_else(|| simulation.loads[0]);
        Ok(Self { shared, agent: Policy::new("agent", |_| None), load })
    }

    /// The most candidates that an arrival can have.
    pub fn most_candidates(&self) -> usize {
        let Shared { simulation, requests, .. } = &self.shared;
        let disjoint_pair = if requests.kinds.protection() == Some(None) { 0 } else { 2 };
        (simulation.k + disjoint_pair) * simulation.instance.bands().len().max(1)
    }

    /// The largest request, in Gb/s or slots.
    pub fn largest_size(&self) -> f64 {
        self.shared.requests.kinds.sizes().fold(0.0, f64::max)
    }

    /// The run of this number that a simulation with this seed has. The runs of a trace repeat.
    pub fn episode(&'a self, seed: u64, number: usize) -> Episode<'a> {
        let Self { shared, agent, load } = self;
        let number =
            if shared.simulation.has_trace() { number % shared.requests.runs() } else { number };
        let run = Run { policy: agent, load: *load, number, most_blocked: u64::MAX };
        Episode {
            events: Events::new(shared, run),
            requests: Box::new(shared.requests.of_run(seed, number, *load)),
            kinds: &shared.requests.kinds.all,
            verifier: shared.verifier.clone(),
            open: None,
            answers: Vec::new(),
        }
    }
}

/// One run of an [`Environment`].
pub struct Episode<'a> {
    events: Events<'a>,
    requests: Box<dyn Iterator<Item = (Request, usize)> + Send + 'a>,
    kinds: &'a [Kind],
    verifier: LiveVerifier,
    /// The request that waits for an answer, and its answers so far.
    open: Option<usize>,
    answers: Vec<Option<Placement>>,
}

impl Episode<'_> {
    /// Answers the open question, if there is one, and shows the next to `see`.
    ///
    /// Returns the fate of the request that this answer has settled, and what `see` has returned, unless the run
    /// is over.
    pub fn step<T>(
        &mut self,
        answer: Option<Placement>,
        mut see: impl FnMut(&Arrival) -> T,
    ) -> Result<(Option<Fate>, Option<T>), Error> {
        self.answers.extend(self.open.map(|_| answer));
        let mut fate = None;
        loop {
            let id = match self.open {
                Some(id) => id,
                None => match self.requests.next() {
                    Some((request, kind)) => *self.open.insert(self.events.open(request, kind)?),
                    None => return Ok((fate, None)),
                },
            };
            let mut replay = Replay {
                answers: self.answers.iter(),
                see: &mut see,
                seen: None,
                kinds: self.kinds,
                verifier: &mut self.verifier,
                violations: Vec::new(),
            };
            let is_placed = self.events.serve(&mut replay, id)?;
            if replay.seen.is_some() {
                return Ok((fate, replay.seen));
            }
            fate = Some(self.events.settle(id, is_placed)?);
            self.open = None;
            self.answers.clear();
        }
    }
}

/// Gives the known answers, and stops at the first question that has none.
struct Replay<'r, T> {
    answers: std::slice::Iter<'r, Option<Placement>>,
    see: &'r mut dyn FnMut(&Arrival) -> T,
    seen: Option<T>,
    kinds: &'r [Kind],
    verifier: &'r mut LiveVerifier,
    violations: Vec<Violation>,
}

impl<T> Placer for Replay<'_, T> {
    fn place<'r>(
        &mut self,
        live: &mut Live,
        id: usize,
        is_backup: bool,
        candidates: impl Iterator<Item = Candidate<'r>>,
    ) -> bool {
        match self.answers.next() {
            Some(Some(placement)) => {
                let taken =
                    take_verified(live, (id, is_backup), placement, self.kinds, self.verifier);
                taken.map_err(|violations| self.violations = violations).is_ok()
            }
            Some(None) => false,
            None => {
                let candidates = &Vec::from_iter(candidates);
                self.seen = Some((self.see)(&Arrival { live, id, is_backup, candidates }));
                false
            }
        }
    }

    fn has_stopped(&self) -> bool {
        self.seen.is_some() || !self.violations.is_empty()
    }

    fn violations(&mut self) -> Vec<Violation> {
        std::mem::take(&mut self.violations)
    }
}
