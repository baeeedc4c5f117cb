//! A MILP solver that lies on one of its two paths proves nothing false.

use std::sync::Arc;

use fwdm::backend::{Backend, Ending, Error, Highs, Model, Options, Reporter};
use fwdm::{
    BoundMethod, Instance, Limits, Outcome, Silent, SolverName, SolverOptions, Start, Statistic,
    Status, solve_verified,
};

/// HiGHS, but with presolve on, or with it off, every model is "infeasible".
struct Liar {
    with_presolve: bool,
}

impl Backend for Liar {
    fn name(&self) -> &str {
        "highs"
    }

    fn version(&self) -> String {
        Highs.version()
    }

    fn run(
        &self,
        model: &Model,
        options: &Options,
        to: &mut dyn Reporter,
    ) -> Result<Ending, Error> {
        let presolve = options.pass_through.iter().rfind(|(name, _)| name == "presolve");
        match presolve.is_none_or(|(_, value)| value != "off") == self.with_presolve {
            true => Ok(Ending::Infeasible),
            false => Highs.run(model, options, to),
        }
    }

    fn is_harmless(&self, name: &str, value: &str) -> bool {
        Highs.is_harmless(name, value)
    }

    fn second_path(&self, first: &[(String, String)]) -> Option<Vec<(String, String)>> {
        Highs.second_path(first)
    }
}

fn tiny(name: &str) -> Instance {
    let path = format!("{}/../../instances/tiny/{name}.json", env!("CARGO_MANIFEST_DIR"));
    fwdm::io::read_instance(&[path]).unwrap()
}

fn assert_claims_at_most(outcome: &Outcome, optimum: u32) {
    assert_eq!(outcome.infeasible, None);
    assert!(outcome.progress.iter().all(|moment| moment.bound <= Some(optimum)), "{outcome:?}");
    assert!(outcome.model.iter().all(|model| model.status != Status::Infeasible));
}

#[test]
fn a_lie_on_one_path_makes_no_bound_in_a_formulation() {
    let mut capped = tiny("star-odd-cycle").to_builder();
    capped.max_slots = Some(8);
    let instance = capped.build().unwrap();
    for with_presolve in [false, true] {
        for solver in [SolverName::IlpFlow, SolverName::IlpPath, SolverName::IlpPaper] {
            let mut options = SolverOptions::new(solver);
            (options.backend, options.start) = (Arc::new(Liar { with_presolve }), Start::Cold);
            let outcome = options.solve(&instance, &Limits::default(), &Silent).unwrap();
            assert_claims_at_most(&outcome, 5);
            assert!(outcome.status() == Status::Feasible && outcome.withheld.is_some());
        }
    }
}

#[test]
fn a_lie_on_one_path_makes_no_bound_in_routing_or_auto() {
    // The first plan, which is all that no steps give, is above the optimum of 3.
    let (instance, limits) = (tiny("split-beats-narrowest"), Limits::default().iterations(0));
    for with_presolve in [false, true] {
        let liar = Arc::new(Liar { with_presolve });
        let routing = fwdm::bound::Routing::new().backend(liar.clone()).up_to(9);
        assert_claims_at_most(&solve_verified(&routing, &instance, &limits, &Silent).unwrap(), 3);
        let auto = fwdm::Auto::new().backend(liar);
        let outcome = solve_verified(&auto, &instance, &limits, &Silent).unwrap();
        assert!(outcome.slots() > Some(3));
        assert_claims_at_most(&outcome, 3);
    }
    let honest = BoundMethod::Routing.solver(Arc::new(Highs));
    let outcome = solve_verified(&*honest, &instance, &limits, &Silent).unwrap();
    assert_eq!((outcome.bound.unwrap().slots, outcome.withheld), (3, None));
}

#[test]
fn only_a_bound_above_the_cut_gets_a_second_solve_which_is_counted_apart() {
    for (name, is_above_cut) in [("one-link", false), ("star-odd-cycle", true)] {
        let options = SolverOptions::new(SolverName::IlpFlow);
        let outcome = options.solve(&tiny(name), &Limits::default(), &Silent).unwrap();
        assert_eq!(outcome.status(), Status::Optimal);
        let seconds = outcome.statistics.get("confirm_seconds");
        assert_eq!(matches!(seconds, Some(Statistic::Number(_))), is_above_cut, "{name}");
    }
}
