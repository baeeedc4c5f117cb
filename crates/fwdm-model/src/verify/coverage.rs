//! Every demand is served.

use super::Violation;
use crate::units::{demand_bps, mode_bps};
use crate::{Demand, Instance, Lightpath, Mode, Traffic};

pub(super) fn check(
    instance: &Instance,
    demands: &[Demand],
    modes: &[Mode],
    lightpaths: &[Lightpath],
    violations: &mut Vec<Violation>,
) {
    let mut served = vec![(0usize, 0u128); demands.len()];
    for path in lightpaths {
        if let Some((count, carried)) = served.get_mut(path.demand) {
            let mode = path.mode.and_then(|mode| modes.get(mode));
            *count += 1;
            *carried += u128::from(mode.map_or(0, |mode| mode_bps(mode.gbps)));
        }
    }
    for (index, (demand, (count, carried))) in demands.iter().zip(served).enumerate() {
        let cause = match demand.traffic {
            Traffic::Gbps(gbps) if carried < demand_bps(gbps).into() => {
                format!("needs {gbps} Gb/s, but its lightpaths carry {}", carried as f64 / 1e9)
            }
            Traffic::Slots(_) if count != 1 => {
                format!("needs exactly one lightpath, but has {count}")
            }
            Traffic::Gbps(_) | Traffic::Slots(_) => continue,
        };
        let mut violation =
            Violation::new("coverage", format!("{} {cause}", instance.describe_demand(index)));
        violation.demand = Some(index);
        violations.push(violation);
    }
}
