//! A lightpath's cheapest legal route under a price for each lane: the pricing step of column generation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use std::sync::Arc;

use foldhash::HashMap;
use fwdm_model::internal::{Barred, Distance, LegalRoutes, Reach, Tariff};
use fwdm_model::{Carrier, Instance, Network, Protection, Router};

const MOST_LABELS: usize = 100_000;
const NONE: u32 = u32::MAX;
/// In the search for a pair, a length holds the hops in this many low bits, so that they break ties.
const HOP_BITS: u32 = 15;
const _: () = assert!(2 * fwdm_model::caps::MAX_NODES < 1 << HOP_BITS);

/// A search has been given up, because it had too many partial routes to compare.
#[derive(Clone, Copy, Debug)]
pub struct TooManyRoutes;

/// The cells of a lightpath on each lane, on which the prices of the lanes depend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Run {
    /// The first cell.
    pub start: u32,
    /// The number of cells.
    pub cells: u32,
    /// Under fibre continuity: the fibre number, which every lane of the route must have. Otherwise 0.
    pub fibre: u32,
}

/// What the searches that carriers share differ in.
type Search = (Run, Reach);

/// What the cheapest pair under one set of prices depends on.
type PairKey = (LegalRoutes, Protection);

/// The lightpath that is to be priced.
#[derive(Clone, Copy, Debug)]
pub struct RouteQuery<'q> {
    /// Its demand.
    pub demand: usize,
    /// Its carrier.
    pub carrier: &'q Carrier,
    /// All carriers that will be priced for the demand, so that they can share a search.
    pub carriers: &'q [Carrier],
    /// Its cells.
    pub run: Run,
    /// The lanes that branching forces it to use. A listed route must contain them all. A search pays
    /// for them at the source and then treats them as free, which gives a lower bound for every route
    /// that uses them all.
    pub uses: &'q [usize],
    /// The lanes that branching forbids it to use.
    pub avoids: &'q [usize],
    /// The links or nodes that it must keep off to be disjoint from its protection partner.
    pub barred: &'q Barred,
    /// What a listed route pays for each unit of its entry's price under the instance's objective.
    pub entry_weight: u64,
    /// Routes of this price or more are of no interest.
    pub ceiling: Option<u64>,
}

impl RouteQuery<'_> {
    #[inline]
    fn may_use(&self, network: &Network, lane: usize) -> bool {
        !self.avoids.contains(&lane)
            && (self.run.fibre == 0 || self.run.fibre < network.lanes()[lane].fibres)
    }
}

/// The answer to a [`RouteQuery`].
#[derive(Clone, Debug)]
pub struct PricedRoute {
    /// Its price.
    pub price: u64,
    /// Its hops, without those that are paid in advance.
    pub hops: u32,
    origin: Origin,
}

#[derive(Clone, Debug)]
enum Origin {
    /// A search, and the route's last label in it.
    Searched(Rc<Tree>, u32),
    Listed(Arc<[usize]>),
}

impl PricedRoute {
    /// Its arcs.
    pub fn arcs(&self) -> Vec<usize> {
        let (tree, last) = match &self.origin {
            Origin::Searched(tree, last) => (tree, *last),
            Origin::Listed(arcs) => return arcs.to_vec(),
        };
        let label = |at: u32| Some(&tree.labels[at as usize]).filter(|label| label.arc != NONE);
        let labels = std::iter::successors(label(last), |last| label(last.parent));
        let mut arcs = Vec::from_iter(labels.map(|label| label.arc as usize));
        arcs.reverse();
        arcs
    }

    /// The forced lanes, which its price includes even if its route does not cross them.
    pub fn paid_in_advance(&self) -> &[usize] {
        match &self.origin {
            Origin::Searched(tree, _) => &tree.in_advance,
            Origin::Listed(_) => &[],
        }
    }
}

/// Prices routes. It is quickest if demands with the same source come one after another.
pub struct RoutePricer<'a> {
    instance: &'a Instance,
    prices_of: Box<dyn Fn(Run) -> Vec<u64> + 'a>,
    prices: HashMap<Run, Vec<u64>>,
    /// The searches from `source` that had no restriction.
    trees: HashMap<Search, Rc<Tree>>,
    source: usize,
    /// The last search with barred links or nodes, and its key. The carriers of one demand share it.
    beside_mate: Option<((usize, Search, Barred), Rc<Tree>)>,
    /// The router for pairs, with the run by whose prices it measures.
    router: Option<(Run, Router<'a>)>,
    /// The last pair, and its key. The carriers of one demand share it.
    last_pair: Option<(PairKey, Option<[PricedRoute; 2]>)>,
}

