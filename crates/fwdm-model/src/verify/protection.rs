//! Each working lightpath of a protected demand has one backup: as fast, and on a disjoint route.

use std::collections::HashSet;

use super::Violation;
use crate::units::mode_bps;
use crate::{Instance, Lightpath, Protection};

/// Unless `is_whole`, a backup may still be missing.
pub(super) fn check(
    instance: &Instance,
    lightpaths: &[Lightpath],
    is_whole: bool,
    violations: &mut Vec<Violation>,
) {
    let protection = |path: &Lightpath| instance.demands().get(path.demand)?.protection;
    let mut report = |involved: Vec<usize>, message: String| {
        violations
            .push(Violation { lightpaths: involved, ..Violation::new("protection", message) });
    };
    let mut backups = vec![0; lightpaths.len()];
    for (index, backup) in lightpaths.iter().enumerate() {
        let Some(position) = backup.backup_of else { continue };
        let claim = format!("lightpath {index} is the backup of lightpath {position}");
        let Some(working) = lightpaths.get(position) else {
            report(vec![index], format!("{claim}, which does not exist"));
            continue;
        };
        backups[position] += 1;
        let cause = match protection(backup) {
            _ if working.backup_of.is_some() => Some("that is itself a backup".to_owned()),
            _ if working.demand != backup.demand => Some("that serves another demand".to_owned()),
            _ if backups[position] > 1 => Some("that already has one".to_owned()),
            None => Some("its demand is not protected".to_owned()),
            Some(protection) => why_not_protected(instance, protection, working, backup),
        };
        cause
            .into_iter()
            .for_each(|cause| report(vec![position, index], format!("{claim}, but {cause}")));
    }
    for (index, path) in lightpaths.iter().enumerate().filter(|_| is_whole) {
        if path.backup_of.is_none() && backups[index] == 0 && protection(path).is_some() {
            let demand = instance.describe_demand(path.demand);
            report(vec![index], format!("lightpath {index} has no backup, which {demand} needs"));
        }
    }
}

fn why_not_protected(
    instance: &Instance,
    protection: Protection,
    working: &Lightpath,
    backup: &Lightpath,
) -> Option<String> {
    // Under modulations, both carry the demand's own rate.
    let modes = if instance.modulations().is_empty() { instance.modes() } else { &[] };
    let rate = |path: &Lightpath| Some(mode_bps(modes.get(path.mode?)?.gbps));
    if rate(backup).zip(rate(working)).is_some_and(|(backup, working)| backup < working) {
        return Some("it is slower".to_owned());
    }
    let shared = |one: &[usize], other: &[usize]| {
        let known: HashSet<_> = other.iter().collect();
        one.iter().copied().find(|item| known.contains(item))
    };
    if let Some(link) = shared(&working.links, &backup.links) {
        return Some(format!("both use link {link}"));
    }
    let inner = match protection {
        Protection::Link => &[],
        Protection::Node => working.route.get(1..working.route.len().saturating_sub(1))?,
    };
    let node = instance.nodes().get(shared(inner, &backup.route)?)?;
    Some(format!("both pass node {}", node.id))
}
