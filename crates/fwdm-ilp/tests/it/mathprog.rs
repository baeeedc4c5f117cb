//! The MathProg models, which share no code with the formulations, agree with trying everything.

use std::fs::File;
use std::path::Path;
use std::process::Command;

use fwdm_ilp::{Ilp, Objective};
use fwdm_model::testing::{any_rules, seeded, with_route_rules};
use fwdm_model::{Goal, Instance, check_support};
use fwdm_testing::exhaustive;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::common::{ALL_ROUTES, project, proved_in_model, solve, started};

/// The optimum of a model; none if it is infeasible.
fn glpsol(ilp: &Ilp, model: &str, instance: &Instance) -> Option<f64> {
    let name = format!("{}-{:?}.dat", std::process::id(), std::thread::current().id());
    let data = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    ilp.write_data(instance, &mut File::create(&data).unwrap()).unwrap();
    let model = project().join(format!("models/{model}.mod"));
    let run = Command::new("glpsol").arg("-m").arg(model).arg("-d").arg(&data).output().unwrap();
    std::fs::remove_file(data).unwrap();
    let log = String::from_utf8(run.stdout).unwrap();
    if log.contains("HAS NO ") {
        return None;
    }
    assert!(log.contains("INTEGER OPTIMAL"), "{log}");
    let value = |line: &str| {
        let goals = ["slots ", "carried ", "cost "];
        goals.iter().find_map(|goal| line.strip_prefix(goal)?.parse().ok())
    };
    Some(log.lines().find_map(value).unwrap())
}

#[test]
fn glpsol_finds_the_exhaustive_optimum() {
    let Some(_) = fwdm_testing::program(&["glpsol"]) else { return };
    let lacks_a_backup = |instance: &Instance| {
        (0..instance.demands().len()).any(|d| !instance.fixed_without_backup(d).is_empty())
    };
    let small = || any_rules(3, 2, 30);
    let instances =
        prop_oneof![3 => small(), 1 => small().prop_filter("no backup is lacking", lacks_a_backup)];
    let result = TestRunner::new(seeded(128)).run(&instances, |instance| {
        let best =
            exhaustive::optimum(&instance).map_err(|_| TestCaseError::reject("too large"))?;
        let optimum = best.as_ref().map(|plan| plan.score(&instance).number());
        for (ilp, model) in [(Ilp::flow(), "flow"), (Ilp::path(ALL_ROUTES), "path")] {
            prop_assert_eq!(glpsol(&started(ilp.clone(), &best), model, &instance), optimum);
            if let Some(most) = optimum.filter(|_| instance.objective() == Goal::Traffic) {
                prop_assert_eq!(glpsol(&ilp.carrying_more_than(most), model, &instance), None);
            }
        }
        Ok(())
    });
    result.unwrap();
}

#[test]
fn glpsol_finds_the_optimum_of_the_papers_ilp() {
    let Some(_) = fwdm_testing::program(&["glpsol"]) else { return };
    let is_supported = |instance: &Instance| check_support(&Ilp::paper(), instance).is_ok();
    let instances = any_rules(3, 2, 30).prop_filter("ilp-paper refuses it", is_supported);
    let result = TestRunner::new(seeded(64)).run(&instances, |instance| {
        // The model grows with the square of the band.
        let ilp = Ilp::paper().band(6);
        prop_assert_eq!(glpsol(&ilp, "paper", &instance), proved_in_model(&solve(&ilp, &instance)));
        Ok(())
    });
    result.unwrap();
}

#[test]
fn glpsol_counts_the_costs_of_listed_routes() {
    let Some(_) = fwdm_testing::program(&["glpsol"]) else { return };
    let has_entry_costs = |instance: &Instance| {
        let lists = instance.demands().iter().filter_map(|demand| demand.routes.as_deref());
        instance.objective() == Goal::Slots && lists.flatten().any(|entry| entry.cost > Some(0.0))
    };
    let instances = with_route_rules(3, 2, 30).prop_filter("no entry has a cost", has_entry_costs);
    let result = TestRunner::new(seeded(32)).run(&instances, |instance| {
        for (ilp, model) in [(Ilp::flow(), "flow"), (Ilp::path(ALL_ROUTES), "path")] {
            let ilp = ilp.objective(Objective::Cost);
            prop_assert_eq!(
                glpsol(&ilp, model, &instance),
                proved_in_model(&solve(&ilp, &instance))
            );
        }
        Ok(())
    });
    result.unwrap();
}
