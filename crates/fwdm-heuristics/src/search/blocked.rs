//! Under `traffic`: the demands that a search has blocked, in classes of interchangeable demands.

use fwdm_model::{Instance, Router};
use fwdm_service::LegalRoutes;
use fwdm_service::needs::classes_of_demands;
use rand::RngCore;

use super::incumbent::Incumbent;
use super::random::{below, chance};
use super::solution::Solution;
use super::strips::Strips;
use super::tuning;
use super::unit::Kind;

struct Class {
    blocked: Vec<usize>,
    example: usize,
    /// The probability that the class is accepted when it is drawn.
    acceptance: f32,
}

pub(super) struct Blocked<'a> {
    instance: &'a Instance,
    incumbent: &'a Incumbent<'a>,
    classes: Vec<Class>,
    class_of_demand: Vec<usize>,
    /// The value of all blocked demands, in the units of the incumbent's loss.
    loss: u128,
}

impl<'a> Blocked<'a> {
    pub fn new(instance: &'a Instance, incumbent: &'a Incumbent<'a>, start: &Solution) -> Self {
        let (class_of_demand, mut classes) = (classes_of_demands(instance), Vec::new());
        for (example, &class) in class_of_demand.iter().enumerate() {
            if class == classes.len() {
                classes.push(Class { blocked: Vec::new(), example, acceptance: 1.0 });
            }
        }
        let mut blocked = Self { instance, incumbent, classes, class_of_demand, loss: 0 };
        incumbent.left_out(start).for_each(|demand| blocked.add(demand));
        blocked
    }

    /// Whether the demands that are not blocked would make a new incumbent.
    pub fn would_be_best(&self) -> bool {
        self.loss < self.incumbent.loss().into()
    }

    pub fn add(&mut self, demand: usize) {
        self.classes[self.class_of_demand[demand]].blocked.push(demand);
        self.loss += u128::from(self.incumbent.loss_if_left_out(demand));
    }

    /// Takes out a blocked demand that is equal to this one, if there is any.
    pub fn take_like(&mut self, demand: usize) -> Option<usize> {
        let taken = self.classes[self.class_of_demand[demand]].blocked.pop()?;
        self.loss -= u128::from(self.incumbent.loss_if_left_out(taken));
        Some(taken)
    }

    /// A random blocked demand, which stays blocked. None if the draws hit no such demand.
    pub fn draw(&self, rng: &mut impl RngCore) -> Option<usize> {
        (0..tuning::CLASSES_DRAWN).find_map(|_| {
            let class = &self.classes[below(self.classes.len(), rng.next_u32())];
            class.blocked.last().copied().filter(|_| chance(class.acceptance, rng))
        })
    }

    /// Lowers the acceptance of each class whose cells, at these prices of the strips, cost more than its
    /// demands are worth. Returns the effort.
    pub fn set_prices(&mut self, prices: &[f32]) -> u64 {
        let (instance, arcs) = (self.instance, self.instance.network().arcs());
        let Some(highest) = prices.iter().copied().reduce(f32::max).filter(|&most| most > 0.0)
        else {
            return 0;
        };
        let strips = Strips::new(instance);
        let price = |arc: usize, band: u8| prices[strips.of(arcs[arc].lane as u32, band)];
        let lengths =
            |band| (0..arcs.len()).map(|arc| (price(arc, band) / highest * 1e6) as u64).collect();
        let mut routers = Vec::from_iter(
            strips.bands().map(|band| Router::with_lengths(instance, lengths(band))),
        );
        for class in self.classes.iter_mut().filter(|class| instance.may_block(class.example)) {
            let (ends, service) =
                (&instance.demands()[class.example], instance.service(class.example));
            let least = service.carriers().iter().filter_map(|carrier| {
                let Kind { width, band, .. } = self.incumbent.unit.kind(carrier);
                let route = LegalRoutes::new(instance, class.example, &[*carrier])
                    .shortest(&mut routers[usize::from(band)], |_| true)?;
                let count = (service.required() as f32 / carrier.capacity as f32).max(1.0);
                Some(width as f32 * count * route.iter().map(|&arc| price(arc, band)).sum::<f32>())
            });
            let price = least.fold(f32::INFINITY, f32::min)
                * if ends.protection.is_some() { 2.0 } else { 1.0 };
            let excess = (price / instance.value_units()[class.example] as f32 - 1.0).max(0.0);
            let excess = excess / tuning::EXCESS_FOR_HALF_ACCEPTANCE;
            class.acceptance = 1.0 / (1.0 + excess * excess * excess);
        }
        500 * self.classes.len() as u64
    }
}
