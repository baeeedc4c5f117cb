//! Which variables a protected demand will have. Its lightpaths lie on *legs*, which are paired.
//!
//! Where the routes are listed, each is a leg, and two may be paired if they are disjoint.
//! Otherwise each pair that the demand can need has two legs of its own, with a flow each.

use std::rc::Rc;

use fwdm_model::{Carrier, Instance, Network, Protection};
use fwdm_service::needs::{MissingBackup, missing_backups};
use fwdm_service::routes::enumerate;
use fwdm_service::{Barred, LegalRoutes, RouteCarriers};

use super::legal::size_of_keep_legal;
use super::reach::{ROUTE_STEPS, ReachCache, RoutesInReach};
use super::variables::{ROUTE_ALLOWANCE, Variables, end_fibres, if_any_left};
use crate::reductions::mixes;
use crate::reductions::stand_ins::StandIns;
use crate::setup::Setup;
use crate::size::Size;

/// With more routes than this, their pairs are too many for `ilp-flow` to list.
const MOST_ROUTES: usize = 300;

pub(super) struct Protected {
    pub demand: usize,
    pub protection: Protection,
    /// What a pair can offer, ascending: each is the narrowest carrier that does, with that capacity.
    pub levels: Vec<Carrier>,
    /// How many pairs of each level may serve it together, if that could be listed.
    pub mixes: Option<Vec<Vec<u64>>>,
    /// The most new pairs that it can have.
    pub pairs: u64,
    /// The most lightpaths of it that can start on one slot of one leg.
    pub most: u64,
    /// Its fixed lightpaths that lack a backup.
    pub lacking: Vec<MissingBackup>,
    pub legs: Legs,
}

pub(super) enum Legs {
    Routes(Vec<RouteLeg>),
    /// The carriers of every leg, with what is known of their routes.
    Flows(Vec<(Carrier, Rc<RoutesInReach>)>),
}

pub(super) struct RouteLeg {
    pub route: Vec<usize>,
    /// Empty if the route can protect nothing.
    pub carriers: Vec<Carrier>,
    /// The earlier legs that are disjoint from it.
    pub mates: Vec<usize>,
}

impl RouteLeg {
    pub fn can_be(&self, network: &Network, backup: &MissingBackup) -> bool {
        self.carriers.iter().any(|carrier| carrier.capacity >= backup.capacity)
            && backup.barred.allows_route(network, &self.route)
    }
}

impl Protected {
    /// None if the demand is not protected, or its fixed lightpaths leave nothing to add.
    pub fn new(
        setup: &Setup<'_>,
        demand: usize,
        cache: &mut ReachCache,
        steps: &mut u64,
    ) -> Option<Self> {
        let (problem, instance) = (&setup.problem, setup.problem.instance);
        let ends = &instance.demands()[demand];
        let (protection, service) = (ends.protection?, instance.service(demand));
        let lacking = Vec::from_iter(missing_backups(instance, demand));
        let required = service.required();
        let slowest =
            if required > 0 { 0 } else { lacking.iter().map(|one| one.capacity).min()? };
        let stand_ins = StandIns::new(problem, demand);
        let mut carriers = service.carriers().to_vec();
        carriers.retain(|one| {
            one.width <= setup.band
                && one.capacity >= slowest
                && stand_ins.is_needed(one, &RouteCarriers::wherever(one))
        });

        let fibres = end_fibres(instance, ends.from, ends.to);
        let cells = fibres * u64::from(setup.band + instance.guard_slots());
        let levels = levels(&carriers, required);
        let (pairs, mixes) =
            mixes::of_pairs(problem, &service, &levels, cells / 2, if_any_left(steps));
        let most = fibres.min(pairs + lacking.len() as u64);
        let legs = Legs::Flows(Vec::new());
        let mut own = Self { demand, protection, levels, mixes, pairs, most, lacking, legs };

        let network = instance.network();
        let legal = LegalRoutes::new(instance, demand, &carriers);
        let listed = match (&problem.routes, legal.listed()) {
            (Some(routes), _) => Some(routes.of_demand[demand].clone()),
            (None, Some(routes)) => Some(routes.map(|route| route.to_vec()).collect()),
            (None, None) => {
                let found = if_any_left(steps)
                    .and_then(|spent| enumerate(&legal, network, ROUTE_STEPS, spent));
                found.map(|found| found.routes).filter(|routes| routes.len() <= MOST_ROUTES)
            }
        };
        if let Some(routes) = listed {
            *steps += routes.len().pow(2) as u64;
            let legs = own.route_legs(instance, routes, &carriers, &stand_ins);
            let hops: usize = legs.iter().map(|leg| leg.route.len() * leg.carriers.len()).sum();
            let flows =
                own.own_legs().saturating_mul((carriers.len() * network.arcs().len()) as u64);
            if problem.routes.is_some()
                || legal.are_listed()
                || hops as u64 / ROUTE_ALLOWANCE <= flows
            {
                own.legs = Legs::Routes(legs);
                return Some(own);
            }
        }
        let explored = |one: Carrier| {
            (
                one,
                cache.get(network, LegalRoutes::new(instance, demand, &[one]), if_any_left(steps)),
            )
        };
        own.legs = Legs::Flows(carriers.into_iter().map(explored).collect());
        Some(own)
    }

