//! The sentence on a bound, under the rules of version 2.

use fwdm_model::testing::{mixtures, seeded};
use fwdm_model::{
    Bound, Case, CellWeight, Condition, Demand, Goal, Instance, InstanceBuilder, Mode, Proof,
    Protection, Question, Reserved, Step, verify_bound,
};
use fwdm_report::explain_bound;
use proptest::prelude::*;

use crate::fixtures::{along, cut, knapsack, lettered, on_cells, pair};

#[track_caller]
fn told(builder: InstanceBuilder, bound: Bound, proof: Proof) -> String {
    let (instance, bound) = (builder.build().unwrap(), bound.proved(proof));
    assert_eq!(verify_bound(&instance, &bound, None), []);
    explain_bound(&instance, &bound)
}

fn slots(slots: u32) -> Bound {
    Bound::new(slots, "links")
}

fn carried(most: f64) -> Bound {
    Bound::on_carried(most, "links")
}

fn with_fixed(mut builder: InstanceBuilder, first_slot: u32) -> InstanceBuilder {
    builder.fixed.push(along(&builder.clone().build().unwrap(), 0, &[0, 1], first_slot));
    builder
}

fn for_traffic(mut builder: InstanceBuilder, band: u32) -> InstanceBuilder {
    (builder.objective, builder.max_slots) = (Goal::Traffic, Some(band));
    builder
}

#[test]
fn room_leaves_out_reserved_cells_whatever_their_weight() {
    let mut builder = pair(&[2, 2]);
    builder.reserved.push(Reserved::new(2, 3));
    for weights in [&[(0..6, 1)][..], &[(0..2, 1), (2..5, 900), (5..6, 1)]] {
        assert_eq!(
            told(builder.clone(), slots(7), on_cells(weights, 0)),
            "In 6 slots, there is room for 3 slots on the link A → B beside the reserved ranges, \
             but whatever the modes and routes, the traffic takes at least 4 there, so no plan \
             fits in fewer than 7 slots."
        );
    }
}

#[test]
fn a_link_whose_weight_lies_only_on_taken_cells_is_no_bottleneck() {
    let mut builder = pair(&[4]);
    builder.reserved.push(Reserved::new(3, 1));
    assert_eq!(
        told(builder, slots(8), on_cells(&[(3..4, 1)], 0)),
        "Even by itself, one demand has no way to be served in 7 slots beside the reserved ranges, \
         so no plan fits in fewer than 8 slots."
    );
}

#[test]
fn a_cell_that_is_free_on_one_fibre_counts_as_free() {
    let mut builder = pair(&[2, 2]);
    builder.links[0].fibres = 2;
    builder.reserved.push(Reserved::new(1, 1));
    builder.reserved[0].fibre = Some(0);
    let sentence = told(builder, slots(3), on_cells(&[(1..2, 1)], 0));
    assert!(
        sentence.contains(
            "single slots of the link A → B. In 2 slots those on free slots add up to 1,"
        )
    );
}

#[test]
fn a_bound_that_is_only_the_fixed_lightpaths_top_says_so() {
    assert_eq!(
        told(with_fixed(pair(&[2, 1]), 5), slots(7), on_cells(&[(0..6, 1)], 0)),
        "A fixed lightpath holds slot 6, so no plan fits in fewer than 7 slots."
    );
}

#[test]
fn fixed_lightpaths_are_neither_room_nor_traffic() {
    let sentence = told(with_fixed(pair(&[2, 1, 3]), 0), slots(6), on_cells(&[(0..5, 1)], 0));
    assert!(sentence.contains("room for 3 slots on the link A → B beside the fixed lightpaths"));
    assert!(sentence.contains("the further traffic takes at least 4 there"), "{sentence}");
}

