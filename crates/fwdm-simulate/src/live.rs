//! The requests that are in service, and the cells that they hold.

use std::ops::Range;

use fwdm_model::internal::LiveVerifier;
use fwdm_model::{Carrier, Instance, Lightpath, Request, Spectrum, Violation};

use crate::Candidate;

/// In [`Live::holders`], a free cell.
pub(crate) const NOBODY: u32 = u32::MAX;
/// In [`Live::holders`], a cell of a reserved range or a fixed lightpath.
pub(crate) const TAKEN: u32 = u32::MAX - 1;

#[derive(Clone)]
pub(crate) struct Live<'a> {
    pub instance: &'a Instance,
    pub spectrum: Spectrum,
    /// A request's id is its index here. A vacant entry is reused, with its buffers.
    pub connections: Vec<Connection>,
    vacant: Vec<usize>,
    /// For each fibre, the connection on each cell. It is empty unless they are tracked.
    pub holders: Vec<Vec<u32>>,
}

#[derive(Clone)]
pub(crate) struct Connection {
    pub request: Request,
    pub kind: usize,
    /// A backup follows its working lightpath.
    pub paths: Vec<Path>,
    /// The arcs of all its paths, one path after the other.
    arcs: Vec<usize>,
    rows: Vec<usize>,
}

#[derive(Clone)]
pub(crate) struct Path {
    pub carrier: Carrier,
    first_slot: u32,
    is_backup: bool,
    hops: Range<usize>,
}

impl Connection {
    /// The route and the carrier of its latest lightpath.
    pub fn last(&self) -> Option<Candidate<'_>> {
        let path = self.paths.last()?;
        Some(Candidate::new(&self.arcs[path.hops.clone()], path.carrier))
    }

    /// The slots that it holds on all fibres together.
    pub fn slots(&self) -> usize {
        self.paths.iter().map(|path| path.carrier.width as usize * path.hops.len()).sum()
    }
}

impl<'a> Live<'a> {
    pub fn new(instance: &'a Instance, spectrum: Spectrum) -> Self {
        Self {
            instance,
            spectrum,
            connections: Vec::new(),
            vacant: Vec::new(),
            holders: Vec::new(),
        }
    }

    /// Precondition: no request is in service yet.
    pub fn track_holders(&mut self) {
        let holder = |row, cell| {
            if self.spectrum.held(row, cell) & 1 == 1 { TAKEN } else { NOBODY }
        };
        let row = |row| {
            self.spectrum.cells(0, self.spectrum.band()).map(|cell| holder(row, cell)).collect()
        };
        self.holders = (0..self.spectrum.row_count()).map(row).collect();
    }

    /// Adds a request that has no lightpath yet.
    pub fn open(&mut self, request: Request, kind: usize) -> usize {
        let Some(id) = self.vacant.pop() else {
            let (paths, arcs, rows) = Default::default();
            self.connections.push(Connection { request, kind, paths, arcs, rows });
            return self.connections.len() - 1;
        };
        (self.connections[id].request, self.connections[id].kind) = (request, kind);
        id
    }

    pub fn close(&mut self, id: usize) {
        self.clear(id);
        self.vacant.push(id);
    }

    /// The requests that have a lightpath.
    pub fn served(&self) -> impl Iterator<Item = usize> {
        (0..self.connections.len()).filter(|&id| !self.connections[id].paths.is_empty())
    }

    /// The fibres that a lightpath must choose from for its whole route: under fibre continuity each of the
    /// first `count`, and otherwise none, once.
    pub fn fibre_choices(&self, count: usize) -> impl Iterator<Item = Option<usize>> + use<> {
        let keeps = self.instance.fibre_continuity();
        (0..if keeps { count } else { 1 }).map(move |fibre| keeps.then_some(fibre))
    }

    /// Under fibre continuity: the first fibre with room along a whole route; fibre 0 if none has.
    #[inline]
    pub fn common_fibre(&self, route: &[usize], first_slot: u32, width: u32) -> Option<usize> {
        let first = || self.spectrum.common_fibres(route, first_slot, width).next().unwrap_or(0);
        self.instance.fibre_continuity().then(first)
    }

