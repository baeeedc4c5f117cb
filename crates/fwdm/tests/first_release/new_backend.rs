//! A new backend: GLPK's program `glpsol`, through an MPS file.

use std::error::Error as StdError;
use std::fs::{self, File};
use std::io;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use fwdm::backend::{Backend, Ending, Error, Model, Options, Reporter};
use fwdm::ilp::Ilp;
use fwdm::{Instance, Limits, Outcome, Silent, SolveError, solve_verified};

struct Glpsol;

impl Backend for Glpsol {
    fn name(&self) -> &str {
        "glpsol"
    }

    fn version(&self) -> String {
        let output = Command::new("glpsol")
            .arg("--version")
            .output()
            .map(|ran| ran.stdout)
            .unwrap_or_default();
        String::from_utf8_lossy(&output).lines().next().unwrap_or("unknown").to_owned()
    }

    fn run(
        &self,
        model: &Model,
        options: &Options,
        progress: &mut dyn Reporter,
    ) -> Result<Ending, Error> {
        if options.threads > 1 || options.gap > 0.0 || !options.pass_through.is_empty() {
            return Err(Error::BadOption(
                "glpsol runs on one thread, with no gap and no options".into(),
            ));
        }
        let text = run_glpsol(model).map_err(|error| Error::Failed(format!("glpsol: {error}")))?;
        let (mut status, mut values) = ("", Vec::new());
        for line in text.lines() {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["s", "mip", _, _, letter, _] => status = letter,
                ["j", _, value] => values.push(value.parse().unwrap_or(f64::NAN)),
                _ => {}
            }
        }
        // The file may end with a column for the objective's constant.
        values.truncate(model.columns().len());
        match status {
            "o" => {
                progress.solution(&values);
                progress.bound(
                    model.columns().iter().zip(&values).map(|(column, x)| column.cost * x).sum(),
                );
                Ok(Ending::Optimal)
            }
            "n" => Ok(Ending::Infeasible),
            _ => Ok(Ending::Stopped),
        }
    }
}

/// It needs no time limit of its own: at the deadline it is killed.
fn run_glpsol(model: &Model) -> io::Result<String> {
    let folder = tempfile::tempdir()?;
    model.write_mps(&mut File::create(folder.path().join("model.mps"))?)?;
    Command::new("glpsol")
        .args(["--freemps", "model.mps", "-w", "model.sol"])
        .current_dir(&folder)
        .status()?;
    fs::read_to_string(folder.path().join("model.sol"))
}

pub(crate) fn solve(instance: &Instance) -> Result<Outcome, SolveError> {
    let limits = Limits::default().time(Duration::from_secs(60));
    solve_verified(&Ilp::flow().backend(Arc::new(Glpsol)), instance, &limits, &Silent)
}

fn main() -> Result<(), Box<dyn StdError>> {
    let files: Vec<_> = std::env::args_os().skip(1).collect();
    let outcome = solve(&fwdm::io::read_instance(&files)?)?;
    println!("slots: {:?}, {}", outcome.slots(), outcome.status().as_str());
    Ok(())
}
