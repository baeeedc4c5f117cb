//! Places the requests one after another, each working lightpath before its backup. Under
//! `traffic`, a demand that does not fit as a whole gets no lightpath.

use fwdm_model::{
    Carrier, Clock, Instance, Lightpath, Metric, Occupancy, Protection, Router, Stop, TieRule,
};
use fwdm_service::Barred;

use super::Placed;
use super::requests::{Request, Role, requests};

/// Where one lightpath goes.
pub(super) struct Place {
    pub carrier: Carrier,
    pub route: Vec<usize>,
    pub first_slot: u32,
}

impl Place {
    pub fn end_slot(&self) -> u32 {
        self.first_slot + self.carrier.width
    }
}

/// What a heuristic sees when it places a lightpath.
pub(super) struct Sequence<'a> {
    pub instance: &'a Instance,
    pub router: Router<'a>,
    pub occupancy: Occupancy<'a>,
    pub clock: &'a Clock,
    /// How often cells were freed. While this stays the same, slots only fill.
    pub releases: u64,
    lightpaths: Vec<Lightpath>,
}

/// The part in which the heuristics differ: where one lightpath goes.
pub(super) trait Rule {
    /// The place of one lightpath of a request; none if every legal route is barred.
    fn place(
        &mut self,
        sequence: &mut Sequence,
        request: &Request,
        barred: &Barred,
    ) -> Result<Option<Place>, Stop>;
}

pub(super) fn place_all(
    instance: &Instance,
    metric: Metric,
    tie: TieRule,
    clock: &Clock,
    rule: &mut impl Rule,
) -> Placed {
    let (router, occupancy) =
        (Router::new(instance, metric).until(clock), Occupancy::new(instance));
    let mut sequence =
        Sequence { instance, router, occupancy, clock, releases: 0, lightpaths: Vec::new() };
    let requests = requests(instance, &mut sequence.router, tie, clock)?;
    for of_demand in requests.chunk_by(|a, b| a.demand == b.demand) {
        let before = sequence.lightpaths.len();
        match sequence.serve(of_demand, rule) {
            Err(Stop::Finished) if instance.may_block(of_demand[0].demand) => {
                sequence.truncate(before)
            }
            result => result?,
        }
    }
    Ok(sequence.lightpaths)
}

impl Sequence<'_> {
    fn serve(&mut self, requests: &[Request], rule: &mut impl Rule) -> Result<(), Stop> {
        let mut all = requests.iter().flat_map(|request| (0..request.count).map(move |_| request));
        all.try_for_each(|request| self.carry(request, rule))
    }

    /// Adds one lightpath or pair. If that has no room in the bands, slower ones take its place.
    fn carry(&mut self, request: &Request, rule: &mut impl Rule) -> Result<(), Stop> {
        let before = self.lightpaths.len();
        let result = self.add_one(request, rule);
        let fits = result.is_ok()
            && self.lightpaths[before..].iter().all(|path| self.instance.fits(path.end_slot()));
        match &request.slower {
            Some(slower) if !fits && matches!(result, Ok(()) | Err(Stop::Finished)) => {
                self.truncate(before);
                (0..request.capacity.div_ceil(slower.capacity))
                    .try_for_each(|_| self.carry(slower, rule))
            }
            _ => result,
        }
    }

    fn add_one(&mut self, request: &Request, rule: &mut impl Rule) -> Result<(), Stop> {
        self.clock.stop().map_or(Ok(()), Err)?;
        let (barred, backup_of) = match &request.role {
            Role::BackupOf(fixed, barred) => (barred, Some(*fixed)),
            Role::Alone | Role::Pair(_) => (&Barred::default(), None),
        };
        let place = rule.place(self, request, barred)?.ok_or(Stop::Finished)?;
        match request.role {
            Role::Pair(protection) => self.add_pair(request, place, protection, rule),
            Role::Alone | Role::BackupOf(..) => self.add(request, &place, backup_of),
        }
    }

    /// Adds a working lightpath and its backup. If the working route has no disjoint backup route
    /// (a trap), both take the routes of a short disjoint pair instead.
    fn add_pair(
        &mut self,
        request: &Request,
        working: Place,
        protection: Protection,
        rule: &mut impl Rule,
    ) -> Result<(), Stop> {
        let barred = Barred::by(self.instance.network(), protection, &working.route);
        let [working, backup] = match rule.place(self, request, &barred)? {
            Some(backup) => [working, backup],
            None => {
                let pair = request.routes.disjoint_pair(&mut self.router, protection);
                pair.ok_or(Stop::Finished)?.map(|route| {
                    let (carrier, first_slot) =
                        request.fit_on(self.instance, &self.occupancy, &route);
                    Place { carrier, route, first_slot }
                })
            }
        };
        let position = self.instance.fixed().len() + self.lightpaths.len();
        self.add(request, &working, None)?;
        self.add(request, &backup, Some(position))
    }

    fn add(
        &mut self,
        request: &Request,
        place: &Place,
        backup_of: Option<usize>,
    ) -> Result<(), Stop> {
        if self.instance.may_block(request.demand) && !self.instance.fits(place.end_slot()) {
            return Err(Stop::Finished);
        }
        let mut path =
            self.occupancy.place(request.demand, &place.carrier, &place.route, place.first_slot);
        path.backup_of = backup_of;
        self.lightpaths.push(path);
        Ok(())
    }

    fn truncate(&mut self, count: usize) {
        for path in self.lightpaths.drain(count..) {
            self.occupancy.release(&path);
            self.releases += 1;
        }
    }
}
