//! The pricing problem of column generation: each demand's cheapest column under a set of weights.

use fwdm_model::{Carrier, Clock};
use fwdm_service::{Barred, cheapest_cover};

use super::halt::Halt;
use super::pairs;
use super::pricing::{Choice, MOST_STEPS, PricedColumn, Pricer};
use super::restrictions::Restrictions;

/// The price of a demand that cannot be served. Sums of this price do not overflow.
pub(super) const UNSERVABLE: u128 = 1 << 100;

impl Pricer<'_> {
    /// What all demands pay together, with no restrictions.
    pub fn total(&mut self, clock: &Clock) -> Result<u128, Halt> {
        let none = Restrictions::default();
        Ok(self.prices(|_| &none, clock)?.iter().sum())
    }

    /// The [`price`](Self::price) of each demand under its restrictions.
    pub fn prices<'r>(
        &mut self,
        restrictions: impl Fn(usize) -> &'r Restrictions,
        clock: &Clock,
    ) -> Result<Vec<u128>, Halt> {
        self.clock = Some(clock.clone());
        let mut prices = vec![0; self.problem.services.len()];
        for &demand in &self.problem.by_source {
            Halt::check(clock)?;
            prices[demand] = self.price(demand, restrictions(demand))?;
        }
        Ok(prices)
    }

    /// What a demand and its copies pay.
    pub fn price(&mut self, demand: usize, restrictions: &Restrictions) -> Result<u128, Halt> {
        let copies = u128::from(self.problem.copies(demand));
        Ok(self
            .cheapest_column(demand, restrictions)?
            .map_or(UNSERVABLE, |priced| priced.price * copies))
    }

    /// A demand's cheapest column, which may be to block it; none if it has no column at all.
    pub fn cheapest_column(
        &mut self,
        demand: usize,
        restrictions: &Restrictions,
    ) -> Result<Option<PricedColumn>, Halt> {
        let served = match self.problem.services[demand].protection() {
            None => self.unprotected(demand, restrictions)?,
            Some(protection) => pairs::cheapest_column(self, demand, protection, restrictions)?,
        };
        let value = self.problem.value(demand).filter(|_| restrictions.numbered.is_empty());
        let price = value.map(|units| u128::from(units) * u128::from(self.weights.value));
        let blocked = price.map(|price| PricedColumn { price, parts: Vec::new() });
        Ok(served.into_iter().chain(blocked).min_by_key(|priced| priced.price))
    }

    fn unprotected(
        &mut self,
        demand: usize,
        restrictions: &Restrictions,
    ) -> Result<Option<PricedColumn>, Halt> {
        let none = &Barred::default();
        let (service, carriers) = (&self.problem.services[demand], &self.problem.carriers[demand]);
        let (mut parts, mut missing) = (Vec::new(), service.required());
        for numbered in &restrictions.numbered {
            let Some(choice) = self.cheapest(demand, numbered.carrier, &numbered.allowed, none)?
            else {
                return Ok(None);
            };
            missing = missing.saturating_sub(carriers[numbered.carrier].capacity);
            parts.push((choice, 1));
        }
        if missing > 0 {
            let mut choices = Vec::new();
            for carrier in 0..carriers.len() {
                choices.extend(self.cheapest(
                    demand,
                    carrier,
                    restrictions.others(carrier),
                    none,
                )?);
            }
            if choices.is_empty() {
                return Ok(None);
            }
            let choice =
                |one: &Carrier| choices.iter().find(|choice| carriers[choice.carrier] == *one);
            let rank = |one: &Carrier| choice(one).map(Choice::rank);
            let mix = cheapest_cover(service.carriers(), missing, rank, &mut { MOST_STEPS });
            for (carrier, count) in mix.ok_or(Halt::TooLarge)? {
                parts.extend(choice(&carrier).map(|choice| (choice.clone(), count)));
            }
        }
        Ok(Some(PricedColumn::new(parts)))
    }
}
