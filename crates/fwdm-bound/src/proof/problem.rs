//! An instance as the prover sees it: in blocks of cells, and with only the carriers that count.

use fwdm_model::{Carrier, Instance, Service};

/// Cells are counted in blocks of the widths' common divisor, guards included.
///
/// Precondition: none. A weight on a block is put on its last cell, so a lightpath pays the same
/// from every start within a block, and the checkers need not know of blocks.
pub(super) struct Problem<'a> {
    pub instance: &'a Instance,
    pub services: Vec<Service>,
    pub carriers: Vec<Vec<Carrier>>,
    /// The demands, sorted by source so that they can share searches.
    pub by_source: Vec<usize>,
    /// The cells of a block.
    pub block: u32,
}

impl<'a> Problem<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let demands = 0..instance.demands().len();
        let services: Vec<Service> = demands.clone().map(|at| instance.service(at)).collect();
        let carriers = services.iter().map(Service::carriers_in_proofs).collect();
        let mut by_source: Vec<usize> = demands.collect();
        by_source.sort_by_key(|&demand| instance.demands()[demand].from);
        Self { instance, services, carriers, by_source, block: common_divisor(instance) }
    }

    /// The blocks that a lightpath holds.
    pub fn blocks(&self, carrier: &Carrier) -> u32 {
        (carrier.width + self.instance.guard_slots()) / self.block
    }

    /// The whole blocks of a fibre that has so many slots.
    pub fn capacity(&self, slots: u32) -> u32 {
        (slots + self.instance.guard_slots()) / self.block
    }

    /// The bound that follows if no plan fits in so many blocks.
    pub fn bound(&self, capacity: u32) -> u32 {
        ((capacity + 1) * self.block).saturating_sub(self.instance.guard_slots())
    }

    pub fn lanes(&self) -> usize {
        self.instance.network().lanes().len()
    }

    pub fn fibres(&self, lane: usize) -> u64 {
        self.instance.network().lanes()[lane].fibres.into()
    }
}

/// The greatest common divisor of the widths, guards included.
pub(super) fn common_divisor(instance: &Instance) -> u32 {
    let mut divisor = 0;
    for demand in 0..instance.demands().len() {
        for carrier in instance.service(demand).carriers_in_proofs() {
            divisor = num_integer::gcd(divisor, carrier.width + instance.guard_slots());
        }
        if divisor == 1 {
            break;
        }
    }
    divisor.max(1)
}
