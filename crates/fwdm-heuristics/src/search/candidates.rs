//! Candidate routes: for each set of legal routes, the small graph in which the kernel searches.
//!
//! A candidate graph holds the arcs that lie on a route at most some slack dearer than the
//! cheapest. The kernel takes any route in it, so if one could be illegal, the graph is a tree of
//! the K shortest legal routes instead. Each graph comes in several sizes, called levels.

use foldhash::HashMap;
use std::ops::Range;

use fwdm_model::{Carrier, Instance, Router};
use fwdm_service::LegalRoutes;
use fwdm_service::routes::are_all_legal;

use super::base_costs::BaseCosts;
use super::grid::Grid;
use super::kernel::{Hop, Query, SINK, SOURCE, prefetch};
use super::relaxations::useful_relaxations;

use super::tuning;

pub(super) const LEVELS: usize = 4;
const SWEEPS: [usize; LEVELS] = [1, 1, 2, 3];
const ROUTES: [usize; LEVELS] = [4, 10, 30, 90];
/// Hops and distances kept for later; beyond it they are built again as needed.
const CACHED_ENTRIES: usize = 1 << 24;
/// The mean length of a lane; all lanes together then fit in a `u32`.
const MEAN_LENGTH: f32 = 4096.0;
const OUTSIDE: u16 = u16::MAX;

/// Where a graph's hops are; it has none until it is built.
#[derive(Clone, Copy, Default)]
struct Built {
    first: u32,
    hops: u32,
    nodes: u16,
    /// A route longer than this may lie outside it.
    longest: u32,
}

pub(super) struct CandidateGraph<'a> {
    hops: &'a [Hop],
    nodes: usize,
}

impl<'a> CandidateGraph<'a> {
    pub fn relaxations(&self) -> usize {
        self.hops.len()
    }

    #[inline(always)]
    pub fn query(
        self,
        width: u32,
        blocks: Range<usize>,
        grid: &'a Grid,
        base_costs: &'a mut BaseCosts,
    ) -> Query<'a> {
        Query {
            hops: self.hops,
            nodes: self.nodes,
            prices: grid.prices(),
            base_costs: base_costs.for_width(width, grid),
            width: width as usize,
            first_block: blocks.start,
            blocks: blocks.len(),
        }
    }
}

pub(super) struct Candidates<'a> {
    instance: &'a Instance,
    /// The legal routes of each origin-destination pair and reach, by the number that lightpaths keep.
    pairs: Vec<LegalRoutes>,
    pair_numbers: HashMap<LegalRoutes, u32>,
    built: [Vec<Built>; LEVELS],
    hops: Vec<Hop>,
    /// The length of each lane: not km, but 1 plus its multiplier, scaled.
    lengths: Vec<u32>,
    from_node: Vec<Vec<u32>>,
    to_node: Vec<Vec<u32>>,
    cached_distances: usize,
    router: Option<Router<'a>>,
    numbers: Vec<u16>,
    /// Arcs looked at while building, as a measure of effort that repeats exactly.
    pub effort: u64,
}

