//! The lightpaths that a plan adds to the fixed ones. They name their protection partners by a number
//! and not by position, so they can be sorted and removed freely.

use std::collections::{BTreeMap, HashMap, HashSet};

use fwdm_model::{Instance, Lightpath, Plan};

/// A lightpath that is not fixed. Its `backup_of` is unset.
#[derive(Clone, Debug)]
pub(crate) struct Added {
    pub path: Lightpath,
    pub mate: Mate,
}

/// A lightpath's protection partner: the lightpath that it protects, or that protects it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mate {
    None,
    /// The other added lightpath that has the same pair number. Either may become the backup.
    Pair(usize),
    /// The fixed lightpath at this position, which the added one protects.
    Fixed(usize),
}

impl Added {
    /// The lightpaths of a valid plan that are not fixed.
    pub fn of(instance: &Instance, plan: &Plan) -> Vec<Self> {
        let (paths, fixed) = (plan.without_fixed(instance), instance.fixed().len());
        let protected: HashSet<_> = paths.iter().filter_map(|path| path.backup_of).collect();
        let added = |(position, mut path): (usize, Lightpath)| {
            let mate = match path.backup_of.take() {
                Some(working) if working < fixed => Mate::Fixed(working),
                Some(working) => Mate::Pair(working),
                None if protected.contains(&position) => Mate::Pair(position),
                None => Mate::None,
            };
            Self { path, mate }
        };
        (fixed..).zip(paths).map(added).collect()
    }

    pub fn arcs(&self, instance: &Instance) -> Vec<usize> {
        self.path.arcs(instance).collect()
    }
}

/// The positions of the lightpaths that protect each other.
pub(crate) fn pairs(added: &[Added]) -> Vec<[usize; 2]> {
    let mut pairs = BTreeMap::new();
    for (position, one) in added.iter().enumerate() {
        if let Mate::Pair(number) = one.mate {
            pairs.entry(number).or_insert([position; 2])[1] = position;
        }
    }
    pairs.into_values().collect()
}

/// The plan of these lightpaths and the fixed ones.
pub(crate) fn plan_with(instance: &Instance, added: Vec<Added>) -> Plan {
    let mut first_of_pair = HashMap::new();
    let lightpath = |(position, Added { mut path, mate }): (usize, Added)| {
        path.backup_of = match mate {
            Mate::None => None,
            Mate::Pair(number) => first_of_pair.insert(number, position),
            Mate::Fixed(working) => Some(working),
        };
        path
    };
    let lightpaths = (instance.fixed().len()..).zip(added).map(lightpath).collect();
    Plan::with_fibres_assigned(instance, lightpaths)
}
