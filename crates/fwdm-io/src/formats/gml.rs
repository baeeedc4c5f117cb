//! GML, as the Topology Zoo and networkx write it.

use super::graph::{Attribute, Graph, way};
use crate::draft::Draft;
use crate::error::{Parsed, Spot};
use crate::fields::Mapping;
use crate::syntax::gml;
use crate::syntax::tree::Element;

/// Whether `graph [` comes within the first lines, after such keys as `Creator`.
pub(super) fn opens_with<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let mut words = lines.take(20).flat_map(str::split_whitespace).take(200).peekable();
    while let Some(word) = words.next() {
        if word.starts_with("graph[")
            || (word == "graph" && words.peek().is_some_and(|next| next.starts_with('[')))
        {
            return true;
        }
    }
    false
}

pub(super) fn read(text: &str, mapping: &Mapping) -> Parsed<Draft> {
    fn attributes(element: Element<'_>) -> impl Iterator<Item = Attribute<'_>> {
        element.children().map(|child| (child.name(), child.text(), child.spot()))
    }
    let tree = gml::parse(text)?;
    let root =
        tree.root().child("graph").ok_or_else(|| Spot::Nowhere.fault("this GML has no graph"))?;
    let mut graph = Graph::new(mapping);
    graph.draft.not_honoured(
        "graphs after the first",
        tree.root().all("graph").count() - 1,
        "graph",
    );
    let directed =
        root.child("directed").map(Element::number).transpose()?.is_some_and(|flag| flag != 0.0);
    for node in root.all("node") {
        graph.node(node.required_child("id")?.text(), attributes(node), node.spot())?;
    }
    for edge in root.all("edge") {
        let (from, to) =
            (edge.required_child("source")?.text(), edge.required_child("target")?.text());
        graph.edge((from, to, way(directed)), attributes(edge), edge.spot())?;
    }
    graph.finish(root.spot())
}
