//! Serves one request, lightpath by lightpath. A [`Placer`] decides where each goes.

use fwdm_model::{Carrier, Instance, RateSelector, Router, Service, Violation};

use fwdm_service::LegalRoutes;
use fwdm_service::carriers::narrowest_in_each_band;
use fwdm_service::routes::Layers;

use crate::Candidate;
use crate::kinds::{ByReach, Kind, Mix};
use crate::live::Live;
use crate::routes::{Route, RouteTable};

/// The detours that are sought for each width.
const DETOURS: usize = 8;

pub(crate) trait Placer {
    /// Tries to give the request `id` one more lightpath, and says whether it succeeded.
    fn place<'r>(
        &mut self,
        live: &mut Live,
        id: usize,
        is_backup: bool,
        candidates: impl Iterator<Item = Candidate<'r>>,
    ) -> bool;

    /// Whether it must not be asked again for this request, which then gets no lightpath.
    fn has_stopped(&self) -> bool {
        false
    }

    /// The rules that it has tried to break since the last call.
    fn violations(&mut self) -> Vec<Violation> {
        Vec::new()
    }
}

pub(crate) struct Provisioner<'a> {
    instance: &'a Instance,
    kinds: &'a [Kind],
    table: &'a RouteTable<'a>,
    routers: Vec<Router<'a>>,
    selector: RateSelector<'a>,
    /// Whether an unprotected request that fits on no route of the table is offered any other.
    pub seeks_detours: bool,
}

impl<'a> Provisioner<'a> {
    pub fn new(instance: &'a Instance, kinds: &'a [Kind], table: &'a RouteTable<'a>) -> Self {
        let (routers, selector) = (table.routers(), RateSelector::new(instance));
        Self { instance, kinds, table, routers, selector, seeks_detours: false }
    }

    fn routes(&mut self, live: &Live, id: usize) -> (&'a Kind, &'a [Route]) {
        let connection = &live.connections[id];
        let kind = &self.kinds[connection.kind];
        let demand = &connection.request.demand;
        (kind, self.table.routes(&mut self.routers, (demand.from, demand.to), kind.limit))
    }

    /// The cells that a request needs on its first route.
    pub fn cells(&mut self, live: &Live, id: usize) -> usize {
        let (kind, routes) = self.routes(live, id);
        candidates(self.instance, &kind.service, routes, &kind.mixes)
            .next()
            .map_or(0, |first| first.cells(&live.spectrum))
    }

    /// Whether the request has a legal route, or under protection a pair. One that is too wide for the band
    /// lacks room and not a route.
    pub fn has_route(&mut self, live: &Live, id: usize) -> bool {
        let (kind, routes) = self.routes(live, id);
        !routes.is_empty()
            || kind.mixes.all().next().is_none() && !kind.service.carriers().is_empty()
    }

