//! The state of one run, and what each arrival and departure does to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fwdm_model::internal::LiveVerifier;
use fwdm_model::{Request, Violation};

use crate::cause::{Cause, Diagnosis};
use crate::live::Live;
use crate::policy::Method;
use crate::repack::Repack;
use crate::run::{Run, Shared};
use crate::serve::{Placer, Provisioner};
use crate::{Error, kinds};

/// What has become of a request.
#[derive(Clone, Copy, Debug)]
pub struct Fate {
    /// Whether it counts towards the results.
    pub counted: bool,
    /// Why it was blocked; none if it was served.
    pub cause: Option<Cause>,
    pub(crate) size: f64,
    pub(crate) is_servable: bool,
    pub(crate) is_repacked: bool,
}

/// Each request is [opened](Self::open), offered to a policy by [`serve`](Self::serve), and [settled](Self::settle).
pub(crate) struct Events<'a> {
    shared: &'a Shared<'a>,
    run: Run<'a>,
    live: Live<'a>,
    provisioner: Provisioner<'a>,
    diagnosis: Diagnosis<'a>,
    repack: Option<Repack<'a>>,
    departures: Departures,
    verifier: LiveVerifier,
    /// The requests that are settled, and all of the run.
    settled: u64,
    all: u64,
}

impl<'a> Events<'a> {
    pub fn new(shared: &'a Shared<'a>, run: Run<'a>) -> Self {
        let (method, mut live) = (&run.policy.method, shared.empty());
        let mut provisioner = shared.provisioner(method);
        provisioner.seeks_detours = matches!(method, Method::Auto);
        let repacks = shared.simulation.repack;
        let repack = repacks.then(|| Repack::new(method, &mut live, |of| shared.provisioner(of)));
        Self {
            shared,
            run,
            live,
            provisioner,
            diagnosis: Diagnosis::new(shared.empty()),
            repack,
            departures: Departures::default(),
            verifier: shared.verifier.clone(),
            settled: 0,
            all: shared.requests.counts(run.number).0,
        }
    }

    /// Lets all requests leave whose time has come, and returns the id of the new one.
    #[inline]
    pub fn open(&mut self, request: Request, kind: usize) -> Result<usize, Error> {
        while let Some(id) = self.departures.pop_until(request.arrival) {
            self.live.close(id);
            if self.shared.simulation.check {
                let violations = self.verify();
                self.legal(&request, violations)?;
            }
        }
        Ok(self.live.open(request, kind))
    }

    /// Whether the request has got all its lightpaths. If not, it has none.
    #[inline]
    pub fn serve(&mut self, placer: &mut impl Placer, id: usize) -> Result<bool, Error> {
        let is_placed = self.provisioner.serve(placer, &mut self.live, id);
        self.legal(&self.live.connections[id].request, placer.violations())?;
        Ok(is_placed)
    }

    /// Keeps the request in service, after repacking if need be, or else blocks it.
    #[inline]
    pub fn settle(&mut self, id: usize, is_placed: bool) -> Result<Fate, Error> {
        let Self { live, provisioner, diagnosis, .. } = self;
        let is_servable = is_placed || diagnosis.fits_alone(provisioner, live, id);
        let is_repacked = !is_placed
            && is_servable
            && self.repack.as_mut().is_some_and(|repack| repack.make_room(live, id));
        let cause = (!is_placed && !is_repacked).then(|| diagnosis.cause(provisioner, live, id));
        match cause {
            Some(_) => live.close(id),
            None => self.departures.push(&live.connections[id].request, id),
        }
        if self.shared.simulation.check || self.settled + 1 == self.all {
            let violations = self.verify();
            self.legal(&self.live.connections[id].request, violations)?;
        }
        self.settled += 1;
        let request = &self.live.connections[id].request;
        let size = kinds::size(request.demand.traffic).0;
        Ok(Fate { counted: request.counted, cause, size, is_servable, is_repacked })
    }

    fn verify(&mut self) -> Vec<Violation> {
        self.live.verify(&mut self.verifier, &self.departures.ids())
    }

    #[inline]
    fn legal(&self, request: &Request, violations: Vec<Violation>) -> Result<(), Error> {
        if violations.is_empty() { Ok(()) } else { Err(self.illegal(request, violations)) }
    }

    #[cold]
    fn illegal(&self, Request { demand, .. }: &Request, violations: Vec<Violation>) -> Error {
        let (nodes, Run { policy, load, number, .. }) = (self.live.instance.nodes(), self.run);
        let (from, to) = (&nodes[demand.from].id, &nodes[demand.to].id);
        let ((size, unit), request) = (kinds::size(demand.traffic), self.settled);
        let event = format!(
            "request {request} ({from} to {to}, {size} {unit}) of run {number} at {load} erlangs"
        );
        Error::Illegal { policy: policy.name().to_owned(), event, violations }
    }
}

/// The requests in service, by the time at which they leave. Each is one integer, with its
/// connection in the lower half, since that compares without a branch.
#[derive(Default)]
struct Departures(BinaryHeap<Reverse<i128>>);

impl Departures {
    /// A key that sorts by time, and then by id.
    fn key(time: f64, id: usize) -> i128 {
        let magnitude = i128::from(time.abs().to_bits());
        (if time < 0.0 { -magnitude } else { magnitude }) << 64 | id as i128
    }

    fn push(&mut self, &Request { arrival, holding, .. }: &Request, id: usize) {
        // Subtract the largest possible rounding error, so that 0.1 + 0.2 is not after 0.3.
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
