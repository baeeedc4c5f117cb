//! The cells of a table that hold routes, link numbers, or places to avoid.

use super::native;
use crate::draft::{Draft, DraftAvoid, DraftRoute, Name};
use crate::error::{Parsed, Spot, quote};
use crate::names::node_name;
use crate::plan::read_names;
use crate::syntax::json::Json;
use crate::syntax::number::exact_whole;

/// Whether a name is surely that of a node. It tells what separates the names in a cell.
pub(crate) type IsNode<'a> = &'a dyn Fn(&str) -> bool;

/// Whether a cell says that there is nothing to give.
pub(crate) fn is_blank(cell: &str) -> bool {
    ["", "-", "–", "nan", "n/a"].iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

pub(crate) fn whole(cell: &str) -> Option<usize> {
    cell.parse().ok().or_else(|| exact_whole(cell.parse().ok()?)?.try_into().ok())
}

/// The inner lists of `[[0, 1], [0, 2, 1]]` or `[(0, 1), (1, 2)]`; none if the lists do not nest.
fn inner_lists(cell: &str) -> Option<Vec<&str>> {
    let inside = cell.strip_prefix(['[', '('])?.strip_suffix([']', ')'])?.trim();
    let lists = inside.split_inclusive([']', ')']).map(|list| list.trim_matches([',', ' ', '\n']));
    inside.starts_with(['[', '(']).then(|| lists.filter(|list| !list.is_empty()).collect())
}

/// The nodes of one route: `A-B-C`, `A > B > C`, `[0, 3, 5]`, or its hops as `[(0, 3), (3, 5)]`.
pub(crate) fn split_route(cell: &str, is_node: IsNode) -> Vec<String> {
    let Some(hops) = inner_lists(cell) else { return read_names(cell, is_node) };
    let mut nodes = Vec::new();
    for hop in hops.into_iter().map(|hop| read_names(hop, is_node)) {
        let leads_on = nodes.last() == hop.first();
        nodes.extend(hop.into_iter().skip(leads_on.into()));
    }
    nodes
}

pub(crate) fn intern_all(names: &[String], spot: Spot, draft: &mut Draft) -> Parsed<Vec<Name>> {
    let is_exact = draft.is_trace;
    names
        .iter()
        .map(|name| draft.intern(if is_exact { name } else { node_name(name) }, spot))
        .collect()
}

/// Several routes: a list of lists, a list of the native format's entries, or text with `;`, `|` or
/// a new line between the routes.
pub(crate) fn routes(
    cell: &str,
    is_node: IsNode,
    spot: Spot,
    draft: &mut Draft,
) -> Parsed<Vec<DraftRoute>> {
    let entries = cell.starts_with('[').then(|| Json::parse(cell).and_then(Json::list).ok());
    let texts = match entries.flatten() {
        Some(entries) if entries.iter().all(|entry| entry.is_object()) => {
            return native_entries(entries, spot, draft);
        }
        Some(entries) if entries.iter().all(|entry| entry.is_list()) => {
            entries.into_iter().map(Json::raw).collect()
        }
        _ => inner_lists(cell).unwrap_or_else(|| cell.split([';', '|', '\n']).collect()),
    };
    let route = |text: &str| {
        let nodes = intern_all(&split_route(text, is_node), spot, draft)?;
        Ok(DraftRoute { nodes, spot, ..DraftRoute::default() })
    };
    texts.into_iter().map(str::trim).filter(|text| !text.is_empty()).map(route).collect()
}

/// A place within the cell is no place in the file, so everything gets the row's.
fn native_entries(entries: Vec<Json>, spot: Spot, draft: &mut Draft) -> Parsed<Vec<DraftRoute>> {
    let known = draft.names.len();
    let route = |entry| match native::read_route(entry, draft) {
        Ok(route) => Ok(DraftRoute { spot, ..route }),
        Err(fault) => Err(spot.fault(fault.cause)),
    };
    let routes = entries.into_iter().map(route).collect();
    draft.names[known..].iter_mut().for_each(|name| name.1 = spot);
    routes
}

pub(crate) fn link_numbers<'a>(words: impl Iterator<Item = &'a str>) -> Result<Vec<usize>, String> {
    let number = |word| whole(word).ok_or_else(|| format!("{} is no link number", quote(word)));
    words.map(number).collect()
}

/// The entries of a list in a cell. Spaces separate only entries that `is_entry` knows.
pub(crate) fn entries(cell: &str, is_entry: IsNode) -> Vec<String> {
    if let Some(lists) = inner_lists(cell) {
        return lists.into_iter().map(Into::into).collect();
    }
    if cell.starts_with(['[', '(']) {
        return read_names(cell, |_| true);
    }
    let pieces: Vec<&str> = match is_entry(cell) {
        true => vec![cell],
        false => cell.split([';', '|', ',', '\n']).map(str::trim).collect(),
    };
    let split = |piece: &str| match !is_entry(piece) && piece.split_whitespace().all(is_entry) {
        true => piece.split_whitespace().map(Into::into).collect(),
        false => vec![piece.to_owned()],
    };
    pieces.into_iter().flat_map(split).collect()
}

/// What a column of places to avoid holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Places {
    /// Nodes, and links by their ends.
    Nodes,
    /// Links, by their numbers or their ends.
    Links,
}

pub(crate) fn add_avoided(
    cell: &str,
    places: Places,
    is_node: IsNode,
    spot: Spot,
    draft: &mut Draft,
    avoid: &mut DraftAvoid,
) -> Parsed<()> {
    let is_name = |name: &str| is_node(name) || whole(name).is_some();
    let is_link = |text: &str| {
        let ends = read_names(text, is_name);
        ends.len() == 2 && ends.iter().all(|end| is_name(end))
    };
    // `B C` is two nodes, and `B-C` a link.
    let is_entry =
        |text: &str| is_name(text) || !text.contains([' ', ',', ';', '|']) && is_link(text);
    for entry in entries(cell, &is_entry) {
        let names = match (places, whole(&entry)) {
            (Places::Links, Some(link)) => {
                avoid.links.push(link);
                continue;
            }
            (Places::Nodes, _) if is_name(&entry) || !is_link(&entry) => vec![entry.clone()],
            _ => read_names(&entry, is_name),
        };
        match (&intern_all(&names, spot, draft)?[..], places) {
            (&[node], Places::Nodes) => avoid.nodes.push(node),
            (&[from, to], _) => avoid.between.push([from, to]),
            _ => {
                let cause =
                    format!("{} is no link; give its number, or its ends as A-B", quote(&entry));
                return Err(spot.fault(cause));
            }
        }
    }
    Ok(())
}