    /// Gives a request all the lightpaths that it needs, or none.
    pub fn serve(&mut self, placer: &mut impl Placer, live: &mut Live, id: usize) -> bool {
        let (Kind { service, mixes: whole, .. }, routes) = self.routes(live, id);
        let (mut missing, mut narrower_than, mut later) = (service.required(), u32::MAX, None);
        loop {
            let mixes = later.as_ref().unwrap_or(whole);
            let carried = match service.protection() {
                None => {
                    place_one(placer, live, id, candidates(self.instance, service, routes, mixes))
                        .or_else(|| self.place_on_detour(placer, live, id, mixes))
                }
                Some(_) => place_pair(placer, live, id, routes, mixes, service),
            };
            let splits = mixes.all().filter(|_| service.may_split());
            match (carried, splits.map(|mix| mix.widest.width).max()) {
                (Some(carried), _) if carried >= missing => return true,
                (Some(carried), _) => missing -= carried,
                // Several narrow lightpaths may fit where a wide one does not.
                (None, Some(widest)) if !placer.has_stopped() => narrower_than = widest,
                (None, _) => break,
            }
            let mixes =
                ByReach::new(self.instance, &mut self.selector, service, missing, narrower_than);
            if mixes.all().next().is_none() {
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
            detours(live, router, &legal, &mix.widest)
        };
        let found = Vec::from_iter(mixes.all().map(find));
        let candidates = (mixes.all().zip(&found))
            .flat_map(|(mix, routes)| routes.iter().map(|route| mix.on(route)));
        place_one(placer, live, id, candidates)
    }
}

/// The shortest route with room at each first slot. It is empty only if no legal route has room.
fn detours(
    live: &Live,
    router: &mut Router,
    legal: &LegalRoutes,
    carrier: &Carrier,
) -> Vec<Vec<usize>> {
    let (mut routes, mut layers, spectrum) = (Vec::new(), Layers::default(), &live.spectrum);
    let (network, width) = (live.instance.network(), carrier.width);
    let cores = live.instance.cores().unwrap_or(1) as usize;
    for word in 0..spectrum.words() {
        let starts = |route: &[usize]| spectrum.starts_within(route, width, carrier.window(), word);
        for fibre in live.fibre_choices(cores) {
            let of_arc = |arc| {
                starts(&[arc])
                    & fibre.map_or(u64::MAX, |own| spectrum.starts_on(arc, own, width, word))
            };
            let mut untried = layers.join(network, legal, of_arc);
            while untried != 0 && routes.len() < DETOURS {
                let layer = untried.trailing_zeros();
                let route = legal.shortest(router, |arc| layers.has_room(arc, layer));
                untried &= !route.as_deref().map_or(1 << layer, starts);
                routes.extend(route);
            }
        }
    }
    routes
}

/// Each route once for each band.
fn candidates<'r>(
    instance: &Instance,
    service: &Service,
    routes: &'r [Route],
    mixes: &ByReach,
) -> impl Iterator<Item = Candidate<'r>> {
    routes.iter().flat_map(|route| {
        mixes.on(route.carriers(instance, service)).map(|mix| mix.on(&route.arcs))
    })
}

/// Places one unprotected lightpath, and returns its capacity.
fn place_one<'r>(
    placer: &mut impl Placer,
    live: &mut Live,
    id: usize,
    candidates: impl Iterator<Item = Candidate<'r>>,
) -> Option<u64> {
    placer.place(live, id, false, candidates).then_some(())?;
    Some(live.connections[id].last()?.carrier.capacity)
}

/// Places a working lightpath and its backup, and returns their capacity. If the backup finds no
/// room, the next working route is tried.
fn place_pair(
    placer: &mut impl Placer,
    live: &mut Live,
    id: usize,
    routes: &[Route],
    mixes: &ByReach,
    service: &Service,
) -> Option<u64> {
    let carriers =
        Vec::from_iter(routes.iter().map(|route| route.carriers(live.instance, service)));
    let mut untried = Vec::from_iter(0..routes.len());
    let working_on = |at: usize, mixes: &[Mix]| {
        let suits_a_mate =
            |one: &Carrier| routes[at].mates.iter().any(|&mate| carriers[mate].contains(one));
        let mut allowed = mixes.iter().filter(|mix| carriers[at].contains(&mix.reach));
        // The best mode for a short route may have no backup that goes the long way round.
        let best = allowed.clone().next();
        let best =
            best.filter(|best| service.backups_of(best.widest.mode).any(|one| suits_a_mate(&one)));
        Some(best.or_else(|| allowed.find(|mix| suits_a_mate(&mix.reach)))?.on(&routes[at].arcs))
    };
    loop {
        let workings = untried
            .iter()
            .flat_map(|&at| mixes.by_band().filter_map(move |own| working_on(at, own)));
        placer.place(live, id, false, workings).then_some(())?;
        let Candidate { route: working, carrier, .. } = live.connections[id].last()?;
        // A user's policy may have taken a route of its own.
        let is_mate = |route: &Route| {
            service.protection().is_some_and(|kind| {
                kind.are_disjoint(live.instance.network(), working, &route.arcs)
            })
        };
        let mates = routes.iter().zip(&carriers).filter(|(route, _)| is_mate(route));
        let backups = Vec::from_iter(mates.flat_map(|(route, allowed)| {
            let each = narrowest_in_each_band(allowed, service.backups_of(carrier.mode));
            each.into_iter().map(|backup| Candidate::new(&route.arcs, backup))
        }));
        let tried = untried.iter().position(|&at| *routes[at].arcs == *working);
        if placer.place(live, id, true, backups.into_iter()) {
            return Some(carrier.capacity);
        }
        live.release_last(id);
        untried.remove(tried.filter(|_| !placer.has_stopped())?);
    }
}
