//! Which nodes of the topology another file means.

use std::collections::HashSet;
use std::rc::Rc;

use super::directory::Directory;
use super::{Assembly, Part};
use crate::draft::{Draft, Ends};
use crate::error::{Fault, Parsed, Spot, count, quote, some_of};
use crate::names::{self, node_name};

/// For each name in a draft: the label of its node, or else the name itself.
fn labels(draft: &Draft) -> Vec<&str> {
    let mut labels: Vec<&str> = draft.names.iter().map(|(name, _)| name.as_str()).collect();
    for node in &draft.nodes {
        labels[node.key] =
            node.label.as_deref().filter(|label| !label.is_empty()).unwrap_or(labels[node.key]);
    }
    labels
}

/// Whether a demand, a route or a reserved range uses each of a draft's names.
fn used(draft: &Draft) -> Vec<bool> {
    let mut used = vec![!draft.routes.is_empty(); draft.names.len()];
    draft.demands.iter().for_each(|demand| (used[demand.from], used[demand.to]) = (true, true));
    let mut seen = HashSet::new();
    let rules = draft.demands.iter().flat_map(|demand| &demand.rules);
    let rules = rules.filter(|rules| seen.insert(Rc::as_ptr(rules)));
    rules.flat_map(|rules| rules.names()).for_each(|name| used[name] = true);
    draft
        .reserved
        .iter()
        .flat_map(|range| [range.from, range.to])
        .flatten()
        .for_each(|end| used[end] = true);
    used
}

