//! Uses that could give a wrong figure in silence, or lose a result. Each folder here has the files of one.

mod output;
mod pairs;
mod routes;
mod tables;

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A scratch folder in which commands run.
struct Case(TempDir);

struct Done {
    status: i32,
    out: String,
    err: String,
}

impl Case {
    fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn new(name: &str) -> Self {
        let (case, folder) =
            (Self::empty(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mishaps"));
        for file in fs::read_dir(folder.join(name)).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), case.0.path().join(file.file_name())).unwrap();
        }
        case
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    #[track_caller]
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).expect(name)
    }

    /// Runs a line of bash, in which `fwdm` is the program, and `$PROJECT` the checkout.
    fn run(&self, line: &str) -> Done {
        let folder = Path::new(env!("CARGO_BIN_EXE_fwdm")).parent().unwrap();
        let output = Command::new("bash")
            .args(["-c", line])
            .current_dir(self.0.path())
            .env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()))
            .env("PROJECT", Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."))
            .output()
            .unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Done { status: output.status.code().unwrap(), out, err }
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(line).ends(0, &[]).out).unwrap()
    }
}

impl Done {
    /// Checks its status, and that it has said these things on either stream.
    #[track_caller]
    fn ends(self, status: i32, says: &[&str]) -> Self {
        let text = format!("{}{}", self.out, self.err);
        assert!(
            self.status == status && says.iter().all(|part| text.contains(part)),
            "{}: {text}",
            self.status
        );
        self
    }
}
