//! Exported models in other programs, and solution files read back.

use std::path::Path;
use std::process::Command;

use fwdm_backend::Model;
use fwdm_backend::good_lp::{Expression, constraint, variable};

/// Every kind of bound, awkward names, a constant and an empty row. The optimum is 3.5.
fn awkward() -> Model {
    let mut model = Model::new();
    let many = model.add_variable(variable().integer().min(0).name("x[a-b]"));
    let twin = model.add_variable(variable().integer().clamp(-4, -2).name("x[a+b]"));
    let free = model.add_variable(variable().name("free"));
    let below = model.add_variable(variable().max(-1).name("e1"));
    let fixed = model.add_variable(variable().clamp(2, 2));
    model.add_variable(variable().binary().name("unused\nEnd"));
    model.add_constraint(constraint!(2 * many >= 13).set_name("at least".into()));
    model.add_constraint(constraint!(free + many == 0.5).set_name("objective".into()));
    model.add_constraint(Expression::from(0).leq(1));
    model.minimise(2 * many + twin + free - below + fixed - 3);
    model
}

/// What a program writes to `out`, given the awkward model as `file`.
fn solved_by(program: &Path, file: &str, arguments: &[&str]) -> String {
    let (folder, model) = (tempfile::tempdir().unwrap(), awkward());
    let mut out = std::fs::File::create(folder.path().join(file)).unwrap();
    if file.ends_with(".lp") { model.write_lp(&mut out) } else { model.write_mps(&mut out) }
        .unwrap();
    Command::new(program).args(arguments).current_dir(folder.path()).output().unwrap();
    std::fs::read_to_string(folder.path().join("out")).unwrap()
}

#[test]
fn the_cbc_program_solves_both_formats_alike() {
    let Some(cbc) = fwdm_testing::program(&["cbc"]) else { return };
    for file in ["model.mps", "model.lp"] {
        let solution = solved_by(&cbc, file, &[file, "solve", "solution", "out"]);
        assert_eq!(awkward().read_solution(&solution).unwrap().objective(), 3.5, "{solution}");
    }
}

#[test]
fn glpsol_solves_both_formats_alike() {
    let Some(glpsol) = fwdm_testing::program(&["glpsol"]) else { return };
    for (file, flag) in [("model.mps", "--freemps"), ("model.lp", "--lp")] {
        let report = solved_by(&glpsol, file, &[flag, file, "-o", "out"]);
        assert!(report.contains("objective = 3.5 (MINimum)"), "{report}");
        assert_eq!(awkward().read_solution(&report).unwrap().objective(), 3.5, "{report}");
    }
}

#[test]
fn scip_gurobi_and_cplex_solve_both_formats_alike() {
    let scripts = [
        ("gurobipy", "m = solver.read(file); m.optimize(); m.write('out.sol')"),
        ("cplex", "m = solver.Cplex(file); m.solve(); m.solution.write('out.sol')"),
    ];
    for file in ["model.mps", "model.lp"] {
        let by_package = scripts.iter().filter_map(|(package, solve)| {
            let start = format!("import os, {package} as solver; file = '{file}'");
            let script = format!("{start}; {solve}; os.rename('out.sol', 'out')");
            Some(solved_by(&fwdm_testing::python_with(package)?, file, &["-c", &script]))
        });
        let steps = format!("read {file} optimize write solution out quit");
        let by_scip =
            fwdm_testing::program(&["scip"]).map(|scip| solved_by(&scip, file, &["-c", &steps]));
        for solution in by_package.chain(by_scip) {
            assert_eq!(awkward().read_solution(&solution).unwrap().objective(), 3.5, "{solution}");
        }
    }
}

fn pair() -> Model {
    let mut model = Model::new();
    let [a, b] = ["a", "b"].map(|name| model.add_variable(variable().integer().min(0).name(name)));
    model.add_constraint(constraint!(a + b >= 2).set_name("enough".into()));
    model
}

#[test]
fn every_solvers_solution_format_is_read() {
    for text in [
        "# Objective value = 2\r\na 0\r\nb 1.9999999999e+00\r\n",
        "solution status: optimal solution found\nobjective value:   2\nb    2 \t(obj:1)\n",
        "Optimal - objective value 2.0\n      1 b      2      1\n",
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 2\n# Columns 2\na 0\nb 2\n# Rows 1\nenough 2\n",
        "<?xml version=\"1.0\"?>\n<CPLEXSolution><variables>\n<variable name=\"b\" index=\"1\" value=\"2\"/>\n</variables></CPLEXSolution>",
    ] {
        assert_eq!(pair().read_solution(text).unwrap().values(), [0.0, 2.0], "{text}");
    }
}

/// Reads what Gurobi, HiGHS, `cbc` or `glpsol` wrote for `solutions/model.lp` or a variant of it.
fn read_saved(name: &str, line_end: &str) -> Result<Vec<f64>, String> {
    let mut model = pair();
    model.add_variable(variable().clamp(0, 4).name("c_with_a_rather_long_name_indeed_0123456789"));
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/solutions").join(name);
    let text = std::fs::read_to_string(path).unwrap().replace('\n', line_end);
    model
        .read_solution(&text)
        .map(|point| point.values().to_vec())
        .map_err(|error| error.to_string())
}

#[test]
fn gurobis_json_and_the_styles_of_highs_are_read() {
    let names = "gurobi.json gurobi-detailed.json highs-raw.sol highs-pretty.sol highs-pretty-lp.sol \
                 highs-sparse.sol highs-glpsol.sol glpsol.txt cbc.csv";
    for name in names.split(' ') {
        for line_end in ["\n", " \r\n", "\r"] {
            assert_eq!(read_saved(name, line_end), Ok(vec![0.0, 2.0, 0.0]), "{name}");
        }
    }
    let older = r#"{"SolutionInfo": {"Status": 2}, "Vars": [{"VarName": "b", "X": "2"}]}"#;
    assert_eq!(pair().read_solution(older).unwrap().values(), [0.0, 2.0]);
}

#[test]
fn a_format_that_is_not_read_is_named_without_a_hint_about_flags() {
    for (name, cause) in [
        ("highs-glpsol-raw.sol", "GLPK's raw style"),
        ("highs-old.sol", "HiGHS's old raw style"),
        ("gurobi.attr", "a Gurobi attribute file"),
        ("model.lp", "a model and not a solution"),
        ("gurobi-tagged.json", "Vars[0]: it needs VarName"),
        ("gurobi-infeasible.json", "no solution"),
        ("highs-pretty-infeasible.sol", "no solution"),
    ] {
        let message = read_saved(name, "\n").unwrap_err();
        assert!(message.contains(cause) && !message.contains("flags"), "{name}: {message}");
    }
}

#[test]
fn a_bad_solution_file_names_the_place_and_the_cause() {
    for (text, cause) in [
        ("", "no solution"),
        ("a 1\nc 1", "line 2: the model has no column \"c\""),
        ("a one", "line 1: \"one\" is not a number"),
        ("a 2\na 2", "line 2: a is listed twice"),
        ("a", "line 1: expected"),
        ("a 2.5", "not whole"),
        ("a NaN", "column a is NaN"),
        ("a 1", "row enough is violated"),
        ("<variables>\n<variable name=\"a\"/>", "line 2: a variable needs"),
    ] {
        let message = pair().read_solution(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
