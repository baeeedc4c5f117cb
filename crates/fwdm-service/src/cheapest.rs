//! A demand's cheapest service under a [`Price`], as if it had all the spectrum to itself.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use fwdm_model::caps::MAX_LIGHTPATHS;
use fwdm_model::internal::{Barred, Leg, LegalRoutes, PairSearch, Price, Tariff};
use fwdm_model::{Carrier, Clock, Instance, Lightpath, Metric, Protection, Router};

use crate::needs::{MissingBackup, missing_backups};

/// The steps that the searches for all demands' cheapest mixes may take together.
const MOST_STEPS: u64 = 5_000_000;
/// The most branchings in one search for the cheapest two disjoint routes.
const MOST_BRANCHINGS: u64 = 1_000;

/// One lightpath, or a working one and its backup.
#[derive(Clone, Debug)]
struct Choice {
    price: f64,
    lightpaths: Vec<Lightpath>,
}

/// Finds demands' cheapest lightpaths. Its methods return none if the demand cannot be served, or if
/// the search gives up.
#[derive(Debug)]
pub struct Cheapest<'a> {
    instance: &'a Instance,
    tariff: Tariff<'a>,
    /// For each demand, the only routes to choose from.
    pub offered: Option<&'a [Vec<Vec<usize>>]>,
    /// Whether a pair of routes must be the cheapest, and not only cheap.
    pub is_exact: bool,
    clock: &'a Clock,
    router: Router<'a>,
    steps_left: u64,
    lightpaths_left: u64,
}

impl<'a> Cheapest<'a> {
    /// An exact search over all legal routes.
    pub fn new(instance: &'a Instance, price: Price, clock: &'a Clock) -> Self {
        let router =
            Router::new(instance, if price == Price::Km { Metric::Km } else { Metric::Hops });
        Self {
            instance,
            tariff: Tariff::new(instance, price),
            offered: None,
            is_exact: true,
            clock,
            router,
            steps_left: MOST_STEPS,
            lightpaths_left: MAX_LIGHTPATHS as u64,
        }
    }

    /// A demand's cheapest lightpaths, each at the first slot of its band. If it is protected, the backups that its
    /// fixed lightpaths lack come first, and then pairs.
    pub fn service(&mut self, demand: usize) -> Option<Vec<Lightpath>> {
        let mut all = Vec::new();
        for missing in missing_backups(self.instance, demand) {
            all.push(self.backup(demand, &missing)?);
        }
        for (choice, count) in self.mix(demand)? {
            self.lightpaths_left = self.lightpaths_left.checked_sub(count)?;
            (0..count).for_each(|_| all.extend_from_slice(&choice.lightpaths));
        }
        Some(all)
    }

    /// The cheapest backup of a fixed lightpath.
    fn backup(&mut self, demand: usize, missing: &MissingBackup) -> Option<Lightpath> {
        let backups = missing.carriers.iter().filter_map(|carrier| {
            let leg = self.leg(demand, carrier, &missing.barred)?;
            Some(self.choice(demand, &[(carrier, &leg.route)]))
        });
        cheapest(backups)?.lightpaths.pop()
    }

