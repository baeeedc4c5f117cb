//! The least that one lightpath pays, over every legal route, first slot and fibre.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::rc::Rc;

use super::answers::Known;
use super::cells::Cells;
use super::charges::Charges;
use super::flow::TwoRoutes;
use super::listed;
use super::task::{Kind, too_many};
use crate::caps::MAX_PROOF_LABELS;
use crate::units::length_mm;
use crate::verify::places::Risk;
use crate::{Avoid, Demand, Instance, Link, Protection};

/// The end of one route.
struct Label {
    price: u128,
    /// Its length, hops and noise. Each is 0 if nothing limits it.
    sums: [u64; 3],
    /// The link that leads here, the node before it, and the position of that node's label.
    last: Option<(usize, usize, usize)>,
}

/// For each node, its undominated labels by ascending price. Each has less of some sum than every
/// earlier one.
type Labels = Vec<Vec<Label>>;

/// A cheapest lightpath.
#[derive(Clone)]
pub(super) struct Found {
    pub price: u128,
    route: Route,
}

#[derive(Clone)]
enum Route {
    /// A search, and the node and position of the route's last label.
    Searched(Rc<Labels>, (usize, usize)),
    /// The links and inner nodes of a listed route.
    Listed(Vec<Risk>),
}

impl Found {
    /// The links and inner nodes of its route.
    pub fn risks(&self) -> Vec<Risk> {
        let (labels, (mut node, mut at)) = match &self.route {
            Route::Searched(labels, end) => (labels, *end),
            Route::Listed(risks) => return risks.clone(),
        };
        let mut risks = Vec::new();
        while let Some((link, before, position)) = labels[node][at].last {
            risks.extend([Risk::Link(link), Risk::Node(before)]);
            (node, at) = (before, position);
        }
        risks.pop();
        risks
    }
}

/// The prices of the weighted directions, as their common factor and the quotients. Lightpaths of
/// different widths often differ only in the factor, and can then share a search.
type Prices = (u128, Rc<[u128]>);

/// A band and a fibre number. Without fibre continuity the number is 0, which every link has.
type Layer = (Option<usize>, u32);

/// The prices of a search, its layer, and what its routes keep off.
type Search = (Rc<[u128]>, Layer, Vec<Risk>);

pub(super) struct Routes<'a> {
    instance: &'a Instance,
    slots: u32,
    cells: &'a [Cells],
    /// Set in a proof of a bound on the value.
    pub charges: Option<Charges<'a>>,
    /// For each node, the far end, direction and length of the links that leave it.
    leaving: Vec<Vec<(usize, usize, u64)>>,
    /// By the fibre number, and the run's length and lowest and highest start.
    prices: HashMap<(u32, [u64; 3]), Rc<[Prices]>>,
    /// The cached searches from `source`, for lightpaths with no branching decision on their links.
    searches: HashMap<Search, Rc<Labels>>,
    source: usize,
    /// The flows for each kind of protection and each list of prices.
    flows: Vec<(Protection, Rc<[u128]>, TwoRoutes)>,
    /// Whether anything limits the length, the hops and the noise. A sum that nothing limits counts as 0.
    counts: [bool; 3],
}

/// The cheapest of a search's routes that a lightpath may take, if its prices are multiplied by `factor`.
fn cheapest_legal(labels: Rc<Labels>, demand: &Demand, kind: &Kind, factor: u128) -> Option<Found> {
    let is_legal = |label: &Label| {
        let [mm, hops, noise] = label.sums;
        mm <= kind.reach_mm
            && noise <= kind.max_noise
            && demand.max_hops.is_none_or(|most| hops <= most.into())
    };
    let at = labels[demand.to].iter().position(is_legal)?;
    Some(Found {
        price: labels[demand.to][at].price * factor,
        route: Route::Searched(labels, (demand.to, at)),
    })
}