#[test]
fn a_proof_counts_backups_and_a_certificate_does_not() {
    let mut builder = lettered();
    builder.demands.iter_mut().for_each(|demand| demand.protection = Some(Protection::Link));
    let instance = builder.clone().build().unwrap();
    let of_cut = explain_bound(&instance, &cut(&instance));
    assert!(
        of_cut.starts_with("At least 8 slots") && of_cut.contains(", even without backups, so")
    );
    let weights = vec![CellWeight::new(6, 1, 0..7, 1), CellWeight::new(7, 2, 0..7, 1)];
    let of_proof = told(builder, slots(8), Proof::from_weights(weights));
    assert!(of_proof.contains("takes at least 16 there, backups included"), "{of_proof}");
}

#[test]
fn a_demand_that_may_not_split_is_not_said_to_have_no_lightpath_that_fits() {
    let mut builder = pair(&[]);
    builder.modes = vec![Mode::new("slow", 10.0, 25.0), Mode::new("fast", 100.0, 100.0)];
    (builder.demands, builder.split) = (vec![Demand::gbps(0, 1, 20.0)], false);
    let sentence = told(builder, slots(4), on_cells(&[], 0));
    assert!(sentence.starts_with("Even by itself, one demand has no way to be served in 3 slots,"));
}

#[test]
fn an_upper_bound_is_told_as_prices_that_add_up_to_it() {
    let (instance, outcome) = knapsack();
    assert_eq!(
        explain_bound(&instance, &outcome.bound.unwrap()),
        "The proof puts prices on the slots of the link A → B. The free ones are worth 12 in all, \
         and whichever demands are carried, they are worth at most 1 more than the free slots that \
         they take there, so no plan carries more than a value of 13."
    );
}

#[test]
fn a_bound_that_is_rounded_down_to_a_sum_of_values_says_so() {
    let sentence = told(for_traffic(pair(&[4, 4]), 7), carried(4.0), on_cells(&[(0..7, 1)], 4));
    assert!(sentence.contains("worth 7 slots in all") && sentence.contains("worth no more than"));
    assert!(
        sentence.ends_with("in steps of 4, so no plan carries more than 4 slots of traffic."),
        "{sentence}"
    );
}

#[test]
fn an_upper_bound_without_prices_names_no_link() {
    let builder = for_traffic(pair(&[2, 5]), 4);
    assert_eq!(
        told(builder.clone(), carried(7.0), on_cells(&[(0..4, 1)], 1)),
        "All demands together come to 7 slots of traffic, so no plan carries more than 7 slots of traffic."
    );
    assert_eq!(
        told(builder, carried(2.0), on_cells(&[], 1)),
        "Of 7 slots of traffic in all, at least 5 cannot be served even with every other demand blocked, \
         so no plan carries more than 2 slots of traffic."
    );
}

#[test]
fn a_tree_of_cases_on_traffic_is_about_the_plans_that_carry_more() {
    let leaf = || on_cells(&[(0..4, 3)], 1).steps.remove(0);
    let question = Step::Question(Question::new(0, None, Condition::Exists));
    let sentence =
        told(knapsack().0.to_builder(), carried(13.0), Proof::new(vec![question, leaf(), leaf()]));
    assert!(sentence.starts_with("The plans that would beat the bound fall into 2 cases"));
    assert!(sentence.ends_with("so no plan carries more than a value of 13."), "{sentence}");
}

#[test]
fn an_upper_bound_that_is_not_proved_is_named_as_such() {
    let (instance, outcome) = knapsack();
    let word = explain_bound(&instance, &carried(13.0));
    assert!(
        word.contains("every plan that carries more than a value of 13; this rests on its word")
    );
    let mut bound = outcome.bound.unwrap();
    bound.carried = Some(12.0);
    assert_eq!(explain_bound(&instance, &bound), "The proof of the bound of 12 does not hold.");
}