    /// The cheapest lightpaths, or pairs, for what a demand requires, each with its count.
    fn mix(&mut self, demand: usize) -> Option<Vec<(Choice, u64)>> {
        let service = self.instance.service(demand);
        if service.required() == 0 {
            return Some(Vec::new());
        }
        let (mut choices, mut pairs) = (HashMap::new(), HashMap::new());
        let kind = |carrier: &Carrier| (carrier.mode, carrier.width, carrier.band());
        for carrier in service.carriers() {
            let Some(protection) = service.protection() else {
                if let Some(leg) = self.leg(demand, carrier, &Barred::default()) {
                    choices.insert(kind(carrier), self.choice(demand, &[(carrier, &leg.route)]));
                }
                continue;
            };
            let mut with_backups = Vec::new();
            for backup in service.backups_of(carrier.mode) {
                let both = [*carrier, backup];
                let legal = both.map(|one| LegalRoutes::new(self.instance, demand, &[one]));
                let factors = both.map(|one| self.factor_on_length(&one));
                let are_alike = legal[0] == legal[1] && factors[0] == factors[1];
                let pair = match pairs.entry((legal, factors)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        new.insert(self.pair(demand, protection, both, are_alike)?)
                    }
                };
                with_backups.extend(pair.as_ref().map(|[one, other]| {
                    self.choice(demand, &[(carrier, &one.route), (&backup, &other.route)])
                }));
            }
            choices.extend(cheapest(with_backups).map(|choice| (kind(carrier), choice)));
        }
        let price = |carrier: &Carrier| Some(choices.get(&kind(carrier))?.price);
        let mix = service.cheapest_mix(price, &mut self.steps_left)?;
        Some(mix.iter().map(|(carrier, count)| (choices[&kind(carrier)].clone(), *count)).collect())
    }

    fn choice(&self, demand: usize, parts: &[(&Carrier, &[usize])]) -> Choice {
        let instance = self.instance;
        let price = |&(carrier, route): &_| {
            self.tariff.price().of_lightpath(instance, demand, carrier, route)
        };
        let lightpath = |&(carrier, route): &(&Carrier, _)| {
            Lightpath::new(instance, demand, carrier, route, carrier.window().start)
        };
        Choice {
            price: parts.iter().map(price).sum(),
            lightpaths: parts.iter().map(lightpath).collect(),
        }
    }

    /// What a route's length counts for. Under slot-hops, the wider of two lightpaths should take the
    /// shorter route.
    fn factor_on_length(&self, carrier: &Carrier) -> u32 {
        if self.tariff.price() == Price::SlotHops {
            carrier.width + self.instance.guard_slots()
        } else {
            1
        }
    }

    /// A carrier's cheapest route. Routes rank first by the cost of their listed entry, if cost is the
    /// price, and then by the router's metric.
    fn leg(&mut self, demand: usize, carrier: &Carrier, barred: &Barred) -> Option<Leg<()>> {
        let (network, legal) =
            (self.instance.network(), LegalRoutes::new(self.instance, demand, &[*carrier]));
        let (tariff, factor) = (self.tariff, u128::from(self.factor_on_length(carrier)));
        let leg = |router: &Router, route: &[usize]| {
            let of_entry = tariff.of_entry(demand, carrier, route);
            Leg {
                price: (u128::from(of_entry) << 64) + factor * u128::from(router.length(route)),
                route: route.to_vec(),
                with: (),
            }
        };
        let routes: Vec<&[usize]> = match (self.offered, legal.listed()) {
            (Some(offered), _) => offered[demand].iter().map(|route| &route[..]).collect(),
            (None, Some(listed)) => listed.map(|route| &route[..]).collect(),
            (None, None) => {
                let route = legal.shortest(&mut self.router, |arc| barred.allows(network, arc))?;
                return Some(leg(&self.router, &route));
            }
        };
        let usable = routes
            .into_iter()
            .filter(|route| legal.contains(network, route) && barred.allows_route(network, route));
        usable.map(|route| leg(&self.router, route)).min_by_key(|leg| leg.price)
    }

    /// The cheapest two disjoint routes for two carriers. Returns `Some(None)` if there are none, and
    /// `None` if the search gives up.
    fn pair(
        &mut self,
        demand: usize,
        protection: Protection,
        carriers: [Carrier; 2],
        are_alike: bool,
    ) -> Option<Option<[Leg<()>; 2]>> {
        self.clock.stop().is_none().then_some(())?;
        let network = self.instance.network();
        let leg = |at: usize, barred: &Barred| self.leg(demand, &carriers[at], barred);
        let (pair, is_exact) =
            PairSearch::run(network, protection, are_alike, MOST_BRANCHINGS, leg);
        (is_exact || !self.is_exact).then_some(pair)
    }
}

fn cheapest(choices: impl IntoIterator<Item = Choice>) -> Option<Choice> {
    choices.into_iter().min_by(|a, b| a.price.total_cmp(&b.price))
}
