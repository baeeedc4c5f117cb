//! Tests of the search's internal state.

use fwdm_model::testing::{any_rules, instances, seeded};
use fwdm_model::{
    Cancel, Demand, Feature, Link, Node, Occupancy, Plan, Silent, Stop, solve_verified, verify,
};
use proptest::prelude::*;

use super::incumbent::Incumbent;
use super::solution::Solution;
use super::state::State;
use super::unit::Unit;
use super::*;
use crate::KPaths;

pub(super) fn first_solution(instance: &Instance) -> Solution {
    let lightpaths = KPaths::shortest_path().place(instance, &Limits::default().start()).unwrap();
    Solution::from_lightpaths(instance, Unit::new(instance), &lightpaths)
}

/// The first solution in single slots, since closed cells need not align with a wider unit.
fn first_solution_in_slots(instance: &Instance) -> Solution {
    let lightpaths = first_solution(instance).to_plan(instance).lightpaths;
    Solution::from_lightpaths(instance, Unit::single_slot(instance), &lightpaths)
}

fn lowest_target(instance: &Instance) -> u32 {
    Incumbent::new(instance, &Silent, Cancel::new()).lowest_target()
}

/// Removes the band's limit, so that every instance has a plan.
pub(super) fn without_max_slots(instance: Instance) -> Instance {
    let mut builder = instance.to_builder();
    (builder.max_slots, builder.objective) = (None, fwdm_model::Goal::Slots);
    builder
        .bands
        .iter_mut()
        .max_by_key(|band| band.first_slot)
        .into_iter()
        .for_each(|top| top.width = 5000);
    builder.build().unwrap()
}

