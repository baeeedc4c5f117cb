//! A column of the relaxation: one way to serve a demand.

use super::halt::Halt;
use super::pricing::Offer;
use super::problem::Problem;
use super::restrictions::Path;
use super::weights::Row;

/// A demand of more lightpaths is not worth a linear program.
const MOST_LIGHTPATHS: u64 = 1000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Column {
    pub demand: usize,
    /// In the order of an [`Offer`].
    pub paths: Vec<Path>,
}

impl Column {
    pub fn new(problem: &Problem, demand: usize, offer: &Offer) -> Result<Self, Halt> {
        match offer.lightpaths() <= MOST_LIGHTPATHS {
            true => Ok(Self { demand, paths: offer.paths(problem) }),
            false => Err(Halt::TooLarge),
        }
    }

    /// The blocks that it holds on all lanes together.
    pub fn spectrum(&self) -> f64 {
        self.paths.iter().map(|path| f64::from(path.blocks) * path.lanes.len() as f64).sum()
    }

    /// None for 0.
    pub fn coefficient(&self, row: Row) -> Option<f64> {
        let on_lane = self.paths.iter().filter(|path| path.lanes.contains(&row.lane));
        let paid: u64 = on_lane.map(|path| row.pattern.of_run(path.start, path.blocks)).sum();
        (paid > 0).then(|| paid as f64 / row.pattern.scale())
    }
}
