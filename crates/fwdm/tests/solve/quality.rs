//! How good the search's plans are at real size, under each rule and objective.
//!
//! Each limit lies at or a little beyond the worst plan of seeds 1 to 6 after 300,000 iterations. An instance
//! that settles sooner gets fewer, so that a search which has lost most of its pace fails too.

use std::path::Path;

use fwdm::bound::{Cut, Prover, Proving};
use fwdm::heuristics::Search;
use fwdm::io::{Workload, builtin_topology, geometric_topology};
use fwdm::*;

use crate::checkers::{Answer, agreed_answers, text};
use crate::variants::{auto, run};

fn shipped(name: &str) -> Instance {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../instances");
    io::read_instance(&[folder.join(format!("{name}.json"))]).unwrap()
}

fn on_nodes(nodes: usize, workload: Workload) -> Instance {
    workload.draw(&geometric_topology(nodes, 1).unwrap()).unwrap()
}

fn changed(instance: &Instance, change: impl FnOnce(&mut InstanceBuilder)) -> Instance {
    let mut builder = instance.to_builder();
    change(&mut builder);
    builder.build().unwrap()
}

/// Protects every demand whose ends have two disjoint routes.
fn protected(instance: &Instance, protection: Protection) -> Instance {
    let mut router = Router::new(instance, Metric::Hops);
    changed(instance, |builder| {
        for demand in &mut builder.demands {
            let has_pair = router.has_disjoint_pair(demand.from, demand.to, u64::MAX, protection);
            demand.protection = (has_pair == Some(true)).then_some(protection);
        }
    })
}

fn assert_reaches(instance: &Instance, iterations: u64, limit: f64) {
    let (limits, clock) = (Limits::default().seed(1).threads(1), Limits::default().start());
    let bound = match instance.objective() {
        Goal::Slots => Cut::quick().bound(instance, &clock),
        _ => Prover::in_band(instance, &clock),
    };
    let search = Search::new().lower_bound(bound);
    let outcome = solve_verified(&search, instance, &limits.iterations(iterations), &Silent);
    let score = outcome.unwrap().plan.unwrap().score(instance).number();
    let is_good =
        if instance.objective() == Goal::Traffic { score >= limit } else { score <= limit };
    assert!(is_good, "the search reached {score}, and the limit is {limit}");
}

macro_rules! claims {
    ($($claim:ident: $instance:expr, $iterations:expr, $limit:expr;)*) => {$(
        #[test]
        fn $claim() {
            assert_reaches(&$instance, $iterations, $limit as f64);
        }
    )*};
}

claims! {
    the_papers_workload_meets_its_bound: shipped("paper/nsfnet-182-a"), 30_000, 59;
    a_duplex_workload_meets_its_bound: shipped("paper/usnet-276-duplex-a"), 60_000, 166;
    modes_with_a_reach_come_within_one_slot: shipped("modern/adaptive-nsfnet-182-a"), 100_000, 112;
    wide_lightpaths_on_a_ring_come_within_two_per_cent: shipped("modern/wide-ring16-240-a"), 300_000, 624;
    several_fibres_meet_their_bound: shipped("modern/fibres-nsfnet-1000-a"), 100_000, 229;
    modulations_meet_their_bound: shipped("variants/rmsa-nsfnet-182-a"), 300_000, 211;
    dense_link_protection_comes_within_three_per_cent: shipped("variants/link-protected-nsfnet-182-a"), 300_000, 541;
    dense_node_protection_comes_within_three_per_cent: shipped("variants/node-protected-usnet-100-a"), 300_000, 223;
    a_used_network_comes_within_two_per_cent: shipped("variants/brownfield-nsfnet-182-a"), 300_000, 255;
    listed_routes_meet_their_bound: shipped("rules/listed5-nsfnet-182-a"), 300_000, 186;
    limits_on_routes_come_within_one_slot: shipped("rules/limited-nsfnet-182-a"), 300_000, 213;
    limits_on_noise_meet_their_bound: shipped("rules/gsnr-nsfnet-182-a"), 300_000, 112;
    fibre_continuity_meets_its_bound: shipped("rules/cores-nsfnet-1000-a"), 300_000, 156;
    the_most_traffic_comes_within_one_per_cent: shipped("variants/traffic-nsfnet-500-a"), 300_000, 88_200;
    the_most_traffic_in_two_bands_comes_within_two_per_cent: shipped("rules/gsnr-bands-nsfnet-1500-a"), 300_000, 275_000;
    the_least_cost_comes_within_a_thousandth: shipped("rules/cost-nsfnet-182-a"), 300_000, 1003.5;
    the_least_power_meets_its_bound: shipped("rules/power-usnet-552-a"), 100_000, 246_362;
    the_fewest_km_come_within_a_thousandth: shipped("rules/km-usnet-100-a"), 100_000, 313_800;
    the_fewest_hops_come_within_one_per_cent: shipped("rules/km-usnet-100-a").with_objective(Goal::Hops).unwrap(), 100_000, 320;
    the_fewest_slot_hops_come_within_two_thousandths: shipped("rules/slot-hops-nsfnet-182-a"), 100_000, 5503;
    thousands_of_wavelengths_meet_their_bound: on_nodes(100, Workload::new(5000, 1).slots_among([1])), 60_000, 210;
    thousands_of_mixed_widths_come_within_two_per_cent: on_nodes(200, Workload::new(4000, 1)), 300_000, 564;
    thousands_of_protected_demands_are_negotiated: protected(&on_nodes(200, Workload::new(2000, 1)), Protection::Link), 300_000, 600;
    the_most_wavelengths_meet_their_bound: most_wavelengths(), 100_000, 334;
}

fn most_wavelengths() -> Instance {
    let all_pairs =
        Workload::new(552, 1).slots_among([1]).draw(&builtin_topology("usnet").unwrap());
    changed(&all_pairs.unwrap(), |builder| {
        (builder.objective, builder.max_slots) = (Goal::Traffic, Some(10));
    })
}

#[test]
fn a_demand_is_split_to_fill_the_last_slots_of_a_cut() {
    let all_pairs =
        Workload::new(182, 1).gbps_among([400]).draw(&builtin_topology("nsfnet").unwrap());
    let outcome = auto(&all_pairs.unwrap());
    assert_eq!((outcome.status(), outcome.slots()), (Status::Optimal, Some(38)));
}

#[test]
fn the_flow_with_backups_comes_within_a_slot_of_the_lp_and_both_checkers_accept_no_more() {
    for protection in [Protection::Link, Protection::Node] {
        let instance = protected(&on_nodes(100, Workload::new(400, 1)), protection);
        let clock = Limits::default().start();
        let links = run(&Proving::links(), &instance, 100).bound.unwrap();
        let flow = Prover::with_backups(&instance, &Bound::new(1, "any"), &clock).unwrap();
        assert!(flow.slots.abs_diff(links.slots) <= 1, "{} and {}", flow.slots, links.slots);

        let limits = Limits::default().iterations(0);
        let mut outcome =
            solve_verified(&Search::new().lower_bound(flow), &instance, &limits, &Silent).unwrap();
        let valid = text(&instance, &outcome);
        outcome.bound.iter_mut().for_each(|bound| bound.slots += 1);
        let raised = text(&instance, &outcome);
        let answers = agreed_answers(&[(instance.clone(), valid), (instance, raised)]);
        assert!(answers.is_none_or(|answers| answers == [Answer::Valid, Answer::Refused]));
    }
}
