//! The library does, by name, all that the program does.

use std::process::Command;

use fwdm::io::{PlanOptions, Verdict, bound_json, outcome_json, read_instance, read_plan};
use fwdm::*;

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/tiny/same-start.json");

fn instance() -> Instance {
    read_instance(&[FILE]).unwrap()
}

fn printed(command: &str, flags: &[&str]) -> String {
    let output =
        Command::new(env!("CARGO_BIN_EXE_fwdm")).args([command, FILE]).args(flags).output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

fn solved(options: &SolverOptions) -> Result<Outcome, SolveError> {
    options.solve(&instance(), &options.solver.default_limits(Some(2000)), &Silent)
}

#[test]
fn every_solver_gives_the_plan_and_the_verdict_that_the_program_prints() {
    let (instance, folder) = (instance(), tempfile::tempdir().unwrap());
    let plan = folder.path().join("plan.json");
    let plan = plan.to_str().unwrap();
    for &name in SolverName::ALL {
        assert_eq!(name.as_str().parse(), Ok(name));
        let outcome = solved(&SolverOptions::new(name)).unwrap();
        let claims = usize::from(outcome.bound.is_some()) + usize::from(outcome.model.is_some());
        // ilp-route gives a proved bound beside its model's.
        assert!(outcome.plan.is_some() && claims == 1 + usize::from(name == SolverName::IlpRoute));
        assert_eq!(
            outcome_json(&instance, &outcome, &PlanOptions::new(name.as_str())),
            printed(
                "solve",
                &["--solver", name.as_str(), "--iterations=2000", "--json", "-o", plan]
            )
        );
        for verdict in [
            Verdict::new(&instance, &outcome),
            read_plan(plan, &instance).unwrap().verdict(&instance),
        ] {
            assert_eq!(verdict.to_string(), printed("verify", &["--plan", plan]));
            assert_eq!(verdict.json(), printed("verify", &["--plan", plan, "--json"]));
        }
    }
}

#[test]
fn every_bound_is_the_one_that_the_program_prints() {
    for &method in BoundMethod::ALL {
        let solver = method.solver(backend::by_name("highs").unwrap());
        let outcome = solve_verified(&*solver, &instance(), &Limits::default(), &Silent).unwrap();
        assert_eq!(
            bound_json(&instance(), &outcome.bound.unwrap()),
            printed("bound", &["--method", method.as_str(), "--json"])
        );
    }
}

#[test]
fn an_export_is_the_file_that_the_program_writes() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["model.mps", "model.LP", "model.dat"] {
        let path = folder.path().join(name);
        printed("export", &["--solver", "ilp-path", "-k", "2", "-o", path.to_str().unwrap()]);
        let mut options = SolverOptions::new(SolverName::IlpPath);
        (options.k, options.solution) = (Some(2), Some(folder.path().join("not-yet.sol")));
        let export = options.export(&instance(), ExportFormat::of(&path).unwrap()).unwrap();
        assert_eq!(export.bytes, std::fs::read(path).unwrap());
    }
}

#[test]
fn a_starting_plan_in_memory_sizes_the_band() {
    let start = solved(&SolverOptions::new(SolverName::Sp)).unwrap().plan.unwrap();
    let band = |start| {
        let mut options = SolverOptions::new(SolverName::IlpFlow);
        options.start = start;
        solved(&options).unwrap().statistics["band"].clone()
    };
    assert_eq!(band(Start::Search), Statistic::Count(3));
    assert_eq!(band(Start::Plan(start.clone())), Statistic::Count(start.slots().into()));
    assert!(start.slots() > 3);
}

#[test]
fn options_that_do_not_suit_the_solver_are_named() {
    let refusal = |name, change: fn(&mut SolverOptions)| {
        let mut options = SolverOptions::new(name);
        change(&mut options);
        solved(&options).unwrap_err().to_string()
    };
    assert!(
        refusal(SolverName::Auto, |o| o.band = Some(9)).starts_with("--band needs --solver ilp-")
    );
    assert!(refusal(SolverName::Sp, |o| o.gap = Some(0.1)).starts_with("--gap needs"));
    assert!(refusal(SolverName::KPaths, |o| o.k = Some(0)).contains("at least 1"));
    assert!(
        refusal(SolverName::Greedy, |o| (o.k, o.k_sweep) = (Some(2), true)).contains("--k-sweep")
    );
    let both = |o: &mut SolverOptions| (o.solution, o.gap) = (Some("x.sol".into()), Some(0.1));
    assert_eq!(refusal(SolverName::IlpFlow, both), "--solution cannot be used with --gap");
    let export = SolverOptions::default().export(&instance(), ExportFormat::Mps);
    assert!(export.unwrap_err().to_string().contains("needs --solver ilp-flow"));
    assert!("gready".parse::<SolverName>().unwrap_err().to_string().contains("greedy"));

    let mut options = SolverOptions::new(SolverName::Sp);
    (options.k, options.tie) = (Some(3), Some(TieRule::Cost));
    assert_eq!(options.warnings(), ["-k has no effect on this solver"]);
}

#[test]
fn a_verdict_believes_nothing_that_an_outcome_only_claims() {
    let (instance, honest) = (instance(), solved(&SolverOptions::default()).unwrap());
    assert!(Verdict::new(&instance, &honest).is_proved_optimal());
    let judged = |change: fn(&mut Outcome)| {
        let mut outcome = honest.clone();
        change(&mut outcome);
        let verdict = Verdict::new(&instance, &outcome);
        (verdict.is_valid(), verdict.is_bound_certified(), verdict.is_proved_optimal())
    };
    assert_eq!(judged(|o| o.bound = Some(Bound::new(3, "word"))), (true, false, false));
    assert_eq!(
        judged(|o| o.bound.as_mut().unwrap().certificate = Some(Certificate::default())),
        (false, false, false)
    );
    assert_eq!(judged(|o| drop(o.plan.as_mut().unwrap().lightpaths.pop())), (false, true, false));
    assert_eq!(judged(|o| o.plan = None), (false, true, false));
    assert_eq!(judged(|o| o.infeasible = Some("none exists".into())), (false, true, false));
}

#[test]
fn a_verdict_checks_a_bound_that_was_changed_after_the_file_was_read() {
    let (instance, outcome) = (instance(), solved(&SolverOptions::new(SolverName::Sp)).unwrap());
    let text = outcome_json(&instance, &outcome, &PlanOptions::default());
    let mut file = io::parse_plan(&io::Source::new("plan.json", text), &instance).unwrap();
    assert!(file.verdict(&instance).is_bound_certified());
    file.outcome.bound.as_mut().unwrap().slots = outcome.slots().unwrap();
    let verdict = file.verdict(&instance);
    assert!(!verdict.is_bound_certified() && !verdict.is_proved_optimal(), "{verdict}");
}