impl<'a> Routes<'a> {
    pub fn new(
        instance: &'a Instance,
        slots: u32,
        cells: &'a [Cells],
        charges: Option<Charges<'a>>,
    ) -> Self {
        let (modes, demands) = (instance.modes().iter(), instance.demands().iter());
        let counts = [
            modes.clone().any(|mode| mode.reach_km.is_some() || mode.reach_km_by_band.is_some())
                || demands.clone().any(|demand| demand.max_km.is_some()),
            demands.clone().any(|demand| demand.max_hops.is_some()),
            modes.clone().any(|mode| mode.max_noise.is_some())
                || demands.clone().any(|demand| demand.max_noise.is_some()),
        ];
        let mut leaving = vec![Vec::new(); instance.nodes().len()];
        for (index, &Link { from, to, km, fibres: _, one_way, noise: _ }) in
            instance.links().iter().enumerate()
        {
            let mm = km.map_or(0, length_mm);
            leaving[from].push((to, 2 * index, mm));
            if !one_way {
                leaving[to].push((from, 2 * index + usize::from(!instance.duplex()), mm));
            }
        }
        let (prices, searches, flows) = Default::default();
        Self {
            instance,
            slots,
            cells,
            charges,
            leaving,
            prices,
            searches,
            source: 0,
            flows,
            counts,
        }
    }

    /// None if no such lightpath can exist.
    pub fn cheapest(
        &mut self,
        demand: &Demand,
        kind: &Kind,
        known: &Known,
        barred: &[Risk],
    ) -> Result<Option<Found>, String> {
        let of_mode = self.charges.map_or(0, |charges| charges.of_mode(kind.mode));
        // If all fibres weigh alike, the lowest number is the best: every link that has a higher one has it.
        let beyond = if self.cells.len() > 1 {
            self.cells.len() as u32
        } else {
            known.fibres.start.saturating_add(1)
        };
        let of_used =
            known.uses.iter().map(|direction| self.instance.links()[direction / 2].fibres);
        let beyond = of_used.fold(beyond.min(known.fibres.end), u32::min);
        let mut least: Option<Found> = None;
        for fibre in known.fibres.start..beyond {
            let found = self.cheapest_route(demand, kind, (known, fibre), barred)?;
            least = least.into_iter().chain(found).min_by_key(|found| found.price);
        }
        Ok(least.map(|found| Found { price: found.price + of_mode, ..found }))
    }

