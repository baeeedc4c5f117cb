//! The numbers that open a list: of its nodes or slots, and of its rows.

use std::collections::HashSet;

use fwdm_model::{Goal, caps};

use super::cells::node_name;
use crate::draft::Draft;
use crate::error::Parsed;
use crate::limits::too_many;
use crate::syntax::table::Row;

const WIDEST: usize = caps::MAX_TOTAL_SLOTS as usize;

#[derive(Clone, Copy)]
pub(super) struct Counts<'a> {
    pub first: Option<usize>,
    pub rows: usize,
    pub row: Row<'a>,
}

/// The numbers of a short row that holds only whole ones.
pub(super) fn whole(row: &Row) -> Option<Vec<usize>> {
    row.filled().take(6).map(|cell| node_name(cell).parse().ok()).collect()
}

/// Splits off `rows`, `nodes rows`, or those two on a line each. In a list of links more may follow them,
/// and in a max-RWA file the number of wavelengths comes first.
pub(super) fn split<'a, 'b>(
    rows: &'b [Row<'a>],
    is_classic: bool,
    is_trf: bool,
    of_links: bool,
    draft: &mut Draft,
) -> (Option<Counts<'a>>, &'b [Row<'a>]) {
    let [first, second, third] = [0, 1, 2].map(|at| rows.get(at).and_then(whole));
    let both =
        |nodes, links, at: usize| Some(Counts { first: Some(nodes), rows: links, row: rows[at] });
    if let (Some(&[band @ 1..=WIDEST]), Some(&[nodes, links])) =
        (first.as_deref(), second.as_deref())
        && is_classic
        && of_links
        && links + 2 == rows.len()
        && !is_trf
    {
        (draft.max_slots, draft.objective) = (Some(band as u32), Some(Goal::Traffic));
        return (both(nodes, links, 1), &rows[2..]);
    }
    let mut drop_third = |number: usize| {
        draft.warn(format!(
            "the first numbers are taken as counts of nodes and links; {number} after them is not honoured, and if it is the band, pass --max-slots"
        ));
    };
    let rest = &rows[1..];
    match (first.as_deref(), second.as_deref(), third.as_deref()) {
        (Some(&[nodes]), Some(&[links]), Some(&[other])) if of_links && links + 3 == rows.len() => {
            drop_third(other);
            (both(nodes, links, 1), &rows[3..])
        }
        (Some(&[nodes]), Some(&[links]), _) => (both(nodes, links, 1), &rows[2..]),
        (Some(&[count]), ..) => (Some(Counts { first: None, rows: count, row: rows[0] }), rest),
        (Some(&[nodes, links]), ..)
            if is_classic
                || rest.first().is_some_and(|row| row.len > 2)
                || counts_pairs(nodes, links, rest) =>
        {
            (both(nodes, links, 0), rest)
        }
        (Some(&[nodes, links, other, ..]), ..) if of_links && fit(nodes, links, rest) => {
            if is_no_link(rows[0], rest) {
                drop_third(other);
                return (both(nodes, links, 0), rest);
            }
            draft.warn("the first line is taken as a link, though it starts with the counts of nodes and links; if it is none, delete it");
            (None, rows)
        }
        _ => (None, rows),
    }
}

/// Whether a first row of two numbers counts the nodes and links below it, and is not a link itself.
fn counts_pairs(nodes: usize, links: usize, rest: &[Row]) -> bool {
    let ends = || {
        rest.iter()
            .flat_map(|row| row.filled())
            .map(|cell| cell.parse::<usize>().unwrap_or(usize::MAX))
    };
    let (Some(least), Some(most)) = (ends().min(), ends().max()) else { return false };
    let nodes_fit = least <= 1 && most - least < nodes;
    // If the second number is too high for a node, it is a count even if wrong, and is reported later.
    nodes_fit && (links == rest.len() || (links > most + 1 && most - least + 1 == nodes))
}

fn ends<'a>(row: &Row<'a>) -> [&'a str; 2] {
    let mut cells = row.filled().map(node_name);
    let mut ends = [(); 2].map(|()| cells.next().unwrap_or_default());
    ends.sort_unstable();
    ends
}

/// Whether the rest has that many nodes, and that many links or arcs.
fn fit(nodes: usize, links: usize, rest: &[Row]) -> bool {
    [rest.len(), 2 * rest.len()].contains(&links)
        && rest.iter().flat_map(ends).collect::<HashSet<_>>().len() == nodes
}

/// Whether the first row cannot be a link: it differs in length, names a new node, is a loop or repeats a link.
fn is_no_link(first: Row, rest: &[Row]) -> bool {
    let own = ends(&first);
    let is_node = |name| rest.iter().any(|row| ends(row).contains(name));
    rest.iter().all(|row| row.len != first.len)
        || !own.iter().all(is_node)
        || own[0] == own[1]
        || rest.iter().any(|row| ends(row) == own)
}

/// Adds the nodes that the first line counts, even those that no link joins.
pub(super) fn declare_nodes(
    nodes: usize,
    row: Row,
    is_classic: bool,
    draft: &mut Draft,
) -> Parsed<()> {
    if nodes > caps::MAX_NODES {
        return Err(too_many(row.spot, "nodes", caps::MAX_NODES));
    }
    let numbers: Option<Vec<usize>> =
        draft.names.iter().map(|(name, _)| name.parse().ok()).collect();
    let Some(numbers) = numbers.filter(|_| draft.names.len() != nodes) else { return Ok(()) };
    let first = usize::from(!numbers.contains(&0) && (!is_classic || numbers.contains(&nodes)));
    if first == 1 && !numbers.contains(&nodes) {
        draft.warn(format!(
            "{nodes} nodes are announced, and are taken to count from 1, as no link has a node 0"
        ));
    }
    (first..first + nodes).try_for_each(|node| draft.node(&node.to_string(), row.spot).map(drop))
}
