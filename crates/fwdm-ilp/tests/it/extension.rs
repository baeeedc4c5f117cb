//! Changing a formulation from outside.

use fwdm_ilp::good_lp::{Expression, constraint};
use fwdm_ilp::{Ilp, Objective};
use fwdm_model::{Bound, Limits, Silent, SolveError, Status, solve_verified};

use crate::common::{proved_in_model, solve, tiny};

fn formulations() -> [Ilp; 3] {
    [Ilp::flow(), Ilp::path(5), Ilp::paper()]
}

#[test]
fn an_extended_run_claims_nothing_about_the_problem() {
    for ilp in formulations() {
        let outcome =
            solve(&ilp.lower_bound(Bound::new(3, "cut")).extend(|_| Ok(())), &tiny("two-way"));
        assert_eq!((outcome.status(), proved_in_model(&outcome)), (Status::Feasible, Some(3.0)));
        assert!(outcome.bound.is_none());
    }
}

#[test]
fn an_extension_can_ask_for_what_the_reductions_would_drop() {
    // Both demands need one 400G at slot 0. Reserve that slot, and demand a useless 40G.
    let instance = tiny("two-way");
    let start = solve(&Ilp::flow(), &instance).plan.unwrap();
    for ilp in formulations() {
        let ilp = ilp.start(start.clone()).extend(|program| {
            let lightpaths = || program.lightpath_variables().iter();
            let lowest: Expression =
                lightpaths().filter(|x| x.first_slot == 0).map(|x| x.variable).sum();
            let spare: Expression = lightpaths()
                .filter(|x| x.demand == 1 && x.mode == Some(1))
                .map(|x| x.variable)
                .sum();
            program.require("reserved", "s0", lowest.eq(0));
            program.require("spare", "d1", spare.geq(1));
            Ok(())
        });
        assert_eq!(solve(&ilp, &instance).slots(), Some(6));
    }
}

#[test]
fn a_built_in_objective_can_be_a_constraint() {
    // Three slots take 400G + 400G + 100G, at 14.75. A single 1T costs 6.75 and takes six.
    let ilp = Ilp::flow().extend(|program| {
        let cost = Objective::Cost.expression(program);
        program.require("budget", "all", cost.leq(10));
        Ok(())
    });
    assert_eq!(proved_in_model(&solve(&ilp, &tiny("split-beats-narrowest"))), Some(6.0));
}

#[test]
fn the_papers_variables_are_reached_by_name_and_its_families_dropped() {
    let ilp = Ilp::paper().extend(|program| {
        ["eq2", "eq8", "eq10", "eq11"]
            .into_iter()
            .try_for_each(|family| program.drop_family(family))?;
        assert!(!program.families().contains("eq10"));
        let (y, power) = (program.variable("Y").unwrap(), program.variable("J").unwrap());
        program.require("narrow", "all", constraint!(y <= 3));
        program.minimise(power);
        Ok(())
    });
    let outcome = solve(&ilp, &tiny("two-way"));
    assert_eq!(proved_in_model(&outcome), Some(900.0));
    assert_eq!(outcome.model.unwrap().objective.as_deref(), Some("custom"));
}

#[test]
fn dropping_a_needed_or_unknown_family_is_an_error() {
    let run = |family: &'static str| {
        let ilp = Ilp::flow().extend(move |program| program.drop_family(family));
        solve_verified(&ilp, &tiny("star-odd-cycle"), &Limits::default(), &Silent).unwrap_err()
    };
    assert!(matches!(run("no_overlap"), SolveError::Rejected(_)));
    assert!(run("overlap").to_string().contains("it has conservation, demand"));
}

#[test]
fn an_objective_of_tiny_coefficients_has_the_same_optimum() {
    let optimum = |unit: f64| {
        let ilp = Ilp::path(5).band(8).extend(move |program| {
            let starts = program.lightpath_variables().iter().map(|x| x.variable * x.first_slot);
            program.minimise(starts.sum::<Expression>() * -unit);
            Ok(())
        });
        let model = solve(&ilp, &tiny("star-odd-cycle")).model.unwrap();
        assert_eq!(model.status, Status::Optimal);
        [model.value, model.bound].map(|number| (number.unwrap() / unit).round())
    };
    assert!(optimum(1.0)[0] < 0.0);
    assert_eq!([optimum(1e-7), optimum(1e-12)], [optimum(1.0); 2]);
}

#[test]
fn the_value_of_an_extended_model_is_never_below_its_bound() {
    let ilp = Ilp::flow().band(9).extend(|program| {
        program.require("floor", "all", program.slots().geq(8));
        let high = program.lightpath_variables().iter().filter(|x| x.first_slot + x.width > 3);
        program.require("low", "all", high.map(|x| x.variable).sum::<Expression>().eq(0));
        Ok(())
    });
    let outcome = solve(&ilp, &tiny("two-way"));
    assert_eq!((outcome.slots(), outcome.model.unwrap().value), (Some(3), Some(8.0)));
}
