//! Prices as whole numbers, so that plans and bounds compare exactly.

use crate::instance::PriceUnit;
use crate::price::Price;
use crate::{Carrier, Instance, Lightpath, Traffic};

/// Prices are rounded to millionths. They get more decimals until the largest has seven digits, and the
/// smallest has four or the largest ten.
const MILLION: u64 = 1_000_000;
const FINEST_STEP: u64 = 1_000_000_000_000_000_000;

/// A [`Price`] on one instance, counted in units: the greatest common divisor of all its parts. So
/// every plan's value is a whole number of units, and a lower bound may be rounded up to one.
#[derive(Clone, Copy, Debug)]
pub struct Tariff<'a> {
    instance: &'a Instance,
    price: Price,
    unit: PriceUnit,
}

impl PriceUnit {
    pub(crate) fn new(instance: &Instance, price: Price) -> Self {
        let (demands, modes) = (0..instance.demands().len(), 0..instance.modes().len());
        let parts: Vec<f64> = match price {
            Price::Cost | Price::Power => (modes.map(|mode| price.of_mode(instance, Some(mode))))
                .chain(demands.flat_map(|demand| price.of_entries(instance, demand)))
                .collect(),
            Price::Hops => vec![1.0],
            Price::Km => (0..instance.network().arcs().len())
                .map(|arc| price.of_arc(instance, 0, arc))
                .collect(),
            Price::SlotHops => {
                let cells = |width: u32| width + instance.guard_slots();
                let all = demands.flat_map(|demand| widths(instance, demand)).map(cells);
                vec![all.fold(0, num_integer::gcd).into()]
            }
        };
        let (largest, mut per_one) = (parts.iter().copied().fold(0.0, f64::max), MILLION);
        let smallest = parts.iter().copied().filter(|&part| part > 0.0).fold(largest, f64::min);
        let is_coarse =
            |per_one: f64| largest * per_one < if smallest * per_one < 1e3 { 1e9 } else { 1e6 };
        while matches!(price, Price::Cost | Price::Power)
            && is_coarse(per_one as f64)
            && per_one < FINEST_STEP
        {
            per_one *= 10;
        }
        let all = parts.iter().map(|&part| steps(part, per_one));
        Self { per_one, steps: all.fold(0, num_integer::gcd).max(1) }
    }
}

/// Rounds to whole steps of `1 / per_one`. The whole part is scaled apart, so that a large one stays exact.
#[inline]
fn steps(part: f64, per_one: u64) -> u64 {
    let whole = part as u64;
    whole * per_one + ((part - whole as f64) * per_one as f64).round() as u64
}

/// Every width that a demand's lightpath could have, whatever its routes allow.
fn widths(instance: &Instance, demand: usize) -> Vec<u32> {
    let own = &instance.demands()[demand];
    match own.traffic {
        Traffic::Gbps(_) => {
            (0..instance.modes().len()).filter_map(|at| instance.width(demand, Some(at))).collect()
        }
        Traffic::Slots(slots) => {
            let listed = own.routes.iter().flat_map(|list| &list[..]);
            listed.filter_map(|entry| entry.slots).chain([slots]).collect()
        }
    }
}

impl<'a> Tariff<'a> {
    /// The tariff of the instance's objective, if that is a priced one.
    pub fn of(instance: &'a Instance) -> Option<Self> {
        Some(Self { instance, price: Price::of(instance.objective())?, unit: instance.price_unit? })
    }

    /// The tariff of a price that need not be the objective's.
    pub fn new(instance: &'a Instance, price: Price) -> Self {
        Self { instance, price, unit: PriceUnit::new(instance, price) }
    }

    /// What is priced.
    pub fn price(self) -> Price {
        self.price
    }

    /// Converts one part of a price into units.
    #[inline]
    pub(crate) fn units(self, part: f64) -> u64 {
        steps(part, self.unit.per_one) / self.unit.steps
    }

    /// What a lightpath of this mode pays, whatever its route.
    pub fn of_mode(self, mode: Option<usize>) -> u64 {
        self.units(self.price.of_mode(self.instance, mode))
    }

    /// What a lightpath pays for crossing an arc. `cells` is its width plus the guard.
    pub fn of_arc(self, cells: u32, arc: usize) -> u64 {
        self.units(self.price.of_cells(self.instance, cells, arc))
    }

    /// Like [`of_arc`](Self::of_arc), for either direction of a lane.
    pub fn of_lane(self, cells: u32, lane: usize) -> u64 {
        let network = self.instance.network();
        self.of_arc(cells, network.arcs_of_link(network.lanes()[lane].link).start)
    }

    /// What a lightpath pays for its entry in its demand's list of routes.
    pub fn of_entry(self, demand: usize, carrier: &Carrier, route: &[usize]) -> u64 {
        self.units(self.price.of_entry(self.instance, demand, carrier, route))
    }

    /// All that a lightpath pays.
    pub fn of_lightpath(self, demand: usize, carrier: &Carrier, route: &[usize]) -> u64 {
        let cells = carrier.width + self.instance.guard_slots();
        self.of_mode(carrier.mode)
            + route.iter().map(|&arc| self.of_arc(cells, arc)).sum::<u64>()
            + self.of_entry(demand, carrier, route)
    }

    /// What lightpaths pay together. They need not be valid.
    pub fn of_all(self, lightpaths: &[Lightpath]) -> u128 {
        let instance = self.instance;
        let each = |path: &Lightpath| {
            let cells = path.width.saturating_add(instance.guard_slots());
            let of_arcs = path.arcs(instance).map(|arc| u128::from(self.of_arc(cells, arc)));
            let of_entry = if self.price == Price::Cost { path.entry_cost(instance) } else { 0.0 };
            u128::from(self.of_mode(path.mode) + self.units(of_entry)) + of_arcs.sum::<u128>()
        };
        lightpaths.iter().map(each).sum()
    }

    /// An upper bound on what one lightpath pays.
    pub fn dearest(self) -> u64 {
        let (instance, network) = (self.instance, self.instance.network());
        let demands = 0..instance.demands().len();
        let links = network.node_count() as u64;
        match self.price {
            Price::Cost | Price::Power => {
                let modes = (0..instance.modes().len()).map(|mode| self.of_mode(Some(mode)));
                let entries = demands.flat_map(|demand| self.price.of_entries(instance, demand));
                modes.fold(0, u64::max) + self.units(entries.fold(0.0, f64::max))
            }
            Price::Hops => links,
            Price::Km => network.longest_route_mm / self.unit.steps,
            Price::SlotHops => {
                let widest = demands.flat_map(|demand| widths(instance, demand)).fold(0, u32::max);
                links * u64::from(widest + instance.guard_slots())
            }
        }
    }

    /// Converts units into a value.
    pub fn value(self, units: u128) -> f64 {
        // In lowest terms, a whole value stays exact beyond the precision of its millionths.
        let PriceUnit { per_one, steps } = self.unit;
        let common = num_integer::gcd(per_one, steps);
        units.saturating_mul((steps / common).into()) as f64 / (per_one / common) as f64
    }

    /// The fewest units whose value is at least this.
    pub fn units_reaching(self, value: f64) -> u64 {
        let nearest = (value / self.value(1)).round() as u64;
        nearest.saturating_add((self.value(nearest.into()) < value).into())
    }
}