fn searched(instance: &Instance, set: InstructionSet) -> Plan {
    let limits = Limits::default().seed(7).iterations(1500);
    Search::new().instruction_set(set).solve(instance, &limits, &Silent).unwrap().plan.unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn incremental_state_equals_its_recomputation(instance in instances(6, 10, 1500), seed: u64) {
        let solution = first_solution(&instance);
        let narrowest = lowest_target(&instance);
        let mut state = State::new(&instance, &solution, seed, InstructionSet::widest());
        state.exchanging = 0.3;
        for cells in [solution.cells() * 2 / 3, solution.cells() / 4, solution.cells()] {
            state.set_target(cells.max(narrowest));
            for _ in 0..4 {
                (0..200).for_each(|_| _ = state.step());
                state.grid.audit(&state.paths);
                prop_assert!(!state.waiting.is_empty() || (0..instance.demands().len()).all(|demand| state.shortfall(demand) == 0));
            }
        }
    }

    #[test]
    fn a_roll_back_restores_every_lightpath(instance in instances(6, 10, 1500), seed: u64) {
        let solution = first_solution(&instance);
        let mut state = State::new(&instance, &solution, seed, InstructionSet::widest());
        state.set_target((solution.cells() / 2).max(lowest_target(&instance)));
        while !state.waiting.is_empty() {
            state.step();
        }
        let described = |state: &State| {
            let mut paths: Vec<String> = state.solution().paths.iter().map(|path| format!("{path:?}")).collect();
            paths.sort();
            paths
        };
        let before = described(&state);
        state.undo_log.open();
        (0..300).for_each(|_| _ = state.step());
        state.roll_back();
        state.grid.audit(&state.paths);
        prop_assert_eq!(described(&state), before);
    }

    #[test]
    fn every_instruction_set_finds_the_same_plan(instance in instances(7, 25, 1500).prop_map(without_max_slots)) {
        let expected = searched(&instance, InstructionSet::widest());
        for set in InstructionSet::available() {
            prop_assert_eq!(&searched(&instance, set), &expected);
        }
    }

    #[test]
    fn lowering_the_cost_raises_neither_slots_nor_cost(instance in instances(6, 10, 1500).prop_map(without_max_slots)) {
        let before = first_solution(&instance).to_plan(&instance);
        let run = Search::new().start(&instance, &Limits::default().seed(1), &Silent).unwrap();
        run.offer_plan(&before).unwrap();
        let after = run.finish(Stop::Finished).plan.unwrap();
        prop_assert_eq!(verify(&instance, &after), []);
        prop_assert!(after.slots() <= before.slots() && after.cost(&instance) <= before.cost(&instance));
    }

    #[test]
    fn a_plan_stays_valid_when_its_first_slots_are_rounded_to_the_unit(
        instance in instances(6, 10, 1500).prop_map(without_max_slots),
        (factor, shifts) in (2..5u32, any::<u64>()),
    ) {
        let mut builder = instance.to_builder();
        builder.demands.iter_mut().zip(0..).for_each(|(demand, index)| {
            *demand = Demand::slots(demand.from, demand.to, (2 + index % 3) * factor - builder.guard_slots);
        });
        let instance = builder.build().unwrap();
        let (mut occupancy, mut lightpaths) = (Occupancy::new(&instance), first_solution(&instance).to_plan(&instance).lightpaths);
        for (index, lightpath) in lightpaths.iter_mut().enumerate() {
            let arcs: Vec<usize> = lightpath.arcs(&instance).collect();
            lightpath.first_slot = occupancy.first_fit(&arcs, lightpath.width, (shifts >> (3 * index) & 7) as u32);
            occupancy.take(&arcs, lightpath.first_slot, lightpath.width);
        }
        let rounded = Solution::from_lightpaths(&instance, Unit::new(&instance), &lightpaths).to_plan(&instance);
        prop_assert_eq!(verify(&instance, &rounded), []);
        prop_assert!(rounded.lightpaths.iter().all(|lightpath| lightpath.first_slot % factor == 0));
        prop_assert!(rounded.slots() <= Plan::with_fibres_assigned(&instance, lightpaths).slots());
    }

    #[test]
    fn no_step_puts_a_lightpath_on_a_closed_cell(instance in instances(6, 10, 1500), seed: u64) {
        // The lightpaths start above the slots that are closed, and are then pressed down on them.
        let (closed, guard) = (40, instance.guard_slots());
        let mut occupancy = Occupancy::new(&instance);
        for (index, arc) in instance.network().arcs().iter().enumerate() {
            let first_slot = (seed >> (index % 60) & 15) as u32;
            for _ in 0..instance.network().lanes()[arc.lane].fibres {
                occupancy.take(&[index], first_slot, closed - guard - first_slot);
            }
        }
        let mut paths = first_solution_in_slots(&instance).paths;
        paths.iter_mut().for_each(|path| path.start += closed);
        let solution = Solution::new(&instance, Unit::single_slot(&instance), paths);
        let mut state = State::around(&occupancy, &instance, &solution, seed, InstructionSet::widest());
        state.exchanging = 0.3;
        for slots in [solution.slots.midpoint(closed), closed, solution.slots] {
            let narrowest = Unit::new(&instance).slots(lowest_target(&instance));
            state.set_target(slots.max(narrowest) + guard);
            (0..300).for_each(|_| _ = state.step());
            state.grid.audit(&state.paths);
        }
        prop_assert!(state.waiting.is_empty());
    }
}

