//! The cells that are taken before the search starts, and that no lightpath may ever hold.
//!
//! These cells are full in a new [`Occupancy`]. Their price is [`BLOCKED`], which is also the
//! result of a sum of prices that overflows. To tell the two cases apart, the placer prices the
//! lightpath again with every open cell at 0.

use fwdm_model::Occupancy;

use super::kernel::{BLOCKED, Query, Rows};

/// The closed cells of a grid. If there are none, nothing is allocated.
#[derive(Default)]
pub(super) struct ClosedCells {
    /// Positions in the grid.
    cells: Vec<usize>,
    /// 0 where a cell is open.
    prices: Rows,
    /// 1 for each lane.
    base_costs: Vec<u16>,
}

impl ClosedCells {
    /// The full cells below `end`, for a grid with prices of this shape.
    pub fn new(occupancy: &Occupancy, shape: &Rows, end: usize) -> Self {
        let of_lane = |lane| {
            let slots = occupancy.full_slots(lane).map(|slot| slot as usize);
            slots.take_while(move |&slot| slot < end).map(move |slot| lane * shape.stride() + slot)
        };
        let cells: Vec<usize> = (0..shape.len()).flat_map(of_lane).collect();
        if cells.is_empty() {
            return Self::default();
        }
        let prices = Rows::blocked(shape.len(), shape.stride(), shape.padding());
        let mut closed = Self { cells, prices, base_costs: vec![1; shape.len()] };
        closed.set_end(end);
        closed
    }

    /// Adapts to a new number of cells on each lane of the grid.
    pub fn set_end(&mut self, end: usize) {
        let stride = self.prices.stride();
        for lane in 0..self.prices.len() {
            let (open, beyond) =
                self.prices.cells_mut()[lane * stride..][..stride].split_at_mut(end);
            open.fill(0);
            beyond.fill(BLOCKED);
        }
        self.cells.iter().for_each(|&cell| self.prices.cells_mut()[cell] = BLOCKED);
    }

    /// Gives the closed cells their price.
    pub fn block(&self, prices: &mut Rows) {
        self.cells.iter().for_each(|&cell| prices.cells_mut()[cell] = BLOCKED);
    }

    /// The same query with all costs removed, so that only closed cells can block it. None if no
    /// cell is closed.
    pub fn without_costs<'a>(&'a self, query: Query<'a>) -> Option<Query<'a>> {
        let (prices, base_costs) = (&self.prices, &self.base_costs);
        (!self.cells.is_empty()).then_some(Query { prices, base_costs, ..query })
    }

    #[cfg(test)]
    pub fn contains(&self, cell: usize) -> bool {
        self.cells.contains(&cell)
    }
}
