//! Bounds and their certificates.

use std::ops::Range;

use crate::{Instance, Proof, Taken};

/// A lower bound on the slots of every plan of the unrestricted problem. Under the objective `traffic`,
/// it is an upper bound on the value carried, and under a priced objective a lower bound on the value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The lower bound on slots; 0 if the bound is on `carried` or `value`.
    pub slots: u32,
    /// The most value that any plan carries.
    pub carried: Option<f64>,
    /// The least total price of any plan.
    pub value: Option<f64>,
    /// The method that found the bound, such as `cut`, `flow`, `routing` or `ilp-flow`.
    pub method: String,
    /// Weights on links that prove it.
    pub certificate: Option<Certificate>,
    /// A proof, for a bound that link weights cannot certify. A bound with neither rests on the claim
    /// of a MILP solver.
    pub proof: Option<Proof>,
    /// For a cut: the nodes on the side that the traffic leaves.
    pub side: Option<Vec<usize>>,
    /// False if the method was stopped early or is heuristic, so that more effort might give a better
    /// bound. The bound is valid either way.
    pub complete: bool,
}

impl Bound {
    /// A bound without a certificate or proof.
    pub fn new(slots: u32, method: impl Into<String>) -> Self {
        let method = method.into();
        Self {
            slots,
            carried: None,
            value: None,
            method,
            certificate: None,
            proof: None,
            side: None,
            complete: true,
        }
    }

    /// An upper bound for the objective `traffic`, without a certificate or proof.
    pub fn on_carried(carried: f64, method: impl Into<String>) -> Self {
        Self { carried: Some(carried), ..Self::new(0, method) }
    }

    /// Whether it has a certificate or a proof, which [`verify_bound`](crate::verify_bound) checks.
    pub fn is_checkable(&self) -> bool {
        self.certificate.is_some() || self.proof.is_some()
    }

    /// The weight that the certificate or proof puts on each [`Lane`](crate::Lane), if there is either.
    /// For a proof, it is the mean weight of the lane's cells in the first case, where a reserved or
    /// fixed cell counts as 0.
    pub fn lane_weights(&self, instance: &Instance) -> Option<Vec<u64>> {
        self.lane_weights_within(instance, 0..u32::MAX)
    }

    /// Like [`lane_weights`](Self::lane_weights), for some cells, such as those of one band.
    #[doc(hidden)]
    pub fn lane_weights_within(&self, instance: &Instance, cells: Range<u32>) -> Option<Vec<u64>> {
        if let Some(certificate) = &self.certificate {
            return Some(certificate.lane_weights(instance));
        }
        let network = instance.network();
        let mut sums = vec![0u128; network.lanes().len()];
        for entry in &self.proof.as_ref()?.cases().next()?.weights {
            let lane = network.arcs()[network.arc(entry.link, entry.from)?].lane;
            let (first, end) = (
                entry.first_slot.max(cells.start),
                entry.first_slot.saturating_add(entry.width).min(cells.end),
            );
            let within =
                |run: &Taken| run.cells.end.min(end).saturating_sub(run.cells.start.max(first));
            let taken = instance.taken(lane).iter().map(|run| u64::from(within(run))).sum::<u64>();
            let free = u64::from(end.saturating_sub(first))
                - taken / u64::from(network.lanes()[lane].fibres);
            let shares = entry.fibre.map_or(1, |_| network.lanes()[lane].fibres);
            sums[lane] += u128::from(entry.weight) * u128::from(free) / u128::from(shares);
        }
        let end =
            self.slots_in_proof(instance).saturating_add(instance.guard_slots()).min(cells.end);
        let cells = u128::from(end.saturating_sub(cells.start)).max(1);
        Some(sums.iter().map(|sum| sum.div_ceil(cells).try_into().unwrap_or(u64::MAX)).collect())
    }

    /// The number of slots for which the proof argues: the bound minus 1, or `max_slots` for a bound on
    /// `carried` or `value`. Without `max_slots`, that is more slots than any lightpath needs.
    pub fn slots_in_proof(&self, instance: &Instance) -> u32 {
        match self.carried.or(self.value) {
            Some(_) => instance.max_slots().unwrap_or(u32::MAX / 2),
            None => self.slots.saturating_sub(1),
        }
    }

    /// Adds the proof.
    #[must_use]
    pub fn proved(mut self, proof: Proof) -> Self {
        self.proof = Some(proof);
        self
    }

    /// Adds the certificate.
    #[must_use]
    pub fn certified(mut self, certificate: Certificate) -> Self {
        self.certificate = Some(certificate);
        self
    }
}

/// Weights on directed links, which prove a bound with whole numbers alone:
/// see [`certified_slots`](crate::certified_slots).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Certificate {
    /// The weights; a link that is not listed has 0.
    pub weights: Vec<Weight>,
}

/// The weight of one direction of a link, or of both in a duplex instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Weight {
    /// The link.
    pub link: usize,
    /// The node that this direction leaves.
    pub from: usize,
    /// The weight.
    pub weight: u64,
}

impl Weight {
    /// The weight of `link` in the direction that leaves `from`.
    pub fn new(link: usize, from: usize, weight: u64) -> Self {
        Self { link, from, weight }
    }
}

impl Certificate {
    /// A certificate of these weights.
    pub fn new(weights: Vec<Weight>) -> Self {
        Self { weights }
    }

    /// A certificate from one weight for each [`Lane`](crate::Lane).
    pub fn from_lanes(instance: &Instance, weights: &[u64]) -> Self {
        let lanes =
            instance.network().lanes().iter().zip(weights).filter(|&(_, &weight)| weight > 0);
        Self::new(lanes.map(|(lane, &weight)| Weight::new(lane.link, lane.from, weight)).collect())
    }

    /// The weight of each [`Lane`](crate::Lane).
    pub fn lane_weights(&self, instance: &Instance) -> Vec<u64> {
        let network = instance.network();
        let mut weights = vec![0; network.lanes().len()];
        for entry in &self.weights {
            if let Some(arc) = network.arc(entry.link, entry.from) {
                weights[network.arcs()[arc].lane] = entry.weight;
            }
        }
        weights
    }
}
