//! Which routes are disjoint, and the search for the cheapest two that are.

use crate::{Network, Protection};

impl Protection {
    /// Whether two routes between the same ends, given as arcs, can protect each other.
    pub fn are_disjoint(self, network: &Network, one: &[usize], other: &[usize]) -> bool {
        Barred::by(network, self, one).allows_route(network, other)
    }
}

/// The links and nodes that a route must avoid to be disjoint from another, as ascending
/// [risks](Barred::risks).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Barred(Vec<usize>);

impl Barred {
    /// The links or inner nodes that a route, given as arcs, may not share with its protection partner.
    /// A link is coded as its number, and a node as its number plus the number of arcs.
    pub fn risks(network: &Network, protection: Protection, route: &[usize]) -> Vec<usize> {
        let arcs = network.arcs();
        match (protection, route) {
            // Routes that share a link also share an inner node, unless both are that link alone.
            (Protection::Node, [_, rest @ ..]) if !rest.is_empty() => {
                rest.iter().map(|&arc| arcs.len() + arcs[arc].from).collect()
            }
            _ => route.iter().map(|&arc| arcs[arc].link).collect(),
        }
    }

    /// The links or nodes that the protection partner of this route must avoid.
    pub fn by(network: &Network, protection: Protection, route: &[usize]) -> Self {
        Self::default().and(&Self::risks(network, protection, route))
    }

    /// Whether a route may take an arc.
    pub fn allows(&self, network: &Network, arc: usize) -> bool {
        let arcs = network.arcs();
        [arcs[arc].link, arcs.len() + arcs[arc].to]
            .iter()
            .all(|risk| self.0.binary_search(risk).is_err())
    }

    /// Whether a route may take all of these arcs.
    pub fn allows_route(&self, network: &Network, route: &[usize]) -> bool {
        route.iter().all(|&arc| self.allows(network, arc))
    }

    /// The arcs that it does not [allow](Self::allows).
    pub fn arcs<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = usize> + 'a {
        self.0.iter().flat_map(|&risk| {
            let (of_link, into_node) = match risk.checked_sub(network.arcs().len()) {
                None => (network.arcs_of_link(risk), &[][..]),
                Some(node) => (0..0, network.incoming(node)),
            };
            of_link.chain(into_node.iter().copied())
        })
    }

    /// Whether nothing is barred.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn and(&self, risks: &[usize]) -> Self {
        let mut all = [&self.0, risks].concat();
        all.sort_unstable();
        Self(all)
    }
}

/// One route of a pair, with its price and whatever else its finder wants to keep.
#[derive(Clone, Debug)]
pub struct Leg<T> {
    /// Its price.
    pub price: u128,
    /// Its arcs.
    pub route: Vec<usize>,
    /// The caller's own data about the route.
    pub with: T,
}

/// Branch and bound for the cheapest two disjoint routes, under any price. It finds each leg's cheapest
/// route alone. If the two share a link or node, it branches on which leg must avoid it.
#[derive(Debug)]
pub struct PairSearch<'a, T, F> {
    network: &'a Network,
    protection: Protection,
    /// The cheapest route of leg 0 or 1 that keeps off what is barred.
    cheapest: F,
    /// Whether both legs have the same choices.
    are_alike: bool,
    branchings: u64,
    /// The search stops once it has a pair that costs at most this.
    enough: u128,
    is_exact: bool,
    best: Option<[Leg<T>; 2]>,
}

impl<'a, T: Clone, F: FnMut(usize, &Barred) -> Option<Leg<T>>> PairSearch<'a, T, F> {
    /// The best pair found within `branchings` branchings, and whether the search was complete.
    pub fn run(
        network: &'a Network,
        protection: Protection,
        are_alike: bool,
        branchings: u64,
        cheapest: F,
    ) -> (Option<[Leg<T>; 2]>, bool) {
        Self::run_until(network, protection, are_alike, branchings, 0, cheapest)
    }

    /// Like [`run`](Self::run), but it stops at a pair that costs at most `enough`.
    pub(crate) fn run_until(
        network: &'a Network,
        protection: Protection,
        are_alike: bool,
        branchings: u64,
        enough: u128,
        mut cheapest: F,
    ) -> (Option<[Leg<T>; 2]>, bool) {
        let none = Barred::default();
        let Some(first) = cheapest(0, &none) else { return (None, true) };
        let second = if are_alike { Some(first.clone()) } else { cheapest(1, &none) };
        let Some(second) = second else { return (None, true) };
        let mut search = Self {
            network,
            protection,
            cheapest,
            are_alike,
            branchings,
            enough,
            is_exact: true,
            best: None,
        };
        search.branch([&none, &none], [&first, &second]);
        (search.best, search.is_exact)
    }

    fn to_beat(&self) -> u128 {
        self.best.as_ref().map_or(u128::MAX, |[a, b]| a.price + b.price)
    }

    fn branch(&mut self, barred: [&Barred; 2], legs: [&Leg<T>; 2]) {
        let least = (legs[0].price + legs[1].price).max(self.enough);
        if least >= self.to_beat() {
            return;
        }
        let [risks, others] =
            legs.map(|leg| Barred::risks(self.network, self.protection, &leg.route));
        if let Some(mate) = (self.cheapest)(1, &barred[1].and(&risks))
            && legs[0].price + mate.price < self.to_beat()
        {
            self.best = Some([legs[0].clone(), mate]);
        }
        if least >= self.to_beat() {
            return;
        }
        if self.branchings == 0 {
            self.is_exact = false;
            return;
        }
        self.branchings -= 1;
        let sides = if self.are_alike && barred[0] == barred[1] { 0..1 } else { 0..2 };
        // Strong branching: choosing the shared link or node that costs most to avoid keeps the tree
        // small.
        let mut chosen = (0, Vec::new());
        for &risk in risks.iter().filter(|risk| others.contains(risk)) {
            let mut children = Vec::new();
            for side in sides.clone() {
                let more = barred[side].and(&[risk]);
                let found = (self.cheapest)(side, &more);
                children
                    .extend(found.map(|leg| (leg.price + legs[1 - side].price, side, more, leg)));
            }
            children.sort_by_key(|child| child.0);
            let least = children.first().map_or(u128::MAX, |child| child.0);
            if least >= self.to_beat() {
                return;
            }
            if least >= chosen.0 {
                chosen = (least, children);
            }
        }
        for (_, side, more, leg) in &chosen.1 {
            let (mut barred, mut legs) = (barred, legs);
            (barred[*side], legs[*side]) = (more, leg);
            self.branch(barred, legs);
        }
    }
}
