//! A plan contains every fixed lightpath, unchanged.

use std::collections::HashMap;

use super::Violation;
use crate::{Instance, Lightpath};

pub(super) fn check(
    instance: &Instance,
    fixed: &[Lightpath],
    lightpaths: &[Lightpath],
    violations: &mut Vec<Violation>,
) {
    if fixed.is_empty() {
        return;
    }
    let key = |path: &Lightpath| {
        let Lightpath { demand, mode, route, links, fibres, first_slot, width, backup_of: _ } =
            path.clone();
        (demand, mode, route, links, fibres, first_slot, width)
    };
    let positions: HashMap<_, usize> = lightpaths.iter().map(key).zip(0..).collect();
    let position = |path: &Lightpath| positions.get(&key(path)).copied();
    for (index, path) in fixed.iter().enumerate() {
        let working = path.backup_of.and_then(|working| position(&fixed[working]));
        let cause = match position(path) {
            None => "is missing or has been changed",
            Some(at) if lightpaths[at].backup_of != working => "has another backup_of in the plan",
            Some(_) => continue,
        };
        let demand = instance.describe_demand(path.demand);
        let mut violation =
            Violation::new("fixed", format!("fixed lightpath {index} of {demand} {cause}"));
        violation.demand = Some(path.demand);
        violations.push(violation);
    }
}
