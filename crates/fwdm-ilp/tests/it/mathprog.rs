//! The MathProg models, which share no code with the formulations, agree with trying everything.

use std::fs::File;
use std::path::Path;
use std::process::Command;

use fwdm_ilp::Ilp;
use fwdm_model::testing::{mixtures, seeded};
use fwdm_model::{Goal, Instance};
use fwdm_testing::exhaustive;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::common::{ALL_ROUTES, project, started};

/// The optimum of a model; none if it is infeasible.
fn glpsol(ilp: &Ilp, model: &str, instance: &Instance) -> Option<f64> {
    let data = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}.dat", std::process::id()));
    ilp.write_data(instance, &mut File::create(&data).unwrap()).unwrap();
    let model = project().join(format!("models/{model}.mod"));
    let run = Command::new("glpsol").arg("-m").arg(model).arg("-d").arg(&data).output().unwrap();
    std::fs::remove_file(data).unwrap();
    let log = String::from_utf8(run.stdout).unwrap();
    if log.contains("HAS NO ") {
        return None;
    }
    assert!(log.contains("INTEGER OPTIMAL"), "{log}");
    let goal = if instance.objective() == Goal::Traffic { "carried " } else { "slots " };
    Some(log.lines().find_map(|line| line.strip_prefix(goal)?.parse().ok()).unwrap())
}

#[test]
fn glpsol_finds_the_exhaustive_optimum() {
    let Some(_) = fwdm_testing::program(&["glpsol"]) else { return };
    let lacks_a_backup = |instance: &Instance| {
        (0..instance.demands().len()).any(|d| !instance.fixed_without_backup(d).is_empty())
    };
    let small = || mixtures(3, 2, 30);
    let instances =
        prop_oneof![3 => small(), 1 => small().prop_filter("no backup is lacking", lacks_a_backup)];
    let result = TestRunner::new(seeded(64)).run(&instances, |instance| {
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
