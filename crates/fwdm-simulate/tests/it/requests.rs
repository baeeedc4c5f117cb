//! What is drawn, and what settings are refused.

use fwdm_model::{Demand, Metric, Request, Traffic};
use fwdm_simulate::{Arrivals, Policy, Simulation};

use crate::common::*;

fn share(simulation: &Simulation, is_one: impl Fn(&Request) -> bool) -> f64 {
    let all = simulation.trace(5.0).unwrap().concat();
    all.iter().filter(|request| is_one(request)).count() as f64 / all.len() as f64
}

#[test]
fn uniform_requests_have_every_ordered_pair_and_every_whole_rate_alike() {
    let instance = network(&[(0, 1), (1, 2)], 9).build().unwrap();
    let simulation = Simulation::new(&instance);
    for ends in [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)] {
        let share = share(&simulation, |one| (one.demand.from, one.demand.to) == ends);
        assert!((6.0 * share - 1.0).abs() < 0.03, "{ends:?}: {share}");
    }
    for (gbps, expected) in [(24.0, 0.0), (25.0, 1.0), (100.0, 1.0), (101.0, 0.0)] {
        let share = share(&simulation, |one| one.demand.traffic == Traffic::Gbps(gbps));
        assert!((76.0 * share - expected).abs() < 0.1, "{gbps}: {share}");
    }
}

#[test]
fn sizes_are_drawn_by_their_shares() {
    let instance = mesh();
    let mut simulation = Simulation::new(&instance);
    simulation.sizes = [12.5, 37.5, 50.0, 100.0].map(Traffic::Gbps).into();
    simulation.shares = vec![0.25, 1.5, 0.0, 0.75];
    for (gbps, expected) in [(12.5, 0.1), (37.5, 0.6), (50.0, 0.0), (100.0, 0.3)] {
        let drawn = share(&simulation, |one| one.demand.traffic == Traffic::Gbps(gbps));
        assert!((drawn - expected).abs() <= 0.03 * expected, "{drawn} of {gbps} Gb/s");
    }
}

#[test]
fn requests_by_demands_offer_traffic_in_proportion_to_them() {
    let mut builder = network(&[(0, 1), (1, 2)], 9);
    builder.demands = vec![Demand::gbps(0, 1, 100.0), Demand::gbps(2, 0, 300.0).max_km(200.0)];
    let instance = builder.build().unwrap();
    let mut simulation = Simulation::new(&instance);
    assert!((share(&simulation, |one| one.demand == instance.demands()[1]) - 0.5).abs() < 0.01);
    simulation.sizes = vec![Traffic::Gbps(10.0)];
    let small = Demand::gbps(2, 0, 10.0).max_km(200.0);
    assert!((share(&simulation, |one| one.demand == small) - 0.75).abs() < 0.01);
}

#[test]
fn results_depend_on_the_seed_and_not_on_the_threads_or_the_other_policies() {
    let instance = mesh();
    let mut simulation = checked(&instance, 90.0);
    (simulation.threads, simulation.runs, simulation.check, simulation.repack) =
        (1, 3, false, true);
    let first = points(&simulation);
    assert_ne!(first[0].runs[0], first[0].runs[1]);
    simulation.threads = 5;
    assert_eq!(points(&simulation), first);
    simulation.policies = vec![Policy::ff_ksp()];
    assert_eq!(points(&simulation)[0], first[2]);
    simulation.seed = 1;
    assert_ne!(points(&simulation)[0], first[2]);
}

