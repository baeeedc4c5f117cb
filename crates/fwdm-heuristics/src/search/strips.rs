//! A *strip* is one band of one lane. Prices of cells are kept for each strip, band after band, so that
//! without bands they are simply those of the lanes.

use fwdm_model::Instance;

#[derive(Clone, Copy)]
pub(super) struct Strips {
    lanes: usize,
    bands: usize,
}

impl Strips {
    pub fn new(instance: &Instance) -> Self {
        Self { lanes: instance.network().lanes().len(), bands: instance.bands().len().max(1) }
    }

    pub fn count(self) -> usize {
        self.lanes * self.bands
    }

    pub fn bands(self) -> std::ops::Range<u8> {
        0..self.bands as u8
    }

    #[inline]
    pub fn of(self, lane: u32, band: u8) -> usize {
        usize::from(band) * self.lanes + lane as usize
    }

    /// The price of one cell on each lane of a route, in one band.
    #[inline]
    pub fn price(self, route: &[u32], band: u8, prices: &[f32]) -> f32 {
        let prices = &prices[self.of(0, band)..];
        route.iter().map(|&lane| prices[lane as usize]).sum()
    }

    /// A lane's mean price over the bands; 0 if there are no prices.
    pub fn mean(self, lane: usize, prices: &[f32]) -> f32 {
        prices.iter().skip(lane).step_by(self.lanes).sum::<f32>() / self.bands as f32
    }
}
