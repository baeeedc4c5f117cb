//! Candidate routes: for each set of legal routes, the small graph in which the kernel searches.
//!
//! A candidate graph holds the arcs of all routes that are longer than the shortest by at most a
//! slack. The kernel may take any route in the graph. So if one of those could be illegal, the
//! graph is a tree of the K shortest legal routes instead. Each graph comes in several sizes,
//! called levels.
//!
//! A protected lightpath has graphs of its own, which are built round its mate. The mate may move later,
//! so each use leaves out the hops that are barred by then.

use foldhash::HashMap;
use std::ops::Range;

use fwdm_model::units::UNLIMITED;
use fwdm_model::{Carrier, Demand, Instance, Router};
use fwdm_service::routes::are_all_legal;
use fwdm_service::{Barred, LegalRoutes};

use smallvec::{SmallVec, smallvec};

use super::base_costs::BaseCosts;
use super::grid::Grid;
use super::kernel::{Hop, Query, SINK, SOURCE, prefetch};
use super::relaxations::{add_useful_relaxations, open_relaxations};
use super::solution::Path;

use super::tuning;

pub(super) const LEVELS: usize = 4;
/// The sweeps of Bellman-Ford over a graph of each level.
const SWEEPS: [usize; LEVELS] = [1, 1, 2, 3];
/// The routes in a tree of each level.
const ROUTES: [usize; LEVELS] = [4, 10, 30, 90];
/// The most hops and distances that are cached. Beyond this, the cache is emptied.
const CACHED_ENTRIES: usize = 1 << 24;
/// Lengths are scaled to this mean, so that their sum over all lanes fits in a `u32`.
const MEAN_LENGTH: f32 = 4096.0;
/// Hops are sorted by one number, which holds the position of a hop in this many low bits.
const POSITION_BITS: u32 = 24;
const OUTSIDE: u16 = u16::MAX;

/// The position of a graph in `Candidates::hops`. A graph that is not built yet has no hops.
#[derive(Clone, Copy, Default)]
struct Built {
    first: u32,
    hops: u32,
    nodes: u16,
    /// A route longer than this may be missing from the graph.
    longest: u32,
}