#[test]
fn a_trace_gives_the_blocking_of_the_simulation_that_it_came_from() {
    let instance = mesh();
    let mut simulation = checked(&instance, 80.0);
    simulation.warm_up = 100;
    let drawn = points(&simulation);
    simulation.arrivals = Arrivals::Trace(simulation.trace(80.0).unwrap());
    simulation.loads.clear();
    for (mut traced, drawn) in points(&simulation).into_iter().zip(drawn) {
        assert!((traced.load - 80.0).abs() < 10.0 && drawn.blocked > 0);
        // An interval's upper end allows for a burst, whose size follows the load as it is measured.
        let both = [
            (traced.interval, drawn.interval),
            traced.bandwidth_interval.zip(drawn.bandwidth_interval).unwrap(),
        ];
        assert!(
            both.iter()
                .all(|(own, other)| own[0] == other[0] && (own[1] / other[1] - 1.0).abs() < 0.02)
        );
        (traced.load, traced.interval, traced.bandwidth_interval) =
            (drawn.load, drawn.interval, drawn.bandwidth_interval);
        assert_eq!(traced, drawn);
    }
}

#[test]
fn bad_settings_are_refused_with_their_cause() {
    fn trace(simulation: &mut Simulation, requests: &[(f64, f64, usize)]) {
        let request =
            |&(arrival, holding, to): &_| Request::new(arrival, holding, Demand::slots(0, to, 1));
        simulation.loads.clear();
        simulation.arrivals = Arrivals::Trace(vec![requests.iter().map(request).collect()]);
    }
    let mut builder = link(9);
    builder.links[0].km = None;
    let instance = builder.build().unwrap();
    type Change = fn(&mut Simulation);
    let cases: [(Change, &str); 22] = [
        (|all| all.shares.push(1.0), "one number for each size of --gbps or --slots, not 1 for 0"),
        (
            |all| (all.sizes, all.shares) = (vec![Traffic::Slots(1)], vec![0.0]),
            "one must be above 0",
        ),
        (
            |all| (all.sizes, all.shares) = (vec![Traffic::Slots(1); 2], vec![2.0, -1.0]),
            "not negative",
        ),
        (|all| (all.bound, all.loads) = (true, vec![1e6]), "a load with --bound must be from"),
        (
            |all| (all.bound, all.policies) = (true, vec![Policy::new("bound", |_| None)]),
            "another name",
        ),
        (|all| (all.bound, _) = (true, trace(all, &[(0.0, 1.0, 1)])), "takes no --trace"),
        (|all| all.policies = vec![Policy::new("auto", |_| None)], "name of a built-in policy"),
        (|all| all.loads.clear(), "give a --load"),
        (|all| all.loads.push(f64::NAN), "not NaN"),
        (|all| all.runs = 0, "at least 1"),
        (|all| all.warm_up = u64::MAX, "a run has at most"),
        (|all| all.max_holding = Some(0.0), "--max-holding"),
        (|all| all.target = Some(1.0), "between 0 and 1"),
        (|all| all.target = Some(0.001), "raise --requests to 10000"),
        (|all| all.metric = Metric::Km, "link 0 has none"),
        (|all| all.policies.push(Policy::auto()), "two policies have the name \"auto\""),
        (|all| all.sizes.push(Traffic::Gbps(0.0)), "gbps must be above 0"),
        (|all| all.arrivals = Arrivals::Demands, "no demands"),
        (|all| trace(all, &[]), "no request of the trace's run 0 counts"),
        (|all| trace(all, &[(2.0, 1.0, 1), (1.0, 1.0, 1)]), "request 1 of run 0: its arrival"),
        (|all| trace(all, &[(0.0, f64::NAN, 1)]), "holding time"),
        (|all| trace(all, &[(0.0, 1.0, 7)]), "node 7 does not exist"),
    ];
    for (change, cause) in cases {
        let mut simulation = checked(&instance, 1.0);
        change(&mut simulation);
        let error = simulation.run().unwrap_err().to_string();
        assert!(error.contains(cause), "{cause}: {error}");
    }
    let mut endless = instance.to_builder();
    endless.max_slots = None;
    let error = checked(&endless.build().unwrap(), 1.0).run().unwrap_err();
    assert!(error.to_string().contains("--max-slots"));
}
