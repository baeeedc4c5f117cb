//! A cache of the narrowest mix that makes up a task's shortfall on a given route.

use std::sync::Arc;

use foldhash::HashMap;
use fwdm_model::caps::MAX_MODES;
use fwdm_model::{Carrier, Instance, RateSelector, TieRule};
use fwdm_service::RouteCarriers;
use fwdm_service::carriers::distinct_reaches;

use super::tasks::{Task, Tasks};
use crate::search::solution::Path;
use crate::search::unit::{Kind, Unit};

/// The most lightpaths in a mix. The work for a task grows with the square of their number.
pub(super) const MOST_LIGHTPATHS: u64 = 128;

/// Lightpaths of one carrier.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub kind: Kind,
    pub capacity: u64,
    pub count: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Mix {
    first: u32,
    parts: u32,
    /// The cells of all its lightpaths together.
    pub width: u32,
}

/// The data that all tasks with equal carriers share.
struct Class {
    carriers: Vec<Carrier>,
    reaches: Vec<Carrier>,
}

/// A bit for each of a class's `reaches`, set if a route allows it.
type AllowedReaches = [u64; MAX_MODES.div_ceil(64)];

pub(super) struct Mixes<'a> {
    pub tasks: Arc<Tasks>,
    unit: Unit,
    selector: RateSelector<'a>,
    classes: Vec<Class>,
    class_of_task: Vec<u32>,
    /// The mixes found so far, by class, band, the reaches that the route allows, and shortfall.
    known: HashMap<(u32, Option<u8>, AllowedReaches, u64), Option<Mix>>,
    parts: Vec<Part>,
}

impl<'a> Mixes<'a> {
    /// Mixes of the carriers that can end within `widest` cells.
    pub fn new(instance: &'a Instance, tasks: Arc<Tasks>, unit: Unit, widest: u32) -> Self {
        let (mut classes, mut numbers) = (Vec::new(), HashMap::<_, u32>::default());
        let class_of = |&Task { demand, required, .. }: &Task| {
            let mut carriers = instance.carriers(demand);
            // A task of a protected pair has a single lightpath, which must carry all of it.
            let least = if instance.demands()[demand].protection.is_some() { required } else { 0 };
            carriers.retain(|one| unit.cells(one.lowest_end()) <= widest && one.capacity >= least);

            if classes.last().is_some_and(|last: &Class| last.carriers == carriers) {
                return classes.len() as u32 - 1;
            }
            *numbers.entry(Vec::from_iter(carriers.iter().map(Carrier::key))).or_insert_with(|| {
                let reaches = distinct_reaches(&carriers);
                classes.push(Class { carriers, reaches });
                classes.len() as u32 - 1
            })
        };
        let class_of_task = tasks.all.iter().map(class_of).collect();
        Self {
            tasks,
            unit,
            selector: RateSelector::new(instance),
            classes,
            class_of_task,
            known: HashMap::default(),
            parts: Vec::new(),
        }
    }

    fn class(&self, task: usize) -> &Class {
        &self.classes[self.class_of_task[task] as usize]
    }

    pub fn carriers(&self, task: usize) -> &[Carrier] {
        &self.class(task).carriers
    }

    /// One of a task's carriers for each distinct reach, ascending.
    pub fn reaches(&self, task: usize) -> &[Carrier] {
        &self.class(task).reaches
    }

    pub fn kind(&self, carrier: &Carrier) -> Kind {
        self.unit.kind(carrier)
    }

    /// What a lightpath carries; nothing if it cannot end low enough.
    pub fn capacity(&self, path: &Path) -> u64 {
        let mut carriers = self.carriers(self.tasks.of_path(path)).iter();
        carriers
            .find(|one| self.unit.kind(one) == path.kind())
            .map_or(0, |carrier| carrier.capacity)
    }

    /// The capacity that a task still lacks with these lightpaths.
    pub fn shortfall<'p>(&self, task: usize, paths: impl Iterator<Item = &'p Path>) -> u64 {
        paths.fold(self.tasks.all[task].required, |short, path| {
            short.saturating_sub(self.capacity(path))
        })
    }

    /// The cheapest of the narrowest mixes, in one band or in any; none if the route allows no carrier there, or
    /// the mix has too many lightpaths.
    pub fn narrowest(
        &mut self,
        task: usize,
        route: &RouteCarriers,
        band: Option<u8>,
        shortfall: u64,
    ) -> Option<Mix> {
        let number = self.class_of_task[task];
        let class = &self.classes[number as usize];
        let mut allowed = AllowedReaches::default();
        for (at, carrier) in class.reaches.iter().enumerate() {
            allowed[at / 64] |= u64::from(route.contains(carrier)) << (at % 64);
        }
        *self.known.entry((number, band, allowed, shortfall)).or_insert_with(|| {
            let mut carriers = class.carriers.clone();
            carriers.retain(|one| {
                route.contains(one) && band.is_none_or(|band| self.unit.kind(one).band == band)
            });
            let mix = self.selector.select_among(&carriers, shortfall, TieRule::Cost);
            let count = mix.iter().fold(0, |sum: u64, &(_, count)| sum.saturating_add(count));
            if carriers.is_empty() || count > MOST_LIGHTPATHS {
                return None;
            }
            let first = self.parts.len();
            let part = |(one, count): (Carrier, u64)| Part {
                kind: self.unit.kind(&one),
                capacity: one.capacity,
                count: count as u32,
            };
            self.parts.extend(mix.into_iter().map(part));
            let parts = &self.parts[first..];
            let width = parts.iter().map(|part| part.kind.width * part.count).sum();
            Some(Mix { first: first as u32, parts: parts.len() as u32, width })
        })
    }

    pub fn parts(&self, mix: Mix) -> &[Part] {
        &self.parts[mix.first as usize..][..mix.parts as usize]
    }
}