impl<'a> RoutePricer<'a> {
    /// `prices_of` gives what a run of cells costs on each lane.
    pub fn new(instance: &'a Instance, prices_of: impl Fn(Run) -> Vec<u64> + 'a) -> Self {
        let (prices, trees) = Default::default();
        Self {
            instance,
            prices_of: Box::new(prices_of),
            prices,
            trees,
            source: 0,
            beside_mate: None,
            router: None,
            last_pair: None,
        }
    }

    /// The cheapest legal route, if there is any. The fewest hops win a tie.
    pub fn cheapest(&mut self, query: &RouteQuery) -> Result<Option<PricedRoute>, TooManyRoutes> {
        let (instance, network) = (self.instance, self.instance.network());
        let legal = LegalRoutes::new(instance, query.demand, std::slice::from_ref(query.carrier));
        if let Some(listed) = legal.listed() {
            let prices = self.prices(query.run);
            let priced = listed.filter_map(|arcs| {
                let lanes = || arcs.iter().map(|&arc| network.arcs()[arc].lane);
                let is_allowed = query.uses.iter().all(|&used| lanes().any(|lane| lane == used))
                    && lanes().all(|lane| query.may_use(network, lane))
                    && (query.barred.is_empty() || query.barred.allows_route(network, arcs));
                let of_entry = |tariff: Tariff| {
                    query.entry_weight * tariff.of_entry(query.demand, query.carrier, arcs)
                };
                let price = || {
                    lanes().map(|lane| prices[lane]).sum::<u64>()
                        + Tariff::of(instance).map_or(0, of_entry)
                };
                is_allowed.then(|| (price(), arcs))
            });
            let (least, origin) =
                (priced.min_by_key(|(price, arcs)| (*price, arcs.len())), Origin::Listed);
            return Ok(least.map(|(price, arcs)| PricedRoute {
                price,
                hops: arcs.len() as u32,
                origin: origin(arcs.clone()),
            }));
        }
        // The search that demands share checks only the reach and the noise. Its route usually meets the
        // demand's route rules too, and only otherwise does the demand get a search of its own.
        let to = legal.ends().1;
        let found = self.tree(query)?.cheapest_within(to, Reach::of(query.carrier).most);
        if !legal.has_own_rules()
            || found.as_ref().is_none_or(|route| legal.contains(network, &route.arcs()))
        {
            return Ok(found);
        }
        let reach = legal.reach().expect("one carrier has one reach");
        let is_open = |arc| legal.is_open(network, arc);
        let own = Tree::search(
            instance,
            self.prices(query.run),
            query,
            (reach, is_open),
            Some(reach.most),
        )?;
        Ok(Rc::new(own).cheapest_within(to, reach.most))
    }

    /// The cheapest two disjoint routes for a run on fibre 0, if Suurballe's method finds them: it knows no
    /// limits and no listed routes.
    pub fn cheapest_pair(
        &mut self,
        legal: LegalRoutes,
        protection: Protection,
        run: Run,
    ) -> Option<[PricedRoute; 2]> {
        let (instance, arcs) = (self.instance, self.instance.network().arcs());
        if self.router.as_ref().is_none_or(|(known, _)| *known != run) {
            let prices = self.prices(run);
            let total: u128 = prices.iter().map(|&price| u128::from(price)).sum();
            (total < 1 << (60 - HOP_BITS)).then_some(())?;
            let lengths = arcs.iter().map(|arc| (prices[arc.lane] << HOP_BITS) + 1).collect();
            (self.router, self.last_pair) =
                (Some((run, Router::with_lengths(instance, lengths))), None);
        }
        let (key, (_, router)) = ((legal, protection), self.router.as_mut()?);
        if self.last_pair.as_ref().is_none_or(|(known, _)| *known != key) {
            let pair = key.0.shortest_pair(router, protection);
            let priced = |arcs: Vec<usize>| PricedRoute {
                price: router.length(&arcs) >> HOP_BITS,
                hops: arcs.len() as u32,
                origin: Origin::Listed(arcs.into()),
            };
            self.last_pair = Some((key, pair.map(|pair| pair.map(priced))));
        }
        self.last_pair.as_ref()?.1.clone()
    }

    fn prices(&mut self, run: Run) -> &[u64] {
        self.prices.entry(run).or_insert_with(|| (self.prices_of)(run))
    }

