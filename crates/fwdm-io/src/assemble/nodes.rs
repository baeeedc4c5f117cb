//! The nodes, their order and their ids.

use std::collections::{HashMap, HashSet};

use fwdm_model::Node;

use super::directory::Directory;
use super::{Assembly, Part};
use crate::draft::{Draft, DraftNode, Ends, Name};
use crate::error::{count, quote, some_of};
use crate::geography::is_in_range;
use crate::names::normal;
use crate::{Positions, ReadError, names};

/// The nodes that a file without a list of them implies, in numerical order if they are numbers.
fn implied(draft: &Draft) -> Vec<DraftNode> {
    let mut keys: Vec<Name> = (0..draft.names.len()).collect();
    if draft.names.iter().all(|(name, _)| name.parse::<u64>().is_ok()) {
        keys.sort_by_key(|&key| draft.name_of(key).parse::<u64>().ok());
    }
    keys.into_iter().map(|key| DraftNode::new(key, draft.names[key].1)).collect()
}

fn label(node: &DraftNode) -> Option<String> {
    node.label.as_deref().map(normal).filter(|label| !label.is_empty())
}

/// The topology's nodes. A table of nodes gives their order, or their names if they come from a
/// matrix without any.
fn arrange(draft: &Draft, table: Option<&Draft>) -> Vec<DraftNode> {
    let mut nodes = if draft.nodes.is_empty() { implied(draft) } else { draft.nodes.clone() };
    let Some(table) = table else { return nodes };
    if draft.is_unnamed && table.nodes.len() == nodes.len() {
        for (node, row) in nodes.iter_mut().zip(&table.nodes) {
            node.label = Some(table.name_of(row.key).to_owned());
        }
    } else if draft.nodes.is_empty()
        && draft.names.iter().any(|(name, _)| name.parse::<u64>().is_err())
    {
        let names =
            |row: &DraftNode| label(row).into_iter().chain([table.name_of(row.key).to_owned()]);
        let rows: HashMap<String, usize> = table
            .nodes
            .iter()
            .zip(0..)
            .flat_map(|(row, at)| names(row).zip(std::iter::repeat(at)))
            .collect();
        nodes.sort_by_key(|node| rows.get(draft.name_of(node.key)).copied().unwrap_or(usize::MAX));
    }
    nodes
}

impl<'a> Assembly<'a> {
    pub(super) fn add_nodes(&mut self, tables: &[&'a Part<'a>]) -> Result<Directory, ReadError> {
        let (part, draft) = (self.topology, &self.topology.draft);
        let nodes = arrange(draft, tables.first().map(|table| &table.draft));
        let own = self.resolve_own_names(&nodes)?;
        let ids = self.choose_ids(&nodes);
        self.warn_of_lookalikes(&ids);
        let positions = || nodes.iter().filter_map(|node| node.position);
        let in_range = positions().all(|position| is_in_range(&position));
        let plane = self.reader.positions.map_or(draft.plane, |given| given == Positions::Drawing);
        // Pixels that could pass for degrees would be taken for them in the converted file.
        let misleading = (plane && in_range) || positions().all(|position| position == (0.0, 0.0));
        for (node, id) in nodes.iter().zip(&ids) {
            let position = node.position.filter(|_| draft.exact || !misleading);
            self.builder
                .nodes
                .push(position.map_or(Node::new(id), |(lon, lat)| Node::new(id).at(lon, lat)));
            self.nodes.push((part, node.spot));
        }
        let mut by_name = HashMap::new();
        // Net2Plan's keys are serial numbers of its own, which no user's file means.
        let public_keys = draft.ends != Ends::InOrder;
        for (index, node) in nodes.iter().enumerate() {
            let key = public_keys.then(|| draft.name_of(node.key));
            for name in
                key.into_iter().chain(node.label.iter().chain(&node.aliases).map(String::as_str))
            {
                let entry = by_name.entry(normal(name)).or_insert(Some(index));
                *entry = entry.filter(|&other| other == index);
            }
        }
        by_name.extend(ids.iter().cloned().zip((0..).map(Some)));
        let numbers = |names: &mut dyn Iterator<Item = &str>| {
            names.map(|name| name.parse().ok()).collect::<Option<Vec<u64>>>()
        };
        let numbers = numbers(&mut ids.iter().map(String::as_str)).or_else(|| {
            numbers(&mut nodes.iter().map(|node| draft.name_of(node.key))).filter(|_| public_keys)
        });
        let mut numbered: Vec<Option<usize>> = (0..nodes.len()).map(Some).collect();
        numbered.sort_by_key(|&node| Some(numbers.as_ref()?[node?]));
        let first_number = numbers.and_then(|numbers| numbers.into_iter().min());
        let geographic = in_range && !plane;
        let mut directory =
            Directory { own, by_name, numbered, listed: None, first_number, geographic };
        tables.iter().for_each(|table| self.add_table(table, &mut directory));
        Ok(directory)
    }

