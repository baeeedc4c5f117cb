//! Finds the routes that are worth adding to a demand's alternatives.

use std::collections::BTreeMap;

use fwdm_model::{Carrier, Instance, Router};
use fwdm_service::carriers::distinct_reaches;
use fwdm_service::needs::{barred_by, missing_backups};
use fwdm_service::{Barred, LegalRoutes, RouteCarriers, Tariff};
use rand::RngCore;

use super::rates::Rates;
use super::tuning;
use crate::search::random::fraction;
use crate::search::strips::Strips;
use crate::search::unit::Unit;

pub(super) struct Listing<'a> {
    instance: &'a Instance,
    tariff: Tariff<'a>,
    unit: Unit,
    /// What a unit of price adds to the length of a route.
    of_price: f32,
    /// What a cell of each lane adds to it.
    of_cell: Vec<f32>,
    /// A router for each power of two, since a wide lightpath weighs cells more than a narrow one.
    routers: BTreeMap<u32, Router<'a>>,
    pub effort: u64,
}

impl<'a> Listing<'a> {
    /// Routes by these rates. Random noise of up to `noise` on each lane's cells varies them.
    pub fn new(
        (instance, tariff, unit): (&'a Instance, Tariff<'a>, Unit),
        rates: &Rates,
        noise: f32,
        rng: &mut impl RngCore,
    ) -> Self {
        let strips = Strips::new(instance);
        let of_cell = (0..instance.network().lanes().len()).map(|lane| {
            let dual = strips.mean(lane, &rates.duals) * rates.of_price;
            (dual + strips.mean(lane, &rates.congestion)) * (1.0 + noise * fraction(rng))
        });
        let (of_price, of_cell) = (rates.of_price, of_cell.collect());
        Self { instance, tariff, unit, of_price, of_cell, routers: BTreeMap::new(), effort: 0 }
    }

    fn length(&self, width: u32, arc: usize) -> f32 {
        let cells = self.unit.slots(width) + self.instance.guard_slots();
        self.of_price * self.tariff.of_arc(cells, arc) as f32
            + width as f32 * self.of_cell[self.instance.network().arcs()[arc].lane]
    }

    fn router(&mut self, carrier: &Carrier) -> &mut Router<'a> {
        let width = self.unit.cells(carrier.width).next_power_of_two();
        if !self.routers.contains_key(&width) {
            let arcs = 0..self.instance.network().arcs().len();
            let lengths = Vec::from_iter(arcs.map(|arc| self.length(width, arc)));
            let longest = lengths.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
            let lengths = lengths.iter().map(|length| (length / longest * 1e9) as u64).collect();
            self.routers.insert(width, Router::with_lengths(self.instance, lengths));
        }
        self.routers.get_mut(&width).expect("it was just added")
    }

    /// A demand's cheapest routes. If it is protected, they come with routes that are disjoint from them.
    pub fn routes(&mut self, demand: usize, carriers: &[Carrier]) -> Vec<Vec<usize>> {
        let (instance, reaches) = (self.instance, distinct_reaches(carriers));
        let mut routes = Vec::new();
        for backup in missing_backups(instance, demand) {
            routes.extend(self.cheapest(
                demand,
                &reaches,
                &backup.barred,
                tuning::ROUTES_BESIDE_MATE,
            ));
        }
        let own = self.cheapest(demand, &reaches, &Barred::default(), tuning::ROUTES);
        if let Some((protection, widest)) =
            instance.demands()[demand].protection.zip(reaches.last())
        {
            for route in own.iter().take(2) {
                let barred = barred_by(instance, demand, route);
                routes.extend(self.cheapest(demand, &reaches, &barred, tuning::ROUTES_BESIDE_MATE));
            }
            let legal = LegalRoutes::new(instance, demand, &reaches);
            routes
                .extend(legal.disjoint_pair(self.router(widest), protection).into_iter().flatten());
            self.effort += 3000;
        }
        routes.extend(own);
        routes
    }

    /// `wanted[0]` routes within the longest reach, and `wanted[1]` within each shorter one.
    fn cheapest(
        &mut self,
        demand: usize,
        reaches: &[Carrier],
        barred: &Barred,
        wanted: [usize; 2],
    ) -> Vec<Vec<usize>> {
        let (instance, network) = (self.instance, self.instance.network());
        let (mut all, mut last) = (Vec::new(), Vec::<RouteCarriers>::new());
        for (index, carrier) in reaches.iter().rev().enumerate() {
            let (legal, wanted) =
                (LegalRoutes::new(instance, demand, &[*carrier]), wanted[index.min(1)]);
            let found = match legal.listed() {
                // A router does not know the costs of entries.
                Some(listed) => {
                    let width = self.unit.cells(carrier.width);
                    let mut open =
                        Vec::from_iter(listed.filter(|route| barred.allows_route(network, route)));
                    self.effort += 40 * open.len() as u64;
                    open.sort_by_cached_key(|route| {
                        let of_entry =
                            self.of_price * self.tariff.of_entry(demand, carrier, route) as f32;
                        route
                            .iter()
                            .fold(of_entry, |sum, &arc| sum + self.length(width, arc))
                            .to_bits()
                    });
                    open.iter().take(wanted).map(|route| route.to_vec()).collect()
                }
                None if last.iter().filter(|route| route.contains(carrier)).count() >= wanted => {
                    continue;
                }
                None => legal
                    .k_shortest(self.router(carrier), wanted, |arc| barred.allows(network, arc)),
            };
            self.effort +=
                found.iter().map(|arcs| 100 + 60 * (arcs.len() * arcs.len()) as u64).sum::<u64>();
            last = found.iter().map(|arcs| RouteCarriers::new(instance, demand, arcs)).collect();
            all.extend(found);
        }
        all
    }
}
