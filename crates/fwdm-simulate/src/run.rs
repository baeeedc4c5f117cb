//! One run of one policy at one load, and what all runs share.

use fwdm_model::Spectrum;
use fwdm_model::internal::LiveVerifier;

use crate::events::Events;
use crate::live::Live;
use crate::policy::{Interference, Method, Mscl, Priced, UserPolicy};
use crate::requests::Requests;
use crate::results::Tally;
use crate::routes::RouteTable;
use crate::serve::{Placer, Provisioner};
use crate::{Error, Policy, Simulation, bound};

/// The batches of a run's counted requests. A single run gets its interval from batch means.
pub(crate) const BATCHES: u64 = 10;
/// Requests between two calls of `advance`, unless each may take long.
const STRIDE: u64 = 64;

/// What all runs of a simulation share.
pub(crate) struct Shared<'a> {
    pub simulation: &'a Simulation<'a>,
    pub requests: Requests<'a>,
    pub verifier: LiveVerifier,
    empty: Spectrum,
    k_routes: RouteTable<'a>,
    auto_routes: RouteTable<'a>,
    /// It is empty unless a policy is MSCL.
    interference: Interference,
}

#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub policy: &'a Policy,
    pub load: f64,
    pub number: usize,
    /// It ends early once more requests than this are blocked.
    pub most_blocked: u64,
}

/// A callback that is told how many more requests are done, and may end the run with an error.
pub(crate) type Advance<'f> = &'f mut dyn FnMut(u64) -> Result<(), Error>;

impl<'a> Shared<'a> {
    pub fn new(simulation: &'a Simulation<'a>) -> Result<Self, Error> {
        let empty = simulation.validate()?;
        let (instance, requests) = (simulation.instance, Requests::new(simulation)?);
        let table = |counts: &[_]| RouteTable::new(instance, &requests.kinds.limits, counts);
        let is_mscl = |policy: &Policy| matches!(policy.method, Method::Mscl(_));
        let interference = match simulation.policies.iter().any(is_mscl) {
            true => Interference::new(simulation, &requests, &table(&[(simulation.metric, 1)]))?,
            false => Interference::default(),
        };
        Ok(Self {
            simulation,
            empty,
            verifier: LiveVerifier::new(instance),
            k_routes: table(&[(simulation.metric, simulation.k)]),
            auto_routes: table(&Priced::routes(instance)),
            interference,
            requests,
        })
    }

    pub fn empty(&self) -> Live<'a> {
        Live::new(self.simulation.instance, self.empty.clone())
    }

    pub fn provisioner(&self, method: &Method) -> Provisioner<'_> {
        let table = if matches!(method, Method::Auto) { &self.auto_routes } else { &self.k_routes };
        Provisioner::new(self.simulation.instance, &self.requests.kinds.all, table)
    }

    /// Simulates one run, and returns the tally of each batch.
    pub fn run(&self, run: Run, advance: Advance) -> Result<Vec<Tally>, Error> {
        match &run.policy.method {
            Method::Auto => self.events(run, Priced::new(&self.empty()), advance),
            Method::FirstFit(order) => self.events(run, *order, advance),
            Method::GapFit(rule) => self.events(run, *rule, advance),
            Method::Mscl(scope) => {
                self.events(run, Mscl::new(*scope, &self.interference, &self.empty()), advance)
            }
            Method::User(make) => {
                let own = UserPolicy::new(make(), &self.requests.kinds.all, self.verifier.clone());
                self.events(run, own, advance)
            }
            Method::Bound => bound::run(self, run, advance),
        }
    }

    fn events(
        &self,
        run: Run,
        mut placer: impl Placer,
        advance: Advance,
    ) -> Result<Vec<Tally>, Error> {
        let (simulation, mut events) = (self.simulation, Events::new(self, run));
        let stride = if simulation.repack || simulation.check { 1 } else { STRIDE };
        let (mut tallies, mut counted, mut blocked) =
            (vec![Tally::default(); BATCHES as usize], 0, 0);
        let (all, to_count) = self.requests.counts(run.number);
        let requests = self.requests.of_run(simulation.seed, run.number, run.load);
        for (number, (request, kind)) in (0..).zip(requests) {
            let id = events.open(request, kind)?;
            let is_placed = events.serve(&mut placer, id)?;
            let fate = events.settle(id, is_placed)?;
            if fate.counted {
                tallies[(counted * BATCHES / to_count) as usize].count(fate);
                (counted, blocked) = (counted + 1, blocked + u64::from(fate.cause.is_some()));
            }
            if blocked > run.most_blocked {
                break;
            }
            if (number + 1) & (stride - 1) == 0 || number + 1 == all {
                advance(number % stride + 1)?;
            }
        }
        Ok(tallies)
    }
}