impl<'a> Candidates<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let nodes = instance.nodes().len();
        let mut candidates = Self {
            instance,
            pairs: Vec::new(),
            pair_numbers: HashMap::default(),
            built: Default::default(),
            hops: Vec::new(),
            lengths: Vec::new(),
            from_node: vec![Vec::new(); nodes],
            to_node: vec![Vec::new(); nodes],
            cached_distances: 0,
            router: None,
            numbers: vec![OUTSIDE; nodes],
            effort: 0,
        };
        candidates.set_lengths(&vec![1.0; instance.network().lanes().len()]);
        candidates
    }

    /// The number of the graphs for one carrier of a demand.
    pub fn pair(&mut self, demand: usize, carrier: &Carrier) -> u32 {
        let legal = LegalRoutes::new(self.instance, demand, &[*carrier]);
        *self.pair_numbers.entry(legal).or_insert_with_key(|legal| {
            self.pairs.push(legal.clone());
            self.built.iter_mut().for_each(|level| level.push(Built::default()));
            self.pairs.len() as u32 - 1
        })
    }

    /// Sets the positive lengths of the lanes, by which the graphs are built from now on.
    pub fn set_lengths(&mut self, lengths: &[f32]) {
        let mean = lengths.iter().sum::<f32>() / lengths.len() as f32;
        self.lengths =
            lengths.iter().map(|length| ((length / mean * MEAN_LENGTH) as u32).max(1)).collect();
        self.router = None;
        self.forget();
    }

    fn forget(&mut self) {
        self.built.iter_mut().for_each(|level| level.fill(Built::default()));
        self.hops.clear();
        self.from_node.iter_mut().chain(&mut self.to_node).for_each(|row| *row = Vec::new());
        self.cached_distances = 0;
    }

    #[inline]
    pub fn get(&mut self, pair: u32, level: u8) -> CandidateGraph<'_> {
        let built = self.ensure(pair, level);
        let hops = &self.hops[built.first as usize..][..built.hops as usize];
        CandidateGraph { hops, nodes: built.nodes.into() }
    }

    /// Starts to fetch a graph from memory, to be there when it is needed.
    #[inline]
    pub fn prefetch_hops(&self, pair: u32, level: u8) {
        let built = self.built[usize::from(level)][pair as usize];
        self.hops[built.first as usize..][..built.hops.min(64) as usize]
            .iter()
            .step_by(8)
            .for_each(prefetch);
    }

    /// Starts to fetch what `prefetch_hops` reads.
    #[inline]
    pub fn prefetch_index(&self, pair: u32, level: u8) {
        prefetch(&self.built[usize::from(level)][pair as usize]);
    }

    #[inline]
    fn ensure(&mut self, pair: u32, level: u8) -> Built {
        let (pair, level) = (pair as usize, usize::from(level));
        if self.built[level][pair].hops == 0 {
            self.built[level][pair] = self.build(&self.pairs[pair].clone(), level);
        }
        self.built[level][pair]
    }

    /// For a route that was found at `level`: the level below if its graph holds the route too.
    #[inline]
    pub fn level_of(&mut self, pair: u32, level: u8, route: &[u32]) -> u8 {
        if level == 0 {
            return 0;
        }
        let length: u32 = route.iter().map(|&lane| self.lengths[lane as usize]).sum();
        if length <= self.ensure(pair, level - 1).longest { level - 1 } else { level }
    }

    #[cold]
    fn build(&mut self, legal: &LegalRoutes, level: usize) -> Built {
        if self.hops.len() + self.cached_distances > CACHED_ENTRIES {
            self.forget();
        }
        if legal.are_listed() {
            return self.build_tree(legal, level);
        }
        let first = self.hops.len();
        let (subgraph, network) =
            (self.build_subgraph(legal.ends(), level), self.instance.network());
        // Both directions of a link are alike to every rule, so either can stand for a lane.
        let arcs = self.hops[first..].iter().filter_map(|hop| {
            let lane = &network.lanes()[hop.lane as usize];
            Some((hop.head.into(), network.arc(lane.link, lane.from)?))
        });
        if are_all_legal(legal, network, subgraph.nodes.into(), arcs) {
            return subgraph;
        }
        self.hops.truncate(first);
        self.build_tree(legal, level)
    }

    fn measure(&mut self, from: usize, to: usize) {
        let network = self.instance.network();
        let length = |arc: usize| u64::from(self.lengths[network.arcs()[arc].lane]);
        for (row, outward) in [(&mut self.from_node[from], true), (&mut self.to_node[to], false)] {
            if row.is_empty() {
                let distances = match outward {
                    true => network.distances_from(from, length),
                    false => network.distances_to(to, length),
                };
                *row = distances
                    .into_iter()
                    .map(|distance| distance.min(u32::MAX.into()) as u32)
                    .collect();
                self.cached_distances += row.len();
                self.effort += 2 * network.arcs().len() as u64;
            }
        }
    }

    fn build_subgraph(&mut self, (from, to): (usize, usize), level: usize) -> Built {
        self.measure(from, to);
        let network = self.instance.network();
        let (behind, ahead) = (&self.from_node[from], &self.to_node[to]);
        let shortest = ahead[from];
        let slack = (tuning::SLACK_IN_LANES[level] * MEAN_LENGTH)
            .max(tuning::SLACK_IN_ROUTES[level] * shortest as f32);
        let longest = shortest.saturating_add(slack as u32).min(u32::MAX - 1);
        let progress = |node: usize| i64::from(behind[node]) - i64::from(ahead[node]);

        let mut nodes = vec![from, to];
        (self.numbers[from], self.numbers[to]) = (SOURCE, SINK);
        let mut hops = Vec::with_capacity(64);
        let mut tail = 0;
        while let Some(&node) = nodes.get(tail) {
            for &arc in network.outgoing(node).iter().filter(|_| node != to) {
                let arc = &network.arcs()[arc];
                let through = behind[node]
                    .saturating_add(self.lengths[arc.lane])
                    .saturating_add(ahead[arc.to]);
                if through <= longest && arc.to != from {
                    if self.numbers[arc.to] == OUTSIDE {
                        self.numbers[arc.to] = nodes.len() as u16;
                        nodes.push(arc.to);
                    }
                    let hop = Hop {
                        tail: tail as u16,
                        head: self.numbers[arc.to],
                        lane: arc.lane as u32,
                    };
                    hops.push((progress(node) + progress(arc.to), hop));
                }
            }
            tail += 1;
        }
        nodes.iter().for_each(|&node| self.numbers[node] = OUTSIDE);
        // In this order one sweep finds every route that does not turn back.
        hops.sort_by_key(|&(progress, _)| progress);
        self.effort += 6 * hops.len() as u64;
        let first = self.hops.len() as u32;
        let hops: Vec<Hop> = hops.into_iter().map(|(_, hop)| hop).collect();
        let (hops, nodes) = useful_relaxations(&hops, nodes.len(), SWEEPS[level]);
        self.hops.extend(&hops);
        Built { first, hops: hops.len() as u32, nodes, longest }
    }

    fn build_tree(&mut self, legal: &LegalRoutes, level: usize) -> Built {
        let arcs = self.instance.network().arcs();
        let router = self.router.get_or_insert_with(|| {
            Router::with_lengths(
                self.instance,
                arcs.iter().map(|arc| self.lengths[arc.lane].into()).collect(),
            )
        });
        let (routes, (_, to)) = (legal.k_shortest(router, ROUTES[level], |_| true), legal.ends());
        let first = self.hops.len();
        let (mut nodes, mut longest) = (SINK + 1, 0);
        for route in &routes {
            if usize::from(nodes) + route.len() >= usize::from(OUTSIDE) {
                break;
            }
            let mut tail = SOURCE;
            for &arc in route {
                let lane = arcs[arc].lane as u32;
                let shared =
                    self.hops[first..].iter().find(|hop| hop.tail == tail && hop.lane == lane);
                tail = shared.map(|hop| hop.head).unwrap_or_else(|| {
                    let head = if arcs[arc].to == to { SINK } else { nodes };
                    nodes += u16::from(head != SINK);
                    self.hops.push(Hop { tail, head, lane });
                    head
                });
            }
            longest = router.length(route) as u32;
            self.effort += 30 * route.len() as u64;
        }
        Built { first: first as u32, hops: (self.hops.len() - first) as u32, nodes, longest }
    }
}
