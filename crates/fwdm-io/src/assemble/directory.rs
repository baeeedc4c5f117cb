//! The names and numbers by which other files find the nodes.

use crate::names::normal;
use std::collections::HashMap;

pub(super) struct Directory {
    /// The node of each name in the topology's own file.
    pub own: Vec<usize>,
    /// The node for each name that other files may use; none if several nodes have that name.
    pub by_name: HashMap<String, Option<usize>>,
    /// The nodes in the order in which files number them; none for a listed node that the network lacks.
    pub numbered: Vec<Option<usize>>,
    /// The nodes in the order of a table of nodes. A matrix without names is taken to have this order.
    pub listed: Option<Vec<Option<usize>>>,
    /// The number of the first node, if the nodes go by numbers.
    pub first_number: Option<u64>,
    /// Whether positions are degrees.
    pub geographic: bool,
}

impl Directory {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).or_else(|| self.by_name.get(&normal(name))).copied().flatten()
    }

    pub fn is_ambiguous(&self, name: &str) -> bool {
        self.by_name.get(name) == Some(&None)
    }
}
