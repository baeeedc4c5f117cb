//! `scripts/rwa_data.py` gives anyone the folder that the records were measured on.
#![cfg(unix)]

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const NET: &str = "clone/Code/deploy/Instance/table2/Z.net";
const TRF: &str = "clone/Code/deploy/Instance/table2/Z.1.trf";
const LIST: &str = "data/bench/reference.tsv";

const FILES: &str = "folder\tname\tsha256\n\
    table2\tZ.net\t3a0b92f90b5432beae5c902125a56d97331e6028817e1a2c07f6c2274fc0ed0a\n\
    table2\tZ.1.trf\tac32484008273bfad640c497ad1937ca94f96090fdd0e92b02b796ff7e50e758\n";
const RWA: &str = "set\tname\tinputs\tbest\nrwa\tZ.1\trwa/Z.net rwa/Z.1.trf\t1\n";
const BACKBONE: &str = "backbone\twide\tbackbone/wide.json\t9\n";

fn shipped(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)).unwrap()
}

/// The script beside made-up lists and a made-up clone, under a path with spaces.
struct Mock(tempfile::TempDir);

impl Mock {
    fn new() -> Self {
        let mock = Self(tempfile::Builder::new().prefix("with spaces ").tempdir().unwrap());
        mock.write("scripts/rwa_data.py", &shipped("scripts/rwa_data.py"));
        mock.write("benches/rwa-files.tsv", FILES);
        mock.write("benches/reference.tsv", &format!("{RWA}{BACKBONE}"));
        mock.write(NET, "2 2\n0 1\n1 0\n");
        mock.write(TRF, "1\n0 1\n");
        mock
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Fills `data` from this folder, and returns what the script said.
    fn fill(&self, clone: &str, status: i32) -> String {
        let words = ["scripts/rwa_data.py", clone, "data"].map(|name| self.path(name));
        let output = Command::new("python3").args(words).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{said}");
        assert!(!said.contains("Traceback"), "{said}");
        said
    }
}

#[test]
fn the_copied_list_has_only_the_rows_whose_files_are_there() {
    let mock = Mock::new();
    assert!(mock.fill("clone", 0).contains("skipped 1 of set backbone"));
    assert_eq!(mock.read(LIST), RWA);

    mock.write("data/bench/backbone/wide.json", "{}");
    assert!(!mock.fill("clone", 0).contains("skipped"));
    assert_eq!(mock.read(LIST), mock.read("benches/reference.tsv"));
}

#[test]
fn a_second_run_repairs_the_folder_and_leaves_nothing_else_in_it() {
    let mock = Mock::new();
    mock.fill("clone", 0);
    mock.write("data/bench/rwa/Z.net", "damaged");
    mock.fill("clone", 0);
    assert_eq!(mock.read("data/bench/rwa/Z.net"), mock.read(NET));
    assert_eq!(mock.read("data/bench/rwa/Z.1.trf"), mock.read(TRF));
    assert_eq!(fs::read_dir(mock.path("data/bench/rwa")).unwrap().count(), 2);
}

#[test]
fn line_endings_spacing_and_the_case_of_a_name_do_not_matter() {
    let mock = Mock::new();
    mock.write(NET, "2 2 \r\n0\t1\r\n1\t0");
    fs::rename(mock.path(TRF), mock.path(&TRF.replace("Z.1", "z.1"))).unwrap();
    mock.fill("clone", 0);
    assert_eq!(mock.read("data/bench/rwa/Z.1.trf"), "1\n0 1\n");
}

#[test]
fn every_missing_or_different_file_is_named_and_nothing_is_written() {
    let mock = Mock::new();
    fs::remove_file(mock.path(NET)).unwrap();
    mock.write(TRF, "1\n1 0\n");
    let said = mock.fill("clone", 1);
    assert!(said.contains(&format!("{NET}: No such file")), "{said}");
    assert!(said.contains(&format!("{TRF}: its checksum differs")), "{said}");
    assert!(!mock.path("data").exists());
}

#[test]
fn a_folder_that_is_not_the_clone_is_refused_with_the_cause() {
    let mock = Mock::new();
    assert!(mock.fill("clone/Code", 1).contains("it has no Code/deploy/Instance"));
    assert!(mock.fill("nowhere", 1).contains("there is no such folder"));
}

#[test]
fn a_failed_write_is_named_and_leaves_neither_a_list_nor_a_scratch_file() {
    let mock = Mock::new();
    fs::create_dir_all(mock.path("data/bench/rwa/Z.net")).unwrap();
    assert!(mock.fill("clone", 1).contains("rwa/Z.net: Is a directory"));
    assert_eq!(fs::read_dir(mock.path("data/bench/rwa")).unwrap().count(), 1);
    assert!(!mock.path(LIST).exists());
}

#[test]
fn a_list_of_the_users_own_is_not_replaced() {
    let mock = Mock::new();
    mock.write(LIST, "inputs\nmine.json\n");
    assert!(mock.fill("clone", 1).contains("lists other instances"));
    assert_eq!(mock.read(LIST), "inputs\nmine.json\n");
}

#[test]
fn the_files_with_a_checksum_are_those_of_the_listed_rwa_instances() {
    let (list, files) = (shipped("benches/reference.tsv"), shipped("benches/rwa-files.tsv"));
    let cells = list.split_whitespace();
    let listed: BTreeSet<_> = cells.filter_map(|cell| cell.strip_prefix("rwa/")).collect();
    let rows = files.lines().filter(|line| line.starts_with("table"));
    let summed: BTreeSet<_> = rows.map(|row| row.split('\t').nth(1).unwrap()).collect();
    assert_eq!(listed.len(), 99);
    assert_eq!(listed, summed);
}
