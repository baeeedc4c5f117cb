//! `convert`, `generate` and `verify`, and the flags that read files, through the program.

#[path = "formats/signal.rs"]
mod signal;
#[path = "formats/variants.rs"]
mod variants;

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

const LINKS: &str = "from,to,km\nA,B,400\nB,C,250\n";
const DEMANDS: &str = "source;target;demand\nA;C;0,41\n";
const PLAN: &str = r#"{"lightpaths": [
    {"demand": 0, "mode": "400G", "route": ["A", "B", "C"], "first_slot": 0},
    {"demand": 0, "mode": "10G", "route": ["A", "B", "C"], "first_slot": 3}]}"#;

struct Folder(TempDir);

struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("links.csv", LINKS);
        folder.write("demands.csv", DEMANDS);
        assert_eq!(folder.run("convert links.csv demands.csv --unit Tb/s -o line.json").code, 0);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// A link to other people's data, if `FWDM_DATA` says where that is.
    #[cfg(unix)]
    fn with_corpus() -> Option<Self> {
        let (folder, corpus) = (Self::new(), fwdm_testing::data("corpus")?);
        std::os::unix::fs::symlink(corpus, folder.0.path().join("corpus")).unwrap();
        Some(folder)
    }

    fn run(&self, arguments: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fwdm"));
        let output =
            command.args(arguments.split(' ')).current_dir(self.0.path()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

#[test]
fn convert_says_what_it_understood_and_prints_only_the_instance() {
    let run = Folder::new().run("convert links.csv demands.csv --scale 1000 --duplex --modes modern --guard-slots 1 --max-slots 384");
    let lines: Vec<&str> = run.err.lines().collect();
    assert_eq!(
        lines[0],
        "read demands: 3 nodes, 2 links, 1 duplex demand, 410 Gb/s in all; 9 modes; slots of 12.5 GHz; a guard of 1; a band of 384"
    );
    assert!(lines[1].starts_with("warning: demands.csv: ") && lines[1].contains("--unit"));
    assert_eq!(run.json()["demands"], json!([{"from": "A", "to": "C", "gbps": 410}]));
}

#[test]
fn bad_input_exits_with_2_and_names_the_cause() {
    let folder = Folder::new();
    folder.write("broken.json", "{\"lightpaths\": [");
    for (arguments, expected) in [
        ("solve links.csv", "fwdm generate links.csv"),
        ("solve demands.csv", "name a topology first"),
        ("convert missing.gml", "missing.gml: cannot be read"),
        ("convert links.csv --format gml", "links.csv: line"),
        (
            "convert links.csv --modes modren",
            "not a built-in catalogue (paper, modern, adaptive, coherent)",
        ),
        ("convert links.csv --modes links.csv", "it holds no catalogue"),
        ("convert links.csv -o links.csv", "would be overwritten"),
        ("generate nsf", "not a built-in topology (six, nsfnet, usnet)"),
        ("generate six --demands 31", "has only 30"),
        ("generate six --slots 4-2", "such as 1-32"),
        ("generate six --slots 4 --max-gbps 10", "cannot be used with"),
        ("generate usnet --modes modern --demands 552", "within reach"),
        ("verify line.json --plan broken.json", "broken.json: line 1: not valid JSON"),
    ] {
        let run = folder.run(arguments);
        assert!(
            run.code == 2 && run.out.is_empty() && run.err.contains(expected),
            "{arguments}: {}",
            run.err
        );
    }
}

#[test]
fn no_command_writes_over_a_file_that_it_reads_or_writes() {
    let folder = Folder::new();
    let kept = [("modes.csv", "name,gbps,ghz\n400G,400,75\n"), ("start.lp", PLAN)];
    kept.iter().for_each(|(name, text)| folder.write(name, text));
    for (arguments, expected) in [
        ("solve line.json --modes modes.csv -o modes.csv", "also an input"),
        ("convert line.json --modes modes.csv -o ./modes.csv", "also an input"),
        ("generate six --modes modes.csv -o modes.csv", "also an input"),
        ("report line.json --modes modes.csv --plan start.lp -o modes.csv", "also an input"),
        ("export line.json --start start.lp -o start.lp", "also an input"),
        ("solve line.json --solver ilp-flow --start start.lp --report start.lp", "also an input"),
        ("solve line.json --solver ilp-flow --solution start.lp -o start.lp", "also an input"),
        ("solve line.json -o new --report ./new", "two outputs"),
        ("export line.json -o nowhere/model.lp", "the folder nowhere does not exist"),
    ] {
        let run = folder.run(arguments);
        assert!(run.code == 2 && run.err.contains(expected), "{arguments}: {}", run.err);
    }
    for (name, text) in kept {
        assert_eq!(fs::read_to_string(folder.0.path().join(name)).unwrap(), text);
    }
}

#[cfg(unix)]
#[test]
fn a_width_that_the_default_grid_rounds_up_is_announced_and_no_price_is_invented() {
    let folder = Folder::new();
    folder.write("modes.csv", "name,gbps,ghz\nfine,100,37.5\n");
    let coarse = folder.run("solve links.csv demands.csv --modes modes.csv");
    assert!(coarse.err.contains("37.5 GHz is rounded up to slots of 25 GHz"), "{}", coarse.err);
    assert!(coarse.out.contains("optimal") && !coarse.out.contains("cost"));
    let fine = folder.run("solve links.csv demands.csv --modes modes.csv --slot-ghz 12.5");
    assert!(!fine.err.contains("rounded up"));
}

#[test]
fn an_instance_takes_the_name_that_it_is_given() {
    let folder = Folder::new();
    for command in ["convert links.csv demands.csv", "convert line.json", "generate six"] {
        assert_eq!(folder.run(&format!("{command} --name Köln")).json()["name"], "Köln");
    }
    assert_eq!(folder.run("solve line.json --name Köln --json").json()["instance"], "Köln");
}

#[test]
fn a_plan_checked_without_its_flags_gets_a_hint() {
    let folder = Folder::new();
    for (flags, plan) in [("--modes modern", "plan.csv"), ("--scale 3", "plan.json")] {
        assert_eq!(folder.run(&format!("solve line.json {flags} -o {plan}")).code, 0);
        for command in ["verify", "report -o page.html"] {
            let hints = |flags: &str| {
                let run = folder.run(format!("{command} line.json --plan {plan} {flags}").trim());
                (run.code, run.err.contains("give the same here"))
            };
            assert_eq!((hints(""), hints(flags)), ((1, true), (0, false)), "{command} {flags}");
        }
    }
    folder.write("theirs.json", &PLAN.replace("\"first_slot\": 3", "\"first_slot\": 2"));
    let run = folder.run("verify line.json --plan theirs.json");
    assert_eq!((run.code, run.err.contains("give the same here")), (1, false));
}

#[test]
fn a_file_without_a_plan_gets_no_hint_about_flags() {
    let folder = Folder::new();
    let infeasible = folder.run("solve line.json --max-slots 1 --json").json();
    folder.write("none.json", &infeasible.to_string());
    let run = folder.run("verify line.json --max-slots 1 --plan none.json");
    assert!(run.out.starts_with("infeasible: it is proved that no plan exists\n"));
    assert_eq!((run.code, run.err.contains("give the same here")), (1, false));
}

#[test]
fn statistics_with_nowhere_to_go_get_a_warning() {
    let folder = Folder::new();
    let warns = |flags| folder.run(&format!("solve line.json {flags}")).err.contains("--stats");
    assert_eq!(["--stats", "--stats --json", "--stats -o p.json"].map(warns), [true, false, false]);
}

#[test]
fn the_output_may_be_standard_output() {
    let folder = Folder::new();
    assert_eq!(
        folder.run("convert line.json -o /dev/fd/1").out,
        folder.run("convert line.json").out
    );
}

#[test]
fn one_seed_gives_one_instance_on_any_kind_of_topology() {
    let folder = Folder::new();
    for topology in ["usnet", "--topology six", "links.csv", "--nodes 20"] {
        let generate = |seed: u32| {
            folder
                .run(&format!("generate {topology} -n 3 --duplex --fixed-grid 100G --seed {seed}"))
                .json()
        };
        let instance = generate(4);
        assert_eq!(instance, generate(4));
        assert_ne!(instance["demands"], generate(5)["demands"]);
        assert_eq!(
            (&instance["duplex"], instance["modes"].as_array().unwrap().len()),
            (&json!(true), 1)
        );
    }
}

#[test]
fn verify_tells_a_proved_bound_from_one_that_is_only_claimed() {
    let folder = Folder::new();
    let proof = r#", "certificate": {"weights": [{"link": 0, "from": "A", "weight": 1}]}"#;
    for (certificate, words, proved) in
        [("", "NOT checked", false), (proof, "so the plan is optimal", true)]
    {
        let claims = format!(r#"{{"status": "optimal", "bound": {{"slots": 4{certificate}}}, "#);
        folder.write("plan.json", &PLAN.replacen('{', &claims, 1));
        let run = folder.run("verify line.json --plan plan.json");
        assert!(run.code == 0 && run.out.contains(words), "{}", run.out);
        let verdict = folder.run("verify line.json --plan plan.json --json").json();
        assert_eq!((&verdict["valid"], &verdict["proved_optimal"]), (&json!(true), &json!(proved)));
    }
}

#[test]
fn verify_lists_every_violation_and_exits_with_1() {
    let folder = Folder::new();
    folder.write(
        "plan.json",
        &PLAN.replace("\"10G\"", "\"10g\"").replace("\"first_slot\": 0", "\"first_slot\": -1"),
    );
    let run = folder.run("verify line.json --plan plan.json --json");
    let verdict = run.json();
    let rules: Vec<&Value> =
        verdict["violations"].as_array().unwrap().iter().map(|found| &found["rule"]).collect();
    assert_eq!((run.code, json!(rules)), (1, json!(["band", "mode", "coverage"])));
    folder.write("none.json", r#"{"status": "unknown"}"#);
    assert_eq!(folder.run("verify line.json --plan none.json").code, 1);
}

#[test]
fn a_plan_written_as_csv_passes_verify() {
    let folder = Folder::new();
    assert_eq!(folder.run("solve line.json --solver sp -o plan.csv").code, 0);
    assert!(
        fs::read_to_string(folder.0.path().join("plan.csv"))
            .unwrap()
            .starts_with("demand,from,to,")
    );
    assert!(folder.run("verify line.json --plan plan.csv").out.starts_with("valid: 4 slots"));
}

#[cfg(unix)]
#[test]
fn flexoptim_s_spain_takes_16_slots() {
    let Some(folder) = Folder::with_corpus() else { return };
    let inputs = "corpus/rsa-flexoptim/Spain-Link.csv corpus/rsa-flexoptim/Spain-15-Demand.csv";
    let run = folder.run(&format!(
        "solve {inputs} --duplex --solver search --threads 1 --iterations 20000 --json"
    ));
    assert_eq!((&run.json()["slots"], &run.json()["ghz"]), (&json!(16), &json!(200)));
}

#[cfg(unix)]
#[test]
fn every_topology_of_the_corpus_solves_with_its_own_or_generated_demands() {
    let Some(folder) = Folder::with_corpus() else { return };
    let manifest = fs::read_to_string(folder.0.path().join("corpus/MANIFEST.tsv")).unwrap();
    let rows = manifest.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>());
    let with_links: Vec<_> =
        rows.filter(|row| !row[6].is_empty() && !row[6].starts_with("0 ")).collect();
    assert!(!with_links.is_empty());
    for row in with_links {
        let mut input = format!("corpus/{}", row[0]);
        if row[7] == "0" {
            assert_eq!(
                folder.run(&format!("generate {input} -n 4 --pairs repeated -o drawn.json")).code,
                0
            );
            input = "drawn.json".into();
        }
        for command in [
            format!("solve {input} --solver sp -o plan.json"),
            format!("verify {input} --plan plan.json"),
        ] {
            let run = folder.run(&command);
            assert_eq!(run.code, 0, "{}: {}{}", row[0], run.out, run.err);
        }
    }
}

#[test]
fn generate_draws_listed_widths_rates_and_fibres() {
    let folder = Folder::new();
    let values = |flags: &str, list: &str, key: &str| {
        let instance = folder.run(&format!("generate --ring 16 {flags}")).json();
        let values = instance[list].as_array().unwrap().iter().map(|item| item[key].as_u64());
        Vec::from_iter(values.flatten().collect::<std::collections::BTreeSet<_>>())
    };
    assert_eq!(values("--slots 1,3-10/3", "demands", "slots"), [1, 3, 6, 9]);
    assert_eq!(values("--modes adaptive --gbps 100,400", "demands", "gbps"), [100, 400]);
    assert_eq!(values("--fibres 3,7", "links", "fibres"), [3, 7]);
}

#[test]
fn a_lone_matrix_is_the_network_for_generate_and_gets_advice_elsewhere() {
    let folder = Folder::new();
    folder.write("km.txt", "0 10 0\n10 0 20\n0 20 0\n");
    assert_eq!(folder.run("generate km.txt --demands 3").json()["links"][1]["km"], 20);
    for command in ["convert km.txt", "solve km.txt"] {
        assert!(folder.run(command).err.contains("--format links"), "{command}");
    }
}

#[test]
fn the_first_frequency_reaches_the_summary_the_table_and_the_page() {
    let folder = Folder::new();
    let read = |name: &str| fs::read_to_string(folder.0.path().join(name)).unwrap();
    let run = folder.run("solve line.json --fixed-grid 100G --start-thz 191.325 -o plan.csv");
    assert!(run.out.contains("191.325 to 191.575 THz (C band)"), "{}", run.out);
    assert!(read("plan.csv").contains(",191.35,") && !run.err.contains("warning"));
    folder.run("solve line.json --start-thz 186.1 -o plan.json --report solved.html");
    folder.run("report line.json --plan plan.json -o drawn.html");
    for page in ["solved.html", "drawn.html"] {
        assert!(read(page).contains("186.1 to 186.2 THz (L band)"), "{page}");
    }
    for start in ["1550", "191300", "NaN", "C"] {
        assert_eq!(folder.run(&format!("solve line.json --start-thz {start}")).code, 2);
    }
}

#[test]
fn a_plan_that_leaves_the_band_in_which_it_starts_gets_a_warning() {
    let folder = Folder::new();
    for (flags, band) in [("--scale 100", "C"), ("--start-thz 191.2 --json", "L")] {
        let run = folder.run(&format!("solve line.json {flags}"));
        assert!(
            run.code == 0 && run.err.contains(&format!("beyond the {band} band")),
            "{}",
            run.err
        );
    }
}