    /// The [common fibre](Self::common_fibre) of an arc, or else its first on which a lightpath has room; the last
    /// if none has.
    #[inline]
    pub fn free_row(
        &self,
        arc: usize,
        common: Option<usize>,
        first_slot: u32,
        width: u32,
    ) -> usize {
        let Range { start, end } = self.spectrum.rows(arc);
        let has_room = |&row: &usize| self.spectrum.has_room(row, first_slot, width);
        common
            .map(|fibre| start + fibre)
            .or_else(|| (start..end - 1).find(has_room))
            .unwrap_or(end - 1)
    }

    /// Gives a request a lightpath, at one of its free starts, on the first fibres with room.
    pub fn take(&mut self, id: usize, is_backup: bool, candidate: Candidate, first_slot: u32) {
        let (route, width) = (candidate.route, candidate.carrier.width);
        let common = self.common_fibre(route, first_slot, width);
        self.take_on(id, is_backup, candidate, first_slot, |live, hop| {
            live.free_row(route[hop], common, first_slot, width)
        });
    }

    /// Like [`take`](Self::take), on the fibre that `row` gives for each hop.
    pub fn take_on(
        &mut self,
        id: usize,
        is_backup: bool,
        Candidate { route, carrier, .. }: Candidate,
        first_slot: u32,
        row: impl Fn(&Self, usize) -> usize,
    ) {
        for hop in 0..route.len() {
            let row = row(self, hop);
            self.spectrum.take(row, first_slot, carrier.width);
            if let Some(holders) = self.holders.get_mut(row) {
                holders[self.spectrum.cells(first_slot, carrier.width)].fill(id as u32);
            }
            self.connections[id].rows.push(row);
        }
        let connection = &mut self.connections[id];
        let hops = connection.arcs.len()..connection.rows.len();
        connection.arcs.extend_from_slice(route);
        connection.paths.push(Path { carrier, first_slot, is_backup, hops });
    }

    /// Frees a request's latest lightpath, and says whether it had one.
    pub fn release_last(&mut self, id: usize) -> bool {
        let connection = &mut self.connections[id];
        let Some(Path { carrier, first_slot, hops, .. }) = connection.paths.pop() else {
            return false;
        };
        connection.arcs.truncate(hops.start);
        for row in connection.rows.drain(hops) {
            self.spectrum.release(row, first_slot, carrier.width);
            if let Some(holders) = self.holders.get_mut(row) {
                holders[self.spectrum.cells(first_slot, carrier.width)].fill(NOBODY);
            }
        }
        true
    }

    /// Frees all of a request's lightpaths.
    pub fn clear(&mut self, id: usize) {
        while self.release_last(id) {}
    }

    /// Appends a request's lightpaths to a plan in which the request is the demand number `demand`.
    pub fn add_lightpaths(&self, id: usize, demand: usize, plan: &mut Vec<Lightpath>) {
        let Connection { paths, arcs, rows, .. } = &self.connections[id];
        for Path { carrier, first_slot, is_backup, hops } in paths {
            let route = &arcs[hops.clone()];
            let mut lightpath = Lightpath::new(self.instance, demand, carrier, route, *first_slot);
            for (fibre, hop) in lightpath.fibres.iter_mut().zip(hops.clone()) {
                *fibre = (rows[hop] - self.spectrum.rows(arcs[hop]).start) as u32;
            }
            lightpath.backup_of = is_backup.then(|| plan.len() - 1);
            plan.push(lightpath);
        }
    }

    /// Verifies the lightpaths of these requests as one plan.
    pub fn verify(&self, verifier: &mut LiveVerifier, ids: &[usize]) -> Vec<Violation> {
        let mut plan = Vec::new();
        ids.iter().enumerate().for_each(|(demand, &id)| self.add_lightpaths(id, demand, &mut plan));
        let demands = ids.iter().map(|&id| self.connections[id].request.demand.clone());
        verifier.verify(demands, &plan, true)
    }
}
