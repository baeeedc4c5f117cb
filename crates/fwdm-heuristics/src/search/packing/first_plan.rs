//! A first plan in the search's own terms: each demand's route of the fewest cells, and then first fit.
//! It takes a fraction of the time of the paper's heuristic, which covers all rules.

use std::sync::Arc;

use fwdm_model::{Clock, Feature, Features, Instance, Metric, Router};

use super::first_fit::FirstFit;
use super::mixes::Mixes;
use super::routes::{Candidate, add_cheapest};
use super::tasks::Tasks;
use crate::search::solution::Solution;
use crate::search::unit::Unit;

/// Precondition: every demand is served, by lightpaths that need no backup and have room on any route.
const SOUND_UNDER: Features = Features::VERSION_3
    .without(Feature::Protection)
    .without(Feature::Bands)
    .without(Feature::MostTraffic);
/// How many lightpaths are routed or placed between two looks at the clock.
const BETWEEN_LOOKS: usize = 64;

/// None if the instance has other rules, a demand has no small mix, or the clock stops it.
pub(in crate::search) fn first_plan(
    instance: &Instance,
    unit: Unit,
    clock: &Clock,
) -> Option<Solution> {
    (instance.features().is_subset(SOUND_UNDER) && !instance.has_taken_cells()).then_some(())?;
    let has_time = |count: usize| !count.is_multiple_of(BETWEEN_LOOKS) || clock.stop().is_none();
    let widest = instance.max_slots().map_or(u32::MAX, |slots| unit.cells(slots));
    let mut mixes = Mixes::new(instance, Arc::new(Tasks::new(instance, &[])), unit, widest);
    let (tasks, mut router) = (mixes.tasks.clone(), Router::new(instance, Metric::Hops));
    let (mut paths, mut routes) = (Vec::with_capacity(tasks.all.len()), Vec::<Candidate>::new());
    for (at, task) in tasks.all.iter().enumerate() {
        has_time(at).then_some(())?;
        routes.clear();
        add_cheapest(
            instance,
            &mut router,
            task.demand,
            mixes.reaches(at),
            &task.barred,
            &mut routes,
        );
        let offers = routes.iter().filter_map(|route| {
            Some((mixes.narrowest(at, &route.carriers, None, task.required)?, &route.lanes))
        });
        let (mix, lanes) = offers.min_by_key(|(mix, lanes)| mix.width as usize * lanes.len())?;
        for part in mixes.parts(mix) {
            paths.extend((0..part.count).map(|_| tasks.path(at, part.kind, lanes)));
        }
    }
    let mut first_fit =
        FirstFit::new(instance, unit, paths, &vec![1.0; instance.network().lanes().len()]);
    let mut placed = 0;
    while first_fit.step().is_some() {
        placed += 1;
        has_time(placed).then_some(())?;
    }
    Some(first_fit.finish())
}
