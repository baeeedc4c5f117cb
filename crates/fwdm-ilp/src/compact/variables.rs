//! Which variables `ilp-flow` and `ilp-path` will have, after the reductions.

use std::rc::Rc;

use fwdm_model::{Carrier, Instance};

use super::reach::{ReachCache, RoutesInReach};
use crate::reductions::first_slots::first_slots;
use crate::reductions::mixes::{self, Usable};
use crate::reductions::pools::{self, pools};
use crate::setup::Setup;
use crate::size::Size;

/// Steps spent on listing mixes and routes. Later demands get no lists, so that sizing stays quick.
const MOST_STEPS: u64 = 10_000_000;
/// Route variables are tighter than a length row. They may take this many times its nonzeros.
const ROUTE_ALLOWANCE: u64 = 3;

/// Its members are the positions of a group and of its channel.
pub(super) type Pool = pools::Pool<(usize, usize)>;

pub(crate) struct Variables {
    pub(super) groups: Vec<Group>,
    pub(super) pools: Vec<Pool>,
    /// The slots on which a lightpath may start, ascending.
    starts: Vec<u32>,
    band: u32,
}

/// A demand, with any identical ones that it stands for.
pub(super) struct Group {
    pub demand: usize,
    /// The number of those demands.
    pub demands: u64,
    pub channels: Vec<Channel>,
    /// How many lightpaths of each channel may serve it together, if that could be listed.
    pub mixes: Option<Vec<Vec<u64>>>,
}

/// A demand with one of its carriers.
pub(super) struct Channel {
    pub carrier: Carrier,
    /// The most lightpaths of it that can start on one slot.
    pub most: u64,
    pub routing: Routing,
}

/// How the routes of a channel's lightpaths are modelled.
pub(super) enum Routing {
    /// Reach does not matter, so the lightpaths join a [`Pool`].
    Pooled,
    /// One variable for each route.
    Routes(Rc<RoutesInReach>),
    /// One binary flow with a length row for each lightpath.
    OwnFlows(Rc<RoutesInReach>),
}

impl Variables {
    pub fn new(setup: &Setup<'_>) -> Self {
        let problem = &setup.problem;
        let (mut cache, mut steps) = (ReachCache::new(problem.instance), 0);
        let demands = 0..problem.instance.demands().len();
        let groups: Vec<_> = (demands.filter(|&demand| setup.identical.first(demand) == demand))
            .map(|demand| Group::new(setup, demand, &mut cache, &mut steps))
            .collect();
        let pooled = groups.iter().enumerate().flat_map(|(group, Group { channels, .. })| {
            (0..channels.len())
                .filter(|&at| matches!(channels[at].routing, Routing::Pooled))
                .map(move |at| (group, at))
        });
        let describe = |(group, at): (usize, usize)| {
            (groups[group].demand, groups[group].channels[at].carrier.width)
        };
        let channels = groups.iter().flat_map(|group| &group.channels);
        Self {
            pools: pools(problem, pooled, describe),
            starts: first_slots(problem, channels.map(|c| c.carrier.width), setup.band),
            groups,
            band: setup.band,
        }
    }

    /// The first slots at which a lightpath of this width ends inside the band.
    pub(super) fn starts(&self, width: u32) -> &[u32] {
        &self.starts[..self.starts.partition_point(|&slot| slot + width <= self.band)]
    }

    pub fn size(&self, setup: &Setup<'_>) -> Size {
        let instance = setup.problem.instance;
        let (nodes, arcs) = (instance.nodes().len() as u64, instance.network().arcs().len() as u64);
        let span = |width: u32| u64::from(width + instance.guard_slots());
        let starts = |width| self.starts(width).len() as u64;
        let open = if setup.problem.settings.counts_slots() {
            self.band.saturating_sub(setup.floor).into()
        } else {
            0
        };
        let mut size = Size::default();
        size.add(open, [1, 1, 2]);
        size.add(instance.network().lanes().len() as u64 * u64::from(self.band), [0, 1, 1]);
        for pool in &self.pools {
            size.add(starts(pool.width), [arcs, nodes, arcs * (2 + span(pool.width))]);
        }
        for group in &self.groups {
            let (mixes, channels) =
                (group.mixes.as_ref().map_or(0, Vec::len) as u64, group.channels.len() as u64);
            size.add(1, [mixes, channels + 2, mixes * (channels + 1)]);
            for Channel { carrier, most, routing } in &group.channels {
                let (starts, span) = (starts(carrier.width), span(carrier.width));
                match routing {
                    Routing::Pooled => size.add(starts, [1, 0, 3]),
                    Routing::Routes(in_reach) => {
                        let hops = in_reach.routes().iter().map(Vec::len).sum::<usize>() as u64;
                        let routes = in_reach.routes().len() as u64;
                        size.add(starts, [routes, 0, 2 * routes + hops * span]);
                    }
                    Routing::OwnFlows(in_reach) => {
                        let arcs = in_reach.arcs().map_or(arcs, |arcs| arcs.len() as u64);
                        size.add(
                            starts.saturating_mul(*most),
                            [arcs + 1, nodes + 2, arcs * (3 + span) + 6],
                        );
                    }
                }
            }
        }
        size
    }
}

impl Group {
    fn new(setup: &Setup<'_>, demand: usize, cache: &mut ReachCache<'_>, steps: &mut u64) -> Self {
        let (problem, instance) = (&setup.problem, setup.problem.instance);
        let (from, to) = (instance.demands()[demand].from, instance.demands()[demand].to);
        let service = instance.service(demand);
        let fibres = end_fibres(instance, from, to);
        let cells = fibres * u64::from(setup.band + instance.guard_slots());
        let Usable { carriers, mut mixes } =
            mixes::usable(problem, demand, setup.band, cells, if_any_left(steps));

        let demands = setup.identical.members(demand).count() as u64;
        let mut channels = Vec::new();
        for carrier in carriers {
            let position = channels.len();
            let in_a_mix = match &mixes {
                Some(mixes) => mixes.iter().map(|mix| mix[position]).max().unwrap_or(0),
                None => mixes::most_lightpaths(problem, &service, &carrier).unwrap_or(fibres),
            };
            if in_a_mix == 0 {
                mixes.iter_mut().flatten().for_each(|mix| _ = mix.remove(position));
                continue;
            }
            let most = fibres.min(in_a_mix * demands);
            let routing = match &problem.routes {
                Some(routes) => {
                    let routes =
                        routes.within(instance, demand, carrier.reach_mm).cloned().collect();
                    Routing::Routes(Rc::new(RoutesInReach::Listed { routes, arcs: Vec::new() }))
                }
                None => {
                    Routing::new(cache.get(from, to, carrier.reach_mm, if_any_left(steps)), most)
                }
            };
            channels.push(Channel { carrier, most, routing });
        }
        Self { demand, demands, channels, mixes }
    }
}

fn if_any_left(steps: &mut u64) -> Option<&mut u64> {
    (*steps < MOST_STEPS).then_some(steps)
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

/// How many lightpaths between two nodes can hold one slot at once, judged by their ends.
fn end_fibres(instance: &Instance, from: usize, to: usize) -> u64 {
    let network = instance.network();
    let fibres = |arcs: &[usize]| -> u64 {
        arcs.iter().map(|&arc| u64::from(network.lanes()[network.arcs()[arc].lane].fibres)).sum()
    };
    fibres(network.outgoing(from)).min(fibres(network.incoming(to)))
}
