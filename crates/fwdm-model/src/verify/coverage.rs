//! Every demand is served, or may be blocked and has no lightpath at all.

use super::Violation;
use crate::units::{demand_bps, mode_bps};
use crate::{Goal, Instance, Lightpath, Mode, Traffic};

pub(super) struct Rules<'a> {
    pub modes: &'a [Mode],
    pub is_modulated: bool,
    pub split: bool,
    pub objective: Goal,
}

pub(super) fn check(
    instance: &Instance,
    rules: &Rules,
    lightpaths: &[Lightpath],
    violations: &mut Vec<Violation>,
) {
    let &Rules { modes, is_modulated, split, objective } = rules;
    let mut served = vec![(0usize, 0u128); instance.demands().len()];
    for path in lightpaths.iter().filter(|path| path.backup_of.is_none()) {
        if let Some((count, carried)) = served.get_mut(path.demand) {
            let mode = path.mode.and_then(|mode| modes.get(mode));
            *count += 1;
            *carried += u128::from(mode.map_or(0, |mode| mode_bps(mode.gbps)));
        }
    }
    let may_block = match objective {
        Goal::Slots | Goal::Cost | Goal::Power | Goal::Km | Goal::Hops | Goal::SlotHops => false,
        Goal::Traffic => true,
    };
    for (index, (demand, (count, carried))) in instance.demands().iter().zip(served).enumerate() {
        let is_single = is_modulated || !split || matches!(demand.traffic, Traffic::Slots(_));
        let cause = match demand.traffic {
            _ if may_block && count == 0 => continue,
            _ if is_single && count != 1 => format!("needs exactly one lightpath, but has {count}"),
            Traffic::Gbps(gbps) if !is_modulated && carried < demand_bps(gbps).into() => {
                format!("needs {gbps} Gb/s, but its lightpaths carry {}", carried as f64 / 1e9)
            }
            Traffic::Gbps(_) | Traffic::Slots(_) => continue,
        };
        let mut violation =
            Violation::new("coverage", format!("{} {cause}", instance.describe_demand(index)));
        violation.demand = Some(index);
        violations.push(violation);
    }
}
