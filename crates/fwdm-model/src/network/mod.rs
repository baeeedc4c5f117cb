//! The links of an instance as a directed graph.

mod blocks;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use crate::InstanceBuilder;
use crate::units::{self, UNLIMITED};
use blocks::Blocks;

/// One direction of travel along a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkArc {
    /// Where it starts.
    pub from: usize,
    /// Where it ends.
    pub to: usize,
    /// Its link.
    pub link: usize,
    /// The [`Lane`] whose slots it uses.
    pub lane: usize,
    /// Its length in millimetres; 0 if unknown.
    pub mm: u64,
}

/// The spectrum that lightpaths compete for: one direction of a link, or both
/// directions together in a duplex instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lane {
    /// Its link.
    pub link: usize,
    /// Where its first arc starts.
    pub from: usize,
    /// Where its first arc ends.
    pub to: usize,
    /// How many lightpaths may hold one of its slots at once.
    pub fibres: u32,
}

/// Arcs and lanes, both in the order of their links.
#[derive(Clone, Debug)]
pub struct Network {
    arcs: Vec<LinkArc>,
    lanes: Vec<Lane>,
    first_arc_of_link: Vec<usize>,
    outgoing: Vec<Vec<usize>>,
    incoming: Vec<Vec<usize>>,
    blocks: OnceLock<Blocks>,
    /// The distinct *profiles*: the noise of each arc in a band, with [`UNLIMITED`] where the band is closed.
    /// Profile 0 is empty, and stands for no noise and nothing closed.
    profiles: Vec<Vec<u64>>,
    /// For each band, or for the one spectrum without bands: its profile, and whether that closes an arc.
    profile_of_band: Vec<(u8, bool)>,
    /// An upper bound on the length of any simple route.
    pub(crate) longest_route_mm: u64,
}

impl Network {
    pub(crate) fn new(parts: &InstanceBuilder) -> Self {
        let mut network = Self {
            arcs: Vec::new(),
            lanes: Vec::new(),
            first_arc_of_link: Vec::new(),
            outgoing: vec![Vec::new(); parts.nodes.len()],
            incoming: vec![Vec::new(); parts.nodes.len()],
            blocks: OnceLock::new(),
            profiles: vec![Vec::new()],
            profile_of_band: Vec::new(),
            longest_route_mm: 0,
        };
        for (link, cable) in parts.links.iter().enumerate() {
            network.first_arc_of_link.push(network.arcs.len());
            let mm = cable.km.map_or(0, units::length_mm);
            let directions = [(cable.from, cable.to), (cable.to, cable.from)];
            for &(from, to) in &directions[..if cable.one_way { 1 } else { 2 }] {
                if from == cable.from || !parts.duplex {
                    network.lanes.push(Lane { link, from, to, fibres: cable.fibres });
                }
                network.outgoing[from].push(network.arcs.len());
                network.incoming[to].push(network.arcs.len());
                network.arcs.push(LinkArc { from, to, link, lane: network.lanes.len() - 1, mm });
            }
        }
        // A simple route enters each node at most once.
        let longest = |arcs: &Vec<usize>| arcs.iter().map(|&arc| network.arcs[arc].mm).max();
        network.longest_route_mm = network.incoming.iter().filter_map(longest).sum();
        for band in 0..parts.bands.len().max(1) {
            let noise =
                |arc: &LinkArc| parts.links[arc.link].noise_in(Some(band)).unwrap_or(UNLIMITED);
            network.add_band(network.arcs.iter().map(noise).collect());
        }
        network
    }

    fn add_band(&mut self, mut noise: Vec<u64>) {
        if noise.iter().all(|&noise| noise == 0) {
            noise.clear();
        }
        let closes = noise.contains(&UNLIMITED);
        let profile = self.profiles.iter().position(|known| *known == noise).unwrap_or_else(|| {
            self.profiles.push(noise);
            self.profiles.len() - 1
        });
        self.profile_of_band.push((profile as u8, closes));
    }

    pub(crate) fn closes_a_band(&self) -> bool {
        self.profile_of_band.iter().any(|&(_, closes)| closes)
    }

    /// The profile by which routes in a band are judged. Without a limit on noise, only closed arcs count.
    pub(crate) fn profile(&self, band: Option<usize>, max_noise: u64) -> u8 {
        let (profile, closes) = self.profile_of_band[band.unwrap_or(0)];
        if closes || max_noise != UNLIMITED { profile } else { 0 }
    }

