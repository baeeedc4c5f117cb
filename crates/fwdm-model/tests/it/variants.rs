//! What the rules of version 2 add to a proof.

use fwdm_model::*;

use crate::common::{line, rules};

/// The line with a link from A to C, which is link 2, of 100 km.
fn triangle() -> InstanceBuilder {
    let mut builder = line();
    builder.links.push(Link::new(0, 2).km(100.0));
    builder
}

/// On fibre 0 of the direct link from A to C, for demand 0.
fn direct(mode: Option<usize>, first_slot: u32, width: u32) -> Lightpath {
    let mut path = Lightpath::default();
    (path.route, path.links, path.fibres) = (vec![0, 2], vec![2], vec![0]);
    (path.mode, path.first_slot, path.width) = (mode, first_slot, width);
    path
}

/// Both sides of the rule, where each cell that leaves A weighs 10 towards B and 1 towards C.
fn sides(builder: InstanceBuilder, slots: u32) -> (Option<u128>, u128) {
    let cells = slots + builder.guard_slots;
    let weights = [CellWeight::new(0, 0, 0..cells, 10), CellWeight::new(2, 0, 0..cells, 1)];
    let balance = Balance::new(&builder.build().unwrap(), slots, &weights).unwrap();
    (balance.needed, balance.offered)
}

#[test]
fn a_protected_demand_pays_for_two_disjoint_routes_each_at_its_own_width() {
    let mut builder = triangle();
    builder.modulations =
        vec![Modulation::new("far", 25.0), Modulation::new("near", 50.0).reach_km(100.0)];
    builder.demands = vec![Demand::gbps(0, 2, 100.0)];
    assert_eq!(sides(builder.clone(), 8).0, Some(2));
    builder.demands[0].protection = Some(Protection::Link);
    assert_eq!(sides(builder.clone(), 8).0, Some(2 + 4 * 10));
    builder.demands[0].max_km = Some(649.0);
    assert_eq!(sides(builder, 8).0, None);
}

#[test]
fn only_node_protection_keeps_a_pair_from_meeting_at_a_node() {
    let mut builder = triangle();
    builder.links = [(0, 1), (0, 1), (0, 2), (1, 2), (1, 2)].map(|(a, b)| Link::new(a, b)).into();
    let weights = [CellWeight::new(2, 0, 0..1, 1)];
    for (protection, needed) in [(Protection::Link, 0), (Protection::Node, 1)] {
        builder.demands = vec![Demand::slots(0, 2, 1).protection(protection)];
        let balance = Balance::new(&builder.clone().build().unwrap(), 1, &weights).unwrap();
        assert_eq!(balance.needed, Some(needed));
    }
}

#[test]
fn a_demand_that_may_not_be_split_pays_for_one_mode_that_is_fast_enough() {
    let mut builder = triangle();
    builder.demands = vec![Demand::gbps(0, 2, 410.0)];
    assert_eq!(sides(builder.clone(), 8).0, Some(4));
    builder.split = false;
    assert_eq!(sides(builder, 8).0, Some(6));
}

#[test]
fn a_taken_cell_collects_nothing_and_counts_once_for_each_fibre() {
    let mut builder = triangle();
    (builder.guard_slots, builder.links[2].fibres) = (1, 2);
    builder.demands = vec![Demand::slots(0, 2, 2)];
    assert_eq!(sides(builder.clone(), 9), (Some(3), 120));
    builder.reserved = vec![Reserved::new(4, 2).link(2), Reserved::new(5, 20).link(2)];
    builder.reserved[1].fibre = Some(1);
    assert_eq!(sides(builder.clone(), 9), (Some(3), 120 - 3 - 6));
    builder.fixed = vec![direct(None, 0, 2)];
    assert_eq!(sides(builder.clone(), 9), (Some(0), 120 - 3 - 6 - 3));
    assert_eq!(sides(builder, 1).0, None);
}

#[test]
fn each_of_many_fixed_lightpaths_pays_for_a_backup_that_is_as_fast() {
    let mut builder = triangle();
    builder.demands = vec![Demand::gbps(0, 2, 10.0).protection(Protection::Link)];
    builder.fixed = (0..20_000).map(|slot| direct(Some(0), slot, 1)).collect();
    builder.fixed.push(direct(Some(3), 20_000, 3));
    assert_eq!(sides(builder, 20_003).0, Some(10 * 20_003));
}

/// Two demands of 2 slots, worth 1.5 and 1, for a band of 3.
fn one_of_two() -> InstanceBuilder {
    let mut builder = triangle();
    builder.links.drain(..2);
    (builder.objective, builder.max_slots) = (Goal::Traffic, Some(3));
    builder.demands = [1.5, 1.0].map(|value| Demand::slots(0, 2, 2).value(value)).into();
    builder
}

fn faults(instance: &Instance, carried: f64, value_weight: u64) -> Vec<&'static str> {
    let mut case = Case::new(vec![CellWeight::new(0, 0, 1..2, 2)]);
    case.value_weight = value_weight;
    let bound = Bound::on_carried(carried, "by hand").proved(Proof::new(vec![Step::Case(case)]));
    rules(verify_bound(instance, &bound, None))
}

#[test]
fn a_proof_on_traffic_holds_down_to_the_optimum_and_no_further() {
    let instance = one_of_two().build().unwrap();
    assert_eq!(instance.value_units(), [3, 2]);
    for carried in [1.5, 1.9, 2.0, 1e300] {
        assert_eq!(faults(&instance, carried, 1), [""; 0], "{carried}");
    }
    for carried in [1.499, 0.0, -1.0, f64::NAN] {
        for value_weight in [0, 1, 2, u64::MAX] {
            assert_eq!(faults(&instance, carried, value_weight), ["certificate"], "{carried}");
        }
    }
}

#[test]
fn a_bound_on_carried_needs_the_objective_traffic_and_has_no_certificate() {
    let mut builder = one_of_two();
    let bound = Bound::on_carried(2.5, "by hand").certified(Certificate::default());
    assert_eq!(
        rules(verify_bound(&builder.clone().build().unwrap(), &bound, None)),
        ["certificate"]
    );
    builder.objective = Goal::Slots;
    assert_eq!(faults(&builder.build().unwrap(), 1.5, 1), ["certificate"]);
}

#[test]
fn a_plan_that_carries_nothing_cannot_claim_less() {
    let (instance, mut claims) = (one_of_two().build().unwrap(), Claims::default());
    for (carried, faults) in [(0.0, 0), (-1.0, 1), (f64::NAN, 1)] {
        claims.carried = Some(carried);
        assert_eq!(verify_claims(&instance, &Plan::default(), &claims).len(), faults);
    }
}
