//! From the rows of a file of routes to routes on the network.
//!
//! A row of numbers may hold nodes or links, and links may count from 0 or from 1. A wrong reading
//! hardly ever makes a route of every row, so the first reading that does is taken, and a warning
//! says so if it is not the plain one or if another fits too.

use fwdm_model::Instance;

use super::found::Found;
use super::links::{self, Hop};
use crate::assemble::directory::Directory;
use crate::assemble::route_rules::{Lookup, show};
use crate::assemble::{Assembly, Part};
use crate::draft::{Draft, RouteRow};
use crate::error::{Fault, Parsed};
use crate::formats::Role;
use crate::formats::route_cells::whole;
use crate::formats::route_file::RouteFile;
use crate::names::node_name;

/// One way to read the rows, in words; and its routes, or how many rows it read before its fault.
type Reading = (String, Result<Vec<Found>, (usize, Fault)>);

fn read_all(
    rows: &[RouteRow],
    read: impl Fn(&RouteRow) -> Result<Found, String>,
) -> Result<Vec<Found>, (usize, Fault)> {
    let one = |(at, row): (usize, &RouteRow)| match read(row) {
        Ok(found) => Ok(Found { demand: row.demand, spot: row.route.spot, ..found }),
        Err(cause) => Err((at, row.route.spot.fault(cause))),
    };
    rows.iter().enumerate().map(one).collect()
}

impl Assembly<'_> {
    /// The routes of a file. What its user should know is added to `warnings`.
    pub(super) fn find_routes(
        &mut self,
        file: &RouteFile,
        directory: &Directory,
        instance: &Instance,
        warnings: &mut Vec<String>,
    ) -> Parsed<Vec<Found>> {
        let mut part = Part {
            source: file.source,
            text: file.text,
            role: Role::Traffic,
            draft: Draft::default(),
        };
        let mut network = self.lookup(&part, &[], instance);
        // The routes are listed after --scale has acted.
        network.scale = 1.0;
        // A topology that lists both directions of its links has two numbers for each.
        let entries = self
            .topology
            .draft
            .links
            .iter()
            .map(|it| (directory.own[it.from], directory.own[it.to]));
        let is_paired = entries.len() > instance.links().len();
        let directions =
            is_paired.then(|| links::of_directions(entries, |from, to| network.between(from, to)));
        let first = file.rows().next().filter(|_| !file.has_names());
        if let Some(first) = first.filter(|&row| links::is_incidence(row)) {
            let columns = incidence_columns(first.len, directions, &network, warnings)
                .map_err(|it| first.spot.fault(it))?;
            return file.rows().map(|row| links::by_incidence(row, &columns, instance)).collect();
        }
        let is_node =
            |name: &str| whole(name).is_some() || directory.find(node_name(name)).is_some();
        let is_mode = |name: &str| instance.modes().iter().any(|mode| mode.name == name);
        part.draft = file.read(&is_node, &is_mode)?;
        warnings.append(&mut part.draft.warnings);
        let earlier = self.warnings.len();
        let nodes = if part.draft.names.is_empty() {
            Ok(Vec::new())
        } else {
            self.match_ends(&part, directory)
        };
        let on_nodes = self.warnings.split_off(earlier);
        let (rows, numberings) = (&part.draft.routes, numberings(instance, directions.as_deref()));
        let mut readings: Vec<Reading> = Vec::new();
        if file.has_names() {
            let nodes = nodes?;
            let lookup = network.with_nodes(&nodes);
            let has_links = rows.iter().any(|row| row.route.links.is_some());
            for (words, hops, first) in
                numberings.iter().take(if has_links { usize::MAX } else { 1 })
            {
                readings.push((
                    words.clone(),
                    read_all(rows, |row| by_header(row, &lookup, hops, *first)),
                ));
            }
            self.warnings.extend(on_nodes);
        } else {
            let by_nodes = nodes.map_err(|fault| (0, fault)).and_then(|nodes| {
                let lookup = network.with_nodes(&nodes);
                read_all(rows, |row| by_header(row, &lookup, &[], 0))
            });
            self.warnings.extend(on_nodes.into_iter().filter(|_| by_nodes.is_ok()));
            if by_nodes.is_err() && file.has_count {
                warnings.push(
                    "its first line is taken as the number of routes, not as a route of one link"
                        .into(),
                );
            }
            readings.push(("nodes".into(), by_nodes));
            let numbers: Option<Vec<usize>> =
                part.draft.names.iter().map(|(name, _)| whole(name)).collect();
            for (numbers, (words, hops, first)) in
                numbers.iter().flat_map(|it| std::iter::repeat(it).zip(&numberings))
            {
                let read = |row: &RouteRow| {
                    by_links(
                        &Vec::from_iter(row.route.nodes.iter().map(|&name| numbers[name])),
                        hops,
                        *first,
                    )
                };
                readings.push((words.clone(), read_all(rows, read)));
            }
        }
        choose(readings, file.has_names(), warnings)
    }
}

