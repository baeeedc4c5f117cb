//! A cache of base costs: what a lightpath of each width pays for using a lane, whatever its cells cost.

use super::grid::Grid;

/// How many widths are cached at once.
const KEPT_WIDTHS: usize = 32;

#[derive(Default)]
pub(super) struct BaseCosts {
    /// Each entry is a width, or 0 if unused, and the base cost of each lane for that width.
    entries: [(u32, Vec<u16>); KEPT_WIDTHS],
}

impl BaseCosts {
    /// The base cost of each lane. It is at least 1, so that no cycle is free.
    #[inline]
    pub fn for_width(&mut self, width: u32, grid: &Grid) -> &[u16] {
        let (known, base_costs) = &mut self.entries[width as usize % KEPT_WIDTHS];
        if *known != width {
            *known = width;
            base_costs.clear();
            base_costs.extend(
                grid.base_costs()
                    .map(|base_cost| ((base_cost * width as f32 * grid.scale()) as u16).max(1)),
            );
        }
        base_costs
    }

    /// To be called when the grid's multipliers or scale change.
    pub fn forget(&mut self) {
        self.entries.iter_mut().for_each(|(known, _)| *known = 0);
    }
}
