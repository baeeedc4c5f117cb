//! GraphML.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use super::graph::{Attribute, Graph, MAX_ATTRIBUTES, way};
use crate::draft::Draft;
use crate::error::{Parsed, quote};
use crate::fields::Mapping;
use crate::limits::too_many;
use crate::syntax::tree::Element;

/// A declared attribute of GraphML.
struct Key<'a> {
    name: Cow<'a, str>,
    /// Its default value, and the kind of element that it is for.
    default: Option<(Element<'a>, Cow<'a, str>)>,
}

pub(super) fn read(root: Element, mapping: &Mapping) -> Parsed<Draft> {
    let mut keys = HashMap::new();
    for key in root.all("key") {
        let id = key.required_attribute("id")?;
        let name = key
            .attribute("attr.name")
            .or_else(|| key.attribute("yfiles.type"))
            .unwrap_or(id.clone());
        let default =
            key.child("default").map(|value| (value, key.attribute("for").unwrap_or("all".into())));
        keys.insert(id, Key { name, default });
        if keys.len() > MAX_ATTRIBUTES {
            return Err(too_many(key.spot(), "keys", MAX_ATTRIBUTES));
        }
    }
    let mut defaults: Vec<&Key> = keys.values().filter(|key| key.default.is_some()).collect();
    defaults.sort_by_key(|key| key.default.as_ref().map(|(value, _)| value.name().as_ptr()));
    let top = root.required_child("graph")?;
    let mut graph = Graph::new(mapping);
    let directed = top.attribute("edgedefault").is_some_and(|default| default == "directed");
    // A graph within a node is a group in a drawing; its nodes and edges count like the others.
    for element in top.descendants().filter(|element| ["node", "edge"].contains(&element.name())) {
        let attributes = attributes(element, &keys, &defaults)?;
        if element.name() == "node" {
            graph.node(&element.required_attribute("id")?, attributes, element.spot())?;
        } else {
            let (from, to) =
                (element.required_attribute("source")?, element.required_attribute("target")?);
            let directed =
                element.attribute("directed").map_or(directed, |own| own == "true" || own == "1");
            graph.edge((&from, &to, way(directed)), attributes, element.spot())?;
        }
    }
    graph.draft.not_honoured("graphs after the first", root.all("graph").count() - 1, "graph");
    graph.draft.not_honoured("hyperedges", top.all("hyperedge").count(), "hyperedge");
    graph.finish(top.spot())
}

fn attributes<'a>(
    element: Element<'a>,
    keys: &'a HashMap<Cow<str>, Key>,
    defaults: &[&'a Key],
) -> Parsed<Vec<Attribute<'a>>> {
    let mut attributes = Vec::new();
    for data in element.all("data") {
        let id = data.required_attribute("key")?;
        let key = keys
            .get(&*id)
            .ok_or_else(|| data.spot().fault(format!("the key {} is not declared", quote(&id))))?;
        // yEd keeps a node's label within its drawing.
        match data.descendants().find(|inner| inner.name() == "NodeLabel") {
            Some(label) => attributes.push(("name", label.text(), label.spot())),
            None => attributes.push((&*key.name, data.text(), data.spot())),
        }
    }
    if !defaults.is_empty() {
        let given: BTreeSet<&str> = attributes.iter().map(|&(name, ..)| name).collect();
        for key in defaults.iter().filter(|key| !given.contains(&*key.name)) {
            let applies =
                key.default.as_ref().filter(|(_, kind)| kind == element.name() || kind == "all");
            attributes.extend(applies.map(|(value, _)| (&*key.name, value.text(), value.spot())));
        }
    }
    Ok(attributes)
}
