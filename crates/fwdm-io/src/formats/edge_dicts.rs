//! The edge lists that networkx writes by default: `A B {'weight': 400}`.

use super::graph::Graph;
use crate::draft::{Draft, Way};
use crate::error::{Parsed, Spot, quote};
use crate::fields::Mapping;

/// A line's ends, and what stands between its braces.
fn split(line: &str) -> Option<(&str, &str, &str)> {
    let (ends, attributes) = line.strip_suffix('}')?.split_once('{')?;
    let mut words = ends.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty());
    let (from, to) = (words.next()?, words.next()?);
    words.next().is_none().then_some((from, to, attributes))
}

pub(super) fn opens_with(line: &str) -> bool {
    split(line).is_some()
}

pub(super) fn read<'a>(lines: impl Iterator<Item = &'a str>, mapping: &Mapping) -> Parsed<Draft> {
    let mut graph = Graph::new(mapping);
    for line in lines {
        let spot = Spot::of(line);
        let (from, to, attributes) = split(line).ok_or_else(|| {
            spot.fault(format!("expected two nodes and a {{...}}, found {}", quote(line)))
        })?;
        let bare = |text: &'a str| text.trim().trim_matches(['\'', '"']);
        let pairs = attributes.split(',').filter_map(|pair| pair.split_once(':'));
        let attributes = pairs.map(|(name, value)| (bare(name), bare(value), spot));
        graph.edge((from, to, Way::Unstated), attributes, spot)?;
    }
    Ok(graph.into_draft())
}
