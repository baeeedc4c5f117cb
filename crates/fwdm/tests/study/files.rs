//! Study files: those that ship, and those with mistakes.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::lab::{Lab, PAIR, said};

fn shipped(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../benches/studies").join(name)
}

#[test]
fn the_smoke_study_finds_the_listed_optima_and_reports_in_every_format() {
    let lab = Lab::new();
    said(lab.command(&["run", "-o", "out"]).arg(shipped("smoke.toml")).output().unwrap(), 0);
    let rows = lab.rows();
    assert_eq!(rows.len(), 74);
    assert!(rows.iter().any(|row| row["set"] == "tiny" && row["solver"] == "auto"));
    for row in &rows {
        assert!(["optimal", "feasible", "bounded"].contains(&&*row["status"]), "{row:?}");
        assert_eq!(row["best_bound"], row["best_slots"], "{row:?}");
        assert!(row["set"] != "tiny" || row["best_slots"] == row["ref_best"], "{row:?}");
        assert!(row["solver"] != "auto" || !row["proof_seconds"].is_empty(), "{row:?}");
        assert!(lab.path("out").join(&row["plan"]).is_file(), "{row:?}");
    }
    assert!(
        lab.read("out/tables/gaps.tex").contains(r"tiny & first\_fit & 4 & 3 & 12.5 $\pm$ 39.8")
    );
    assert!(lab.read("out/tables/models.md").contains("ilp-flow"));
    let page = lab.read("out/index.html");
    for plot in ["gap-by-load-six", "profile-slots-tiny", "profile-time-tiny", "convergence-six"] {
        let svg = lab.read(&format!("out/plots/{plot}.svg"));
        assert!(svg.starts_with("<svg") && page.contains(&svg), "{plot}");
    }
    assert!(!page.contains("src=") && !page.contains("href=\"http"));
}

#[test]
fn instances_come_from_patterns_groups_and_lists_and_each_counts_once() {
    let mut lab = Lab::new();
    lab.write("pair-2.json", &PAIR.replace("pair", "other"));
    lab.write("line.net", "3 4\n0 1\n1 0\n1 2\n2 1\n");
    lab.write("line.trf", "2\n0 2\n1 2\n");
    lab.write(
        "list.tsv",
        "set\tname\tinputs\tpublished\na\tx\tline.net line.trf\t3\nb\ty\tnone\t-\n",
    );
    lab.write(
        "study.toml",
        "reference = false\nsolvers = [{ solver = 'sp' }]\ninstances = [\n\
         { files = ['pair*.json', 'pair.json', ['line.net', 'line.trf']] },\n\
         { list = '$FWDM_DATA/list.tsv', only = { set = 'a' } }]",
    );
    assert!(lab.run(&[], 0).contains("$FWDM_DATA: the variable is not set"));
    assert_eq!(lab.column("slots"), ["4", "4", "2"]);
    lab.environment.push(("FWDM_DATA", lab.path("")));
    lab.run(&[], 0);
    assert_eq!(lab.column("set"), ["files", "files", "files", "a"]);
    assert_eq!(lab.column("ref_published"), ["", "", "", "3"]);
}

#[test]
fn a_further_set_renames_no_figure() {
    let lab = Lab::new();
    for further in ["", "{ set = 'more', files = 'pair.json' },"] {
        let instances = format!("instances = [{further} {{ set = 'mine', files = 'pair.json' }}]");
        lab.write("study.toml", &format!("solvers = [{{ solver = 'sp' }}]\n{instances}"));
        lab.run(&[], 0);
        assert!(lab.read("out/tables/profile-slots-mine.tex").contains("on mine"), "{further}");
    }
}

#[test]
fn entries_that_differ_only_in_backend_are_labelled_with_it() {
    let lab = Lab::new();
    lab.write(
        "study.toml",
        "reference = false\ninstances = [{ files = 'pair.json' }]\nsolvers = [\n\
         { solver = ['ilp-flow', 'ilp-path'], backend = 'highs' },\n\
         { solver = 'ilp-path', backend = 'cbc' }]",
    );
    lab.run(&[], 0);
    assert_eq!(lab.column("solver"), ["ilp-flow", "ilp-path highs", "ilp-path cbc"]);
}