    /// The noise of an arc in a profile; [`UNLIMITED`] if the arc is closed.
    #[inline]
    pub(crate) fn noise_in(&self, profile: u8, arc: usize) -> u64 {
        if profile == 0 { 0 } else { self.profiles[usize::from(profile)][arc] }
    }

    /// The one or two arcs of a link. The link must exist.
    pub(crate) fn arcs_of_link(&self, link: usize) -> std::ops::Range<usize> {
        self.first_arc_of_link[link]
            ..*self.first_arc_of_link.get(link + 1).unwrap_or(&self.arcs.len())
    }

    pub(crate) fn blocks(&self) -> &Blocks {
        self.blocks.get_or_init(|| {
            let is_two_way = |arc: &&LinkArc| self.arcs_of_link(arc.link).len() == 2;
            let mut neighbours = vec![Vec::new(); self.node_count()];
            for arc in self.arcs.iter().filter(is_two_way) {
                neighbours[arc.from].push((arc.link, arc.to));
            }
            Blocks::new(&neighbours, !self.arcs.iter().all(|arc| is_two_way(&arc)))
        })
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.outgoing.len()
    }

    /// All arcs. A route is a list of positions in it.
    pub fn arcs(&self) -> &[LinkArc] {
        &self.arcs
    }

    /// All lanes.
    pub fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    /// The arcs that leave a node.
    pub fn outgoing(&self, node: usize) -> &[usize] {
        &self.outgoing[node]
    }

    /// The arcs that enter a node.
    pub fn incoming(&self, node: usize) -> &[usize] {
        &self.incoming[node]
    }

    /// The arc that leaves `from` along `link`, if there is one.
    pub fn arc(&self, link: usize, from: usize) -> Option<usize> {
        let first = *self.first_arc_of_link.get(link)?;
        (first..self.arcs.len().min(first + 2))
            .find(|&arc| self.arcs[arc].link == link && self.arcs[arc].from == from)
    }

    /// The length of a route in millimetres.
    pub fn route_mm(&self, route: &[usize]) -> u64 {
        route.iter().map(|&arc| self.arcs[arc].mm).sum()
    }

    /// The distance from `source` to each node, given each arc's length;
    /// [`UNLIMITED`] where there is no route.
    pub fn distances_from(&self, source: usize, length: impl Fn(usize) -> u64) -> Vec<u64> {
        dijkstra(source, &self.outgoing, |arc| self.arcs[arc].to, length, |_| false)
    }

    /// The distance from each node to `target`, given each arc's length;
    /// [`UNLIMITED`] where there is no route.
    pub fn distances_to(&self, target: usize, length: impl Fn(usize) -> u64) -> Vec<u64> {
        dijkstra(target, &self.incoming, |arc| self.arcs[arc].from, length, |_| false)
    }

    /// The millimetres from each of `sources`, which must be ascending, to `target`, by node.
    /// The search stops early, so the entries of other nodes may be too high.
    pub(crate) fn distances_of(&self, sources: &[usize], target: usize) -> Vec<u64> {
        let mut left = sources.len();
        let is_last = |node| {
            left -= usize::from(sources.binary_search(&node).is_ok());
            left == 0
        };
        dijkstra(
            target,
            &self.incoming,
            |arc| self.arcs[arc].from,
            |arc| self.arcs[arc].mm,
            is_last,
        )
    }
}

// The certificate check has its own Dijkstra, since it must share no code with the solvers.
fn dijkstra(
    root: usize,
    adjacent: &[Vec<usize>],
    far_end: impl Fn(usize) -> usize,
    length: impl Fn(usize) -> u64,
    mut is_last: impl FnMut(usize) -> bool,
) -> Vec<u64> {
    let mut distance = vec![UNLIMITED; adjacent.len()];
    distance[root] = 0;
    // The distance and the node are packed into one number, which compares faster than a tuple.
    let entry = |distance: u64, node: usize| Reverse(u128::from(distance) << 64 | node as u128);
    let mut queue = BinaryHeap::from([entry(0, root)]);
    while let Some(Reverse(next)) = queue.pop() {
        let (so_far, node) = ((next >> 64) as u64, next as u64 as usize);
        if so_far > distance[node] {
            continue;
        }
        if is_last(node) {
            break;
        }
        for &arc in &adjacent[node] {
            let (next, total) = (far_end(arc), length(arc).saturating_add(so_far));
            if total < distance[next] {
                distance[next] = total;
                queue.push(entry(total, next));
            }
        }
    }
    distance
}
