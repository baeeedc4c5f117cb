//! One run of one policy at one load: the loop over arrivals and departures.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fwdm_model::internal::LiveVerifier;
use fwdm_model::{Request, Spectrum, Violation};

use crate::live::Live;
use crate::policy::{FirstFit, Method, Own, Priced};
use crate::repack::Repack;
use crate::requests::Requests;
use crate::results::Tally;
use crate::routes::RouteTable;
use crate::serve::{Placer, Server};
use crate::{Error, Policy, Simulation, kinds};

/// The parts into which a run's counted requests are cut, for the interval of a single run.
const BATCHES: u64 = 10;
/// Requests between two calls of `advance`, unless each may take long.
const STRIDE: u64 = 64;

/// What all runs of a simulation share.
pub(crate) struct Shared<'a> {
    pub simulation: &'a Simulation<'a>,
    pub requests: Requests<'a>,
    empty: Spectrum,
    verifier: LiveVerifier,
    k_routes: RouteTable<'a>,
    auto_routes: RouteTable<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub policy: &'a Policy,
    pub load: f64,
    pub number: usize,
    /// It ends early once more requests than this are blocked.
    pub most_blocked: u64,
}

/// Hears how many more requests are done, and may end the run.
pub(crate) type Advance<'f> = &'f mut dyn FnMut(u64) -> Result<(), Error>;

impl<'a> Shared<'a> {
    pub fn new(simulation: &'a Simulation<'a>, empty: Spectrum) -> Result<Self, Error> {
        let (instance, requests) = (simulation.instance, Requests::new(simulation)?);
        let table = |counts: &[_]| RouteTable::new(instance, &requests.kinds.limits, counts);
        Ok(Self {
            simulation,
            empty,
            verifier: LiveVerifier::new(instance),
            k_routes: table(&[(simulation.metric, simulation.k)]),
            auto_routes: table(&Priced::routes(instance)),
            requests,
        })
    }

    pub fn empty(&self) -> Live<'a> {
        Live::new(self.simulation.instance, self.empty.clone())
    }

    pub fn server(&self, method: &Method) -> Server<'_> {
        let table = if matches!(method, Method::Auto) { &self.auto_routes } else { &self.k_routes };
        Server::new(self.simulation.instance, &self.requests.kinds.all, table)
    }

    /// The tally of each batch.
    pub fn run(&self, run: Run, advance: Advance) -> Result<Vec<Tally>, Error> {
        match &run.policy.method {
            Method::Auto => self.events(run, Priced::new(&self.empty()), advance),
            Method::FirstFit(order) => self.events(run, *order, advance),
            Method::Own(make) => {
                let own = Own::new(make(), &self.requests.kinds.all, self.verifier.clone());
                self.events(run, own, advance)
            }
        }
    }

    fn events(
        &self,
        run: Run,
        mut placer: impl Placer,
        advance: Advance,
    ) -> Result<Vec<Tally>, Error> {
        let (simulation, method) = (self.simulation, &run.policy.method);
        let (mut live, mut empty, mut server) = (self.empty(), self.empty(), self.server(method));
        server.seeks_detours = matches!(method, Method::Auto);
        let mut repack = simulation.repack.then(|| Repack::new(self, method, &mut live));
        let stride = if simulation.repack || simulation.check { 1 } else { STRIDE };
        let (mut departures, mut verifier) = (Departures::default(), self.verifier.clone());
        let (mut tallies, mut counted, mut blocked) =
            (vec![Tally::default(); BATCHES as usize], 0, 0);
        let (all, to_count) = self.requests.counts(run.number);
        for (number, (request, kind)) in (0..).zip(self.requests.of_run(run.number, run.load)) {
            let legal = |violations| self.legal(run, number, &request, violations);
            while let Some(id) = departures.pop_until(request.arrival) {
                live.close(id);
                if simulation.check {
                    legal(live.verify(&mut verifier, &departures.ids()))?;
                }
            }
            let id = live.open(request.clone(), kind);
            let is_placed = server.serve(&mut placer, &mut live, id);
            legal(placer.violations())?;
            let is_servable = is_placed || fits_alone(&mut server, &mut empty, &request, kind);
            let is_repacked = !is_placed
                && is_servable
                && repack.as_mut().is_some_and(|repack| repack.make_room(&mut live, id));
            let is_blocked = !is_placed && !is_repacked;
            match is_blocked {
                true => live.close(id),
                false => departures.push(&request, id),
            }
            if simulation.check || number + 1 == all {
                legal(live.verify(&mut verifier, &departures.ids()))?;
            }
            if request.counted {
                let size = kinds::size(request.demand.traffic).0;
                let tally = &mut tallies[(counted * BATCHES / to_count) as usize];
                tally.count(size, is_blocked, is_servable, is_repacked);
                (counted, blocked) = (counted + 1, blocked + u64::from(is_blocked));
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

    fn legal(
        &self,
        run: Run,
        number: u64,
        request: &Request,
        violations: Vec<Violation>,
    ) -> Result<(), Error> {
        if violations.is_empty() {
            return Ok(());
        }
        let (nodes, demand) = (self.simulation.instance.nodes(), &request.demand);
        let (from, to) = (&nodes[demand.from].id, &nodes[demand.to].id);
        let ((size, unit), Run { load, number: run_number, .. }) =
            (kinds::size(demand.traffic), run);
        let event = format!(
            "request {number} ({from} to {to}, {size} {unit}) of run {run_number} at {load} erlangs"
        );
        Err(Error::Illegal { policy: run.policy.name().to_owned(), event, violations })
    }
}

/// Whether first fit could serve a request on the empty network.
fn fits_alone(server: &mut Server, empty: &mut Live, request: &Request, kind: usize) -> bool {
    let id = empty.open(request.clone(), kind);
    let fits = server.serve(&mut FirstFit::RouteFirst, empty, id);
    empty.close(id);
    fits
}

/// The requests in service, by the time at which they leave. Each is one integer, with its
/// connection in the lower half, since that compares without a branch.
#[derive(Default)]
struct Departures(BinaryHeap<Reverse<i128>>);

impl Departures {
    /// It sorts as the time does.
    fn key(time: f64, id: usize) -> i128 {
        let magnitude = i128::from(time.abs().to_bits());
        (if time < 0.0 { -magnitude } else { magnitude }) << 64 | id as i128
    }

    fn push(&mut self, &Request { arrival, holding, .. }: &Request, id: usize) {
        // Less the most that rounding can have added, so that 0.1 + 0.2 is not after 0.3.
        let time =
            arrival + holding - (2.0 * f64::EPSILON * arrival.abs() + 2.0 * f64::EPSILON * holding);
        self.0.push(Reverse(Self::key(time, id)));
    }

    /// At equal times, a departure comes before an arrival.
    fn pop_until(&mut self, time: f64) -> Option<usize> {
        self.0.peek().filter(|next| next.0 <= Self::key(time, usize::MAX))?;
        self.0.pop().map(|next| next.0 as usize)
    }

    fn ids(&self) -> Vec<usize> {
        self.0.iter().map(|departure| departure.0 as usize).collect()
    }
}