impl Assembly<'_> {
    /// The node of each name that the part's demands or ranges use.
    pub(super) fn match_ends(&mut self, part: &Part, directory: &Directory) -> Parsed<Vec<usize>> {
        let draft = &part.draft;
        if std::ptr::eq(part, self.topology) {
            return Ok(directory.own.clone());
        }
        let numbers: Option<Vec<u64>> =
            draft.names.iter().map(|(name, _)| node_name(name).parse().ok()).collect();
        let first_node = self.reader.first_node.map(u64::from);
        self.counts_nodes |=
            matches!(draft.ends, Ends::FromZero | Ends::NamesOrNumbers) && numbers.is_some();
        match (draft.ends, numbers) {
            (Ends::InOrder, _) => self.in_order(part, directory),
            (Ends::FromZero, Some(numbers)) => by_position(
                draft,
                &numbers,
                first_node.or(directory.first_number).unwrap_or(0),
                directory,
            ),
            (Ends::NamesOrNumbers, Some(numbers)) => match first_node {
                Some(first) => by_position(draft, &numbers, first, directory),
                None => self.by_number(part, &numbers, directory),
            },
            _ => self.by_name(draft, directory),
        }
    }

    fn by_name(&self, draft: &Draft, directory: &Directory) -> Parsed<Vec<usize>> {
        let find = |name: &str| {
            // A converted GNPy network has lost its transceivers, which are named after their ROADMs.
            let site = name.strip_prefix("trx ").filter(|_| draft.ends == Ends::Transceivers);
            (directory.find(name))
                .or_else(|| directory.find(node_name(name)).filter(|_| draft.is_trace))
                .or_else(|| directory.find(&format!("roadm {}", site?)))
                .or_else(|| directory.find(site?))
        };
        (labels(draft).into_iter().zip(&draft.names).zip(used(draft)))
            .map(|((label, &(_, spot)), used)| match find(label) {
                None if used => Err(self.unknown(label, spot, directory)),
                found => Ok(found.unwrap_or(0)),
            })
            .collect()
    }

    fn unknown(&self, name: &str, spot: Spot, directory: &Directory) -> Fault {
        let ids = self.builder.nodes.iter().map(|node| node.id.as_str());
        spot.fault(match directory.is_ambiguous(name) {
            true => {
                format!("several nodes are called {}; `fwdm convert` shows their ids", quote(name))
            }
            false => names::unknown("node", name, ids),
        })
    }

    /// Takes numbers as the nodes' names if those are numbers too. Otherwise they are positions,
    /// provided that they show whether they count from 0 or from 1.
    fn by_number(
        &mut self,
        part: &Part,
        numbers: &[u64],
        directory: &Directory,
    ) -> Parsed<Vec<usize>> {
        let nodes = directory.numbered.len() as u64;
        let fits =
            |first: u64| numbers.iter().all(|number| (first..first + nodes).contains(number));
        let advice =
            |first: u64| format!("if it counts the nodes from {first}, pass --first-node {first}");
        let named = self.by_name(&part.draft, directory);
        let Some(own) = directory.first_number else {
            let first = match (named, fits(0), fits(1)) {
                (Ok(ends), ..) => return Ok(ends),
                (Err(fault), false, false) => return Err(fault),
                (_, true, true) => {
                    return Err(Fault::new(
                        "it numbers the nodes, and may count from 0 or from 1; pass --first-node 0 or --first-node 1",
                    ));
                }
                (_, from_zero, _) => u64::from(!from_zero),
            };
            let order = self.order(&directory.numbered);
            self.warn(part, format!("its numbers are taken to count the nodes from {first} (--first-node), in the order {order}"));
            return by_position(&part.draft, numbers, first, directory);
        };
        match (named, [0, 1].into_iter().find(|&first| first != own && fits(first))) {
            (Err(fault), Some(other)) => {
                Err(fault.spot.fault(format!("{}; {}", fault.cause, advice(other))))
            }
            // Warn only for demands and routes. A long trace that counts from the other number fails on
            // an unknown node, and a few reserved ranges nearly always fit both ways of counting.
            (Ok(ends), Some(other))
                if !(part.draft.is_trace
                    || part.draft.demands.is_empty() && part.draft.routes.is_empty()) =>
            {
                self.warn(
                    part,
                    format!(
                        "its node numbers are taken as the topology's, which start at {own}; {}",
                        advice(other)
                    ),
                );
                Ok(ends)
            }
            (named, _) => named,
        }
    }

    fn in_order(&mut self, part: &Part, directory: &Directory) -> Parsed<Vec<usize>> {
        let draft = &part.draft;
        let has_labels = draft.nodes.iter().all(|node| node.label.is_some());
        if let Some(ends) = labels(draft)
            .into_iter()
            .map(|label| directory.find(label))
            .collect::<Option<_>>()
            .filter(|_| has_labels)
        {
            return Ok(ends);
        }
        // A table of nodes may list more than the links join.
        let joined: Vec<Option<usize>> = directory
            .listed
            .as_ref()
            .unwrap_or(&directory.numbered)
            .iter()
            .copied()
            .filter(Option::is_some)
            .collect();
        let order = directory
            .listed
            .as_ref()
            .filter(|listed| listed.len() == draft.nodes.len())
            .unwrap_or(&joined);
        if draft.nodes.len() != order.len() {
            let (own, theirs) = (count(draft.nodes.len(), "node"), order.len());
            return Err(Fault::new(format!(
                "it is for {own}, but {} has {theirs}",
                self.topology.file()
            )));
        }
        if directory.first_number.is_none() || has_labels || *order != directory.numbered {
            self.warn(
                part,
                format!("its nodes are matched by position, in the order {}", self.order(order)),
            );
        }
        let mut ends = vec![None; draft.names.len()];
        draft.nodes.iter().zip(order).for_each(|(node, &index)| ends[node.key] = index);
        (ends.into_iter().zip(&draft.names).zip(used(draft)))
            .map(|((end, (name, spot)), used)| match end {
                None if used => {
                    Err(spot
                        .fault(format!("unknown node {}, or one that no link joins", quote(name))))
                }
                end => Ok(end.unwrap_or(0)),
            })
            .collect()
    }

    fn order(&self, order: &[Option<usize>]) -> String {
        some_of(
            order.iter().map(|node| node.map_or("(dropped)", |node| &self.builder.nodes[node].id)),
        )
    }
}

fn by_position(
    draft: &Draft,
    numbers: &[u64],
    first: u64,
    directory: &Directory,
) -> Parsed<Vec<usize>> {
    let node =
        |number: u64| *directory.numbered.get(usize::try_from(number.checked_sub(first)?).ok()?)?;
    let is_listed =
        |number: u64| (first..first + directory.numbered.len() as u64).contains(&number);
    (numbers.iter().zip(&draft.names).zip(used(draft)))
        .map(|((&number, (_, spot)), used)| {
            node(number).or((!used && is_listed(number)).then_some(0)).ok_or_else(|| {
                let nodes = directory.numbered.len();
                spot.fault(format!(
                    "unknown node {number}: there are {nodes}, counted from {first} (--first-node)"
                ))
            })
        })
        .collect()
}