    fn cells_of(&self, fibre: u32) -> &'a Cells {
        self.cells.get(fibre as usize).unwrap_or(&self.cells[0])
    }

    /// The prices at each start that may be a lightpath's cheapest. There are none if it has no start.
    fn prices_of(&mut self, kind: &Kind, (known, fibre): (&Known, u32)) -> Rc<[Prices]> {
        let cells = self.cells_of(fibre);
        let band = kind.band.map_or(0..u32::MAX, |band| self.instance.bands()[band].slots());
        let count = u64::from(self.slots.min(band.end)) + u64::from(self.instance.guard_slots());
        let beyond = (count + 1).saturating_sub(kind.cells).min(known.starts.end.into());
        let lowest = u64::from(known.starts.start.max(band.start));
        if lowest >= beyond {
            return Rc::new([]);
        }
        (self.prices.entry((fibre, [kind.cells, lowest, beyond - 1])))
            .or_insert_with(|| {
                let mut all = cells.prices(kind.cells, lowest, beyond - 1);
                for prices in &mut all {
                    for (price, direction) in prices.iter_mut().zip(&cells.directions) {
                        *price +=
                            self.charges.map_or(0, |it| it.of_link(direction / 2, kind.cells));
                    }
                }
                all.into_iter().map(factored).collect()
            })
            .clone()
    }

    /// The least price of two lightpaths of these kinds on disjoint routes, if a flow can tell it.
    ///
    /// Precondition: only cells are paid for, and the narrowest kind has no limit and one cheapest start. It
    /// can then replace each other kind, at no higher price.
    pub fn cheapest_pair(
        &mut self,
        demand: &Demand,
        protection: Protection,
        kinds: &[(Kind, &Known)],
    ) -> Option<Option<u128>> {
        let (kind, known) = kinds.iter().min_by_key(|(kind, _)| kind.cells)?;
        let is_free = known.is_nothing()
            && (kind.band, kind.reach_mm, kind.max_noise) == (None, u64::MAX, u64::MAX)
            && demand.routes.is_none()
            && demand.max_hops.is_none()
            && demand.avoid.is_none();
        (is_free && self.charges.is_none() && self.cells.len() == 1).then_some(())?;
        let [(factor, prices)] = &*self.prices_of(kind, (known, 0)) else { return None };
        let is_known = |(of, with, _): &(_, Rc<[u128]>, _)| *of == protection && with == prices;
        let at = self.flows.iter().position(is_known).unwrap_or_else(|| {
            let directions = &self.cells[0].directions;
            let priced = |&(next, direction, _): &(usize, usize, u64)| {
                (next, directions.binary_search(&direction).map_or(0, |at| prices[at]))
            };
            let leaving = self.leaving.iter().map(|links| links.iter().map(priced).collect());
            self.flows.push((protection, prices.clone(), TwoRoutes::new(leaving, protection)));
            self.flows.len() - 1
        });
        Some(self.flows[at].2.price(demand.from, demand.to).map(|price| price * factor))
    }

    /// Like `cheapest`, on one fibre number and without the price of the mode.
    fn cheapest_route(
        &mut self,
        demand: &Demand,
        kind: &Kind,
        (known, fibre): (&Known, u32),
        barred: &[Risk],
    ) -> Result<Option<Found>, String> {
        let (cells, layer) = (self.cells_of(fibre), (kind.band, fibre));
        let all_prices = self.prices_of(kind, (known, fibre));
        if all_prices.is_empty() {
            return Ok(None);
        }
        let mut avoided = Vec::new();
        if let Some(Avoid { nodes, links }) = demand.avoid.as_deref() {
            avoided.extend(nodes.iter().map(|&node| Risk::Node(node)));
            avoided.extend(links.iter().map(|&link| Risk::Link(link)));
        }
        if avoided.contains(&Risk::Node(demand.from)) {
            return Ok(None);
        }
        let (is_beside_mate, barred) = (!barred.is_empty(), &[barred, &avoided].concat()[..]);
        if demand.routes.is_some() {
            let found = listed::cheapest(
                self.instance,
                demand,
                kind,
                (known, fibre),
                barred,
                |entry, directions| {
                    let at = Vec::from_iter(
                        directions
                            .iter()
                            .filter_map(|one| cells.directions.binary_search(one).ok()),
                    );
                    let price = |(factor, prices): &Prices| {
                        factor * at.iter().map(|&at| prices[at]).sum::<u128>()
                    };
                    let of_entry = self.charges.map_or(0, |charges| charges.of_entry(entry));
                    Some(all_prices.iter().map(price).min()? + of_entry)
                },
            );
            return Ok(found.map(|(price, risks)| Found { price, route: Route::Listed(risks) }));
        }
        if self.instance.has_taken_cells() && all_prices.len() > 1 {
            return self.cheapest_among_holes(demand, kind, (known, layer), barred, &all_prices);
        }
        let mut found_at = |(factor, prices): &Prices, barred: &[Risk]| {
            let labels = self.search(demand.from, prices, (known, layer), barred)?;
            Ok::<_, String>(cheapest_legal(labels, demand, kind, *factor))
        };
        // Barring links or nodes never lowers a price, so a start's price without them is a lower
        // bound.
        let mut starts: Vec<(u128, &Prices)> =
            all_prices.iter().map(|prices| (0, prices)).collect();
        if is_beside_mate && starts.len() > 1 {
            for (floor, prices) in &mut starts {
                *floor = found_at(prices, &avoided)?.map_or(0, |found| found.price);
            }
            starts.sort_by_key(|&(floor, _)| floor);
        }
        let mut least: Option<Found> = None;
        for (floor, prices) in starts {
            if least.as_ref().is_some_and(|least| least.price <= floor) {
                break;
            }
            // Whether there is a legal route does not depend on the start.
            let Some(found) = found_at(prices, barred)? else { return Ok(None) };
            least = least.filter(|least| least.price <= found.price).or(Some(found));
        }
        Ok(least)
    }

    /// The search for an instance with reserved or fixed cells. A proof may weigh those so heavily that
    /// most low starts cost more than the highest. So the starts are tried in reverse order, and each
    /// later search is pruned at the best price so far.
    fn cheapest_among_holes(
        &mut self,
        demand: &Demand,
        kind: &Kind,
        (known, layer): (&Known, Layer),
        barred: &[Risk],
        all_prices: &[Prices],
    ) -> Result<Option<Found>, String> {
        let mut least: Option<Found> = None;
        for (factor, prices) in all_prices.iter().rev() {
            let labels = match &least {
                None => self.search(demand.from, prices, (known, layer), barred)?,
                Some(least) if least.price == 0 => break,
                Some(least) => Rc::new(self.labels(
                    demand.from,
                    prices,
                    (known, layer),
                    barred,
                    least.price.div_ceil(*factor),
                )?),
            };
            let Some(found) = cheapest_legal(labels, demand, kind, *factor) else {
                if least.is_some() { continue } else { break }
            };
            least = Some(found);
        }
        Ok(least)
    }

    fn search(
        &mut self,
        source: usize,
        prices: &Rc<[u128]>,
        (known, layer): (&Known, Layer),
        barred: &[Risk],
    ) -> Result<Rc<Labels>, String> {
        if !known.uses.is_empty() || !known.avoids.is_empty() {
            return self.labels(source, prices, (known, layer), barred, u128::MAX).map(Rc::new);
        }
        if source != self.source || self.searches.len() * self.leaving.len() > MAX_PROOF_LABELS / 10
        {
            self.searches.clear();
            self.source = source;
        }
        let key = (prices.clone(), layer, barred.to_vec());
        if let Some(labels) = self.searches.get(&key) {
            return Ok(labels.clone());
        }
        let labels = Rc::new(self.labels(source, prices, (known, layer), barred, u128::MAX)?);
        self.searches.insert(key, labels.clone());
        Ok(labels)
    }

    /// Dijkstra's method with labels of price, km, hops and noise. It finds only routes that cost less than
    /// `ceiling`. The links that the lightpath must use are paid for at the source and are then free,
    /// which gives a lower bound for every route that uses them all.
    fn labels(
        &self,
        source: usize,
        prices: &[u128],
        (known, (band, fibre)): (&Known, Layer),
        barred: &[Risk],
        ceiling: u128,
    ) -> Result<Labels, String> {
        let directions = &self.cells_of(fibre).directions;
        let price_of =
            |direction: &usize| directions.binary_search(direction).map_or(0, |at| prices[at]);
        let mut labels: Labels = self.leaving.iter().map(|_| Vec::new()).collect();
        // If only one sum counts, the last label has the least of it.
        let compared =
            if self.counts.iter().filter(|&&counts| counts).count() > 1 { usize::MAX } else { 1 };
        let is_shorter = |labels: &Labels, node: usize, sums: [u64; 3]| {
            let mut earlier = labels[node].iter().rev().take(compared);
            earlier.all(|other| sums.iter().zip(&other.sums).any(|(own, other)| own < other))
        };
        let in_advance: u128 = known.uses.iter().map(price_of).sum();
        let mut queue = BinaryHeap::from([Reverse((in_advance, [0; 3], source, None))]);
        let mut count = 0;
        while let Some(Reverse((paid, sums, node, last))) = queue.pop() {
            if paid >= ceiling {
                break;
            }
            if !is_shorter(&labels, node, sums) {
                continue;
            }
            labels[node].push(Label { price: paid, sums, last });
            count += self.leaving[node].len();
            if count > MAX_PROOF_LABELS {
                return Err(too_many("routes"));
            }
            for (next, direction, length) in &self.leaving[node] {
                let (link, cable) = (direction / 2, &self.instance.links()[direction / 2]);
                let Some(noise) = cable.noise_in(band).filter(|_| fibre < cable.fibres) else {
                    continue;
                };
                let sums = std::array::from_fn(|at| {
                    sums[at] + [*length, 1, noise][at] * u64::from(self.counts[at])
                });
                let is_barred = |risk: &Risk| [Risk::Link(link), Risk::Node(*next)].contains(risk);
                let is_open = !known.avoids.contains(direction) && !barred.iter().any(is_barred);
                if is_open && is_shorter(&labels, *next, sums) {
                    let price =
                        if known.uses.contains(direction) { 0 } else { price_of(direction) };
                    let last = Some((link, node, labels[node].len() - 1));
                    queue.push(Reverse((paid + price, sums, *next, last)));
                }
            }
        }
        Ok(labels)
    }
}

fn factored(prices: Vec<u128>) -> Prices {
    let factor = prices.iter().fold(0, |a, &b| num_integer::gcd(a, b)).max(1);
    (factor, prices.iter().map(|price| price / factor).collect())
}
