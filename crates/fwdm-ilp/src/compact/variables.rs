//! Which variables `ilp-flow`, `ilp-path` and `ilp-route` will have, after the reductions.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use fwdm_model::Carrier;
use fwdm_service::{LegalRoutes, RouteCarriers};

use super::legal::size_of_keep_legal;
use super::legs::{Legs, Protected};
use super::reach::{ROUTE_ALLOWANCE, ReachCache, RoutesInReach, if_any_left};
use crate::program::Start;
use crate::reductions::first_slots::first_slots;
use crate::reductions::mixes::{self, Usable, end_fibres};
use crate::reductions::pools::{self, pools};
use crate::reductions::stand_ins::StandIns;
use crate::setup::Setup;
use crate::size::Size;

/// A pool whose members are channels, each given by the position of its group and its position there.
pub(super) type Pool = pools::Pool<(usize, usize)>;

pub(crate) struct Variables {
    pub(super) groups: Vec<Group>,
    pub(super) pools: Vec<Pool>,
    pub(super) protected: Vec<Protected>,
    widths: BTreeSet<u32>,
    /// The slots on which a lightpath may start, ascending.
    slots: Vec<u32>,
    /// The fibre numbers that lightpaths keep, or only none if the model has no such numbers.
    fibres: Vec<Option<u32>>,
    has_slots: bool,
    band: u32,
}

/// An unprotected demand, together with the identical demands that share its variables.
pub(super) struct Group {
    pub demand: usize,
    /// The number of demands in the group.
    pub demands: u64,
    pub channels: Vec<Channel>,
    /// The mixes that can serve the demand, as a count for each channel; none if they were not
    /// enumerated.
    pub mixes: Option<Vec<Vec<u64>>>,
}

/// A demand with one of its carriers.
pub(super) struct Channel {
    pub carrier: Carrier,
    /// The most lightpaths of the channel that can start on the same slot.
    pub most: u64,
    pub routing: Routing,
}

/// How the routes of a channel's lightpaths are modelled.
pub(super) enum Routing {
    /// Every route is legal, so the lightpaths join a [`Pool`].
    Pooled,
    /// One variable for each route.
    Routes(Rc<RoutesInReach>),
    /// One binary flow, with rows that keep it legal, for each lightpath.
    OwnFlows(Rc<RoutesInReach>),
}

impl Variables {
    pub fn new(setup: &Setup<'_>) -> Self {
        let problem = &setup.problem;
        let (mut cache, mut steps) = (ReachCache::default(), 0);
        let (instance, is_extended) = (problem.instance, problem.settings.is_extended());
        let is_group = |&demand: &usize| {
            // An extension may want spare lightpaths beside the fixed ones.
            let takes_more = instance.required(demand) > 0
                || is_extended && instance.service(demand).may_split();
            let is_first = setup.identical.first(demand) == demand;
            takes_more && is_first && instance.demands()[demand].protection.is_none()
        };
        let demands = || 0..instance.demands().len();
        let groups: Vec<_> = (demands().filter(is_group))
            .map(|demand| Group::new(setup, demand, &mut cache, &mut steps))
            .collect();
        let protected: Vec<_> = (demands().take_while(|_| problem.clock.stop().is_none()))
            .filter_map(|demand| Protected::new(setup, demand, &mut cache, &mut steps))
            .collect();
        let pooled = groups.iter().enumerate().flat_map(|(group, Group { channels, .. })| {
            (0..channels.len())
                .filter(|&at| matches!(channels[at].routing, Routing::Pooled))
                .map(move |at| (group, at))
        });
        let describe = |(group, at): (usize, usize)| {
            (groups[group].demand, groups[group].channels[at].carrier)
        };
        let channels = groups.iter().flat_map(|group| &group.channels);
        let mut widths: BTreeSet<_> = channels.map(|channel| channel.carrier.width).collect();
        for own in &protected {
            match &own.legs {
                Legs::Routes(legs) => {
                    widths.extend(legs.iter().flat_map(|leg| &leg.carriers).map(|one| one.width))
                }
                Legs::Flows(carriers) => widths.extend(carriers.iter().map(|(one, _)| one.width)),
            }
        }
        let has_slots = problem.settings.formulation.has_slots();
        let cores = instance.cores().filter(|_| has_slots);
        Self {
            pools: pools(problem, pooled, describe),
            slots: if has_slots { first_slots(problem, &widths, setup.band) } else { vec![0] },
            fibres: cores.map_or(vec![None], |cores| (0..cores).map(Some).collect()),
            has_slots,
            groups,
            protected,
            widths,
            band: setup.band,
        }
    }

