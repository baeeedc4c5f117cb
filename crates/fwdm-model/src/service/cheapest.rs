//! A demand's cheapest mix of carriers under given prices: a covering knapsack.

use super::{Carrier, Service};

impl Service {
    /// The mix that serves the demand at the least total price, as carriers and their counts.
    ///
    /// `price` gives what one lightpath of a carrier costs, such as the weight of its lightest
    /// route, which must not be negative; or none if the carrier is not to be used. The search is
    /// exact, and takes its steps from `steps_left`. None if it needs more, or no carrier has a price.
    pub fn cheapest_mix(
        &self,
        price: impl FnMut(&Carrier) -> Option<f64>,
        steps_left: &mut u64,
    ) -> Option<Vec<(Carrier, u64)>> {
        cheapest_cover(&self.carriers, self.required, price, steps_left)
    }
}

/// Like [`Service::cheapest_mix`], for the capacity that other lightpaths leave `missing`.
pub fn cheapest_cover(
    carriers: &[Carrier],
    missing: u64,
    mut price: impl FnMut(&Carrier) -> Option<f64>,
    steps_left: &mut u64,
) -> Option<Vec<(Carrier, u64)>> {
    let priced = |&carrier| Some(Item { price: price(&carrier)?, carrier });
    let mut items: Vec<Item> = carriers.iter().filter_map(priced).collect();
    items.sort_by(|a, b| a.unit_price().total_cmp(&b.unit_price()));
    let mut search = BranchAndBound { items: &items, counts: Vec::new(), best: None, steps_left };
    search.branch(missing, 0.0)?;
    let (_, counts) = search.best?;
    let mix = items.iter().map(|item| item.carrier).zip(counts);
    Some(mix.filter(|&(_, count)| count > 0).collect())
}

struct Item {
    carrier: Carrier,
    price: f64,
}

impl Item {
    fn unit_price(&self) -> f64 {
        self.price / self.carrier.capacity as f64
    }
}

struct BranchAndBound<'a> {
    /// Sorted by unit price.
    items: &'a [Item],
    counts: Vec<u64>,
    best: Option<(f64, Vec<u64>)>,
    steps_left: &'a mut u64,
}

impl BranchAndBound<'_> {
    /// Tries each count of the next item, from the highest down. None if the steps run out.
    fn branch(&mut self, missing: u64, spent: f64) -> Option<()> {
        if missing == 0 {
            if self.best.as_ref().is_none_or(|(best, _)| spent < *best) {
                self.best = Some((spent, self.counts.clone()));
            }
            return Some(());
        }
        let Some((item, rest)) = self.items[self.counts.len()..].split_first() else {
            return Some(());
        };
        let enough = missing.div_ceil(item.carrier.capacity);
        for count in (if rest.is_empty() { enough } else { 0 }..=enough).rev() {
            *self.steps_left = self.steps_left.checked_sub(1)?;
            let missing = missing.saturating_sub(count * item.carrier.capacity);
            let spent = spent + count as f64 * item.price;
            let least = spent + missing as f64 * rest.first().map_or(0.0, Item::unit_price);
            // Below `enough`, each item fewer leaves more to dearer ones, so the estimate only rises.
            if count < enough && self.best.as_ref().is_some_and(|(best, _)| least >= *best) {
                break;
            }
            self.counts.push(count);
            self.branch(missing, spent)?;
            self.counts.pop();
        }
        Some(())
    }
}
