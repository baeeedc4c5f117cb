//! What cannot be written costs no result, and users' names stay text.

use crate::Case;

const NSFNET: &str =
    "fwdm generate nsfnet --demands 20 --modulations standard --max-slots 99 -o net.json";
const SIMULATE: &str = "fwdm simulate net.json --load 200 --runs 2 --requests 100";
/// Root may write any file, unless it gives up that right.
const AS_USER: &str =
    "$([ $(id -u) = 0 ] && echo setpriv --bounding-set=-dac_override --inh-caps=-dac_override)";

#[test]
fn a_message_that_cannot_be_shown_costs_no_result() {
    let case = Case::empty();
    case.run(NSFNET).ends(0, &[]);
    // The pipe's reader has gone before the command starts.
    let closed = "exec 3> >(:); wait $!;";
    case.run(&format!("{closed} {SIMULATE} -o blocking.json >&3 2>&3")).ends(0, &[]);
    case.run("fwdm solve net.json --solver sp -o quiet.json 2>/dev/full").ends(0, &["verified"]);
    case.run("fwdm solve net.json --solver sp -o full.json >/dev/full")
        .ends(2, &["standard output: cannot be written"]);
    case.run("fwdm solve missing.json 2>/dev/full").ends(2, &[]);
    assert!(case.read("blocking.json").contains("\"points\""));
    assert_eq!(case.read("quiet.json"), case.read("full.json"));
    case.write("study.toml", "[[instances]]\nfiles = 'net.json'\n[[solvers]]\nsolver = 'sp'\n");
    case.run(&format!("{closed} fwdm study run study.toml -o out >&3 2>&3")).ends(0, &[]);
}

#[test]
fn a_protected_file_or_folder_is_refused_before_the_work() {
    let case = Case::empty();
    case.run(&format!(
        "{NSFNET}; mkdir -m 555 locked; echo precious >plan.json; chmod 444 plan.json"
    ))
    .ends(0, &[]);
    for (command, file) in [
        ("fwdm solve net.json", "plan.json"),
        ("fwdm solve net.json", "locked/plan.json"),
        (SIMULATE, "locked/curves.csv"),
    ] {
        let done = case.run(&format!("{AS_USER} {command} -o {file}"));
        assert!(done.err.starts_with(&format!("error: {file}: cannot be written")), "{}", done.err);
        assert_eq!(done.status, 2);
    }
    assert_eq!(case.read("plan.json"), "precious\n");
}

#[test]
fn a_simulation_prints_its_results_when_a_file_fails_at_the_end() {
    let case = Case::empty();
    let done = case.run(&format!("{NSFNET}; {SIMULATE} -o /dev/full -o rest.csv"));
    done.ends(2, &["% of requests", "/dev/full: cannot be written"]);
    assert!(case.read("rest.csv").contains("auto"));
}

#[test]
fn a_run_whose_files_cannot_be_written_has_no_record() {
    let case = Case::new("study-blames-solver-for-full-disk");
    let run = "fwdm study run study.toml -o out";
    case.run(&format!("trap '' XFSZ; ulimit -f 4; {run}"))
        .ends(2, &["a run's files cannot be written"]);
    case.run(run).ends(0, &["0 done, 3 to do"]);
    assert!(!case.read("out/results.csv").contains("refused"));
}

#[test]
fn a_plot_is_well_formed_whatever_the_names() {
    let case = Case::new("svg-not-well-formed");
    case.run("fwdm simulate net.json --load 3,4 --requests 100 -o curves.svg -o page.html")
        .ends(0, &[]);
    for text in ["curves.svg", "page.html"].map(|name| case.read(name)) {
        assert!(text.contains("west\u{fffd}ring") && !text.contains('\u{ffff}'));
    }
}

#[test]
fn a_name_adds_no_line_to_a_verdict_or_a_warning() {
    let case = Case::new("verify-prints-names-raw");
    let verdict = case.run("fwdm verify net.json --plan plan.json").ends(1, &["\\u{1b}"]);
    let warned = case
        .run("fwdm convert net.json --protect link --protect-where-possible")
        .ends(0, &["unprotected"]);
    assert_eq!((verdict.out.lines().count(), warned.err.lines().count()), (2, 2));
    assert!(!(verdict.out + &warned.err).contains('\u{1b}'));
}