#[test]
fn a_mistake_in_the_file_is_named_with_its_place() {
    let lab = Lab::new();
    let (pair, sp) = ("{ files = 'pair.json' }", "{ solver = 'sp' }");
    for (head, instances, solvers, expected) in [
        ("timelimit = 3", pair, sp, "unknown field `timelimit`"),
        ("version = 2\nnew = 1", pair, sp, "needs a newer fwdm"),
        ("time_limit = nan", pair, sp, "time_limit must be above 0"),
        ("seeds = [1, 1]", pair, sp, "1 is listed twice"),
        ("seeds = -1", pair, sp, "line 1"),
        ("figures = [{ name = '../x' }]", pair, sp, "[[figures]] number 1: `name`"),
        ("", "{ files = 'none*.json' }", sp, "[[instances]] number 1: no file matches"),
        ("", "{ files = 'plan.json' }", sp, "plan.json"),
        ("", "{ generate = { topology = 'mars' } }", sp, "mars"),
        ("", "{ list = 'pair.json' }", sp, "no column \"inputs\""),
        ("", pair, "{ solver = 'sp' }, { solver = 'sp' }", "two solvers are named"),
        ("", pair, "{ solver = 'sp', bound = 'cut' }", "exactly one of"),
        ("", pair, "{ solver = 'sp', only = { set = 'x' } }", "no instance passes"),
        ("", pair, "{ solver = 'sp', args = ['--duplex'] }", "changes the instance"),
        ("", pair, "{ solver = 'sp', options = { seed = 3 } }", "the key `seeds`"),
        ("", pair, "{ command = 'sh mine.sh' }", "must hold {instance}"),
    ] {
        lab.write(
            "study.toml",
            &format!("{head}\ninstances = [{instances}]\nsolvers = [{solvers}]"),
        );
        let said = lab.run(&[], 2);
        assert!(said.contains("study.toml") && said.contains(expected), "{expected}: {said}");
    }
}

#[test]
fn a_solver_is_refused_every_flag_that_changes_its_instance() {
    let lab = Lab::new();
    let help = Command::new(env!("CARGO_BIN_EXE_fwdm")).args(["solve", "-h"]).output().unwrap();
    let help = String::from_utf8(help.stdout).unwrap();
    for heading in ["Changing the instance:\n", "Reading the files:\n"] {
        let section = help.split_once(heading).unwrap().1.lines();
        let lines = section.take_while(|line| line.is_empty() || line.starts_with(' '));
        let flags =
            lines.filter_map(|line| line.strip_prefix("      --")?.split([' ', '[']).next());
        let flags: Vec<_> = flags.collect();
        assert!(flags.len() > 5, "{help}");
        for flag in flags {
            let value = if flag == "objective" { "traffic" } else { "1" };
            let solvers = format!("solvers = [{{ solver = 'sp', args = ['--{flag}={value}'] }}]");
            lab.write("study.toml", &format!("instances = [{{ files = 'pair.json' }}]\n{solvers}"));
            let expected = if flag == "fixed-grid" { "`modes = " } else { "changes the instance" };
            assert!(lab.run(&["--dry-run"], 2).contains(expected), "{flag}");
        }
    }
}