/// Instances with a protected demand that the negotiation can take.
fn protected() -> impl Strategy<Value = Instance> {
    any_rules(7, 10, 1500).prop_map(without_max_slots).prop_filter("no pair to move", |one| {
        one.features().contains(Feature::Protection)
            && State::suits(one)
            && one.obstacle().is_none()
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_step_keeps_a_lightpath_off_its_mate(instance in protected(), seed: u64) {
        let solution = first_solution(&instance);
        let mut state = State::new(&instance, &solution, seed, InstructionSet::widest());
        state.exchanging = 0.3;
        for cells in [solution.cells() * 2 / 3, solution.cells() / 3, solution.cells()] {
            state.set_target(cells.max(lowest_target(&instance)));
            for _ in 0..10 {
                let is_done = (0..30).any(|_| !state.step());
                if state.waiting.is_empty() && (is_done || instance.network().lanes().iter().all(|lane| lane.fibres == 1)) {
                    let faults = verify(&instance, &state.solution().to_plan(&instance));
                    prop_assert!(faults.iter().all(|fault| !is_done && ["conflict", "guard"].contains(&fault.rule)), "{faults:?}");
                }
            }
            state.grid.audit(&state.paths);
        }
    }
}

fn ring(demands: Vec<Demand>) -> Instance {
    let mut builder = Instance::builder("ring");
    builder.nodes = ["A", "B", "C", "D"].map(Node::new).into();
    builder.links = (0..4).map(|node| Link::new(node, (node + 1) % 4)).collect();
    builder.demands = demands;
    builder.build().unwrap()
}

fn search(instance: &Instance) -> Plan {
    solve_verified(&Search::new(), instance, &Limits::default().iterations(3000), &Silent)
        .unwrap()
        .plan
        .unwrap()
}

#[test]
fn lightpaths_are_merged_into_a_cheaper_mode_where_it_fits() {
    let instance = ring(vec![Demand::slots(0, 1, 6), Demand::gbps(2, 3, 700.0)]);
    assert_eq!(search(&instance).transponders(&instance), [0, 0, 0, 0, 1]);
}

#[test]
fn lightpaths_whose_price_overflows_sixteen_bits_are_still_placed() {
    let instance = ring(vec![
        Demand::slots(0, 2, 70_000),
        Demand::slots(0, 2, 1),
        Demand::slots(0, 2, 69_999),
    ]);
    let solution = first_solution_in_slots(&instance);
    assert_eq!(solution.slots, 140_000);
    let mut state = State::new(&instance, &solution, 0, InstructionSet::widest());
    state.set_target(100_000);
    assert!((0..60).any(|_| !state.step()));
    let plan = state.solution().to_plan(&instance);
    assert!(plan.slots() <= 100_000 && verify(&instance, &plan).is_empty());
}

#[test]
fn an_instance_without_demands_needs_no_slots() {
    assert_eq!(search(&ring(Vec::new())), Plan::default());
}

#[test]
fn a_lightpath_waits_while_closed_cells_leave_it_no_place() {
    let instance = ring(vec![Demand::slots(0, 1, 2)]);
    let mut occupancy = Occupancy::new(&instance);
    instance.network().outgoing(0).iter().for_each(|&arc| occupancy.take(&[arc], 1, 1));
    let mut paths = first_solution_in_slots(&instance).paths;
    paths[0].start = 5;
    let solution = Solution::new(&instance, Unit::single_slot(&instance), paths);
    let mut state = State::around(&occupancy, &instance, &solution, 0, InstructionSet::widest());
    let scale = state.grid.scale();
    state.set_target(3);
    assert!((0..50).all(|_| state.step()));
    assert_eq!((state.waiting.len(), state.grid.scale()), (1, scale));
    state.set_target(4);
    assert!((0..50).any(|_| !state.step()));
    assert_eq!(state.solution().paths[0].start, 2);
}

#[test]
fn an_invalid_plan_is_not_taken_as_the_incumbent() {
    let instance = ring(vec![Demand::slots(0, 1, 2)]);
    let run = Search::new().start(&instance, &Limits::default(), &Silent).unwrap();
    assert!(matches!(run.offer_plan(&Plan::default()), Err(SolveError::Rejected(_))));
    assert_eq!(run.slots(), None);
}

#[test]
fn a_search_takes_exactly_its_iterations_in_all() {
    let instance = ring((1..30).map(|width| Demand::slots(width % 2, 2, width as u32)).collect());
    let run = Search::new().start(&instance, &Limits::default().iterations(777), &Silent).unwrap();
    run.first_plan().unwrap();
    run.descend();
    let outcome = run.finish(run.search(0));
    assert_eq!(outcome.statistics["iterations"], fwdm_model::Statistic::Count(777));
}
