//! The ILP solvers from the command line, their exports in other programs, and the examples.

// Each example's `main` is unused here.
#[allow(dead_code)]
#[path = "../examples/hop_limit.rs"]
mod hop_limit;
#[allow(dead_code)]
#[path = "../examples/join_auto.rs"]
mod join_auto;
#[allow(dead_code)]
#[path = "../examples/km_budget.rs"]
mod km_budget;
#[allow(dead_code)]
#[path = "../examples/new_backend.rs"]
mod new_backend;
#[allow(dead_code)]
#[path = "../examples/new_constraint.rs"]
mod new_constraint;
#[allow(dead_code)]
#[path = "../examples/new_heuristic.rs"]
mod new_heuristic;
#[allow(dead_code)]
#[path = "../examples/new_objective.rs"]
mod new_objective;
#[cfg(feature = "cbc")]
#[allow(dead_code)]
#[path = "../examples/solve_and_verify.rs"]
mod solve_and_verify;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use fwdm::backend::Backend;
use fwdm::{Instance, Status};
use serde_json::Value;

fn project(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path).to_string_lossy().into_owned()
}

fn tiny(name: &str) -> String {
    project(&format!("instances/tiny/{name}.json"))
}

fn instance(name: &str) -> Instance {
    fwdm::io::read_instance(&[tiny(name)]).unwrap()
}

