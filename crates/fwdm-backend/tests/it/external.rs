//! What only the solvers that run as programs must get right.

use std::process::Command;
use std::{env, fs};

use fwdm_backend::good_lp::{Expression, constraint, variable};
use fwdm_backend::{Error, Model, Options, Status, by_name, solve, use_python};

use crate::backends;
use crate::models::{knapsack, market_split};

/// Runs tests of this suite in a process of their own, whose environment `prepare` sets.
fn again(tests: &[&str], prepare: impl FnOnce(&mut Command) -> &mut Command) {
    let mut command = Command::new(env::current_exe().unwrap());
    let output = prepare(command.args(tests).env("IS_AGAIN", "1")).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && !printed.contains(" 0 passed"), "{printed}");
}

fn is_again() -> bool {
    env::var_os("IS_AGAIN").is_some()
}

#[test]
fn a_model_beyond_a_free_licence_is_solved_or_refused_but_never_infeasible() {
    let mut model = Model::new();
    let items: Vec<_> = (0..2500).map(|_| model.add_variable(variable().binary())).collect();
    model.add_constraint(constraint!(items.iter().sum::<Expression>() >= 7));
    model.minimise(items.iter().sum::<Expression>());
    for backend in backends() {
        match solve(&*backend, &model, &Options::default(), &mut ()) {
            Ok(answer) => assert_eq!((answer.status, answer.bound), (Status::Optimal, Some(7.0))),
            Err(error) => {
                let refusal = format!("the licence of {} does not allow", backend.name());
                assert!(
                    matches!(&error, Error::Unavailable(cause) if cause.contains(&refusal)),
                    "{error}"
                );
            }
        }
    }
}

#[test]
fn a_missing_solver_is_named_with_what_to_install() {
    if !is_again() {
        let name = "a_missing_solver_is_named_with_what_to_install";
        return again(&[name], |command| command.env("PATH", "").env_remove("FWDM_PYTHON"));
    }
    for (name, package) in [("scip", "pyscipopt"), ("gurobi", "gurobipy"), ("cplex", "cplex")] {
        let message = by_name(name).err().unwrap().to_string();
        assert!(message.contains(&format!("pip install {package}")), "{message}");
    }
    use_python("/no/such/python");
    assert!(by_name("gurobi").err().unwrap().to_string().contains("/no/such/python: No such file"));
}

#[test]
fn nothing_in_the_current_folder_is_imported_or_obeyed() {
    if is_again() {
        let (model, _, optimum) = knapsack(0, 0.0);
        for backend in backends() {
            let answer = solve(&*backend, &model, &Options::default(), &mut ()).unwrap();
            assert_eq!((answer.status, answer.bound), (Status::Optimal, Some(optimum)));
        }
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    for module in ["gurobipy", "cplex", "pyscipopt", "json", "__future__"] {
        fs::write(folder.path().join(format!("{module}.py")), "open('imported', 'w')").unwrap();
    }
    fs::write(folder.path().join("gurobi.env"), "Cutoff 1\n").unwrap();
    fs::write(folder.path().join("scip.set"), "limits/nodes = 0\n").unwrap();
    let path = format!(":{}", env::var("PYTHONPATH").unwrap_or_default());
    again(&["nothing_in_the_current_folder"], |command| {
        command.current_dir(folder.path()).env("PYTHONPATH", path)
    });
    assert!(!folder.path().join("imported").exists());
}

#[test]
fn a_stopped_solve_leaves_no_process_and_no_file() {
    if !is_again() {
        let folder = tempfile::tempdir().unwrap();
        return again(&["a_stopped_solve_leaves"], |command| command.env("TMPDIR", folder.path()));
    }
    let (model, _) = market_split(true);
    let children = |task: fs::DirEntry| fs::read_to_string(task.path().join("children")).ok();
    for backend in backends() {
        for (in_process, ticks) in [(false, 2), (true, 2), (false, 40), (true, 40)] {
            let (mut options, mut asked) = (Options::default(), 0..ticks);
            options.in_process = in_process;
            let answer = solve(&*backend, &model, &options, &mut || asked.next().is_none());
            assert!(matches!(answer.unwrap().status, Status::Feasible | Status::Unknown));
            let tasks = fs::read_dir("/proc/self/task").unwrap().flatten();
            assert_eq!(tasks.filter_map(children).collect::<String>(), "");
            assert_eq!(fs::read_dir(env::temp_dir()).unwrap().count(), 0);
        }
    }
}

#[test]
fn pyscipopt_passes_the_suite_where_there_is_no_scip_program() {
    let Some(python) = fwdm_testing::python_with("pyscipopt") else { return };
    again(&["answers::", "in_process::", "limits::", "options::"], |command| {
        let only_python = command.env("PATH", "/nowhere").env("FWDM_PYTHON", python);
        only_python.env("FWDM_TEST_BACKEND", "scip")
    });
}