/// The tightest bound that one weight on each lane proves.
pub fn tightest(instance: &Instance, weights: &[u64], value_weight: u64) -> Option<Bound> {
    let holding = |bound: Bound| {
        let cells = bound.slots_in_proof(instance) + instance.guard_slots();
        let lanes = instance.network().lanes().iter().zip(weights).filter(|pair| *pair.1 > 0);
        let entries =
            lanes.map(|(lane, &one)| CellWeight::new(lane.link, lane.from, 0..cells, one));
        let mut case = Case::new(entries.collect());
        case.value_weight = value_weight;
        Some(bound.proved(Proof::new(vec![Step::Case(case)])))
            .filter(|bound| verify_bound(instance, bound, None).is_empty())
    };
    if instance.objective() == Goal::Slots {
        return (1..40).map_while(|least| holding(slots(least))).last();
    }
    let (mut failing, mut most) = (-1, instance.value_units().iter().sum::<u64>() as i64);
    let bound = |units: i64| holding(carried(instance.value_of_units(units as u64)));
    while most - failing > 1 {
        let middle = (failing + most) / 2;
        if bound(middle).is_some() { most = middle } else { failing = middle }
    }
    bound(most)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_numbers_in_the_sentence_lead_to_the_bound_under_every_mixture(
        instance in mixtures(5, 6, 300),
        weights in prop::collection::vec(0..4u64, 24),
        value_weight in 1..4u64,
    ) {
        let Some(bound) = tightest(&instance, &weights, value_weight) else { return Err(TestCaseError::reject("the weights prove nothing")) };
        let sentence = explain_bound(&instance, &bound).replace(',', "");
        let after = |words: &str| -> Option<f64> {
            Some(sentence.split_once(words)?.1.split(' ').next()?.parse().unwrap())
        };
        prop_assert!(!sentence.contains(" 0 links"), "{}", sentence);
        if let Some(room) = after("The free ones are worth ") {
            let less = after("are worth at least ").map(|less| -less);
            let sum = room + after("are worth at most ").or(less).unwrap_or(0.0);
            let (most, step) = (bound.carried.unwrap(), instance.value_of_units(1));
            // Only the proof that no plan exists can come to less than nothing.
            prop_assert!((most - 1e-5 <= sum || most == 0.0) && sum < most + step, "{}", sentence);
        } else if let Some(room) = after("there is room for ") {
            let cells = bound.slots - 1 + instance.guard_slots();
            let lanes = instance.network().lanes().iter().zip(&weights).enumerate();
            let free = lanes.map(|(index, (lane, weight))| {
                let runs = instance.taken(index).iter();
                let taken: u32 = runs.map(|run| run.cells.end.min(cells).saturating_sub(run.cells.start)).sum();
                weight * u64::from(lane.fibres * cells - taken)
            });
            prop_assert_eq!(room, free.sum::<u64>() as f64, "{}", sentence);
            // Where only the lightpaths that fit exceed the room, no figure is true of all plans.
            let has_no_figure = sentence.contains("on the lightpaths that fit") && after("takes at least ").is_none();
            prop_assert!(has_no_figure || after("takes at least ") > Some(room), "{}", sentence);
        } else {
            let plain =
                ["A fixed lightpath holds", "Even by itself", "One demand has", "All demands together", "Of "];
            prop_assert!(plain.iter().any(|start| sentence.starts_with(start)), "{}", sentence);
        }
    }
}

#[test]
fn a_proof_speaks_only_of_the_routes_that_demands_may_take() {
    let mut builder = pair(&[1, 1]);
    builder.demands[0].max_hops = Some(1);
    let sentence = told(builder.clone(), slots(2), on_cells(&[(0..1, 1)], 0));
    assert!(
        sentence.contains("the modes and allowed routes, the traffic takes at least 2"),
        "{sentence}"
    );
    let route = fwdm_model::ListedRoute::new(vec![0]).slots(3);
    builder.demands = vec![Demand::slots(0, 1, 1).routes([route]); 2];
    let sentence = told(builder, slots(6), on_cells(&[(0..5, 1)], 0));
    assert!(
        sentence.contains("the modes and listed routes, the traffic takes at least 6"),
        "{sentence}"
    );
}