    /// How many legs it has if they are flows.
    fn own_legs(&self) -> u64 {
        2 * self.pairs + self.lacking.len() as u64
    }

    fn route_legs(
        &self,
        instance: &Instance,
        routes: Vec<Vec<usize>>,
        carriers: &[Carrier],
        stand_ins: &StandIns,
    ) -> Vec<RouteLeg> {
        let (mut legs, mut has_mate) = (Vec::<RouteLeg>::new(), vec![false; routes.len()]);
        let network = instance.network();
        for route in routes {
            let allowed = RouteCarriers::new(instance, self.demand, &route);
            let barred = Barred::by(network, self.protection, &route);
            let is_disjoint = |&at: &usize| barred.allows_route(network, &legs[at].route);
            let mates: Vec<_> =
                (0..legs.len()).filter(|at| self.pairs > 0 && is_disjoint(at)).collect();
            mates.iter().for_each(|&at| (has_mate[at], has_mate[legs.len()]) = (true, true));
            let carriers =
                carriers.iter().copied().filter(|one| stand_ins.is_needed(one, &allowed));
            legs.push(RouteLeg { route, carriers: carriers.collect(), mates });
        }
        for (leg, has_mate) in legs.iter_mut().zip(has_mate) {
            if !has_mate && !self.lacking.iter().any(|lacking| leg.can_be(network, lacking)) {
                leg.carriers.clear();
            }
        }
        legs
    }

    pub fn add_size(&self, setup: &Setup<'_>, variables: &Variables, size: &mut Size) {
        let instance = setup.problem.instance;
        let (nodes, arcs) = (instance.nodes().len() as u64, instance.network().arcs().len() as u64);
        let span = |carrier: &Carrier| u64::from(carrier.width + instance.guard_slots());
        let starts = |carrier: &Carrier| variables.starts(carrier.width).len() as u64;
        let (levels, lacking) = (self.levels.len() as u64, self.lacking.len() as u64);
        let mixes = self.mixes.as_ref().map_or(0, Vec::len) as u64;
        size.add(1, [mixes, levels + lacking + 2, mixes * (levels + 1)]);
        // The rows `pairing` of one leg.
        let rows = (levels + lacking).max(1);
        match &self.legs {
            Legs::Routes(legs) => {
                for leg in legs {
                    size.add(1, [0, rows, 0]);
                    size.add(leg.mates.len() as u64 * levels + lacking, [1, 0, 2 * rows + 2]);
                    for carrier in &leg.carriers {
                        size.add(
                            starts(carrier),
                            [1, 0, rows + leg.route.len() as u64 * span(carrier)],
                        );
                    }
                }
            }
            Legs::Flows(carriers) => {
                let places = arcs + nodes;
                size.add(self.pairs, [levels, places + 3, levels * (places + 2 * rows + 6)]);
                size.add(self.own_legs(), [0, rows, 0]);
                size.add(lacking, [1, 0, rows + 1]);
                for (carrier, in_reach) in carriers {
                    let arcs = in_reach.arcs().map_or(arcs, |arcs| arcs.len() as u64);
                    size.add(
                        starts(carrier).saturating_mul(self.own_legs()),
                        [arcs + 1, nodes, arcs * (4 + span(carrier)) + rows + 2],
                    );
                    let legal = LegalRoutes::new(instance, self.demand, &[*carrier]);
                    size.add(
                        starts(carrier).saturating_mul(self.own_legs()),
                        size_of_keep_legal(&legal, arcs),
                    );
                }
            }
        }
    }
}

fn levels(carriers: &[Carrier], required: u64) -> Vec<Carrier> {
    let mut capacities: Vec<_> = carriers.iter().map(|one| one.capacity.min(required)).collect();
    capacities.retain(|&capacity| capacity > 0);
    capacities.sort_unstable();
    capacities.dedup();
    let level = |capacity| {
        let fast = carriers.iter().filter(|one| one.capacity >= capacity);
        let mut narrowest = *fast.min_by_key(|one| one.width)?;
        narrowest.capacity = capacity;
        Some(narrowest)
    };
    capacities.into_iter().filter_map(level).collect()
}
