//! What a user's policy sees and answers, and the check of each answer.

use fwdm_model::internal::LiveVerifier;
use fwdm_model::{Instance, Lightpath, Request, Service, Spectrum, Violation};

use crate::candidate::{Candidate, Placement};
use crate::kinds::Kind;
use crate::live::Live;
use crate::serve::Placer;

pub(crate) type Choose = Box<dyn FnMut(&Arrival) -> Option<Placement>>;

/// A request that needs one more lightpath, and the network as it is.
pub struct Arrival<'a> {
    pub(crate) live: &'a Live<'a>,
    pub(crate) id: usize,
    pub(crate) is_backup: bool,
    pub(crate) candidates: &'a [Candidate<'a>],
}

impl<'a> Arrival<'a> {
    /// The network and its catalogue.
    pub fn instance(&self) -> &'a Instance {
        self.live.instance
    }

    /// The request. No built-in policy looks at its holding time.
    pub fn request(&self) -> &'a Request {
        &self.live.connections[self.id].request
    }

    /// The K routes that the request may take, shortest first, whether or not they have room. For a
    /// backup, only the routes that are disjoint from the [working](Self::working) route are
    /// listed. With bands, a route comes once for each band that it may use.
    pub fn candidates(&self) -> &'a [Candidate<'a>] {
        self.candidates
    }

    /// The working lightpath, if this one is its backup.
    pub fn working(&self) -> Option<Candidate<'a>> {
        self.live.connections[self.id].last().filter(|_| self.is_backup)
    }

    /// Which slots are free.
    pub fn spectrum(&self) -> &'a Spectrum {
        &self.live.spectrum
    }

    /// The first slots at which a candidate fits, ascending.
    pub fn free_starts(&self, candidate: &Candidate) -> impl Iterator<Item = u32> {
        candidate.free_starts(self.spectrum())
    }
}

pub(crate) struct UserPolicy<'a> {
    choose: Choose,
    kinds: &'a [Kind],
    verifier: LiveVerifier,
    /// The rules that the first illegal placement broke. The policy is not asked again after that.
    violations: Vec<Violation>,
}

impl<'a> UserPolicy<'a> {
    pub fn new(choose: Choose, kinds: &'a [Kind], verifier: LiveVerifier) -> Self {
        Self { choose, kinds, verifier, violations: Vec::new() }
    }
}

/// Takes a placement's cells, unless it breaks a rule.
pub(crate) fn take_verified(
    live: &mut Live,
    (id, is_backup): (usize, bool),
    placement: &Placement,
    kinds: &[Kind],
    verifier: &mut LiveVerifier,
) -> Result<(), Vec<Violation>> {
    let mut plan = Vec::new();
    live.add_lightpaths(id, 0, &mut plan);
    let service = &kinds[live.connections[id].kind].service;
    let mut new = lightpath(live, id, service, placement)?;
    new.backup_of = is_backup.then(|| plan.len() - 1);
    let (route, first_slot, width) = (&placement.route[..], new.first_slot, new.width);
    let rows = route.iter().zip(&new.fibres);
    let rows = rows.map(|(&arc, &fibre)| live.spectrum.rows(arc).nth(fibre as usize));
    let rows: Option<Vec<usize>> = (rows.collect::<Option<Vec<_>>>())
        .filter(|rows| rows.iter().all(|&row| live.spectrum.has_room(row, first_slot, width)));
    let carrier = service.carrier_in(placement.mode, width, live.instance.band_at(first_slot));
    plan.push(new);
    // The other requests are added only if there is a clash to name. A mode that is too slow
    // shows only as a lack of coverage, so coverage is checked only when no carrier matches.
    let mut ids = vec![id];
    ids.extend(live.served().take_while(|_| rows.is_none()).filter(|&other| other != id));
    (1..ids.len()).for_each(|demand| live.add_lightpaths(ids[demand], demand, &mut plan));
    let demands = ids.iter().map(|&id| live.connections[id].request.demand.clone());
    let violations = verifier.verify(demands, &plan, carrier.is_none());
    match carrier.zip(rows).filter(|_| violations.is_empty()) {
        Some((carrier, rows)) => {
            let candidate = Candidate::new(route, carrier);
            live.take_on(id, is_backup, candidate, first_slot, |_, hop| rows[hop]);
            Ok(())
        }
        None => {
            assert!(!violations.is_empty(), "the model refuses what the verifier passes");
            Err(violations)
        }
    }
}

/// Converts a placement to a lightpath for the verifier.
fn lightpath(
    live: &Live,
    id: usize,
    service: &Service,
    placement: &Placement,
) -> Result<Lightpath, Vec<Violation>> {
    let (instance, Placement { route, mode, first_slot, fibres }) = (live.instance, placement);
    let arcs = instance.network().arcs();
    if let Some(arc) = route.iter().find(|&&arc| arc >= arcs.len()) {
        return Err(vec![Violation::new("route", format!("arc {arc} does not exist"))]);
    }
    let (mut new, hops) = (Lightpath::default(), || route.iter().map(|&arc| &arcs[arc]));
    (new.mode, new.first_slot) = (*mode, *first_slot);
    let demand = &live.connections[id].request.demand;
    let listed = demand.has_route_rules().then(|| service.carriers_on(instance.network(), route));
    let listed = listed
        .into_iter()
        .flatten()
        .find(|one| one.mode == *mode && one.band() == instance.band_at(*first_slot))
        .map(|one| one.width);
    new.width = listed.or(instance.width_for(demand.traffic, *mode)).unwrap_or(1);
    new.route = hops().take(1).map(|hop| hop.from).chain(hops().map(|hop| hop.to)).collect();
    new.links = hops().map(|hop| hop.link).collect();
    let common = live.common_fibre(route, *first_slot, new.width);
    let first_free = |&arc: &usize| {
        (live.free_row(arc, common, *first_slot, new.width) - live.spectrum.rows(arc).start) as u32
    };
    new.fibres =
        if fibres.is_empty() { route.iter().map(first_free).collect() } else { fibres.clone() };
    Ok(new)
}

impl Placer for UserPolicy<'_> {
    fn place<'r>(
        &mut self,
        live: &mut Live,
        id: usize,
        is_backup: bool,
        candidates: impl Iterator<Item = Candidate<'r>>,
    ) -> bool {
        let candidates = &Vec::from_iter(candidates);
        let Some(placement) = (self.choose)(&Arrival { live, id, is_backup, candidates }) else {
            return false;
        };
        let taken =
            take_verified(live, (id, is_backup), &placement, self.kinds, &mut self.verifier);
        taken.map_err(|violations| self.violations = violations).is_ok()
    }

    fn has_stopped(&self) -> bool {
        !self.violations.is_empty()
    }

    fn violations(&mut self) -> Vec<Violation> {
        std::mem::take(&mut self.violations)
    }
}
