//! Why a request was blocked. First fit tries it again, on the policy's own routes, in easier spectra.

use crate::live::{Connection, Live};
use crate::policy::FirstFit;
use crate::serve::Provisioner;

/// Why a request was blocked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It has no legal route.
    NoRoute,
    /// Each route has a link with too few free slots.
    NoRoom,
    /// A route has enough free slots on every link, but not side by side and the same on all.
    Fragmented,
    /// First fit would have found room.
    Refused,
}

impl Cause {
    /// All causes, in the order of the results.
    pub const ALL: [Self; 4] = [Self::NoRoute, Self::NoRoom, Self::Fragmented, Self::Refused];

    pub(crate) fn in_words(self) -> String {
        self.as_str().replace('_', " ")
    }

    /// Its key in the results.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::NoRoute => "no_route",
            Self::NoRoom => "no_room",
            Self::Fragmented => "fragmented",
            Self::Refused => "refused",
        }
    }
}

pub(crate) struct Diagnosis<'a> {
    empty: Live<'a>,
    defragmented: Live<'a>,
}

impl<'a> Diagnosis<'a> {
    pub fn new(empty: Live<'a>) -> Self {
        Self { defragmented: empty.clone(), empty }
    }

    /// Whether the request `id` would fit on the empty network.
    pub fn fits_alone(&mut self, provisioner: &mut Provisioner, live: &Live, id: usize) -> bool {
        fits(provisioner, &mut self.empty, &live.connections[id])
    }

    /// Precondition: the request `id` has no lightpath.
    pub fn cause(&mut self, provisioner: &mut Provisioner, live: &mut Live, id: usize) -> Cause {
        if !provisioner.has_route(live, id) {
            return Cause::NoRoute;
        }
        if provisioner.serve(&mut FirstFit::RouteFirst, live, id) {
            live.clear(id);
            return Cause::Refused;
        }
        self.defragmented.spectrum.defragment_from(&live.spectrum);
        match fits(provisioner, &mut self.defragmented, &live.connections[id]) {
            true => Cause::Fragmented,
            false => Cause::NoRoom,
        }
    }
}

fn fits(provisioner: &mut Provisioner, trial: &mut Live, connection: &Connection) -> bool {
    let id = trial.open(connection.request.clone(), connection.kind);
    let fits = provisioner.serve(&mut FirstFit::RouteFirst, trial, id);
    trial.close(id);
    fits
}