#[test]
fn figures_compare_runs_on_the_same_instance_and_a_dropped_one_is_removed() {
    let lab = Lab::new();
    let figure = |name, key| format!("{{ name = '{name}', y = 'slots', {key} }},");
    let figures = [
        figure("above", "above = 'auto'"),
        figure("saving", "saving_of = 'auto'"),
        figure("typo", "x = 'demnds'"),
    ];
    let scripts = [("mine", "cp plan.json \"$2\""), ("broken", "exit 3")];
    lab.scripts(&format!("figures = [{}]", figures.concat()), &scripts);
    assert!(lab.run(&[], 0).contains("figure typo: results.csv has no column \"demnds\""));
    assert!(lab.read("out/tables/above.tex").contains("2 & 25.0 & - (1 missing) & 0.0"));
    assert!(lab.read("out/tables/saving.tex").contains("2 & 20.0 & - (1 missing) & 0.0"));
    assert!(lab.path("out/plots/saving.svg").exists());
    lab.scripts(&format!("figures = [{}]", figures[0]), &scripts);
    assert!(lab.run(&[], 0).contains("0 to do"));
    assert!(lab.path("out/plots/above.svg").exists() && !lab.path("out/plots/saving.svg").exists());
}

#[test]
fn names_stay_text_in_the_page_and_the_csv() {
    let lab = Lab::new();
    lab.write(
        "study.toml",
        "name = '<b>x'\ninstances = [{ set = '=1+1', files = 'pair.json' }]\n\
         solvers = [{ name = '<script>,\"', solver = 'sp' }]",
    );
    lab.run(&[], 0);
    assert_eq!(lab.column("set"), ["'=1+1", "'=1+1"]);
    assert_eq!(lab.column("solver"), ["<script>,\"", "auto"]);
    let page = lab.read("out/index.html");
    assert!(page.contains("&#60;script") && page.contains("&#60;b&#62;x"));
    assert!(!page.contains("<script") && !page.contains("<b>x"));
}

#[test]
fn a_missing_backend_ends_the_study_before_its_first_run() {
    let mut lab = Lab::new();
    lab.environment.push(("FWDM_PYTHON", "/no/such/python".into()));
    for (line, cause) in [
        ("backend = ['highs', 'gurobi']", "pip install gurobipy"),
        ("args = ['--backend', 'cplex']", "pip install cplex"),
        ("options = { backend = 'mosek' }", "no backend \"mosek\""),
    ] {
        let solvers = format!("[[solvers]]\nsolver = 'ilp-flow'\n{line}");
        lab.write("study.toml", &format!("[[instances]]\nfiles = 'pair.json'\n{solvers}"));
        assert!(lab.run(&[], 2).contains(cause), "{line}");
        assert!(lab.run(&["--dry-run"], 0).contains(" runs: 0 done"));
    }
}

#[test]
fn the_long_studies_are_valid_files() {
    let lab = Lab::new();
    for name in [
        "paper.toml",
        "backends.toml",
        "solvers.toml",
        "formulations.toml",
        "records.toml",
        "auto.toml",
    ] {
        let text =
            std::fs::read_to_string(shipped(name)).unwrap().replace("seeds = 20", "seeds = 1");
        lab.write("study.toml", &text.replace("../..", &shipped("../..").display().to_string()));
        let said = lab.run(&["--dry-run"], 0);
        assert!(said.contains(" runs: 0 done") && !said.contains(" 0 to do"), "{name}: {said}");
    }
}

#[test]
fn a_directory_of_version_1_still_opens() {
    let (lab, old) =
        (Lab::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/version-1/study"));
    said(Command::new("cp").arg("-R").args([old, lab.path("out")]).output().unwrap(), 0);
    assert!(!lab.report(0).contains("warning"));
    assert_eq!(lab.column("status"), ["feasible", "optimal"]);
    assert_eq!(lab.column("gap_to"), ["optimum"; 2]);
    assert!(lab.path("out/plots/spectrum.svg").exists());
}

#[test]
fn loads_drawn_with_one_seed_give_no_confidence_interval() {
    let lab = Lab::new();
    for (seeds, has_interval) in [(1, false), (2, true)] {
        let instances = format!("{{ generate = {{ demands = [3, 6, 9] }}, seeds = {seeds} }}");
        let study = format!(
            "reference = false\ninstances = [{instances}]\nsolvers = [{{ solver = 'sp' }}]"
        );
        lab.write("study.toml", &study);
        lab.run(&[], 0);
        assert_eq!(lab.read("out/tables/gaps.md").contains('±'), has_interval);
    }
}
