//! First fit over K routes, in either order.

use crate::Candidate;
use crate::live::Live;
use crate::serve::Placer;

#[derive(Clone, Copy)]
pub(crate) enum FirstFit {
    RouteFirst,
    SlotFirst,
}

impl Placer for FirstFit {
    fn place<'r>(
        &mut self,
        live: &mut Live,
        id: usize,
        is_backup: bool,
        candidates: impl Iterator<Item = Candidate<'r>>,
    ) -> bool {
        let mut fitting = candidates
            .filter_map(|one| Some((one, live.spectrum.first_fit_of(one.route, &one.carrier)?)));
        let chosen = match self {
            Self::RouteFirst => fitting.next(),
            Self::SlotFirst => fitting.min_by_key(|&(_, first_slot)| first_slot),
        };
        chosen.map(|(one, first_slot)| live.take(id, is_backup, one, first_slot)).is_some()
    }
}
