use fwdm_model::*;

use crate::common::{line, stacked};

/// A change that makes an instance use one rule more.
fn use_rule(feature: Feature, builder: &mut InstanceBuilder) {
    match feature {
        Feature::RateDemands => builder.demands.push(Demand::gbps(0, 1, 100.0)),
        Feature::SlotDemands => builder.demands.push(Demand::slots(0, 1, 2)),
        Feature::Reach => builder.modes[0].reach_km = Some(500.0),
        Feature::Guard => builder.guard_slots = 1,
        Feature::MaxSlots => builder.max_slots = Some(8),
        Feature::Duplex => builder.duplex = true,
        Feature::Fibres => builder.links[0].fibres = 2,
        Feature::ParallelLinks => builder.links.push(Link::new(1, 0).km(1.0)),
        Feature::OneWayLinks => builder.links[0].one_way = true,
        Feature::Modulations => builder.modulations.push(Modulation::new("QPSK", 25.0)),
        Feature::NoSplit => builder.split = false,
        Feature::Protection => {
            builder.links.push(Link::new(0, 2).km(1.0));
            builder.demands.push(Demand::slots(0, 1, 2).protection(Protection::Link));
        }
        Feature::Reserved => builder.reserved.push(Reserved::new(0, 1)),
        Feature::Fixed => {
            builder.demands.push(Demand::slots(0, 1, 2));
            builder.fixed = stacked(&builder.clone().build().unwrap()).1.lightpaths;
        }
        Feature::MostTraffic => (builder.objective, builder.max_slots) = (Goal::Traffic, Some(8)),
        Feature::ListedRoutes => {
            builder.demands.push(Demand::slots(0, 1, 2).routes([ListedRoute::new(vec![0])]))
        }
        Feature::MaxHops => builder.demands.push(Demand::slots(0, 1, 2).max_hops(1)),
        Feature::Avoid => builder.demands.push(Demand::slots(0, 1, 2).avoid(vec![2], vec![])),
        Feature::LeastPrice => builder.objective = Goal::Hops,
        Feature::Bands => builder.bands.push(Band::new("C", 0, 8)),
        Feature::Noise => builder.links[0].noise = Some(5.into()),
        Feature::FibreContinuity => builder.fibre_continuity = true,
        _ => panic!("no test uses {feature}"),
    }
}

/// The rule that an instance cannot do without, if it is to use this one.
fn needed_by(feature: Feature) -> Option<Feature> {
    match feature {
        Feature::Protection
        | Feature::Fixed
        | Feature::ListedRoutes
        | Feature::MaxHops
        | Feature::Avoid => Some(Feature::SlotDemands),
        Feature::MostTraffic => Some(Feature::MaxSlots),
        _ => None,
    }
}

fn using(features: &[Feature]) -> Instance {
    let mut builder = line();
    features.iter().for_each(|&feature| use_rule(feature, &mut builder));
    builder.build().unwrap()
}

/// Finds nothing, under the rules that it declares.
struct Idle(Features);

impl Solver for Idle {
    fn name(&self) -> &str {
        "idle"
    }

    fn supports(&self) -> Features {
        self.0
    }

    fn solve(
        &self,
        instance: &Instance,
        _: &Limits,
        _: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        assert!(instance.features().is_subset(self.0));
        Ok(Outcome::default())
    }
}

fn run(solver: &dyn Solver, instance: &Instance) -> Result<Status, SolveError> {
    solve_verified(solver, instance, &Limits::default(), &Silent).map(|outcome| outcome.status())
}

#[test]
fn an_instance_names_exactly_the_rules_that_it_uses() {
    assert_eq!(using(&[]).features(), Features::NONE);
    for &feature in Feature::ALL {
        assert_eq!(
            using(&[feature]).features(),
            needed_by(feature).into_iter().chain([feature]).collect()
        );
    }
    let mut builder = line();
    builder.demands.push(Demand::slots(0, 1, 1).max_km(500.0));
    assert!(builder.build().unwrap().features().contains(Feature::Reach));
}

#[test]
fn opposite_one_way_links_are_not_parallel() {
    let mut builder = line();
    builder.links = vec![Link::new(0, 1).one_way(), Link::new(1, 0).one_way()];
    assert!(!builder.clone().build().unwrap().features().contains(Feature::ParallelLinks));
    builder.links[1].one_way = false;
    assert!(builder.build().unwrap().features().contains(Feature::ParallelLinks));
}

#[test]
fn a_solver_is_refused_by_name_for_each_rule_that_it_does_not_honour() {
    let all: Features = Feature::ALL.iter().copied().collect();
    assert!(all.has_every_rule());
    for &feature in Feature::ALL {
        assert!(!all.without(feature).has_every_rule());
        let solver = Idle(all.without(feature));
        let refusal = format!("idle does not honour {feature}, which the instance uses");
        assert_eq!(run(&solver, &using(&[feature])), Err(SolveError::Unsupported(refusal)));
        assert_eq!(run(&solver, &using(&[])), Ok(Status::Unknown));
    }
    let refusal = run(&Idle(Features::NONE), &using(&[Feature::Duplex, Feature::Guard]));
    assert!(refusal.unwrap_err().to_string().contains("guard_slots or duplex"));
}

#[test]
fn a_solver_that_declares_nothing_honours_the_rules_of_version_1() {
    struct Old;
    impl Solver for Old {
        fn name(&self) -> &str {
            "old"
        }

        fn solve(&self, _: &Instance, _: &Limits, _: &dyn Observer) -> Result<Outcome, SolveError> {
            Ok(Outcome::default())
        }
    }
    // The set never grows, and new rules come after these.
    assert_eq!(Old.supports(), Feature::ALL[..9].iter().copied().collect());
    for feature in Features::VERSION_1.iter() {
        assert_eq!(run(&Old, &using(&[feature])), Ok(Status::Unknown));
    }
    for &feature in &Feature::ALL[9..] {
        assert!(matches!(run(&Old, &using(&[feature])), Err(SolveError::Unsupported(_))));
    }
}
