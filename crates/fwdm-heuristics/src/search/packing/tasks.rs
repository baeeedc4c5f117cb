//! Tasks are what packing has to place. A demand without protection is one task. A protected demand
//! has a task for each lightpath. The working and the backup task of a pair are each other's mates,
//! and their routes must be disjoint. To keep the mix of modes of an unprotected demand, each of its
//! lightpaths can be made a task too.

use std::collections::HashMap;
use std::ops::Range;

use fwdm_model::{Instance, Metric, RateSelector, Router, TieRule};
use fwdm_service::Barred;
use fwdm_service::needs::{missing_backups, protected_mix};

use crate::search::solution::{Path, Route};
use crate::search::unit::Kind;

pub(super) struct Task {
    pub demand: usize,
    /// The capacity that its lightpaths must have.
    pub required: u64,
    /// The other task of its pair.
    pub mate: Option<usize>,
    /// What the backup of a fixed lightpath must keep off.
    pub barred: Barred,
}

pub(super) struct Tasks {
    pub all: Vec<Task>,
    /// The number of each demand's first task, followed by the total number of tasks.
    first: Vec<usize>,
}

impl Tasks {
    /// A protected demand keeps the division into pairs that it has in `paths`. Any other demand keeps its
    /// lightpaths if they are [numbered](number_lightpaths).
    pub fn new(instance: &Instance, paths: &[Path]) -> Self {
        let is_protected =
            |path: &&Path| instance.demands()[path.demand as usize].protection.is_some();
        let modes: HashMap<_, _> = (paths.iter().filter(is_protected))
            .map(|path| ((path.demand as usize, path.leg as usize), path.mode()))
            .collect();
        let mut numbered = HashMap::<usize, Vec<&Path>>::new();
        if paths.iter().any(|path| path.leg > 0 && !is_protected(&path)) {
            paths
                .iter()
                .for_each(|path| numbered.entry(path.demand as usize).or_default().push(path));
        }
        let (mut router, mut selector) =
            (Router::new(instance, Metric::Hops), RateSelector::new(instance));
        let (mut all, mut first) = (Vec::new(), Vec::new());
        for (demand, ends) in instance.demands().iter().enumerate() {
            first.push(all.len());
            let task = |required, mate| Task { demand, required, mate, barred: Barred::default() };
            if ends.protection.is_none() {
                if let Some(own) = numbered.get(&demand).filter(|own| own.len() > 1) {
                    let (service, mut missing) =
                        (instance.service(demand), instance.required(demand));
                    for path in own {
                        let capacity = service.capacity([path.mode()]) as u64;
                        all.push(task(capacity.min(missing).max(1), None));
                        missing = missing.saturating_sub(capacity);
                    }
                    continue;
                }
                all.extend(
                    Some(task(instance.required(demand), None)).filter(|one| one.required > 0),
                );
                continue;
            }
            let (service, unprotected) =
                (instance.service(demand), instance.fixed_without_backup(demand));
            let capacity = |mode| service.capacity([mode]) as u64;
            for backup in missing_backups(instance, demand) {
                all.push(Task { barred: backup.barred, ..task(backup.capacity, None) });
            }
            let of_leg = |leg| modes.get(&(demand, leg)).map(|&mode| capacity(mode));
            let mut pairs: Vec<u64> = ((unprotected.len()..).step_by(2))
                .map_while(|leg| Some(of_leg(leg)?.min(of_leg(leg + 1)?)))
                .collect();
            if pairs.is_empty() && service.required() > 0 {
                let mix =
                    protected_mix(instance, demand, &mut router, &mut selector, TieRule::Cost);
                pairs.extend(
                    mix.iter().flat_map(|&(one, count)| (0..count).map(move |_| one.capacity)),
                );
                pairs.extend(mix.is_empty().then_some(service.required()));
            }
            let mut missing = service.required();
            for capacity in pairs {
                let (required, working) = (capacity.min(missing).max(1), all.len());
                all.extend([task(required, Some(working + 1)), task(required, Some(working))]);
                missing = missing.saturating_sub(capacity);
            }
        }
        first.push(all.len());
        Self { all, first }
    }

    pub fn of_demand(&self, demand: usize) -> Range<usize> {
        self.first[demand]..self.first[demand + 1]
    }

    pub fn of_path(&self, path: &Path) -> usize {
        self.first[path.demand as usize] + path.leg as usize
    }

    /// A lightpath of a task on these lanes, which has no start yet.
    pub fn path(&self, task: usize, kind: Kind, lanes: &[u32]) -> Path {
        let demand = self.all[task].demand;
        let mut path = Path::new(demand, kind);
        (path.route, path.leg) = (Route::from_slice(lanes), (task - self.first[demand]) as u32);
        path
    }
}

/// Gives the lightpaths of each unprotected demand rising legs, or else leg 0, as a plan has them.
pub(super) fn number_lightpaths(instance: &Instance, paths: &mut [Path], are_apart: bool) {
    let mut counts = vec![0; instance.demands().len()];
    for path in paths
        .iter_mut()
        .filter(|path| instance.demands()[path.demand as usize].protection.is_none())
    {
        path.leg = counts[path.demand as usize];
        counts[path.demand as usize] += u32::from(are_apart);
    }
}
