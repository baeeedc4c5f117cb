//! What each lightpath of a protected demand must keep off, so that the negotiation can move it alone.

use fwdm_model::{Feature, Instance};
use fwdm_service::Barred;
use fwdm_service::needs::{barred_by, missing_backups};
use smallvec::SmallVec;

use super::solution::{Path, Route, arcs_of};

/// The last route of each protected lightpath. One that waits for a place keeps its route here, so its
/// mate stays off that route, and it can always return to it.
pub(super) struct Mates<'a> {
    instance: &'a Instance,
    /// By demand and leg. It is empty if no demand is protected.
    routes: Vec<SmallVec<[Route; 2]>>,
}

impl<'a> Mates<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let has_any = instance.features().contains(Feature::Protection);
        let demands = if has_any { instance.demands().len() } else { 0 };
        Self { instance, routes: vec![SmallVec::new(); demands] }
    }

    #[inline]
    pub fn is_protected(&self, path: &Path) -> bool {
        !self.routes.is_empty()
            && self.instance.demands()[path.demand as usize].protection.is_some()
    }

    /// Records the route of a lightpath that has been placed.
    #[inline]
    pub fn note(&mut self, path: &Path) {
        if self.is_protected(path) {
            let (routes, leg) = (&mut self.routes[path.demand as usize], path.leg as usize);
            routes.resize(routes.len().max(leg + 1), Route::new());
            routes[leg].clone_from(&path.route);
        }
    }

    /// The leg of a protected lightpath's mate; none for the backup of a fixed lightpath.
    fn mate_of(&self, path: &Path) -> Option<u32> {
        let fixed = self.instance.fixed_without_backup(path.demand as usize).len() as u32;
        Some(fixed + (path.leg.checked_sub(fixed)? ^ 1))
    }

    /// The links or nodes of the mate of a protected lightpath.
    pub fn barred(&self, path: &Path) -> Barred {
        let (instance, demand) = (self.instance, path.demand as usize);
        match self.mate_of(path).map(|leg| &self.routes[demand][leg as usize]) {
            Some(mate) => barred_by(instance, demand, &arcs_of(instance, demand, mate)),
            None => {
                missing_backups(instance, demand)
                    .nth(path.leg as usize)
                    .expect("it is one of them")
                    .barred
            }
        }
    }
}
