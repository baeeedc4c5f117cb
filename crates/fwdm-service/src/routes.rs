//! Questions about a demand's legal routes as a whole. For the shortest ones, ask [`LegalRoutes`] itself.

use std::collections::BTreeSet;

use fwdm_model::Network;
use fwdm_model::internal::LegalRoutes;
use fwdm_model::units::UNLIMITED;

/// Whether a quick test shows that every simple route over these arcs is legal. Each item of `arcs` is
/// a number below `nodes` for the node that an arc enters, and that arc.
pub fn are_all_legal(
    legal: &LegalRoutes,
    network: &Network,
    nodes: usize,
    arcs: impl Iterator<Item = (usize, usize)> + Clone,
) -> bool {
    // A simple route enters each node at most once.
    legal.are_set_by_limits()
        && arcs.clone().all(|(_, arc)| legal.is_open(network, arc))
        && legal.limits().all(|limit| {
            let mut entering = vec![0; nodes];
            for (node, arc) in arcs.clone() {
                entering[node] = limit.of_arc(network, arc).max(entering[node]);
            }
            entering.iter().sum::<u64>() <= limit.most
        })
}

/// An ascending list of arcs that includes every arc of every legal route, and maybe some others.
pub fn usable_arcs(legal: &LegalRoutes, network: &Network) -> Vec<usize> {
    let ((from, to), arcs) = (legal.ends(), network.arcs());
    if let Some(listed) = legal.listed() {
        return Vec::from_iter(BTreeSet::from_iter(listed.flat_map(|route| route.iter().copied())));
    }
    let is_usable =
        |&at: &usize| arcs[at].to != from && arcs[at].from != to && legal.is_open(network, at);
    let mut usable = Vec::from_iter((0..arcs.len()).filter(is_usable));
    for limit in legal.limits() {
        let length = |arc: usize| limit.of_arc(network, arc);
        let (behind, ahead) =
            (network.distances_from(from, length), network.distances_to(to, length));
        usable.retain(|&at| {
            behind[arcs[at].from].saturating_add(length(at)).saturating_add(ahead[arcs[at].to])
                <= limit.most
        });
    }
    usable
}

/// All legal routes of a demand.
#[derive(Debug)]
pub struct Enumeration {
    /// The routes, as arcs.
    pub routes: Vec<Vec<usize>>,
    /// Whether a rule has ruled out any route.
    pub is_limited: bool,
}

/// Lists the legal routes by depth-first search, and adds its work to `spent`. None if that takes
/// more than `most_steps`.
pub fn enumerate(
    legal: &LegalRoutes,
    network: &Network,
    most_steps: u64,
    spent: &mut u64,
) -> Option<Enumeration> {
    let ((from, to), arcs) = (legal.ends(), network.arcs());
    if let Some(listed) = legal.listed() {
        return Some(Enumeration {
            routes: listed.map(|route| route.to_vec()).collect(),
            is_limited: true,
        });
    }
    let hops_ahead = network.distances_to(to, |_| 1);
    let limits = legal
        .limits()
        .map(|limit| (limit, network.distances_to(to, |arc| limit.of_arc(network, arc))));
    let limits = Vec::from_iter(limits);
    let mut visited = vec![false; hops_ahead.len()];
    visited[from] = true;
    let mut found = Enumeration { routes: Vec::new(), is_limited: false };
    let (mut route, mut stack, mut steps) =
        (Vec::<usize>::new(), vec![network.outgoing(from).iter()], 0);
    while let Some(choices) = stack.last_mut().filter(|_| steps <= most_steps) {
        steps += 1;
        let Some(&arc) = choices.next() else {
            stack.pop();
            route.pop().into_iter().for_each(|arc| visited[arcs[arc].to] = false);
            continue;
        };
        let next = arcs[arc].to;
        if visited[next] || hops_ahead[next] == UNLIMITED {
            continue;
        }
        let may_arrive = limits.iter().all(|(limit, ahead)| {
            let so_far = route.iter().chain([&arc]).map(|&arc| limit.of_arc(network, arc));
            so_far.sum::<u64>() + ahead[next] <= limit.most
        });
        if !may_arrive || !legal.is_open(network, arc) {
            found.is_limited = true;
        } else if next == to {
            let whole = [&route[..], &[arc]].concat();
            match legal.are_set_by_limits() || legal.contains(network, &whole) {
                true => found.routes.push(whole),
                false => found.is_limited = true,
            }
        } else {
            route.push(arc);
            visited[next] = true;
            stack.push(network.outgoing(next).iter());
        }
    }
    *spent += steps + 10 * arcs.len() as u64;
    stack.is_empty().then_some(found)
}

/// The layered graph of 64 first slots at once: bit `i` of an arc says that a lightpath has room
/// on it from slot `i` of the word.
#[derive(Debug, Default)]
pub struct Layers {
    room: Vec<u64>,
    reached: Vec<u64>,
    changed: Vec<usize>,
}

impl Layers {
    /// Takes each arc's bits from `room`, and returns the layers in which some route joins the ends of
    /// `legal`. That route need not be legal: to find a legal one, search over
    /// [`has_room`](Self::has_room).
    pub fn join(
        &mut self,
        network: &Network,
        legal: &LegalRoutes,
        room: impl Fn(usize) -> u64,
    ) -> u64 {
        let (from, to) = legal.ends();
        self.room.clear();
        self.room.extend((0..network.arcs().len()).map(room));
        self.reached.clear();
        self.reached.resize(network.node_count(), 0);
        self.reached[from] = u64::MAX;
        self.changed.clear();
        self.changed.push(from);
        let mut done = 0;
        while let Some(&node) = self.changed.get(done) {
            done += 1;
            for &arc in network.outgoing(node) {
                let next = network.arcs()[arc].to;
                let gained = self.reached[node] & self.room[arc] & !self.reached[next];
                if gained != 0 {
                    self.reached[next] |= gained;
                    self.changed.push(next);
                }
            }
        }
        self.reached[to]
    }

    /// Whether an arc is in a layer.
    #[inline]
    pub fn has_room(&self, arc: usize, layer: u32) -> bool {
        self.room[arc] >> layer & 1 == 1
    }
}