    /// The node of each name in the topology's own file, which may use keys or labels.
    fn resolve_own_names(&self, nodes: &[DraftNode]) -> Result<Vec<usize>, ReadError> {
        let (part, draft) = (self.topology, &self.topology.draft);
        let mut own = vec![None; draft.names.len()];
        for (index, node) in nodes.iter().enumerate() {
            if own[node.key].replace(index).is_some() {
                let cause = format!("the id {} is used twice", quote(draft.name_of(node.key)));
                return Err(part.error(node.spot.fault(cause)));
            }
        }
        let keys = || nodes.iter().map(|node| draft.name_of(node.key));
        let mut labelled = HashMap::new();
        for (index, label) in
            nodes.iter().enumerate().filter_map(|(index, node)| Some((index, label(node)?)))
        {
            labelled.entry(label).and_modify(|only| *only = None).or_insert(Some(index));
        }
        // If one node's label is another's key, names are ambiguous, so they are all taken as keys.
        if keys()
            .zip(0..)
            .any(|(key, index)| labelled.get(key).is_some_and(|&node| node != Some(index)))
        {
            labelled.clear();
        }
        (own.into_iter().zip(&draft.names))
            .map(|(node, (name, spot))| {
                (node.or_else(|| *labelled.get(name)?))
                    .ok_or_else(|| part.error(spot.fault(names::unknown("node", name, keys()))))
            })
            .collect()
    }

    /// A node goes by its label; by `label#key` where labels repeat; and by its key without one.
    fn choose_ids(&mut self, nodes: &[DraftNode]) -> Vec<String> {
        let draft = &self.topology.draft;
        let wanted: Vec<String> = nodes
            .iter()
            .map(|node| label(node).unwrap_or_else(|| draft.name_of(node.key).to_owned()))
            .collect();
        let mut taken = HashSet::new();
        let repeated: HashSet<&String> =
            wanted.iter().filter(|&id| !taken.insert(id.clone())).collect();
        let mut renamed = Vec::new();
        let mut ids = wanted.clone();
        for (node, id) in nodes.iter().zip(&mut ids).filter(|(_, id)| repeated.contains(&**id)) {
            while !taken.insert(id.clone()) {
                *id = format!("{id}#{}", draft.name_of(node.key));
            }
            renamed.push(id.clone());
        }
        if let Some(example) = renamed.first() {
            let nodes = count(renamed.len(), "node");
            self.warn(
                self.topology,
                format!(
                    "{nodes} have duplicate labels and get their id added, as in {}",
                    quote(example)
                ),
            );
        }
        ids
    }

    /// Two spellings of one name make two nodes, and no route passes from one to the other.
    fn warn_of_lookalikes(&mut self, ids: &[String]) {
        let mut first = HashMap::new();
        let pairs: Vec<String> = (ids.iter())
            .filter_map(|id| {
                let other = *first.entry(names::spelling(id)?).or_insert(id);
                (other != id).then(|| format!("{} and {}", quote(other), quote(id)))
            })
            .collect();
        if !pairs.is_empty() {
            let more = if pairs.len() > 5 { "; and more" } else { "" };
            let pairs = pairs[..pairs.len().min(5)].join("; ");
            self.warn(
                self.topology,
                format!("names that differ only in case, accents or punctuation are taken as different nodes: {pairs}{more}"),
            );
        }
    }

    /// Takes positions, other names and the order from a table of nodes.
    fn add_table(&mut self, part: &'a Part<'a>, directory: &mut Directory) {
        let (mut strangers, mut listed) = (Vec::new(), Vec::new());
        let keys = || part.draft.nodes.iter().map(|node| part.draft.name_of(node.key));
        // The links use either the table's ids or its names.
        let by_keys = keys().filter(|key| directory.find(key).is_some()).count();
        let by_labels =
            part.draft.nodes.iter().filter_map(|node| directory.find(&label(node)?)).count();
        for (node, key) in part.draft.nodes.iter().zip(keys()) {
            let found = [directory.find(key), label(node).and_then(|label| directory.find(&label))];
            let found =
                if by_labels > by_keys { found[1].or(found[0]) } else { found[0].or(found[1]) };
            listed.push(found);
            let Some(index) = found else {
                strangers.push(key);
                continue;
            };
            let position =
                node.position.filter(|position| is_in_range(position) && !part.draft.plane);
            let own = &mut self.builder.nodes[index];
            (own.lon, own.lat) = position.or(own.lon.zip(own.lat)).unzip();
            directory.geographic &= self.reader.positions != Some(Positions::Drawing);
        }
        let mut added = HashMap::new();
        for ((node, key), &index) in part.draft.nodes.iter().zip(keys()).zip(&listed) {
            for name in label(node).into_iter().chain([key.to_owned()]).filter(|_| index.is_some())
            {
                added
                    .entry(name)
                    .and_modify(|only| *only = index.filter(|_| *only == index))
                    .or_insert(index);
            }
        }
        added
            .into_iter()
            .for_each(|(name, index)| _ = directory.by_name.entry(name).or_insert(index));
        let is_whole =
            listed.iter().flatten().collect::<HashSet<_>>().len() == self.builder.nodes.len();
        if is_whole && directory.listed.is_none() {
            if directory.first_number.is_none() {
                directory.numbered.clone_from(&listed);
            }
            directory.listed = Some(listed);
        }
        if !strangers.is_empty() {
            let nodes = count(strangers.len(), "node");
            self.warn(part, format!("dropped {nodes} that no link joins: {}", some_of(strangers)));
        }
    }
}
