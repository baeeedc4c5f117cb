//! Biconnected components (blocks), which tell whether two nodes have two disjoint routes of any
//! length.

use crate::Protection;

/// The components of the two-way links.
#[derive(Clone, Debug)]
pub(crate) struct Blocks {
    /// Each node's 2-edge-connected component: two nodes have the same number if no bridge separates
    /// them.
    bridgeless: Vec<usize>,
    /// For each node, the block of the link by which the depth-first search reached it. A block is
    /// numbered by the first node that the search reached through one of its links.
    block: Vec<usize>,
    /// Each node's parent in the depth-first search. A block also contains the parent of its first
    /// node.
    parent: Vec<Option<usize>>,
    has_one_way_links: bool,
}

impl Blocks {
    /// Hopcroft and Tarjan's method. `neighbours` has each node's two-way links, with their far ends.
    pub fn new(neighbours: &[Vec<(usize, usize)>], has_one_way_links: bool) -> Self {
        let nodes = neighbours.len();
        // `low` is the lowest rank that a node's subtree reaches without using the link to its parent.
        let (mut order, mut rank, mut low) = (Vec::new(), vec![None; nodes], vec![0; nodes]);
        let mut parent = vec![None; nodes];
        for root in 0..nodes {
            let mut stack = Vec::from_iter(rank[root].is_none().then_some((root, None, 0)));
            while let Some((node, link, done)) = stack.pop() {
                if done == 0 {
                    (rank[node], low[node]) = (Some(order.len()), order.len());
                    order.push(node);
                }
                let Some(&(next_link, next)) = neighbours[node].get(done) else {
                    parent[node]
                        .into_iter()
                        .for_each(|above: usize| low[above] = low[above].min(low[node]));
                    continue;
                };
                stack.push((node, link, done + 1));
                match rank[next] {
                    _ if link == Some(next_link) => {}
                    Some(earlier) => low[node] = low[node].min(earlier),
                    None => {
                        parent[next] = Some(node);
                        stack.push((next, Some(next_link), 0));
                    }
                }
            }
        }
        let (mut bridgeless, mut block) = (Vec::from_iter(0..nodes), Vec::from_iter(0..nodes));
        for (node, above) in order.iter().filter_map(|&node| Some((node, parent[node]?))) {
            if Some(low[node]) <= rank[above] {
                bridgeless[node] = bridgeless[above];
            }
            if Some(low[node]) < rank[above] {
                block[node] = block[above];
            }
        }
        Self { bridgeless, block, parent, has_one_way_links }
    }

    /// Whether two disjoint routes join the nodes; none if that depends on one-way links.
    pub fn has_pair(&self, from: usize, to: usize, protection: Protection) -> Option<bool> {
        let has_pair = self.bridgeless[from] == self.bridgeless[to]
            && (protection == Protection::Link || self.share_a_block(from, to));
        (has_pair || !self.has_one_way_links).then_some(has_pair)
    }

    /// Whether two nodes lie in one block, so that no third node lies on every route between them.
    pub fn share_a_block(&self, one: usize, other: usize) -> bool {
        let heads = |head: usize, node: usize| self.parent[self.block[node]] == Some(head);
        self.block[one] == self.block[other] || heads(one, other) || heads(other, one)
    }
}
