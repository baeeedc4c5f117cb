//! Lists of nodes and links in JSON, as networkx, TopoHub, XLRON and many simulators write them.

use std::borrow::Cow;
use std::collections::HashSet;

use super::graph::{Attribute, Graph, way};
use super::{Context, native, records};
use crate::draft::{Amount, Draft, Way};
use crate::error::Parsed;
use crate::fields::Field;
use crate::geography;
use crate::syntax::json::{Json, Object};

/// A list, and the key that it stands under.
type Part<'a> = Option<(&'a str, Json<'a>)>;

pub(super) fn read(root: &Object, nodes: Part, links: Part, context: Context) -> Parsed<Draft> {
    let mut graph = Graph::new(context.mapping);
    let is_networkx = root.get("multigraph").is_some() || root.get("graph").is_some();
    let stated = root.optional("directed", Json::flag)?.or(is_networkx.then_some(false));
    let way = stated.map_or(Way::Unstated, way);
    let mut has_degrees = false;
    if let Some((key, _)) = nodes {
        root.each(key, |entry| read_node(entry, &mut graph).map(|stated| has_degrees |= stated))?;
    }
    // D3, and networkx before 2.0, name the ends of a link by their position in the list of nodes.
    let ids: Vec<String> = graph.draft.names.iter().map(|(id, _)| id.clone()).collect();
    let by_position = ids.iter().all(|id| id.parse::<f64>().is_err());
    let end = |value: Json| match value.raw().parse().ok().and_then(|at: usize| ids.get(at)) {
        Some(id) if by_position => Ok(id.clone()),
        _ => id(value).map(Cow::into_owned),
    };
    if let Some((key, _)) = links {
        root.each(key, |entry| {
            let (from, to, link) = split_link(entry, &mut graph)?;
            let (from, to, mut attributes) = (end(from)?, end(to)?, records::entries(&link)?);
            if let Some(ranges) = reserved(&link, [&from, &to]) {
                attributes.retain(|(name, ..)| name != "reserved");
                for (one, side) in ranges {
                    let ends = [side, 1 - side].map(|at| Some([&*from, &*to][at]));
                    graph.draft.reserve(one.range, ends, one.spot)?.is_one_way = one.from.is_some();
                }
            }
            graph.edge((&from, &to, way), borrowed(&attributes), entry.spot())
        })?;
    }
    let mut draft = if nodes.is_some() { graph.finish(root.spot)? } else { graph.into_draft() };
    keep_ranges_to_their_arcs(&mut draft);
    draft.plane = !has_degrees && geography::is_layout(&draft);
    Ok(draft)
}

/// A link's reserved ranges, if it has some in their native form, each with the end that it leaves.
fn reserved(link: &Object, ends: [&str; 2]) -> Option<Vec<(native::Range, usize)>> {
    let place = |one: native::Range| {
        let side =
            one.from.as_ref().map_or(Some(0), |from| ends.iter().position(|end| end == from))?;
        Some((one, side))
    };
    link.get("reserved")?;
    link.each("reserved", native::read_range).ok()?.into_iter().map(place).collect()
}

/// Limits a reserved range to its own direction if the opposite direction is listed as a link too.
fn keep_ranges_to_their_arcs(draft: &mut Draft) {
    let arcs =
        draft.links.iter().filter(|link| link.way != Way::Both && !draft.reserved.is_empty());
    let arcs: HashSet<_> = arcs.map(|link| [link.from, link.to].map(Some)).collect();
    for one in &mut draft.reserved {
        one.is_one_way |= arcs.contains(&[one.to, one.from]);
    }
}

/// A link's ends and its attributes. networkx also lists an edge as `[from, to, {...}]`.
fn split_link<'a>(entry: Json<'a>, graph: &mut Graph) -> Parsed<(Json<'a>, Json<'a>, Object<'a>)> {
    if let Ok(&[from, to, attributes]) = entry.list().as_deref() {
        return Ok((from, to, attributes.object()?));
    }
    let link = entry.object()?;
    let mut end = |field, what| {
        graph.best(&link, field)?.ok_or_else(|| {
            link.spot.fault(format!(
                "no key gives the {what}; name one so, or pass --columns KEY={what}"
            ))
        })
    };
    Ok((end(Field::From, "source")?, end(Field::To, "target")?, link))
}

/// A node's id may be anything that Python can hash, such as a tuple.
fn id(value: Json<'_>) -> Parsed<Cow<'_, str>> {
    if value.is_list() {
        Ok(value.raw().split_whitespace().collect::<String>().into())
    } else {
        value.name()
    }
}

fn borrowed<'a>(attributes: &'a [records::Entry]) -> impl Iterator<Item = Attribute<'a>> {
    attributes.iter().map(|(name, value, spot)| (&**name, value.trim(), *spot))
}

/// Returns whether its position is named as longitude and latitude.
fn read_node(entry: Json, graph: &mut Graph) -> Parsed<bool> {
    if !entry.is_object() {
        return graph.node(&id(entry)?, [], entry.spot()).map(|()| false);
    }
    let node = entry.object()?;
    let key =
        (node.get("id").or(graph.best(&node, Field::Id)?).or(graph.best(&node, Field::Name)?))
            .ok_or_else(|| node.spot.fault("the key \"id\" is missing"))?;
    let mut attributes = records::entries(&node)?;
    attributes.retain(|(name, ..)| node.get(name).is_none_or(Json::is_scalar));
    graph.node(&id(key)?, borrowed(&attributes), node.spot)?;
    let pair = node.get("pos").filter(|pos| pos.is_list()).map(Json::list).transpose()?;
    let Some(added) = graph.draft.nodes.last_mut() else { return Ok(false) };
    let has_degrees = added.position.is_some();
    if let Some([x, y]) = pair.as_deref() {
        added.position = added.position.or(Some((x.number()?, y.number()?)));
    }
    Ok(has_degrees)
}

/// TopoHub's demands: by source, then by target.
pub(super) fn read_demands(demands: Json, draft: &mut Draft) -> Parsed<()> {
    for (from, targets) in demands.object()?.fields {
        for (to, value) in targets.object()?.fields {
            draft.demand(&from, &to, Amount::Bare(value.number()?), value.spot())?;
        }
    }
    Ok(())
}
