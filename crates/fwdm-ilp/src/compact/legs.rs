//! Chooses the variables of a protected demand. A *leg* is one side of a working and backup pair:
//! either a route or a flow.
//!
//! If the routes can be enumerated, each route is a leg, and any two disjoint ones may be paired.
//! Otherwise every pair that the demand may need gets two legs of its own, each of which is a flow.

use std::rc::Rc;

use fwdm_model::{Carrier, Instance, Network, Protection};
use fwdm_service::needs::{MissingBackup, missing_backups};
use fwdm_service::routes::enumerate;
use fwdm_service::{Barred, LegalRoutes, RouteCarriers};

use super::legal::size_of_keep_legal;
use super::reach::{ROUTE_ALLOWANCE, ROUTE_STEPS, ReachCache, RoutesInReach, if_any_left};
use crate::reductions::mixes::{self, end_fibres};
use crate::reductions::stand_ins::StandIns;
use crate::setup::Setup;
use crate::size::Size;

/// With more routes than this, `ilp-flow` uses flows, because there would be too many pairs of routes.
const MOST_ROUTES: usize = 300;

pub(super) struct Protected {
    pub demand: usize,
    pub protection: Protection,
    /// The capacities that a pair can provide, ascending. Each *level* is the narrowest carrier that is
    /// fast enough, with its `capacity` set to that value.
    pub levels: Vec<Carrier>,
    /// The mixes that can serve the demand, as a count of pairs for each level; none if there are too
    /// many.
    pub mixes: Option<Vec<Vec<u64>>>,
    /// The most new pairs that the demand can need.
    pub pairs: u64,
    /// The most lightpaths of the demand that can start on the same slot of one leg.
    pub most: u64,
    /// The backups that the demand's fixed lightpaths still need.
    pub lacking: Vec<MissingBackup>,
    pub legs: Legs,
}

pub(super) enum Legs {
    Routes(Vec<RouteLeg>),
    /// The carriers that each flow leg may use, with what is known of their legal routes.
    Flows(Vec<(Carrier, Rc<RoutesInReach>)>),
}

pub(super) struct RouteLeg {
    pub route: Vec<usize>,
    /// The carriers that may use the route. There are none if the route can be part of no pair.
    pub carriers: Vec<Carrier>,
    /// The earlier legs whose routes are disjoint from this one.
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
        let (protection, service) =
            (instance.demands()[demand].protection?, instance.service(demand));
        let lacking = Vec::from_iter(missing_backups(instance, demand));
        let required = service.required();
        let slowest =
            if required > 0 { 0 } else { lacking.iter().map(|one| one.capacity).min()? };
        let stand_ins = StandIns::new(problem, demand);
        let mut carriers = service.carriers().to_vec();
        carriers.retain(|one| {
            one.lowest_end() <= setup.band
                && one.capacity >= slowest
                && stand_ins.is_needed_somewhere(one)
        });

        let fibres = end_fibres(instance, demand);
        let cells = fibres * u64::from(setup.band + instance.guard_slots());
        let levels = levels(&carriers, required);
        let (pairs, mixes) =
            mixes::of_pairs(problem, &service, &levels, cells / 2, if_any_left(steps));
        let most = setup.on_one_start(fibres, cells).min(pairs + lacking.len() as u64);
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

    /// The number of legs that the demand needs if they are flows.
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

    /// `starts` gives the number of starts that the model has for a carrier, and `span` the rows of a lane
    /// that a lightpath of that width is in.
    pub fn add_size(
        &self,
        instance: &Instance,
        starts: impl Fn(&Carrier) -> u64,
        span: impl Fn(u32) -> u64,
        size: &mut Size,
    ) {
        let (nodes, arcs) = (instance.nodes().len() as u64, instance.network().arcs().len() as u64);
        let span = |carrier: &Carrier| span(carrier.width);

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
                    let flows = starts(carrier).saturating_mul(self.own_legs());
                    size.add(flows, [arcs + 1, nodes, arcs * (4 + span(carrier)) + rows + 2]);
                    let legal = LegalRoutes::new(instance, self.demand, &[*carrier]);
                    size.add(flows, size_of_keep_legal(&legal, arcs));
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