/// The file, the optimum and the optimum of the paper's ILP, for each tiny instance.
fn references() -> Vec<(String, u64, u64)> {
    let table = std::fs::read_to_string(project("instances/reference.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let at = |name| rows[0].iter().position(|&heading| heading == name).unwrap();
    let of = |row: &Vec<&str>| {
        let number = |name| row[at(name)].parse().unwrap();
        (tiny(row[at("name")]), number("best"), number("paper_ilp"))
    };
    let found: Vec<_> = rows.iter().filter(|row| row[at("set")] == "tiny").map(of).collect();
    assert!(!found.is_empty());
    found
}

/// The file, the objective's name and the optimum of each trap that has a plan, and of so many mixtures.
fn targets(mixtures: usize) -> Vec<(String, &'static str, u64)> {
    let table = std::fs::read_to_string(project("instances/targets.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let at = |name| rows[0].iter().position(|&heading| heading == name).unwrap();
    let of = |row: &Vec<&str>| {
        let goal = if row[at("objective")] == "traffic" { "carried" } else { "slots" };
        Some((
            project(&format!("instances/{}", row[at("inputs")])),
            goal,
            row[at("best")].parse().ok()?,
        ))
    };
    let set = |name| rows.iter().filter(move |row| row[at("set")] == name).filter_map(of);
    let found: Vec<_> = set("traps").chain(set("mixed").take(mixtures)).collect();
    assert!(found.len() > mixtures);
    found
}

/// A scratch folder in which programs run.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn run(&self, program: &str, file: &str, flags: &str) -> Output {
        let (before, after) = flags.split_once("FILE").unwrap();
        let mut command =
            Command::new(if program == "fwdm" { env!("CARGO_BIN_EXE_fwdm") } else { program });
        command.args(before.split_whitespace()).arg(file).args(after.split_whitespace());
        command.current_dir(&self.0).output().unwrap()
    }

    fn succeed(&self, program: &str, file: &str, flags: &str) -> String {
        let output = self.run(program, file, flags);
        assert!(output.status.success(), "{program} {flags} on {file}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    fn solve(&self, file: &str, flags: &str) -> Value {
        serde_json::from_str(&self.succeed("fwdm", file, &format!("solve FILE --json {flags}")))
            .unwrap()
    }

    fn refusal(&self, file: &str, flags: &str) -> String {
        let output = self.run("fwdm", file, flags);
        assert_eq!(
            (output.status.code(), output.stdout.len()),
            (Some(2), 0),
            "{flags}: {output:?}"
        );
        String::from_utf8(output.stderr).unwrap()
    }
}

#[test]
fn glpsol_solves_the_mathprog_models_to_the_same_optima() {
    let Some(_) = fwdm_testing::program(&["glpsol"]) else { return };
    let desk = Desk::new();
    for (file, best, paper) in references() {
        for (model, optimum) in [("flow", best), ("path", best), ("paper", paper)] {
            desk.succeed("fwdm", &file, &format!("export FILE --solver ilp-{model} -o x.dat"));
            let log = desk.succeed(
                "glpsol",
                &project(&format!("models/{model}.mod")),
                "-m FILE -d x.dat",
            );
            assert!(log.contains("INTEGER OPTIMAL"), "{model} on {file}: {log}");
            assert!(log.contains(&format!("\nslots {optimum}\n")), "{model} on {file}: {log}");
        }
    }
}

#[test]
fn glpsol_agrees_under_the_rules_of_version_2() {
    let Some(_) = fwdm_testing::program(&["glpsol"]) else { return };
    let desk = Desk::new();
    let glpsol = |file: &str, model: &str, flags: &str| {
        desk.succeed("fwdm", file, &format!("export FILE --solver ilp-{model} {flags} -o x.dat"));
        desk.succeed("glpsol", &project(&format!("models/{model}.mod")), "-m FILE -d x.dat")
    };
    for (model, routes) in [("flow", ""), ("path", "-k 99")] {
        for (file, goal, best) in targets(0) {
            let log = glpsol(&file, model, routes);
            assert!(log.contains("INTEGER OPTIMAL"), "{model} on {file}: {log}");
            assert!(log.contains(&format!("\n{goal} {best}\n")), "{model} on {file}: {log}");
        }
        let file = project("instances/traps/fixed-is-topped-up.json");
        let flags = format!("{routes} --objective cost");
        let cost =
            desk.solve(&file, &format!("--solver ilp-{model} {flags}"))["model"]["value"].as_f64();
        assert!(glpsol(&file, model, &flags).contains(&format!("\ncost {}\n", cost.unwrap())));
    }
}

#[test]
fn glpsol_and_cbc_agree_on_the_model_without_slots_and_stay_on_the_safe_side_of_the_optimum() {
    let Some(_) = fwdm_testing::program(&["glpsol"]).and(fwdm_testing::program(&["cbc"])) else {
        return;
    };
    let desk = Desk::new();
    let number_after = |text: &str, words: &str| -> f64 {
        text.split(words).nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
    };
    for (file, goal, best) in targets(0) {
        for model in ["x.dat", "x.mps"] {
            let flags = format!("--solver ilp-route -k 99 --cold -o {model}");
            desk.succeed("fwdm", &file, &format!("export FILE {flags}"));
        }
        let log = desk.succeed("glpsol", &project("models/path.mod"), "-m FILE -d x.dat");
        let relaxed = number_after(&log, &format!("\n{goal} "));
        if goal == "carried" {
            assert!(relaxed >= best as f64, "{file}: {log}");
            continue;
        }
        let own = number_after(&desk.succeed("cbc", "x.mps", "FILE solve"), "Objective value:");
        assert!(relaxed <= own && own <= best as f64, "{file}: {relaxed}, {own}");
    }
}

#[test]
fn the_example_of_a_budget_trades_slots_for_km() {
    let instance =
        fwdm::io::read_instance(&[project("instances/rules/listed5-nsfnet-182-a.json")]).unwrap();
    let outcome = km_budget::solve(&instance, 422_501.0).unwrap();
    assert_eq!((outcome.slots(), outcome.model.unwrap().bound), (Some(275), Some(275.0)));
}

#[test]
fn an_exported_model_of_version_2_comes_back_as_an_optimal_plan() {
    let Some(_) = fwdm_testing::program(&["cbc"]) else { return };
    let desk = Desk::new();
    for ((file, goal, best), model) in targets(12).into_iter().zip(["x.mps", "x.lp"].repeat(99)) {
        desk.succeed("fwdm", &file, &format!("export FILE --solver ilp-flow --cold -o {model}"));
        desk.succeed("cbc", model, "FILE solve solution x.sol");
        let plan = desk.solve(&file, "--solver ilp-flow --cold --solution x.sol");
        assert_eq!(plan[goal].as_f64(), Some(best as f64), "{model} of {file}");
    }
}

#[test]
fn glpsol_agrees_on_the_other_objectives() {
    let Some(_) = fwdm_testing::program(&["glpsol"]) else { return };
    let (desk, file) = (Desk::new(), tiny("reach"));
    for (objective, optimum) in
        [("cost", 15), ("power", 1250), ("hops", 3), ("km", 1200), ("slot-hops", 18)]
    {
        for model in ["flow", "path"] {
            let flags = format!("--solver ilp-{model} --objective {objective}");
            assert_eq!(desk.solve(&file, &flags)["model"]["value"].as_f64(), Some(optimum.into()));
            desk.succeed("fwdm", &file, &format!("export FILE {flags} -o x.dat"));
            let log = desk.succeed(
                "glpsol",
                &project(&format!("models/{model}.mod")),
                "-m FILE -d x.dat",
            );
            assert!(log.contains(&format!("\n{objective} {optimum}\n")), "{flags}: {log}");
        }
    }
}

#[test]
fn the_cbc_program_solves_both_formats_and_its_solution_becomes_a_plan() {
    let Some(_) = fwdm_testing::program(&["cbc"]) else { return };
    let desk = Desk::new();
    for (file, best, paper) in references() {
        for (solver, optimum) in [("ilp-flow", best), ("ilp-path", best), ("ilp-paper", paper)] {
            for model in ["x.mps", "x.lp"] {
                desk.succeed("fwdm", &file, &format!("export FILE --solver {solver} -o {model}"));
                desk.succeed("cbc", model, "FILE solve solution x.sol");
                let solution = std::fs::read_to_string(desk.path("x.sol")).unwrap();
                assert!(
                    solution.starts_with(&format!("Optimal - objective value {optimum}.0")),
                    "{file}: {solution}"
                );
                let plan = desk.solve(&file, &format!("--solver {solver} --solution x.sol"));
                assert_eq!(plan["slots"], optimum, "{solver} on {file}");
            }
        }
    }
}

fn backends() -> Vec<std::sync::Arc<dyn Backend>> {
    fwdm_testing::installed(fwdm::backend::all())
}

#[test]
fn every_backend_gives_the_routing_bound_and_serves_auto() {
    let (desk, file) = (Desk::new(), tiny("split-beats-narrowest"));
    let bound = |flags: &str| {
        let printed =
            desk.succeed("fwdm", &file, &format!("bound FILE --method routing --json {flags}"));
        serde_json::from_str::<Value>(&printed).unwrap()["slots"].as_u64().unwrap()
    };
    for backend in backends() {
        let flag = format!("--backend {}", backend.name());
        assert_eq!(bound(&flag), bound(""));
        let plan = desk.solve(&file, &format!("{flag} --iterations 0 --stats"));
        assert!(!plan.to_string().contains("milp_failure"), "{plan}");
    }
}

#[test]
fn a_restricted_optimum_is_reported_under_model_and_never_as_a_bound() {
    for backend in backends() {
        let flags = format!("--backend {}", backend.name());
        let paper = Desk::new().solve(&tiny("same-start"), &format!("--solver ilp-paper {flags}"));
        assert_eq!((&paper["slots"], &paper["status"]), (&4.into(), &"feasible".into()));
        assert_eq!(paper["model"]["status"], "optimal");
        assert!(paper["bound"].is_null());
        let exact = Desk::new().solve(&tiny("same-start"), &format!("--solver ilp-flow {flags}"));
        assert_eq!((&exact["slots"], &exact["status"]), (&3.into(), &"optimal".into()));
    }
}

#[test]
fn no_backend_option_buys_a_false_optimum() {
    let (desk, file) = (Desk::new(), tiny("reach"));
    for backend in backends() {
        let options = match backend.name() {
            "highs" => {
                ["user_objective_scale=-30", "mip_feasibility_tolerance=1e-3", "time_limit=99"]
            }
            "cbc" => ["objectiveScale=1e-9", "dualTolerance=1e9", "increment=9"],
            "scip" => ["numerics/dualfeastol=1e-3", "limits/primal=1e9", "limits/time=99"],
            "gurobi" => ["OptimalityTol=1e-2", "BestObjStop=1e9", "TimeLimit=99"],
            _ => [
                "mip.tolerances.objdifference=9",
                "simplex.tolerances.optimality=0.1",
                "timelimit=99",
            ],
        };
        for (option, solver) in options.into_iter().zip(["flow", "path", "flow --objective cost"]) {
            let name = backend.name();
            let flags = format!("--solver ilp-{solver} --backend {name} --backend-option {option}");
            let plan = desk.solve(&file, &format!("{flags} --cold --stats -o plan.json"));
            assert!(plan["withheld"].as_str().unwrap().contains(option));
            if plan["objective"] == "cost" {
                // This bound is fwdm's own, and does not rest on the solver.
                assert!(plan["bound"]["method"] == "links" && plan["bound"]["proof"].is_object());
                continue;
            }
            assert_eq!((&plan["status"], &plan["bound"]), (&"feasible".into(), &Value::Null));
            assert!(plan["model"]["status"] != "optimal" && plan["model"]["bound"].is_null());
            assert!(
                plan["run"]["progress"].as_array().unwrap().iter().all(|at| at["bound"].is_null())
            );
            let verified = desk.run("fwdm", &file, "verify FILE --plan plan.json");
            assert!(
                verified.status.success()
                    && !String::from_utf8_lossy(&verified.stderr).contains("warning"),
                "{verified:?}"
            );
            assert!(desk.succeed("fwdm", &file, &format!("solve FILE {flags}")).contains(option));
        }
    }
}

#[test]
fn the_log_goes_to_its_file_and_the_statistics_to_the_json() {
    for backend in backends() {
        let desk = Desk::new();
        let flags = format!(
            "--solver ilp-flow --backend {} --cold --stats --log-file x.log",
            backend.name()
        );
        let plan = desk.solve(&tiny("star-odd-cycle"), &flags).to_string();
        for key in [
            "columns",
            "rows",
            "nonzeros",
            "root_lp",
            "nodes",
            "build_seconds",
            "solve_seconds",
            "backend_version",
        ] {
            assert!(plan.contains(&format!("\"{key}\":")), "{key}: {plan}");
        }
        assert!(std::fs::read_to_string(desk.path("x.log")).unwrap().contains(&backend.version()));
    }
}

#[test]
fn a_solver_inside_the_process_finds_the_same_optima_and_prints_nothing() {
    let desk = Desk::new();
    for backend in backends() {
        for (file, best, _) in references() {
            for start in ["--cold", "--stats"] {
                let flags =
                    format!("--solver ilp-flow --in-process --backend {} {start}", backend.name());
                let plan = desk.solve(&file, &flags);
                assert_eq!((&plan["slots"], &plan["status"]), (&best.into(), &"optimal".into()));
            }
        }
    }
    let own_log = "--backend-option output_flag=true --backend-option log_file=own.log";
    desk.solve(&tiny("reach"), &format!("--solver ilp-flow --in-process {own_log}"));
    assert!(std::fs::read_to_string(desk.path("own.log")).unwrap().contains("HiGHS"));
}

#[test]
fn a_given_plan_sizes_the_band_and_a_cold_run_has_none() {
    let (desk, file) = (Desk::new(), tiny("two-way"));
    desk.solve(&file, "--solver sp -o start.json");
    for (flags, band) in
        [("--start start.json", 3), ("--no-warm-start", 3), ("--cold", 6), ("--band 9", 9)]
    {
        let plan = desk.solve(&file, &format!("--solver ilp-flow --stats {flags}"));
        assert_eq!(plan["slots"], 3);
        assert!(plan.to_string().contains(&format!("\"band\":{band},")), "{flags}: {plan}");
    }
}

#[test]
fn bad_usage_is_refused_with_its_cause() {
    let (desk, file) = (Desk::new(), tiny("one-link"));
    std::fs::write(desk.path("bad.sol"), "y_s0 1\nstranger 1\n").unwrap();
    for (flags, cause) in [
        (
            "solve FILE --solver ilp-flow --objective speed",
            "choose slots, traffic, cost, power, km",
        ),
        ("solve FILE --solver ilp-flow --objective km", "link 0 has no km"),
        ("solve FILE --solver ilp-flow --backend mosek", "choose one of highs, cbc, scip"),
        ("solve FILE --solver ilp-flow --backend-option nonsense=1", "no option \"nonsense\""),
        ("solve FILE --solver ilp-flow --gap 5", "from 0 to 1"),
        ("solve FILE --solver ilp-flow --log-file nowhere/x.log", "nowhere/x.log"),
        ("solve FILE --solver ilp-flow --solution bad.sol", "bad.sol: line 2"),
        ("solve FILE --solver ilp-flow --start bad.sol", "bad.sol"),
        ("solve FILE --solver ilp-paper --band 5000", "use ilp-flow"),
        ("export FILE -o x.txt", "must end in .mps, .lp or .dat"),
        ("export FILE --solver greedy -o x.lp", "ilp-paper"),
    ] {
        let message = desk.refusal(&file, flags);
        assert!(message.contains(cause), "{flags}: {message}");
    }
}

#[test]
fn a_time_limit_returns_the_best_so_far_without_a_claim() {
    // The model is too large for the free licences.
    for backend in backends().into_iter().filter(|b| !["gurobi", "cplex"].contains(&b.name())) {
        let flags = format!("--solver ilp-paper --time-limit 1 --backend {}", backend.name());
        let (desk, file) = (Desk::new(), project("instances/paper/six-8-a.json"));
        desk.solve(&file, "--solver sp -o start.json");
        let plan = desk.solve(&file, &format!("{flags} --start start.json"));
        assert_eq!(
            (&plan["status"], &plan["model"]["status"]),
            (&"feasible".into(), &"feasible".into())
        );
    }
}

#[test]
fn the_new_constraint_keeps_a_demands_lightpaths_apart() {
    // 1410 Gb/s needs two lightpaths, and there is one link.
    let crowded = new_constraint::solve(&instance("one-link")).unwrap();
    assert_eq!(
        (crowded.status(), crowded.model.unwrap().status),
        (Status::Unknown, Status::Infeasible)
    );
    let roomy = new_constraint::solve(&instance("same-start")).unwrap();
    assert_eq!((roomy.slots(), roomy.bound), (Some(3), None));
}

#[test]
fn the_hop_limit_holds_for_each_lightpath_and_not_only_on_average() {
    let mut ring = Instance::builder("ring");
    ring.nodes = ["A", "B", "C", "D"].map(fwdm::Node::new).into();
    ring.links = (0..4).map(|node| fwdm::Link::new(node, (node + 1) % 4)).collect();
    ring.demands = vec![fwdm::Demand::gbps(0, 3, 800.0)];
    assert_eq!(hop_limit::solve(&ring.build().unwrap()).unwrap().slots(), Some(6));
}

#[test]
fn the_new_objective_lights_one_link_of_five() {
    let outcome = new_objective::solve(&instance("split-beats-narrowest")).unwrap();
    assert_eq!(
        outcome.model.map(|model| (model.status, model.value)),
        Some((Status::Optimal, Some(1.0)))
    );
    assert!(outcome.plan.unwrap().lightpaths.iter().all(|path| path.links == [0]));
}

#[test]
fn the_new_heuristic_is_measured_against_the_optimum() {
    let [heuristic, exact] = new_heuristic::compare(&instance("split-beats-narrowest")).unwrap();
    assert_eq!(
        (heuristic.slots(), exact.slots(), exact.status()),
        (Some(6), Some(3), Status::Optimal)
    );
}

#[test]
fn the_new_backend_proves_an_optimum() {
    let Some(_) = fwdm_testing::program(&["glpsol"]) else { return };
    let outcome = new_backend::solve(&instance("star-odd-cycle")).unwrap();
    assert_eq!((outcome.slots(), outcome.status()), (Some(6), Status::Optimal));
}

#[test]
fn the_first_fit_joins_auto_and_is_refused_under_max_slots() {
    let [alone, auto] = join_auto::compare(&instance("same-start")).unwrap();
    assert!(alone.slots() > auto.slots());
    assert_eq!((auto.slots(), auto.status()), (Some(3), Status::Optimal));
    let mut capped = instance("same-start").to_builder();
    capped.max_slots = Some(100);
    let refusal = join_auto::compare(&capped.build().unwrap()).unwrap_err().to_string();
    assert_eq!(refusal, "first-fit does not honour max_slots, which the instance uses");
}

#[cfg(feature = "cbc")]
#[test]
fn a_short_example_solves_and_verifies_as_the_program_does() {
    let (desk, file) = (Desk::new(), tiny("star-odd-cycle"));
    let verdict = solve_and_verify::run(&[file.clone().into()], &desk.path("mine.json")).unwrap();
    desk.succeed("fwdm", &file, "solve FILE --solver ilp-flow --backend cbc -o plan.json");
    let read = |name| std::fs::read_to_string(desk.path(name)).unwrap();
    assert_eq!(read("mine.json"), read("plan.json"));
    assert_eq!(verdict.to_string(), desk.succeed("fwdm", &file, "verify FILE --plan plan.json"));
    assert!(verdict.to_string().starts_with("valid: 6 slots"));
}
