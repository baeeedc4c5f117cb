//! The three networks of Patel, Ji, Jue and Wang, and rings. The lengths of `nsfnet` and
//! `usnet` are those that Marcelo Bianchetti lists in
//! <https://github.com/exactasmache/RSAinstances>.

use fwdm_model::{Instance, Link, Node, caps};

use super::GenerateError;

/// The names that [`builtin_topology`] knows.
pub const TOPOLOGIES: &[&str] = &["six", "nsfnet", "usnet"];

const SIX: &[(usize, usize)] = &[(0, 1), (0, 2), (1, 2), (1, 3), (2, 4), (3, 4), (3, 5), (4, 5)];

#[rustfmt::skip]
const NSFNET: &[(usize, usize, u16)] = &[
    (0, 1, 1100), (0, 2, 1600), (0, 7, 2800), (1, 2, 600), (1, 3, 1000), (2, 5, 2000),
    (3, 4, 600), (3, 10, 2400), (4, 5, 1100), (4, 6, 800), (5, 9, 1200), (5, 13, 2000),
    (6, 7, 700), (7, 8, 700), (8, 9, 900), (8, 11, 500), (8, 12, 500), (10, 11, 800),
    (10, 12, 800), (11, 13, 300), (12, 13, 300),
];

#[rustfmt::skip]
const USNET: &[(usize, usize, u16)] = &[
    (0, 1, 800), (0, 5, 1000), (1, 2, 1100), (1, 5, 950), (2, 3, 250), (2, 4, 1000),
    (2, 6, 1000), (3, 4, 800), (3, 6, 850), (4, 7, 1200), (5, 6, 1000), (5, 8, 1200),
    (5, 10, 1900), (6, 7, 1150), (6, 8, 1000), (7, 9, 900), (8, 9, 1000), (8, 10, 1400),
    (8, 11, 1000), (9, 12, 950), (9, 13, 850), (10, 11, 900), (10, 14, 1300), (11, 12, 900),
    (11, 15, 1000), (12, 13, 650), (12, 16, 1100), (13, 17, 1200), (14, 15, 600), (14, 18, 2600),
    (14, 19, 1300), (15, 16, 1000), (15, 20, 1000), (15, 21, 800), (16, 17, 800), (16, 21, 850),
    (16, 22, 1000), (17, 23, 900), (18, 19, 1200), (19, 20, 700), (20, 21, 300), (21, 22, 600),
    (22, 23, 900),
];

/// One of the [`TOPOLOGIES`], with the paper's modes and no demands.
pub fn builtin_topology(name: &str) -> Option<Instance> {
    let mut builder = Instance::builder(name);
    let numbered = |nodes: usize, links: &[(usize, usize, u16)]| {
        let links = links.iter().map(|&(from, to, km)| Link::new(from, to).km(km.into()));
        ((0..nodes).map(|node| Node::new(node.to_string())).collect(), links.collect())
    };
    (builder.nodes, builder.links) = match name {
        "six" => (
            ('A'..='F').map(Node::new).collect(),
            SIX.iter().map(|&(from, to)| Link::new(from, to)).collect(),
        ),
        "nsfnet" => numbered(14, NSFNET),
        "usnet" => numbered(24, USNET),
        _ => return None,
    };
    builder.build().ok()
}

/// A ring of `nodes` links of 100 km, with the paper's modes and no demands.
pub fn ring_topology(nodes: usize) -> Result<Instance, GenerateError> {
    let most = caps::MAX_NODES;
    if !(3..=most).contains(&nodes) {
        return Err(GenerateError(format!("a ring has from 3 to {most} nodes, not {nodes}")));
    }
    let mut builder = Instance::builder(format!("ring{nodes}"));
    builder.nodes = (0..nodes).map(|node| Node::new(node.to_string())).collect();
    builder.links = (0..nodes).map(|node| Link::new(node, (node + 1) % nodes).km(100.0)).collect();
    Ok(builder.build()?)
}
