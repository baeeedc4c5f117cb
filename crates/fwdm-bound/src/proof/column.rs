//! A column of the relaxation: one way to serve a demand.

use super::halt::Halt;
use super::pricing::PricedColumn;
use super::problem::Problem;
use super::restrictions::Path;
use super::weights::Row;

/// The most lightpaths in a column. With more, the proof is given up as too large.
const MOST_LIGHTPATHS: u64 = 1000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Column {
    pub demand: usize,
    /// The lightpaths, in the order of a [`PricedColumn`].
    pub paths: Vec<Path>,
}

impl Column {
    pub fn new(problem: &Problem, demand: usize, priced: &PricedColumn) -> Result<Self, Halt> {
        match priced.lightpaths() <= MOST_LIGHTPATHS {
            true => Ok(Self { demand, paths: priced.paths(problem, demand) }),
            false => Err(Halt::TooLarge),
        }
    }

    /// The blocks that the column occupies, summed over all lanes.
    pub fn spectrum(&self) -> f64 {
        self.paths.iter().map(|path| f64::from(path.run.cells) * path.lanes.len() as f64).sum()
    }

    /// Its units of price under a priced objective; else 0.
    pub fn price(&self) -> u128 {
        self.paths.iter().map(|path| u128::from(path.price)).sum()
    }

    /// The column's coefficient in a row; none if it is 0.
    pub fn coefficient(&self, row: Row) -> Option<f64> {
        let on_lane = self.paths.iter().filter(|path| path.lanes.contains(&row.lane));
        let paid: u64 = on_lane.map(|path| row.of_run(path.run)).sum();
        (paid > 0).then(|| paid as f64 / row.pattern.scale())
    }
}
