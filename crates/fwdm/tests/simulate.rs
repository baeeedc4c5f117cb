//! `fwdm simulate` as a user runs it, and against published blocking.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

const RMSA: &str = "instances/variants/rmsa-nsfnet-40-a.json --max-slots 60";

fn command(folder: &Path, words: &str) -> Command {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let word =
        |word: &str| if word.starts_with("instances/") { project.join(word) } else { word.into() };
    let mut command = Command::new(env!("CARGO_BIN_EXE_fwdm"));
    command.current_dir(folder).arg("simulate").args(words.split(' ').map(word));
    command
}

fn run(folder: &Path, words: &str) -> Output {
    command(folder, words).output().unwrap()
}

fn document(folder: &Path, words: &str) -> Value {
    let output = run(folder, &format!("{words} --json"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn column(document: &Value, key: &str) -> Vec<f64> {
    document["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| point[key].as_f64().unwrap())
        .collect()
}

/// Each network's rows: the load, then in percent first fit by km, its deviation, first fit by
/// hops, and the best learning agent (Doherty et al., JOCN 17(9), D1, 2025).
fn against_published(flags: &str, holds: impl Fn(f64, &[f64]) -> bool) {
    let Some(folder) = fwdm_testing::data("bench/dynamic") else { return };
    let table = fs::read_to_string(folder.join("published.tsv")).unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows.len(), 17);
    for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
        let loads = Vec::from_iter(rows.iter().map(|row| row[1])).join(",");
        let words = format!("{}.json --load {loads} --max-holding 2 {flags}", rows[0][0]);
        for (row, blocking) in rows.iter().zip(column(&document(&folder, &words), "blocking")) {
            let published = Vec::from_iter(row[2..].iter().map(|cell| cell.parse().unwrap()));
            assert!(holds(100.0 * blocking, &published), "{blocking} against {row:?}");
        }
    }
}

#[test]
fn first_fit_by_km_is_within_two_deviations_of_the_published_blocking() {
    against_published("--policy ksp-ff -k 5 --metric km", |own, row| {
        (own - row[0]).abs() <= 2.0 * row[1]
    });
}

#[test]
fn auto_blocks_less_than_the_published_first_fit_and_learning_agents() {
    against_published("--runs 2", |own, row| own < row[2].min(row[3]));
}

#[test]
fn a_written_trace_repeats_the_blocking_and_takes_another_warm_up() {
    let folder = tempfile::tempdir().unwrap();
    let common = format!("{RMSA} --policy auto,ksp-ff --check");
    let drawn = "--load 30 --pairs uniform --protect link --warm-up 120 --requests 80 --runs 2";
    let drawn = document(folder.path(), &format!("{common} {drawn} --write-trace t.csv"));
    let again = |flags: &str| document(folder.path(), &format!("{common} --trace t.csv{flags}"));
    assert!(column(&drawn, "blocked")[0] > 0.0);
    assert_eq!(column(&again(""), "blocking"), column(&drawn, "blocking"));
    assert_eq!(column(&again(" --warm-up 50"), "requests"), [300.0; 2]);
    assert!(column(&again(" --protect none"), "blocked")[0] < column(&drawn, "blocked")[0]);
}

#[test]
fn loads_come_as_lists_and_ranges() {
    let words = format!("{RMSA} --load 0.1-0.3/0.1,7 --load 2 --warm-up 50 --requests 10");
    assert_eq!(column(&document(Path::new("."), &words), "load"), [0.1, 0.2, 0.3, 2.0, 7.0]);
}

#[test]
fn bad_usage_ends_with_status_2_and_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.csv"), "arrival,holding,from,to,gbps\n0,1,1,Z,9\n").unwrap();
    for (flags, cause) in [
        ("--runs 2", "give a --load"),
        ("--load -1", "numbers above 0"),
        ("--load 100-200", "150-250/25"),
        (
            "--load 1 --policy best",
            "choose auto, ksp-ff, ff-ksp, exact-fit, best-fit, mscl or ksp-mscl",
        ),
        ("--load 1 --gbps 10,0", "numbers above 0"),
        ("--load 1 --gbps 1-2000000", "at most 1000000"),
        ("--load 1 --gbps 10,40 --shares 1/0,1", "numbers of 0 or more"),
        ("--load 1 --gbps 10,40 --shares 1", "not 1 for 2"),
        ("--target 1%%", "0.001 or 0.1%"),
        ("--load 1 --min-gbps 200", "is above --max-gbps, 100"),
        ("--load 1,2 --write-trace u.csv", "exactly one --load"),
        ("--load 1 --trace t.csv", "cannot be used with"),
        ("--trace t.csv", "t.csv: line 2"),
        ("--trace t.csv -o t.csv", "would be overwritten"),
        ("--load 1 --pairs uniform --protect link --protect-where-possible", "applies only to"),
    ] {
        let output = run(folder.path(), &format!("{RMSA} {flags}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{flags}: {message}");
        assert!(output.stdout.is_empty());
    }
}

#[test]
fn rates_and_their_shares_may_be_fractions() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "--load 9 --requests 10 --gbps 12.5-37.5/12.5,40-41 --shares 1/4,0.5,0,1,2";
    let shares = &document(folder.path(), &format!("{RMSA} {flags}"))["setting"]["shares"];
    assert_eq!(shares.to_string(), "[[12.5,0.25],[25,0.5],[37.5,0],[40,1],[41,2]]");
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_the_finished_points_and_ends_with_status_130() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let folder = tempfile::tempdir().unwrap();
    // The first load takes moments. The bound at the second, the last quarter, takes minutes.
    let flags =
        "--load 2,20000 --bound --runs 100 --requests 4 --warm-up 0 --pairs uniform --threads 1";
    let mut simulating = command(folder.path(), &format!("{RMSA} {flags} -o kept.json"));
    let mut child = simulating.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let percent_done =
        |line: &str| line.split_once("loads: ")?.1.split('%').next()?.parse::<u32>().ok();
    assert!(lines.any(|line| percent_done(&line).is_some_and(|done| done >= 75)));
    let mut kill = Command::new("sh");
    assert!(kill.args(["-c", "kill -INT $0", &child.id().to_string()]).status().unwrap().success());
    assert!(lines.any(|line| line.contains("only its finished points")));
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let kept: Value =
        serde_json::from_slice(&fs::read(folder.path().join("kept.json")).unwrap()).unwrap();
    assert_eq!((column(&kept, "load"), &kept["interrupted"]), (vec![2.0, 2e4], &Value::Bool(true)));
    assert_eq!(kept["bounds"].as_array().unwrap().len(), 1);
}
