//! The least that a protected demand pays. Its lightpaths come in pairs on disjoint routes, and
//! a pair carries what the slower of its two does.

use std::collections::BTreeMap;

use super::answers::{Answers, Known};
use super::routes::{Found, Routes};
use super::task::{Kind, Task, cheapest_mix};
use crate::Protection;
use crate::caps::MAX_PROOF_ROUTES;
use crate::verify::places::Risk;

/// The choices for one lightpath of a pair: each possible kind, with the branching restrictions on it.
type Leg<'a> = [(Kind, &'a Known)];
/// A price, or none if no such lightpaths can exist.
type Price = Result<Option<u128>, String>;
/// The links and nodes that a leg must avoid, and its cheapest lightpath that avoids them.
type Side = (Vec<Risk>, Found);

/// A lightpath that may be paired with another.
struct Mate<'a> {
    /// The least rate of this lightpath.
    rate: u64,
    leg: Vec<(Kind, &'a Known)>,
    /// The positions of the numbered lightpaths that are still unpaired if this one is chosen.
    left: Vec<usize>,
}

pub(super) struct Pairs<'a, 'r> {
    task: &'a Task<'a>,
    protection: Protection,
    routes: &'a mut Routes<'r>,
    numbered: Vec<(Kind, &'a Known)>,
    /// For each rate, the kinds of lightpath without a number that are at least that fast.
    others: Vec<(u64, Vec<(Kind, &'a Known)>)>,
    /// For each rate in `others`, the price of the cheapest pair of such lightpaths, and that rate.
    offers: Vec<(u128, u64)>,
    steps: usize,
}

impl<'a, 'r> Pairs<'a, 'r> {
    pub fn price(
        task: &'a Task,
        protection: Protection,
        routes: &'a mut Routes<'r>,
        answers: &'a Answers,
    ) -> Price {
        let of = |kind: &Kind| answers.of(task.index, kind);
        let mut rates: Vec<u64> = task.kinds.iter().map(|kind| kind.rate).collect();
        rates.sort_unstable();
        rates.dedup();
        let at_least = |rate| {
            let kinds = task.kinds.iter().filter(|kind| kind.rate >= rate);
            (rate, kinds.map(|kind| (*kind, &of(kind).others)).collect())
        };
        let others = rates.into_iter().map(at_least).collect();
        let numbered = (task.kinds.iter())
            .flat_map(|kind| of(kind).numbered.iter().map(|known| (*kind, known)))
            .collect();
        let mut pairs =
            Self { task, protection, routes, numbered, others, offers: Vec::new(), steps: 0 };
        for (rate, leg) in pairs.others.clone() {
            let by_flow = pairs.routes.cheapest_pair(task.demand, protection, &leg);
            let price = by_flow.map_or_else(|| pairs.pair([&leg, &leg]), Ok)?;
            pairs.offers.extend(price.map(|price| (price, rate)));
        }
        pairs.least()
    }

    /// Finds a backup for each fixed lightpath that lacks one, and then serves the rest.
    fn least(&mut self) -> Price {
        // The least price so far, for each set of numbered lightpaths that have no mate yet.
        let mut paid = BTreeMap::from([(Vec::from_iter(0..self.numbered.len()), 0u128)]);
        for &(working, needed) in &self.task.unprotected {
            let links = working.links.iter().map(|&link| Risk::Link(link));
            let inner = &working.route[1..working.route.len() - 1];
            let barred =
                self.counted(links.chain(inner.iter().map(|&at| Risk::Node(at))).collect());
            for (free, so_far) in std::mem::take(&mut paid) {
                for mate in self.mates(&free, needed).iter().filter(|mate| mate.rate >= needed) {
                    if let Some((_, found)) = self.leg(&mate.leg, barred.clone())? {
                        let least = paid.entry(mate.left.clone()).or_insert(u128::MAX);
                        *least = so_far.saturating_add(found.price).min(*least);
                    }
                }
            }
        }
        let mut all = Vec::new();
        for (free, so_far) in paid {
            all.extend(
                self.rest(&free, self.task.missing)?.map(|rest| so_far.saturating_add(rest)),
            );
        }
        Ok(all.into_iter().min())
    }

    /// Finds a mate for each of the `free` numbered lightpaths, and adds pairs for what is missing.
    fn rest(&mut self, free: &[usize], missing: u64) -> Price {
        let Some((&first, free)) = free.split_first() else {
            return cheapest_mix(&self.offers, missing);
        };
        let (own, mut least) = (self.numbered[first], None);
        for Mate { rate, leg, left } in self.mates(free, own.0.rate) {
            let missing = missing.saturating_sub(rate.min(own.0.rate));
            if let Some(price) = self.pair([&[own], &leg])?
                && least.is_none_or(|least| price < least)
                && let Some(rest) = self.rest(&left, missing)?
            {
                least = least.into_iter().chain([price.saturating_add(rest)]).min();
            }
        }
        Ok(least)
    }

    /// The possible partners of a lightpath of rate `own_rate`. Unnumbered partners are listed only up
    /// to that rate, because the entry for a rate already includes all faster kinds.
    fn mates(&self, free: &[usize], own_rate: u64) -> Vec<Mate<'a>> {
        let with_number = free.iter().map(|&at| Mate {
            rate: self.numbered[at].0.rate,
            leg: vec![self.numbered[at]],
            left: free.iter().copied().filter(|&other| other != at).collect(),
        });
        let without = (self.others.iter().filter(|(rate, _)| *rate <= own_rate))
            .map(|(rate, leg)| Mate { rate: *rate, leg: leg.clone(), left: free.to_vec() });
        with_number.chain(without).collect()
    }

    /// Keeps the risks that the demand's protection forbids sharing: links, and under node protection
    /// nodes too.
    fn counted(&self, mut risks: Vec<Risk>) -> Vec<Risk> {
        match self.protection {
            Protection::Link => risks.retain(|risk| matches!(risk, Risk::Link(_))),
            Protection::Node => {}
        }
        risks
    }

    fn leg(&mut self, leg: &Leg, mut barred: Vec<Risk>) -> Result<Option<Side>, String> {
        self.steps += 1;
        if self.steps > MAX_PROOF_ROUTES {
            return Err(format!(
                "a demand has more than the limit of {MAX_PROOF_ROUTES} pairs of routes to compare"
            ));
        }
        barred.sort_unstable();
        let mut all = Vec::new();
        for (kind, known) in leg {
            all.extend(self.routes.cheapest(self.task.demand, kind, known, &barred)?);
        }
        Ok(all.into_iter().min_by_key(|found| found.price).map(|found| (barred, found)))
    }

    /// The least price of two lightpaths on disjoint routes, by branch and bound. Each takes its
    /// cheapest route. If the two share a link or node, the search branches on which of them must avoid
    /// it.
    fn pair(&mut self, legs: [&Leg; 2]) -> Price {
        let Some(both) = self.leg(legs[0], Vec::new())?.zip(self.leg(legs[1], Vec::new())?) else {
            return Ok(None);
        };
        let total = |sides: &[Side; 2]| sides[0].1.price.saturating_add(sides[1].1.price);
        let (mut open, mut best) = (vec![<[Side; 2]>::from(both)], None);
        let beats = |price: u128, best: Option<u128>| best.is_none_or(|best| price < best);
        while let Some(sides) = open.pop() {
            if !beats(total(&sides), best) {
                continue;
            }
            let (risks, others) = (self.counted(sides[0].1.risks()), sides[1].1.risks());
            let mate = self.leg(legs[1], [&sides[1].0[..], &risks].concat())?;
            best = mate
                .map(|(_, found)| found.price.saturating_add(sides[0].1.price))
                .into_iter()
                .chain(best)
                .min();
            let is_symmetric = std::ptr::eq(legs[0], legs[1]) && sides[0].0 == sides[1].0;
            // Branching on any shared link or node is valid. The one that costs most to avoid keeps the
            // tree small.
            let mut chosen = (total(&sides), Vec::new());
            for risk in risks.into_iter().filter(|risk| others.contains(risk)) {
                if !beats(chosen.0, best) {
                    break;
                }
                let mut children = Vec::new();
                for at in 0..if is_symmetric { 1 } else { 2 } {
                    if let Some(side) = self.leg(legs[at], [&sides[at].0[..], &[risk]].concat())? {
                        children.push(sides.clone());
                        children.last_mut().expect("one was just added")[at] = side;
                    }
                }
                children.sort_by_key(|child| std::cmp::Reverse(total(child)));
                let least = children.last().map_or(u128::MAX, total);
                if least >= chosen.0 {
                    chosen = (least, children);
                }
            }
            open.extend(chosen.1);
        }
        Ok(best)
    }
}