    fn tree(&mut self, query: &RouteQuery) -> Result<Rc<Tree>, TooManyRoutes> {
        let &RouteQuery { demand, run, barred, .. } = query;
        let is_shared = query.uses.is_empty() && query.avoids.is_empty() && query.ceiling.is_none();
        let source = self.instance.demands()[demand].from;
        if std::mem::replace(&mut self.source, source) != source {
            self.trees.clear();
        }
        let (instance, own) = (self.instance, Reach::of(query.carrier));
        let search = (run, own.counting(instance.limits_reach(), instance.limits_noise()));
        let known = match &self.beside_mate {
            _ if barred.is_empty() => self.trees.get(&search),
            Some(((of, on, off), tree)) if (*of, *on, off) == (demand, search, barred) => {
                Some(tree)
            }
            _ => None,
        };
        if let Some(tree) = known.filter(|_| is_shared) {
            return Ok(tree.clone());
        }
        let enough = match query.ceiling {
            Some(_) => Some(own.most),
            None if barred.is_empty() => None,
            None => query.carriers.iter().map(|one| Reach::of(one).most).reduce(Distance::least),
        };
        let tree =
            Rc::new(Tree::search(instance, self.prices(run), query, (search.1, |_| true), enough)?);
        match (is_shared, barred.is_empty()) {
            (true, true) => _ = self.trees.insert(search, tree.clone()),
            (true, false) => {
                self.beside_mate = Some(((demand, search, barred.clone()), tree.clone()))
            }
            (false, _) => {}
        }
        Ok(tree)
    }
}

/// The end of one route.
#[derive(Clone, Copy, Debug)]
struct Label {
    price: u64,
    used: Distance,
    hops: u32,
    /// The label and the arc that lead here.
    parent: u32,
    arc: u32,
    /// The label before it at the same node, which is cheaper and has used more of some limit.
    cheaper: u32,
}

/// The labels of a search from one source: the routes that are Pareto-optimal in price and in
/// the sums that count.
#[derive(Debug)]
struct Tree {
    labels: Vec<Label>,
    /// The last label of each node.
    shortest: Vec<u32>,
    in_advance: Vec<usize>,
}

impl Tree {
    /// Dijkstra's method with labels. It ends early at a route to the target that is within `enough`.
    fn search(
        instance: &Instance,
        prices: &[u64],
        query: &RouteQuery,
        (reach, is_open): (Reach, impl Fn(usize) -> bool),
        enough: Option<Distance>,
    ) -> Result<Self, TooManyRoutes> {
        let network = instance.network();
        let (ends, nodes) = (&instance.demands()[query.demand], instance.nodes().len());
        let (mut labels, mut shortest) = (Vec::<Label>::with_capacity(nodes), vec![NONE; nodes]);
        // If only one sum counts, the last label has the least of it.
        let compared = if reach.limits_several_sums() { usize::MAX } else { 1 };
        let is_dominated = |labels: &[Label], last: u32, used: Distance| {
            let all = std::iter::successors(labels.get(last as usize), |label| {
                labels.get(label.cheaper as usize)
            });
            all.take(compared).any(|label| label.used.is_within(used))
        };
        let in_advance: u64 = query.uses.iter().map(|&lane| prices[lane]).sum();
        let mut queue = BinaryHeap::with_capacity(nodes);
        queue.push(Reverse((in_advance, 0, Distance::default(), NONE, NONE)));
        while let Some(Reverse((price, hops, used, parent, arc))) = queue.pop() {
            let node = network.arcs().get(arc as usize).map_or(ends.from, |arc| arc.to);
            if is_dominated(&labels, shortest[node], used) {
                continue;
            }
            if labels.len() > MOST_LABELS {
                return Err(TooManyRoutes);
            }
            labels.push(Label { price, used, hops, parent, arc, cheaper: shortest[node] });
            shortest[node] = labels.len() as u32 - 1;
            if node == ends.to && enough.is_some_and(|enough| used.is_within(enough)) {
                break;
            }
            for &arc in
                network.outgoing(node).iter().filter(|&&arc| query.barred.allows(network, arc))
            {
                let step = &network.arcs()[arc];
                let Some(used) = reach.extend(network, used, arc).filter(|_| is_open(arc)) else {
                    continue;
                };
                if !is_dominated(&labels, shortest[step.to], used)
                    && query.may_use(network, step.lane)
                {
                    // A lane that is paid in advance counts as no hop, which draws the route onto it.
                    let (price, hops) = match query.uses.contains(&step.lane) {
                        true => (price, hops),
                        false => (price + prices[step.lane], hops + 1),
                    };
                    if query.ceiling.is_none_or(|ceiling| price < ceiling) {
                        queue.push(Reverse((price, hops, used, shortest[node], arc as u32)));
                    }
                }
            }
        }
        Ok(Self { labels, shortest, in_advance: query.uses.to_vec() })
    }

    fn cheapest_within(self: Rc<Self>, node: usize, most: Distance) -> Option<PricedRoute> {
        let label = |at: u32| self.labels.get(at as usize).map(|label| (at, label));
        let all =
            std::iter::successors(label(self.shortest[node]), |(_, later)| label(later.cheaper));
        let (last, _) = all.filter(|(_, label)| label.used.is_within(most)).last()?;
        let Label { price, hops, .. } = self.labels[last as usize];
        Some(PricedRoute { price, hops, origin: Origin::Searched(self, last) })
    }
}
