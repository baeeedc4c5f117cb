//! The prover against enumeration, and its proofs in files and in words.

use std::time::Duration;

use fwdm::bound::{Flow, Proving};
use fwdm::testing::{instances, seeded};
use fwdm::*;
use fwdm_testing::exhaustive;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

pub fn bound(solver: &dyn Solver, instance: &Instance) -> Bound {
    let limits = Limits::default().iterations(3000);
    solve_verified(solver, instance, &limits, &Silent).unwrap().bound.unwrap()
}

pub fn with_band(instance: &Instance, band: Option<u32>) -> Instance {
    let mut builder = instance.to_builder();
    builder.max_slots = band;
    builder.build().unwrap()
}

pub fn enumerated_optimum(instance: &Instance) -> Option<u32> {
    exhaustive::optimum(instance).ok()?.map(|plan| plan.slots())
}

/// Rings whose demands go nearly half way round, so that whole routes and first slots matter.
fn rings() -> impl Strategy<Value = Instance> {
    let demands = vec((0..5usize, 2..=3usize, 1..=3u32, any::<bool>()), 3..=6);
    (3..=5usize, 0..3u8, 0..=1u32, demands).prop_map(|(nodes, kind, guard, demands)| {
        let mut builder = Instance::builder("ring");
        (builder.duplex, builder.guard_slots) = (kind == 0, guard);
        builder.modes = vec![
            Mode::new("near", 200.0, 50.0).reach_km(200.0),
            Mode::new("far", 100.0, 50.0),
            Mode::new("fast", 300.0, 125.0),
        ];
        builder.nodes = (0..nodes).map(|node| Node::new(format!("n{node}"))).collect();
        for from in 0..nodes {
            builder.links.push(Link::new(from, (from + 1) % nodes).km(100.0));
            builder.links[from].one_way = kind == 1;
        }
        for (from, hops, size, is_rate) in demands {
            let (from, to) = (from % nodes, (from + hops.min(nodes - 1)) % nodes);
            builder.demands.push(match is_rate {
                true => Demand::gbps(from, to, 100.0 * f64::from(size)),
                false => Demand::slots(from, to, size),
            });
        }
        builder.build().unwrap()
    })
}

/// Instances that enumeration can solve, with no cap on the band.
pub fn small() -> impl Strategy<Value = Instance> {
    prop_oneof![instances(5, 4, 400).prop_map(|instance| with_band(&instance, None)), rings()]
}

fn tiny(name: &str) -> Instance {
    let path = format!("{}/../../instances/tiny/{name}.json", env!("CARGO_MANIFEST_DIR"));
    io::read_instance(&[path]).unwrap()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_proved_bounds_rise_from_flow_to_the_enumerated_optimum(instance in small()) {
        let methods = [Proving::links(), Proving::cells(), Proving::cases()];
        let bounds = methods.map(|method| bound(&method, &instance));
        prop_assert!(bounds.iter().all(Bound::is_checkable));
        let slots = [&bound(&Flow::new(), &instance), &bounds[0], &bounds[1], &bounds[2]].map(|bound| bound.slots);
        prop_assert!(slots.is_sorted(), "{slots:?}");
        let Some(optimum) = enumerated_optimum(&instance) else { return Err(TestCaseError::reject("no plan is enumerated")) };
        prop_assert!(slots[3] == optimum || (slots[3] < optimum && !bounds[2].complete));
    }

    #[test]
    fn a_proof_reads_back_as_it_was_written(instance in small()) {
        let mut outcome = Outcome::default();
        outcome.bound = Some(bound(&Proving::cases(), &instance));
        let text = io::outcome_json(&instance, &outcome, &io::PlanOptions::new("cases"));
        let file = io::parse_plan(&io::Source::new("plan.json", text), &instance).unwrap();
        prop_assert_eq!((file.outcome.bound, file.warnings), (outcome.bound, Vec::new()));
    }
}

#[test]
fn auto_proves_nearly_all_small_instances_checkably() {
    let mut runner = TestRunner::new(seeded(1));
    let limits = Limits::default().iterations(20_000).time(Duration::from_secs(600));
    let is_proved = |_: &u32| {
        let instance = instances(7, 10, 800).new_tree(&mut runner).unwrap().current();
        let verdict = io::Verdict::new(&instance, &solve(&instance, &limits).unwrap());
        verdict.is_proved_optimal() || verdict.is_proved_infeasible()
    };
    let proved = (0..500).filter(is_proved).count();
    println!("{proved} of 500");
    assert!(proved >= 475, "{proved} of 500");
}

#[test]
fn a_common_divisor_and_reach_count_before_any_linear_program() {
    let mut builder = Instance::builder("pair");
    builder.nodes = ["A", "B", "C"].map(Node::new).into();
    builder.links = [(0, 1), (0, 2), (2, 1)].map(|(from, to)| Link::new(from, to).km(100.0)).into();
    builder.demands = vec![Demand::slots(0, 1, 4); 3];
    let instance = builder.clone().build().unwrap();
    let flow = bound(&Flow::new(), &instance);
    let raised = bound::Prover::reweigh(&instance, &flow, &Limits::default().start()).unwrap();
    assert_eq!((flow.slots, raised.slots), (6, 8));
    assert_eq!(
        report::explain_bound(&instance, &raised).replace("C → B", "A → C"),
        "In 7 slots, a fibre holds only 1 whole block of 4 slots. That is room for 2 blocks on \
         2 links (A → B and A → C), but whatever the modes and routes, the traffic takes at least \
         3 there, so no plan fits in fewer than 8 slots."
    );
    builder.modes = vec![Mode::new("near", 1.0, 25.0).reach_km(100.0), Mode::new("far", 1.0, 75.0)];
    builder.demands = vec![Demand::gbps(0, 1, 1.0); 8];
    let instance = builder.build().unwrap();
    let links = bound(&Proving::links(), &instance);
    assert_eq!((bound(&Flow::new(), &instance).slots, links.slots), (4, 6));
    assert!(report::explain_bound(&instance, &links).contains("routes within reach"));
}

#[test]
fn the_page_explains_a_tree_of_cases_and_refutes_a_false_one() {
    let instance = tiny("star-odd-cycle");
    let mut outcome = solve(&instance, &Limits::default().iterations(2000)).unwrap();
    let page = report::Report::new(&instance, &outcome).html();
    for words in ["proof checked", "The plans of 5 slots fall into", "by the first slots of"] {
        assert!(page.contains(words), "{words}");
    }
    outcome.bound.as_mut().unwrap().proof.as_mut().unwrap().steps.pop();
    let page = report::Report::new(&instance, &outcome).html();
    assert!(page.contains("the claim of 6 fails") && !page.contains("fall into"));
}

#[test]
fn a_limit_on_cases_leaves_a_bound_that_is_not_complete() {
    let (instance, limits) = (tiny("star-odd-cycle"), Limits::default().iterations(1));
    let outcome = solve_verified(&Proving::cases(), &instance, &limits, &Silent).unwrap();
    let bound = outcome.bound.unwrap();
    assert_eq!((bound.slots, bound.complete, outcome.stop), (4, false, Stop::IterationLimit));
}
