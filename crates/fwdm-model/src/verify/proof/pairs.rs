//! The least that a protected demand pays. Its lightpaths come in pairs on disjoint routes, and
//! a pair carries what the slower of its two does.

use super::answers::{Answers, Known};
use super::price::{Kind, Task, cheapest_mix};
use super::routes::{Found, Risk, Routes};
use crate::Protection;
use crate::caps::MAX_PROOF_ROUTES;

/// One lightpath of a pair: it is of one of these kinds, with what is known of it then.
type Leg<'a> = [(Kind, &'a Known)];
/// A price; none if there is no way.
type Price = Result<Option<u128>, String>;
/// What a leg must keep off, and its cheapest lightpath then.
type Side = (Vec<Risk>, Found);

pub(super) struct Pairs<'a, 'r> {
    task: &'a Task<'a>,
    protection: Protection,
    routes: &'a mut Routes<'r>,
    /// For each rate, the kinds of lightpath without a number that are at least that fast.
    others: Vec<(u64, Vec<(Kind, &'a Known)>)>,
    /// The price and rate of each pair of those.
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
        let of = |kind: &Kind| answers.of(task.index, kind.mode);
        let mut rates: Vec<u64> = task.kinds.iter().map(|kind| kind.rate).collect();
        rates.sort_unstable();
        rates.dedup();
        let at_least = |rate| {
            let kinds = task.kinds.iter().filter(|kind| kind.rate >= rate);
            (rate, kinds.map(|kind| (*kind, &of(kind).others)).collect())
        };
        let others = rates.into_iter().map(at_least).collect();
        let mut pairs = Self { task, protection, routes, others, offers: Vec::new(), steps: 0 };
        for (rate, leg) in pairs.others.clone() {
            let price = pairs.pair([&leg, &leg])?;
            pairs.offers.extend(price.map(|price| (price, rate)));
        }
        let numbered =
            task.kinds.iter().flat_map(|kind| of(kind).numbered.iter().map(|known| (*kind, known)));
        pairs.rest(0, &numbered.collect::<Vec<_>>(), task.missing)
    }

    /// Finds a mate for each fixed lightpath from `fixed` on, then for each numbered one, and adds
    /// pairs for what is missing.
    fn rest(&mut self, fixed: usize, numbered: &Leg<'a>, missing: u64) -> Price {
        let working = self.task.unprotected.get(fixed);
        let (own, free) = match (working, numbered) {
            (Some(_), _) => (&numbered[..0], numbered),
            (None, []) => return cheapest_mix(&self.offers, missing),
            (None, _) => numbered.split_at(1),
        };
        let with_number = (0..free.len())
            .map(|at| (free[at].0.rate, vec![free[at]], [&free[..at], &free[at + 1..]].concat()));
        let without = self.others.iter().map(|(rate, leg)| (*rate, leg.clone(), free.to_vec()));
        let mut least = None;
        for (rate, mate, left) in with_number.chain(without).collect::<Vec<_>>() {
            let (price, missing) = match working {
                Some(&(_, needed)) if rate < needed => continue,
                Some((path, _)) => {
                    let links = path.links.iter().map(|&link| Risk::Link(link));
                    let nodes =
                        path.route[1..path.route.len() - 1].iter().map(|&node| Risk::Node(node));
                    let barred = self.counted(links.chain(nodes).collect());
                    (self.leg(&mate, barred)?.map(|(_, found)| found.price), missing)
                }
                None => (self.pair([own, &mate])?, missing.saturating_sub(rate.min(own[0].0.rate))),
            };
            if let Some(price) = price.filter(|&price| least.is_none_or(|least| price < least))
                && let Some(rest) = self.rest(fixed + 1, &left, missing)?
            {
                least = least.into_iter().chain([price.saturating_add(rest)]).min();
            }
        }
        Ok(least)
    }

    /// The risks that this kind of protection cares for.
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

    /// The least that two lightpaths on disjoint routes pay. Each takes its cheapest route. If the
    /// two meet somewhere, then in any true pair one of them keeps off that place: both are tried.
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
            // Any shared place would do. The one that is dearest to avoid ends the search soonest.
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
