//! A folder with a study in it, as a user would set it up.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Two demands of two slots on one link: the optimum is 4.
pub const PAIR: &str = r#"{"format": "fwdm-instance", "version": 1, "name": "pair",
    "nodes": [{"id": "A"}, {"id": "B"}], "links": [{"from": "A", "to": "B"}],
    "demands": [{"from": "A", "to": "B", "slots": 2}, {"from": "A", "to": "B", "slots": 2}]}"#;

/// A plan for [`PAIR`] whose second lightpath starts at `slot`, with further keys.
pub fn plan(slot: u32, further: &str) -> String {
    format!(
        r#"{{{further} "lightpaths": [{{"demand": 0, "route": ["A", "B"], "first_slot": 0}},
            {{"demand": 1, "route": ["A", "B"], "first_slot": {slot}}}]}}"#
    )
}

pub type Row = HashMap<String, String>;

pub struct Lab {
    folder: TempDir,
    pub environment: Vec<(&'static str, PathBuf)>,
}

impl Lab {
    /// A folder with `pair.json`, and `plan.json` of 5 slots. Its name needs quoting.
    pub fn new() -> Self {
        let folder = tempfile::Builder::new().prefix("it's a [lab] $x").tempdir().unwrap();
        let lab = Self { folder, environment: Vec::new() };
        lab.write("pair.json", PAIR);
        lab.write("plan.json", &plan(3, ""));
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    /// Makes a script a program on the [search path](Self::search_path).
    #[allow(dead_code)] // Not every suite has a use for it.
    pub fn install(&self, name: &str, script: &str) {
        // A file that this process wrote cannot run while another test's fork holds it open.
        self.write("script", &format!("#!/bin/sh\n{script}\n"));
        let mut install = Command::new("install");
        said(install.arg(self.path("script")).arg(self.path(name)).output().unwrap(), 0);
    }

    #[allow(dead_code)] // As above.
    pub fn search_path(&self) -> String {
        format!("{}:{}", self.folder.path().display(), std::env::var("PATH").unwrap())
    }

    /// Writes a study of `pair.json` with one `sh` script for each solver.
    pub fn scripts(&self, head: &str, scripts: &[(&str, &str)]) {
        let mut study = format!("{head}\n[[instances]]\nfiles = 'pair.json'\n");
        for (name, script) in scripts {
            self.write(&format!("{name}.sh"), script);
            study += &format!("[[solvers]]\ncommand = 'sh {name}.sh {{instance}} {{plan}}'\n");
        }
        self.write("study.toml", &study);
    }

    /// Writes a study of `pair.json` whose solvers `s0`, `s1`, ... each hand in one fixed answer.
    #[allow(dead_code)] // As above.
    pub fn answers(&self, head: &str, tail: &str, answers: &[String]) {
        let names: Vec<_> = (0..answers.len()).map(|index| format!("s{index}")).collect();
        let scripts: Vec<_> =
            answers.iter().map(|text| format!("cat >\"$2\" <<'E'\n{text}\nE")).collect();
        let pairs: Vec<_> = names.iter().zip(&scripts).map(|(a, b)| (&**a, &**b)).collect();
        self.scripts(head, &pairs);
        self.write("study.toml", &(self.read("study.toml") + tail));
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fwdm"));
        command.arg("study").args(arguments).current_dir(self.folder.path());
        command.env_remove("FWDM_DATA").envs(self.environment.iter().cloned());
        command
    }

    pub fn run_command(&self, flags: &[&str]) -> Command {
        self.command(&[&["run", "study.toml", "-o", "out"], flags].concat())
    }

    /// Runs the study, checks its exit status, and returns what it wrote to standard error.
    #[track_caller]
    pub fn run(&self, flags: &[&str], status: i32) -> String {
        said(self.run_command(flags).output().unwrap(), status)
    }

    #[track_caller]
    pub fn report(&self, status: i32) -> String {
        said(self.command(&["report", "out"]).output().unwrap(), status)
    }

    pub fn rows(&self) -> Vec<Row> {
        let text = self.read("out/results.csv");
        let lines: Vec<_> = split(&text, '\n').into_iter().map(|line| split(line, ',')).collect();
        let unquoted = |cell: &&str| match cell.strip_prefix('"') {
            Some(inner) => inner[..inner.len() - 1].replace("\"\"", "\""),
            None => (*cell).to_owned(),
        };
        let row = |line: &Vec<&str>| {
            lines[0].iter().map(unquoted).zip(line.iter().map(unquoted)).collect()
        };
        lines[1..lines.len() - 1].iter().map(row).collect()
    }

    pub fn column(&self, name: &str) -> Vec<String> {
        self.rows().iter().map(|row| row[name].clone()).collect()
    }
}

/// Splits at the separators outside quotes.
fn split(text: &str, separator: char) -> Vec<&str> {
    let mut quoted = false;
    let outside = |c| {
        quoted ^= c == '"';
        c == separator && !quoted
    };
    text.split(outside).collect()
}

#[track_caller]
pub fn said(output: Output, status: i32) -> String {
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(status), "{said}");
    said
}

/// The deadline only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(what: &str, mut done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !done() {
        assert!(started.elapsed() < Duration::from_secs(180), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}
