//! Serves one request, lightpath by lightpath. A [`Placer`] decides where each goes.

use fwdm_model::{Instance, Protection, RateSelector, Router, Service, Violation};

use fwdm_service::carriers::narrowest_on;
use fwdm_service::routes::Layers;
use fwdm_service::{LegalRoutes, RouteCarriers};

use crate::Candidate;
use crate::kinds::{ByReach, Kind, Mix};
use crate::live::Live;
use crate::routes::{Route, RouteTable};

/// The detours that are sought for each width.
const DETOURS: usize = 8;

pub(crate) trait Placer {
    /// Gives the request `id` one more lightpath, and says whether it has.
    fn place<'r>(
        &mut self,
        live: &mut Live,
        id: usize,
        is_backup: bool,
        candidates: impl Iterator<Item = Candidate<'r>>,
    ) -> bool;

    /// The rules that it has tried to break since the last call.
    fn violations(&mut self) -> Vec<Violation> {
        Vec::new()
    }
}

pub(crate) struct Server<'a> {
    instance: &'a Instance,
    kinds: &'a [Kind],
    table: &'a RouteTable<'a>,
    routers: Vec<Router<'a>>,
    selector: RateSelector<'a>,
    /// Whether an unprotected request that fits on no route of the table is offered any other.
    pub seeks_detours: bool,
}

impl<'a> Server<'a> {
    pub fn new(instance: &'a Instance, kinds: &'a [Kind], table: &'a RouteTable<'a>) -> Self {
        let (routers, selector) = (table.routers(), RateSelector::new(instance));
        Self { instance, kinds, table, routers, selector, seeks_detours: false }
    }

    fn routes(&mut self, live: &Live, id: usize) -> (&'a Kind, &'a [Route]) {
        let connection = &live.connections[id];
        let kind = &self.kinds[connection.kind];
        (kind, self.table.routes(&mut self.routers, &connection.request.demand, kind.limit))
    }

    /// The cells that a request needs on its first route.
    pub fn cells(&mut self, live: &Live, id: usize) -> usize {
        let (kind, routes) = self.routes(live, id);
        candidates(routes, &kind.mixes).next().map_or(0, |first| first.cells(&live.spectrum))
    }

    /// Gives a request all the lightpaths that it needs, or none.
    pub fn serve(&mut self, placer: &mut impl Placer, live: &mut Live, id: usize) -> bool {
        let (Kind { service, mixes: whole, .. }, routes) = self.routes(live, id);
        let (mut missing, mut narrower_than, mut later) = (service.required(), u32::MAX, None);
        loop {
            let mixes = later.as_ref().unwrap_or(whole);
            let carried = match service.protection() {
                None => place_one(placer, live, id, candidates(routes, mixes))
                    .or_else(|| self.place_on_detour(placer, live, id, mixes)),
                Some(kind) => place_pair(placer, live, id, routes, mixes, service, kind),
            };
            let splits = mixes.all().iter().filter(|_| service.may_split());
            match (carried, splits.map(|mix| mix.widest.width).max()) {
                (Some(carried), _) if carried >= missing => return true,
                (Some(carried), _) => missing -= carried,
                // More lightpaths may fit where a wide one does not.
                (None, Some(widest)) => narrower_than = widest,
                (None, None) => break,
            }
            let mixes =
                ByReach::new(self.instance, &mut self.selector, service, missing, narrower_than);
            if mixes.all().is_empty() {
                break;
            }
            later = Some(mixes);
        }
        live.clear(id);
        false
    }

    #[cold]
    fn place_on_detour(
        &mut self,
        placer: &mut impl Placer,
        live: &mut Live,
        id: usize,
        mixes: &ByReach,
    ) -> Option<u64> {
        self.seeks_detours.then_some(())?;
        let (connection, router) = (&live.connections[id], &mut self.routers[0]);
        let (service, demand) = (&self.kinds[connection.kind].service, &connection.request.demand);
        let find = |mix: &Mix| {
            let legal = LegalRoutes::of_request(service, (demand.from, demand.to), &[mix.reach]);
            detours(live, router, &legal, mix.widest.width)
        };
        let found = Vec::from_iter(mixes.all().iter().map(find));
        let candidates = (mixes.all().iter().zip(&found))
            .flat_map(|(mix, routes)| routes.iter().map(|route| mix.on(route)));
        place_one(placer, live, id, candidates)
    }
}

/// The shortest route with room at each first slot. It is empty only if no legal route has room.
fn detours(live: &Live, router: &mut Router, legal: &LegalRoutes, width: u32) -> Vec<Vec<usize>> {
    let (mut routes, mut layers) = (Vec::new(), Layers::default());
    for word in 0..live.spectrum.words() {
        let starts = |route: &[usize]| live.spectrum.starts(route, width, word);
        let mut untried = layers.join(live.instance.network(), legal, |arc| starts(&[arc]));
        while untried != 0 && routes.len() < DETOURS {
            let layer = untried.trailing_zeros();
            let route = legal.shortest(router, |arc| layers.has_room(arc, layer));
            untried &= !route.as_deref().map_or(1 << layer, starts);
            routes.extend(route);
        }
    }
    routes
}

fn candidates<'r>(routes: &'r [Route], mixes: &ByReach) -> impl Iterator<Item = Candidate<'r>> {
    routes.iter().filter_map(|route| Some(mixes.on(&route.carriers)?.on(&route.arcs)))
}

/// Returns what the new lightpath carries.
fn place_one<'r>(
    placer: &mut impl Placer,
    live: &mut Live,
    id: usize,
    candidates: impl Iterator<Item = Candidate<'r>>,
) -> Option<u64> {
    placer.place(live, id, false, candidates).then_some(())?;
    Some(live.connections[id].last()?.carrier.capacity)
}

/// A working route whose backup finds no room is given up for the next.
fn place_pair(
    placer: &mut impl Placer,
    live: &mut Live,
    id: usize,
    routes: &[Route],
    mixes: &ByReach,
    service: &Service,
    protection: Protection,
) -> Option<u64> {
    let (instance, mut untried) = (live.instance, Vec::from_iter(routes));
    let backup = |mode, route: &RouteCarriers| narrowest_on(route, service.backups_of(mode));
    loop {
        let workings = untried.iter().filter_map(|route| {
            // The best mode for a short route may have no backup that goes the long way round.
            let own = mixes
                .on(&route.carriers)
                .filter(|own| backup(own.widest.mode, &route.of_mates).is_some());
            Some(own.or_else(|| mixes.on(&route.carriers.and(route.of_mates)))?.on(&route.arcs))
        });
        placer.place(live, id, false, workings).then_some(())?;
        let Candidate { route, carrier, .. } = live.connections[id].last()?;
        let working = route.to_vec();
        let backups = routes.iter().filter_map(|route| {
            protection.are_disjoint(instance.network(), &working, &route.arcs).then_some(())?;
            Some(Candidate::new(&route.arcs, backup(carrier.mode, &route.carriers)?))
        });
        if placer.place(live, id, true, backups) {
            return Some(carrier.capacity);
        }
        live.release_last(id);
        untried.remove(untried.iter().position(|route| *route.arcs == working)?);
    }
}