    /// The first slots at which a lightpath of this width lies within a window and within the model's band.
    fn slots_within(&self, window: Range<u32>, width: u32) -> &[u32] {
        let end = window.end.min(self.band);
        if !self.has_slots {
            return &self.slots[..usize::from(window.start + width <= end)];
        }
        let slots = &self.slots[self.slots.partition_point(|&slot| slot < window.start)..];
        &slots[..slots.partition_point(|&slot| slot + width <= end)]
    }

    /// Where the lightpaths of a carrier may start.
    pub(super) fn starts(&self, carrier: &Carrier) -> impl Iterator<Item = Start> + use<'_> {
        let slots = self.slots_within(carrier.window(), carrier.width).iter();
        slots.flat_map(|&slot| self.fibres.iter().map(move |&fibre| Start { slot, fibre }))
    }

    pub fn size(&self, setup: &Setup<'_>) -> Size {
        let instance = setup.problem.instance;
        let (nodes, arcs) = (instance.nodes().len() as u64, instance.network().arcs().len() as u64);
        let has_slots = setup.problem.settings.formulation.has_slots();
        // The rows of a lane that a lightpath is in. Without slots, a lane has at most two, and two for a band.
        let span = |width: u32| {
            if has_slots {
                u64::from(width + instance.guard_slots())
            } else {
                2 + 2 * u64::from(!instance.bands().is_empty())
            }
        };
        let starts = |carrier: &Carrier| {
            (self.slots_within(carrier.window(), carrier.width).len() * self.fibres.len()) as u64
        };
        let load_rows = 2 + 2 * instance.bands().len() as u32;
        let (open, rows) = match (has_slots, setup.problem.counts_slots()) {
            (true, true) => (self.band.saturating_sub(setup.floor), self.band),
            (true, false) => (0, self.band),
            (false, _) => (1, load_rows),
        };
        let mut size = Size::default();
        size.add(open.into(), [1, 1, 2]);
        size.add(instance.network().lanes().len() as u64 * u64::from(rows), [0, 1, 1]);
        for pool in &self.pools {
            let (group, at) = pool.members[0];
            let carrier = &self.groups[group].channels[at].carrier;
            size.add(starts(carrier), [arcs, nodes, arcs * (2 + span(carrier.width))]);
        }
        for group in &self.groups {
            let (mixes, channels) =
                (group.mixes.as_ref().map_or(0, Vec::len) as u64, group.channels.len() as u64);
            size.add(1, [mixes, channels + 2, mixes * (channels + 1)]);
            for Channel { carrier, most, routing } in &group.channels {
                let (starts, span) = (starts(carrier), span(carrier.width));
                // A demand that may be blocked has one more row.
                let rows = 2 + u64::from(instance.may_block(group.demand));
                match routing {
                    Routing::Pooled => size.add(starts, [1, 0, rows + 1]),
                    Routing::Routes(in_reach) => {
                        let hops = in_reach.routes().iter().map(Vec::len).sum::<usize>() as u64;
                        let routes = in_reach.routes().len() as u64;
                        size.add(starts, [routes, 0, rows * routes + hops * span]);
                    }
                    Routing::OwnFlows(in_reach) => {
                        let arcs = in_reach.arcs().map_or(arcs, |arcs| arcs.len() as u64);
                        let flows = starts.saturating_mul(*most);
                        size.add(flows, [arcs + 1, nodes + 1, arcs * (2 + span) + rows + 3]);
                        let legal = LegalRoutes::new(instance, group.demand, &[*carrier]);
                        size.add(flows, size_of_keep_legal(&legal, arcs));
                    }
                }
            }
        }
        self.protected.iter().for_each(|own| own.add_size(instance, starts, span, &mut size));
        for (index, lane) in instance.network().lanes().iter().enumerate() {
            if has_slots && instance.fibres_differ(index) {
                let fibres = u64::from(lane.fibres);
                size.add(fibres * u64::from(self.band), [0, 1, 1]);
                for &width in self.widths.iter().filter(|_| !instance.fibre_continuity()) {
                    size.add(
                        self.slots_within(0..self.band, width).len() as u64,
                        [fibres, 1, fibres * (1 + span(width))],
                    );
                }
            }
        }
        if setup.problem.weights.is_some() {
            let rows = instance.modes().len() as u64 + 4;
            size.add(instance.demands().len() as u64, [1, 1, rows]);
            size.add(1, [0, 1, 0]);
        }
        size.add(u64::from(instance.fixed_slots() > self.band), [0, 1, 0]);
        size
    }
}

