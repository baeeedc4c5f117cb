//! Exact fit and best fit: the first route that has room, in a gap that is chosen by its length.

use crate::Candidate;
use crate::live::Live;
use crate::serve::Placer;

#[derive(Clone, Copy)]
pub(crate) enum GapFit {
    /// The lowest gap that the lightpath fills, or else the lowest gap.
    Exact,
    /// The lowest of the shortest gaps.
    Best,
}

impl GapFit {
    /// A gap that is `n` slots longer than the lightpath shows as `n + 1` free starts in a row.
    fn choose(self, starts: &[u32]) -> Option<u32> {
        let mut gaps = starts.chunk_by(|one, next| one + 1 == *next);
        let gap = match self {
            Self::Exact => gaps.find(|gap| gap.len() == 1).unwrap_or(starts),
            Self::Best => gaps.min_by_key(|gap| gap.len())?,
        };
        gap.first().copied()
    }
}

impl Placer for GapFit {
    fn place<'r>(
        &mut self,
        live: &mut Live,
        id: usize,
        is_backup: bool,
        mut candidates: impl Iterator<Item = Candidate<'r>>,
    ) -> bool {
        let chosen = candidates.find_map(|one| {
            Some((one, self.choose(&Vec::from_iter(one.free_starts(&live.spectrum)))?))
        });
        chosen.map(|(one, first_slot)| live.take(id, is_backup, one, first_slot)).is_some()
    }
}
