//! A route and carrier that a request could take, and the placement that a policy chooses.

use fwdm_model::{Carrier, Spectrum};

/// A route, with the carrier that serves the request on it in the fewest slots. If the request
/// needs several lightpaths there, the carrier is the widest one's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// Its [arcs](fwdm_model::Network::arcs).
    pub route: &'a [usize],
    /// Its mode, width and band.
    pub carrier: Carrier,
    /// The cells of all lightpaths that the request still needs on this route, divided by this
    /// lightpath's cells.
    pub(crate) scale: f64,
}

/// Where a policy puts a lightpath. The width follows from the mode. A request in slots gets the
/// narrowest width that it lists for the route.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Placement {
    /// Its [arcs](fwdm_model::Network::arcs).
    pub route: Vec<usize>,
    /// Its mode; none for a request in slots.
    pub mode: Option<usize>,
    /// Its lowest slot.
    pub first_slot: u32,
    /// The fibre of each hop; if empty, the first that has room.
    pub fibres: Vec<u32>,
}

impl Placement {
    /// A lightpath on any route, which need not be a candidate's.
    pub fn new(route: Vec<usize>, mode: Option<usize>, first_slot: u32) -> Self {
        Self { route, mode, first_slot, fibres: Vec::new() }
    }
}

impl<'a> Candidate<'a> {
    pub(crate) fn new(route: &'a [usize], carrier: Carrier) -> Self {
        Self { route, carrier, scale: 1.0 }
    }

    /// The cells that the request would still need on all hops together.
    pub(crate) fn cells(&self, spectrum: &Spectrum) -> usize {
        (self.scale * (spectrum.cells(0, self.carrier.width).len() * self.route.len()) as f64)
            .round() as usize
    }

    /// The first slots at which it fits, ascending.
    pub(crate) fn free_starts(self, spectrum: &Spectrum) -> impl Iterator<Item = u32> {
        let starts = spectrum.free_starts(self.route, self.carrier.width);
        starts.filter(move |&slot| self.carrier.may_start_at(slot))
    }

    /// This route and carrier, from a slot on.
    pub fn at(&self, first_slot: u32) -> Placement {
        Placement::new(self.route.to_vec(), self.carrier.mode, first_slot)
    }
}
