//! Routes that a file gives by their links: as numbers, or as the rows of an incidence matrix.

use fwdm_model::{Instance, ListedRoute};

use super::found::Found;
use crate::error::{Parsed, count, quote};
use crate::formats::route_cells::whole;
use crate::syntax::table::Row;

/// What one link number or one column stands for: a link, or one direction of it.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    /// None if links are parallel here, so that the ends do not tell which it is.
    link: Option<usize>,
    from: usize,
    to: usize,
    is_two_way: bool,
}

/// The instance's links, in order.
pub(super) fn of_links(instance: &Instance) -> Vec<Hop> {
    let links = instance.links().iter().enumerate();
    links
        .map(|(at, link)| Hop {
            link: Some(at),
            from: link.from,
            to: link.to,
            is_two_way: !link.one_way,
        })
        .collect()
}

/// These directions of links, in order. `between` gives the links that lead from one node to another.
pub(super) fn of_directions<'a>(
    ends: impl Iterator<Item = (usize, usize)>,
    between: impl Fn(usize, usize) -> &'a [usize],
) -> Vec<Hop> {
    let only = |links: &[usize]| links.first().copied().filter(|_| links.len() == 1);
    ends.map(|(from, to)| Hop { link: only(between(from, to)), from, to, is_two_way: false })
        .collect()
}

impl Hop {
    /// Where it leads from a node, if it leaves that node.
    fn after(self, node: usize) -> Option<usize> {
        match node {
            _ if node == self.from => Some(self.to),
            _ if node == self.to && self.is_two_way => Some(self.from),
            _ => None,
        }
    }
}

/// The route along these hops, in their order.
fn chain(hops: &[Hop]) -> Result<Found, String> {
    let first = hops.first().ok_or("it has no link")?;
    let end = |start| Some((start, hops.iter().try_fold(start, |node, hop| hop.after(node))?));
    let mut ways = [first.from, first.to].into_iter().filter_map(end);
    let (from, to) = ways.next().ok_or("its links do not join up")?;
    let links: Option<Vec<usize>> = hops.iter().map(|hop| hop.link).collect();
    let links = links.ok_or("it runs where links are parallel; give it by fwdm's link numbers")?;
    Ok(Found::new(from, to, ways.next().is_none(), ListedRoute::new(links)))
}

/// The route along these numbers of `hops`, which count from `first`.
pub(super) fn by_numbers(numbers: &[usize], hops: &[Hop], first: usize) -> Result<Found, String> {
    let hop = |&number: &usize| {
        let hop = number.checked_sub(first).and_then(|at| hops.get(at).copied());
        hop.ok_or_else(|| {
            format!("there is no link {number} among the {}, counted from {first}", hops.len())
        })
    };
    chain(&numbers.iter().map(hop).collect::<Result<Vec<_>, _>>()?)
}

/// Whether a row is one of an incidence matrix. As nodes or links, it would repeat one.
pub(super) fn is_incidence(row: Row) -> bool {
    row.len > 2 && row.cells().all(|cell| whole(cell).is_some_and(|bit| bit < 2))
}

/// The route along the hops that have a 1 in this row.
pub(super) fn by_incidence(row: Row, columns: &[Hop], instance: &Instance) -> Parsed<Found> {
    if row.len != columns.len() {
        let cause =
            format!("the row has {}, but the first has {}", count(row.len, "cell"), columns.len());
        return Err(row.spot.fault(cause));
    }
    let mut hops = Vec::new();
    for (cell, &hop) in row.cells().zip(columns).filter(|&(cell, _)| cell != "0") {
        match whole(cell) {
            Some(0) => {}
            Some(1) => hops.push(hop),
            _ => return Err(row.spot.fault(format!("expected 0 or 1, found {}", quote(cell)))),
        }
    }
    let mut found = chain(&in_order(&hops).unwrap_or_else(|| hops.clone())).map_err(|cause| {
        let id = |node: usize| &instance.nodes()[node].id;
        let shown = hops.iter().take(30).map(|hop| format!("{}-{}", id(hop.from), id(hop.to)));
        row.spot.fault(format!("the route ({}): {cause}", Vec::from_iter(shown).join(", ")))
    })?;
    found.is_directed = hops.iter().any(|hop| !hop.is_two_way);
    found.spot = row.spot;
    Ok(found)
}

/// The hops from one end of their route to the other; none if they are not one route.
fn in_order(hops: &[Hop]) -> Option<Vec<Hop>> {
    let mut ends: Vec<(usize, usize)> =
        hops.iter().enumerate().flat_map(|(at, hop)| [(hop.from, at), (hop.to, at)]).collect();
    ends.sort_unstable();
    let walk = |&(mut node, mut at): &(usize, usize)| {
        let mut order = Vec::with_capacity(hops.len());
        while order.len() < hops.len() {
            node = hops[at].after(node)?;
            order.push(hops[at]);
            let here = &ends[ends.partition_point(|end| end.0 < node)..];
            match here.iter().take_while(|end| end.0 == node).find(|end| end.1 != at) {
                Some(next) => at = next.1,
                None => break,
            }
        }
        Some(order).filter(|order| order.len() == hops.len())
    };
    let by_node = ends.chunk_by(|a, b| a.0 == b.0);
    by_node.filter(|at_node| at_node.len() == 1).take(2).flatten().find_map(walk)
}