impl Group {
    fn new(setup: &Setup<'_>, demand: usize, cache: &mut ReachCache, steps: &mut u64) -> Self {
        let (problem, instance) = (&setup.problem, setup.problem.instance);
        let service = instance.service(demand);
        let fibres = end_fibres(instance, demand);
        let cells = fibres * u64::from(setup.band + instance.guard_slots());
        let together = setup.on_one_start(fibres, cells);
        let Usable { carriers, mut mixes } =
            mixes::usable(problem, demand, setup.band, cells, if_any_left(steps));

        let demands = setup.identical.members(demand).count() as u64;
        let (stand_ins, mut channels) = (StandIns::new(problem, demand), Vec::new());
        for carrier in carriers {
            let position = channels.len();
            let in_a_mix = match &mixes {
                Some(mixes) => mixes.iter().map(|mix| mix[position]).max().unwrap_or(0),
                None => mixes::most_lightpaths(problem, &service, &carrier).unwrap_or(together),
            };
            if in_a_mix == 0 {
                mixes.iter_mut().flatten().for_each(|mix| _ = mix.remove(position));
                continue;
            }
            let most = together.min(in_a_mix * demands);
            let needed = |routes: &[Vec<usize>], arcs: &[usize]| {
                let is_needed = |route: &&Vec<usize>| {
                    stand_ins.is_needed(&carrier, &RouteCarriers::new(instance, demand, route))
                };
                let routes = routes.iter().filter(is_needed).cloned().collect();
                Rc::new(RoutesInReach::Listed { routes, arcs: arcs.to_vec() })
            };
            let routing = match &problem.routes {
                Some(routes) => Routing::Routes(needed(&routes.of_demand[demand], &[])),
                None => {
                    let legal = LegalRoutes::new(instance, demand, &[carrier]);
                    let in_reach = cache.get(instance.network(), legal.clone(), if_any_left(steps));
                    match &*in_reach {
                        RoutesInReach::Listed { routes, .. } if legal.are_listed() => {
                            Routing::Routes(needed(routes, &[]))
                        }
                        RoutesInReach::Listed { routes, arcs } if stand_ins.are_possible() => {
                            Routing::new(needed(routes, arcs), most)
                        }
                        _ => Routing::new(in_reach, most),
                    }
                }
            };
            channels.push(Channel { carrier, most, routing });
        }
        Self { demand, demands, channels, mixes }
    }
}

impl Routing {
    fn new(in_reach: Rc<RoutesInReach>, most: u64) -> Self {
        let hops = in_reach.routes().iter().map(Vec::len).sum::<usize>() as u64;
        match &*in_reach {
            RoutesInReach::Everywhere => Self::Pooled,
            RoutesInReach::Listed { arcs, .. }
                if hops <= ROUTE_ALLOWANCE * most * arcs.len() as u64 =>
            {
                Self::Routes(in_reach)
            }
            _ => Self::OwnFlows(in_reach),
        }
    }
}
