//! Options in a solver's own words, and what a run with them proves.

use fwdm_backend::{Answer, Backend, Error, Options, Status, Watcher, solve};

use crate::models::knapsack;
use crate::{backends, words};

struct NoBounds;

impl Watcher for NoBounds {
    fn bound(&mut self, bound: f64) {
        panic!("the bound {bound} was passed on");
    }
}

fn with(backend: &dyn Backend, option: &str, watcher: &mut dyn Watcher) -> Result<Answer, Error> {
    let (name, value) = option.split_once('=').unwrap();
    let options = Options::default().with_start(vec![1.0; 12]).with_option(name, value);
    solve(backend, &knapsack(0, 0.0).0, &options, watcher)
}

#[test]
fn an_unknown_name_or_a_bad_value_is_refused() {
    for backend in backends() {
        for option in words(
            &*backend,
            [
                "nonsense=1 presolve=7up mip_abs_gap=x mip_abs_gap=-1",
                "nonsense=1 cuts=7up allowableGap=x allowableGap=-1 import=x",
                "nonsense=1 limits/gap=x limits/gap=-1 limits/nodes=1e6 limits/nodes=7up \
             lp/presolving=3 display/verblevel=0 limits/gap=0#1",
                "nonsense=1 MIPGap=x MIPGap=-1 Presolve=7 Presolve=1.5 Cut*=1 MIPGap=nan",
                "nonsense=1 mip=1 reset=1 mip.tolerances.mipgap=x mip.tolerances.mipgap=-1 \
             threads=1.5",
            ],
        ) {
            let name = option.split('=').next().unwrap();
            let result = with(&*backend, option, &mut ());
            let is_named = matches!(&result, Err(Error::BadOption(cause)) if cause.contains(name));
            assert!(is_named, "{option}: {result:?}");
        }
    }
}

#[test]
fn the_options_that_people_tune_keep_the_proof_in_any_spelling() {
    for backend in backends() {
        for option in words(
            &*backend,
            [
                "presolve=off mip_heuristic_effort=0.5 mip_lp_solver=ipm mip_detect_symmetry=false \
             random_seed=7 threads=2 mip_max_nodes=100000 mip_feasibility_tolerance=1e-8",
                "cuts=off CUTSONOFF=Root gomory=ifmove passC=3 heur=off preprocess=on strong=0 \
             dualPivot=steep maxN=100000 dualT=1e-8 direction=min threads=2 log=0",
                "presolving/maxrounds=0 separating/gomory/freq=-1 heuristics/rins/freq=5 lp/pricing=s \
              lp/presolving=false limits/nodes=100000 numerics/feastol=1e-8 display/freq=1",
                "Presolve=0 mip_focus=2 CUTS=0 GomoryPasses=0 MIRCuts=2 Heuristics=0.5 Method=2 \
             NodeLimit=1e5 IntFeasTol=1e-8",
                "preprocessing.presolve=0 emphasis.mip=2 mip.cuts.gomory=-1 mip.strategy.search=1 \
             threads=2 mip.limits.nodes=100000 mip.tolerances.integrality=1e-8",
            ],
        ) {
            let answer = with(&*backend, option, &mut ()).unwrap();
            assert_eq!((answer.status, answer.withheld), (Status::Optimal, None), "{option}");
            assert_eq!(answer.bound, Some(knapsack(0, 0.0).2), "{option}");
        }
    }
}

#[test]
fn any_other_option_leaves_a_solution_and_no_claim() {
    for backend in backends() {
        for option in words(
            &*backend,
            [
                "objective_bound=1 objective_target=1e9 user_objective_scale=-30 user_bound_scale=1 \
             solve_relaxation=true time_limit=100 simplex_iteration_limit=1 small_matrix_value=1e-6 \
             mip_feasibility_tolerance=1e-3 dual_feasibility_tolerance=0.1 solver=pdlp",
                "objectiveScale=1e-9 OBJECTIVES=1e-9 dualTolerance=1e9 dualT=1e9 rhsScale=1e-9 \
             cutoff=1 increment=500 sec=100 direction=max integerT=0.4 preprocess=aggregate \
             gomory=onglobal threads=202 mipOptions=1",
                "numerics/feastol=1e-3 numerics/epsilon=1e-4 limits/time=100 limits/primal=1e9 \
             constraints/integral/sepafreq=1",
                "Cutoff=1 BestObjStop=1e9 IntFeasTol=0.1 ObjScale=1e9 TimeLimit=100 IterationLimit=1",
                "mip.tolerances.uppercutoff=1 mip.tolerances.objdifference=500 \
             mip.tolerances.integrality=0.4 timelimit=100",
            ],
        ) {
            let answer = with(&*backend, option, &mut NoBounds).unwrap();
            assert_eq!((answer.status, answer.bound), (Status::Feasible, None), "{option}");
            assert!(answer.withheld.unwrap().contains(option));
        }
    }
}

#[test]
fn infeasible_under_a_cutoff_is_unknown() {
    for backend in backends() {
        let name = words(
            &*backend,
            ["objective_bound", "cutoff", "limits/dual", "Cutoff", "mip.tolerances.uppercutoff"],
        )[0];
        let options = Options::default().with_option(name, "1");
        let answer = solve(&*backend, &knapsack(0, 0.0).0, &options, &mut NoBounds).unwrap();
        assert!(matches!(answer.status, Status::Unknown | Status::Feasible), "{answer:?}");
    }
}