/// The lightpaths that share candidate graphs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    ends: [u32; 2],
    rule: u32,
    /// The demand and the leg of a protected lightpath.
    owner: Option<[u32; 2]>,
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
    /// The distinct rules for routes, apart from their ends.
    rules: Vec<LegalRoutes>,
    rule_numbers: HashMap<LegalRoutes, u32>,
    /// What the graphs are for, indexed by `Path::pair`.
    pairs: Vec<Pair>,
    pair_numbers: HashMap<Pair, u32>,
    /// What the lightpath that is being placed must keep off, and whether that includes each lane.
    barred: Barred,
    is_barred: Vec<bool>,
    /// The hops of that lightpath's graph that are not barred.
    open_hops: Vec<Hop>,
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
            rules: Vec::new(),
            rule_numbers: HashMap::default(),
            pairs: Vec::new(),
            pair_numbers: HashMap::default(),
            barred: Barred::default(),
            is_barred: vec![false; instance.network().lanes().len()],
            open_hops: Vec::new(),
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

    /// The index of the candidate graphs of a lightpath with this carrier.
    pub fn pair(&mut self, path: &Path, carrier: &Carrier) -> u32 {
        let demand = path.demand as usize;
        let Demand { from, to, protection, .. } = self.instance.demands()[demand];
        let legal = LegalRoutes::new(self.instance, demand, &[*carrier]).between(0, 0);
        let rule = match self.rules.last() {
            Some(last) if *last == legal => self.rules.len() as u32 - 1,
            _ => *self.rule_numbers.entry(legal).or_insert_with_key(|legal| {
                self.rules.push(legal.clone());
                self.rules.len() as u32 - 1
            }),
        };
        let owner = protection.map(|_| [path.demand, path.leg]);
        let pair = Pair { ends: [from as u32, to as u32], rule, owner };
        *self.pair_numbers.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            self.built.iter_mut().for_each(|level| level.push(Built::default()));
            self.pairs.len() as u32 - 1
        })
    }

    /// Makes room for the graphs of this many lightpaths.
    pub fn reserve(&mut self, lightpaths: usize) {
        self.pairs.reserve(lightpaths);
        self.pair_numbers.reserve(lightpaths);
    }

    /// Sets what the graphs keep off from now on. The lightpath must have a legal route that does.
    #[inline]
    pub fn bar(&mut self, barred: Barred) {
        if barred.is_empty() && self.barred.is_empty() {
            return;
        }
        let network = self.instance.network();
        for (barred, mark) in [(&self.barred, false), (&barred, true)] {
            barred.arcs(network).for_each(|arc| self.is_barred[network.arcs()[arc].lane] = mark);
        }
        self.barred = barred;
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
        if !self.barred.is_empty() {
            return self.get_beside_mate(pair, level);
        }
        let built = self.ensure(pair, level);
        let hops = &self.hops[built.first as usize..][..built.hops as usize];
        CandidateGraph { hops, nodes: built.nodes.into() }
    }

    /// A graph without its barred hops. If they leave no route, it is built again.
    fn get_beside_mate(&mut self, pair: u32, level: u8) -> CandidateGraph<'_> {
        for _ in 0..2 {
            let built = self.ensure(pair, level);
            let hops = &self.hops[built.first as usize..][..built.hops as usize];
            if open_relaxations(hops, built.nodes.into(), &self.is_barred, &mut self.open_hops) {
                return CandidateGraph { hops: &self.open_hops, nodes: built.nodes.into() };
            }
            self.built[usize::from(level)][pair as usize] = Built::default();
        }
        unreachable!("a lightpath's last route is disjoint from its mate's")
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
            self.built[level][pair] = self.build(self.pairs[pair], level);
        }
        self.built[level][pair]
    }

    /// The level to keep for a route found at `level`: one lower if that graph holds the route too.
    #[inline]
    pub fn level_of(&mut self, pair: u32, level: u8, route: &[u32]) -> u8 {
        if level == 0 {
            return 0;
        }
        let length: u32 = route.iter().map(|&lane| self.lengths[lane as usize]).sum();
        if length <= self.ensure(pair, level - 1).longest { level - 1 } else { level }
    }

    #[cold]
    fn build(&mut self, Pair { ends: [from, to], rule, .. }: Pair, level: usize) -> Built {
        let legal = &self.rules[rule as usize].between(from as usize, to as usize);
        if self.hops.len() + self.cached_distances > CACHED_ENTRIES {
            self.forget();
        }
        if legal.are_listed() {
            return self.build_tree(legal, level);
        }
        let first = self.hops.len();
        let (subgraph, network) =
            (self.build_subgraph(legal.ends(), level), self.instance.network());
        // Every rule treats both directions of a link alike, so either arc can stand for a lane.
        let arcs = self.hops[first..].iter().filter_map(|hop| {
            let lane = &network.lanes()[hop.lane as usize];
            Some((hop.head.into(), network.arc(lane.link, lane.from)?))
        });
        if legal.are_unlimited() || are_all_legal(legal, network, subgraph.nodes.into(), arcs) {
            return subgraph;
        }
        self.hops.truncate(first);
        self.build_tree(legal, level)
    }

    /// Fills the rows of distances from one node and to another, unless they are known.
    fn measure(&mut self, from: usize, to: usize) {
        for (node, outward) in [(from, true), (to, false)] {
            let rows = if outward { &self.from_node } else { &self.to_node };
            if rows[node].is_empty() {
                let row = self.distances(node, outward);
                self.cached_distances += row.len();
                (if outward { &mut self.from_node } else { &mut self.to_node })[node] = row;
            }
        }
    }

    /// The distances from a node, or else to it, over the lanes that are not barred.
    fn distances(&mut self, node: usize, outward: bool) -> Vec<u32> {
        let network = self.instance.network();
        let length = |arc: usize| match network.arcs()[arc].lane {
            lane if self.is_barred[lane] => UNLIMITED,
            lane => self.lengths[lane].into(),
        };
        let distances = match outward {
            true => network.distances_from(node, length),
            false => network.distances_to(node, length),
        };
        self.effort += 2 * network.arcs().len() as u64;
        distances.into_iter().map(|distance| distance.min(u32::MAX.into()) as u32).collect()
    }

    fn build_subgraph(&mut self, (from, to): (usize, usize), level: usize) -> Built {
        let round_mate;
        let (behind, ahead) = if self.barred.is_empty() {
            self.measure(from, to);
            (&self.from_node[from], &self.to_node[to])
        } else {
            round_mate = (self.distances(from, true), self.distances(to, false));
            (&round_mate.0, &round_mate.1)
        };
        let network = self.instance.network();
        let shortest = ahead[from];
        let slack = (tuning::SLACK_IN_LANES[level] * MEAN_LENGTH)
            .max(tuning::SLACK_IN_ROUTES[level] * shortest as f32);
        let longest = shortest.saturating_add(slack as u32).min(u32::MAX - 1);
        let progress = |node: usize| i64::from(behind[node]) - i64::from(ahead[node]);

        let mut nodes: SmallVec<[usize; 64]> = smallvec![from, to];
        (self.numbers[from], self.numbers[to]) = (SOURCE, SINK);
        let (mut hops, mut order) = (SmallVec::<[Hop; 64]>::new(), SmallVec::<[i64; 64]>::new());
        let mut tail = 0;
        while let Some(&node) = nodes.get(tail) {
            for &arc in if node == to { &[] } else { network.outgoing(node) } {
                let arc = &network.arcs()[arc];
                let through = behind[node]
                    .saturating_add(self.lengths[arc.lane])
                    .saturating_add(ahead[arc.to]);
                if through <= longest && arc.to != from && !self.is_barred[arc.lane] {
                    if self.numbers[arc.to] == OUTSIDE {
                        self.numbers[arc.to] = nodes.len() as u16;
                        nodes.push(arc.to);
                    }
                    let hop = Hop {
                        tail: tail as u16,
                        head: self.numbers[arc.to],
                        lane: arc.lane as u32,
                    };
                    order.push(
                        (progress(node) + progress(arc.to)) << POSITION_BITS | hops.len() as i64,
                    );
                    hops.push(hop);
                }
            }
            tail += 1;
        }
        nodes.iter().for_each(|&node| self.numbers[node] = OUTSIDE);
        // In this order, one sweep finds every route that keeps moving towards the destination.
        order.sort_unstable();
        self.effort += 6 * hops.len() as u64;
        let first = self.hops.len() as u32;
        let sorted = order.iter().map(|key| hops[(key & ((1 << POSITION_BITS) - 1)) as usize]);
        let nodes = add_useful_relaxations(sorted, nodes.len(), SWEEPS[level], &mut self.hops);
        Built { first, hops: self.hops.len() as u32 - first, nodes, longest }
    }

    fn build_tree(&mut self, legal: &LegalRoutes, level: usize) -> Built {
        let arcs = self.instance.network().arcs();
        let router = self.router.get_or_insert_with(|| {
            Router::with_lengths(
                self.instance,
                arcs.iter().map(|arc| self.lengths[arc.lane].into()).collect(),
            )
        });
        let open = |arc: usize| !self.is_barred[arcs[arc].lane];
        let (routes, (_, to)) = (legal.k_shortest(router, ROUTES[level], open), legal.ends());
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
