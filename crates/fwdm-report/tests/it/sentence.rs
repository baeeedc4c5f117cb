use fwdm_model::testing::{instances, mixtures, seeded};
use fwdm_model::{Bound, Certificate, Demand, Goal};
use fwdm_report::explain_bound;
use proptest::prelude::*;

use crate::fixtures::{AWKWARD_NAMES, certify, cut, grid, lettered, triangles, weighted};

#[test]
fn a_cut_is_told_by_its_side_whatever_the_bound_says_of_it() {
    let instance = lettered().build().unwrap();
    let mut bound = weighted(&instance, &[(6, 1, 7), (7, 2, 7)]);
    bound.side = Some(vec![5, 99]);
    assert_eq!(
        explain_bound(&instance, &bound),
        "At least 8 slots of traffic must cross the 2 links out of nodes A, B and C, \
         so no plan fits in fewer than 4 slots."
    );
}

#[test]
fn the_smaller_side_is_the_one_named() {
    let instance = lettered().build().unwrap();
    let bound = weighted(&instance, &[(3, 4, 1), (4, 5, 1), (6, 1, 1)]);
    assert!(
        explain_bound(&instance, &bound)
            .contains("6 slots of traffic must cross the 3 links into node D,")
    );
}

#[test]
fn a_cut_in_both_directions_is_told_by_its_side_too() {
    let instance = lettered().build().unwrap();
    let bound = weighted(&instance, &[(6, 1, 1), (7, 2, 1), (6, 3, 1), (7, 4, 1)]);
    assert!(explain_bound(&instance, &bound).contains("4 directed links around nodes A, B and C"));
}

#[test]
fn equal_weights_that_are_no_cut_are_told_by_their_links() {
    let instance = lettered().build().unwrap();
    let bound = weighted(&instance, &[(6, 1, 1), (7, 2, 1), (4, 5, 1), (5, 5, 1), (0, 0, 1)]);
    assert!(
        explain_bound(&instance, &bound).contains("5 links (A → B, F → D, F → E and 2 others)")
    );
}

#[test]
fn guards_fibres_and_duplex_links_are_accounted_for() {
    let mut builder = lettered();
    (builder.guard_slots, builder.duplex, builder.links[6].fibres) = (1, true, 2);
    builder.demands.push(Demand::slots(5, 0, 4));
    let instance = builder.build().unwrap();
    assert_eq!(
        explain_bound(&instance, &cut(&instance)),
        "At least 15 slots of traffic (guards included) must cross the 2 links around nodes \
         A, B and C, on 3 fibres, so no plan fits in fewer than 4 slots (the last guard is not needed)."
    );
}

#[test]
fn an_average_just_above_a_whole_number_is_not_rounded_down_to_it() {
    let instance = lettered().build().unwrap();
    let bound = weighted(&instance, &[(6, 1, 3000), (7, 2, 3000), (0, 1, 1999)]);
    assert!(
        explain_bound(&instance, &bound)
            .contains("more than 3 slots a fibre, so no plan fits in fewer than 4")
    );
}

#[test]
fn hundreds_of_weights_still_make_a_short_sentence() {
    let instance = grid(10, 5);
    let weights: Vec<u64> = (0..360).map(|lane| 100 + lane).collect();
    let bound = certify(&instance, Certificate::from_lanes(&instance, &weights));
    let sentence = explain_bound(&instance, &bound);
    assert!(sentence.contains("360 directed links (99 → 89 above all)"), "{sentence}");
    assert!(sentence.chars().count() <= 160, "{sentence}");
}

#[test]
fn a_missing_or_failing_certificate_is_named_as_such() {
    let instance = lettered().build().unwrap();
    assert!(explain_bound(&instance, &Bound::new(4, "routing")).contains("rests on its word"));
    let mut bound = cut(&instance);
    bound.slots = 5;
    assert_eq!(
        explain_bound(&instance, &bound),
        "The certificate does not prove the bound of 5 slots."
    );
}

#[test]
fn names_cannot_steer_the_terminal() {
    let instance = triangles(AWKWARD_NAMES).build().unwrap();
    let sentence =
        explain_bound(&instance, &weighted(&instance, &[(3, 3, 1), (5, 5, 1), (7, 2, 1)]));
    assert!(sentence.contains("Zürich's") && !sentence.contains(char::is_control), "{sentence}");
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_numbers_in_the_sentence_lead_to_the_bound(
        instance in prop_oneof![instances(6, 8, 600), mixtures(6, 8, 600)],
        weights in prop::collection::vec(0..4u64, 24),
        cap in prop::sample::select(vec![1, 3]),
    ) {
        prop_assume!(instance.objective() == Goal::Slots);
        let lanes = instance.network().lanes();
        let weights: Vec<u64> = weights[..lanes.len()].iter().map(|&weight| weight.min(cap)).collect();
        let bound = certify(&instance, Certificate::from_lanes(&instance, &weights));
        prop_assume!(bound.slots > 0);
        let sentence = explain_bound(&instance, &bound).replace(',', "").to_lowercase();
        let after = |words: &str| -> f64 {
            sentence.split_once(words).unwrap().1.split(' ').next().unwrap().parse().unwrap()
        };
        let fibres: u32 = lanes.iter().zip(&weights).filter(|pair| *pair.1 > 0).map(|pair| pair.0.fibres).sum();
        let fullest = match (sentence.contains("more than"), sentence.contains("average")) {
            (true, _) => after("more than ") + 1.0,
            (_, true) => after("at least ").ceil(),
            _ => (after("at least ") / f64::from(fibres)).ceil(),
        };
        prop_assert_eq!(fullest, f64::from(bound.slots + instance.guard_slots()), "{}", sentence);
        prop_assert_eq!(after("fewer than "), f64::from(bound.slots));
    }
}