/// The ways in which a file may number links: in words, what the numbers stand for, and the first.
fn numberings(instance: &Instance, directions: Option<&[Hop]>) -> Vec<(String, Vec<Hop>, usize)> {
    let all = [
        ("links", Some(links::of_links(instance))),
        ("the topology's directed links", directions.map(Vec::from)),
    ];
    let given = all.into_iter().filter_map(|(what, hops)| Some((what, hops?)));
    given
        .flat_map(|(what, hops)| {
            [0, 1].map(|first| (format!("{what}, counted from {first}"), hops.clone(), first))
        })
        .collect()
}

fn incidence_columns(
    columns: usize,
    directions: Option<Vec<Hop>>,
    network: &Lookup,
    warnings: &mut Vec<String>,
) -> Result<Vec<Hop>, String> {
    let instance = network.instance;
    let mut arcs = Vec::from_iter(instance.network().arcs().iter().map(|arc| (arc.from, arc.to)));
    match directions {
        Some(directions) if directions.len() == columns => Ok(directions),
        _ if columns == instance.links().len() => Ok(links::of_links(instance)),
        None if columns == arcs.len() => {
            warnings.push(
                "its columns are taken as the directed links in the order of a matrix, row by row"
                    .into(),
            );
            arcs.sort_unstable();
            Ok(links::of_directions(arcs.into_iter(), |from, to| network.between(from, to)))
        }
        _ => Err(format!(
            "this incidence matrix has {columns} columns, but the network has {} links, or {} in each direction apart",
            instance.links().len(),
            arcs.len()
        )),
    }
}

fn by_links(numbers: &[usize], hops: &[Hop], first: usize) -> Result<Found, String> {
    links::by_numbers(numbers, hops, first).map_err(|cause| {
        let shown = Vec::from_iter(numbers.iter().take(30).map(usize::to_string));
        format!("the route (links {}): {cause}", shown.join(", "))
    })
}

/// A row's route by its nodes, its links or both, held to the ends that the row states.
fn by_header(row: &RouteRow, lookup: &Lookup, hops: &[Hop], first: usize) -> Result<Found, String> {
    let instance = lookup.instance;
    let on_links =
        row.route.links.as_ref().map(|numbers| by_links(numbers, hops, first)).transpose()?;
    let mut nodes = Vec::from_iter(row.route.nodes.iter().map(|&name| lookup.nodes[name]));
    let is_directed = !nodes.is_empty() || on_links.as_ref().is_some_and(|found| found.is_directed);
    let [from, to] = row.ends.map(|end| Some(lookup.nodes[end?]));
    let links = on_links.map(|mut found| {
        if !found.is_directed
            && (nodes.first().copied().or(from) == Some(found.to) || to == Some(found.from))
        {
            found.reverse();
        }
        if nodes.is_empty() {
            nodes = found.entry.nodes(found.from, instance.links());
        }
        found.entry.links
    });
    let read = || {
        let entry = lookup.with_terms(lookup.links_along(&nodes, links.as_deref())?, &row.route)?;
        let (start, end) = (nodes[0], nodes[nodes.len() - 1]);
        for (verb, own, stated) in [("starts", start, from), ("ends", end, to)] {
            if let Some(stated) = stated.filter(|&stated| stated != own) {
                return Err(format!(
                    "it {verb} at {}, not at {}",
                    lookup.id(own),
                    lookup.id(stated)
                ));
            }
        }
        Ok(Found::new(start, end, is_directed || from.or(to).is_some(), entry))
    };
    read().map_err(|cause: String| format!("the route ({}): {cause}", show(instance, &nodes)))
}

/// The routes of the first reading that fits. If none does, the fault of the one that got furthest.
fn choose(
    readings: Vec<Reading>,
    has_names: bool,
    warnings: &mut Vec<String>,
) -> Parsed<Vec<Found>> {
    let (mut fitting, mut furthest) = (Vec::new(), None::<(usize, Fault)>);
    for (rank, (words, result)) in readings.into_iter().enumerate() {
        match result {
            Ok(routes) => fitting.push((rank, words, routes)),
            Err(fault) if furthest.as_ref().is_none_or(|it| it.0 < fault.0) => {
                furthest = Some(fault)
            }
            Err(_) => {}
        }
    }
    let mut fitting = fitting.into_iter();
    let Some((rank, words, routes)) = fitting.next() else {
        let (read, mut fault) = furthest.unwrap_or((0, Fault::new("the file holds no route")));
        if read == 0 && !has_names {
            fault.cause +=
                "; if its rows hold more than a route, add a header such as from,to,route,cost";
        }
        return Err(fault);
    };
    let advice = if has_names { "" } else { "; a header route or links settles it" };
    match fitting.find(|other| other.2 != routes) {
        Some((_, other, _)) => {
            warnings.push(format!(
                "its numbers are taken as {words}, but would fit as {other} too{advice}"
            ));
        }
        None if rank > 0 => warnings
            .push(format!("its numbers are taken as {words}, as only so each row is a route")),
        None => {}
    }
    Ok(routes)
}
