//! A solver's Python package, through `driver.py`, which describes what the two exchange.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, io};

use serde_json::{Value, json};

use super::options::{Settings, Solver};
use super::program::{Program, Verdict};
use super::scratch::Scratch;
use crate::{Ending, Error, Model, Options, Reporter};

/// `-c` puts the current folder on the import path. `-I` would not, but it also hides the packages
/// of `PYTHONPATH` and `pip install --user`.
const BOOT: &str = "import sys; sys.path = [folder for folder in sys.path if folder]; ";

fn command(python: &Path, code: &str) -> Command {
    let mut command = Command::new(python);
    command.arg("-c").arg(format!("{BOOT}{code}")).env("PYTHONSAFEPATH", "1");
    // The driver ends when this pipe does.
    command.stdin(Stdio::piped());
    // `PYTHONPATH=$PYTHONPATH:folder` can leave an empty entry, which means the current folder.
    if let Some(folders) = env::var_os("PYTHONPATH") {
        let named = env::split_paths(&folders).filter(|folder| !folder.as_os_str().is_empty());
        command.env("PYTHONPATH", env::join_paths(named).unwrap_or_default());
    }
    command
}

/// The script as a file, which must outlive the command.
fn driver(python: &Path, solver: Solver) -> io::Result<(Command, Scratch)> {
    let script = Scratch::new(|out| out.write_all(include_bytes!("driver.py")))?;
    let mut command = command(python, "exec(open(sys.argv.pop(1), 'rb').read())");
    command.arg(script.path()).arg(solver.package());
    Ok((command, script))
}

pub(super) fn version(python: &Path, solver: Solver) -> Result<String, String> {
    let (mut command, _script) = driver(python, solver).map_err(|error| error.to_string())?;
    Program::ask(&mut command, |line| line.strip_prefix("version "))
}

pub(super) fn solve(
    python: &Path,
    solver: Solver,
    model: &Model,
    options: &Options,
    settings: &Settings,
    progress: &mut dyn Reporter,
) -> Result<Verdict, Error> {
    let name = solver.name();
    let failed = |error: io::Error| Error::Failed(format!("cannot run {name}: {error}"));
    let job = Scratch::new(|out| write_job(out, model, options, settings)).map_err(failed)?;
    let (mut command, _script) = driver(python, solver).map_err(failed)?;
    let mut program = Program::start(command.arg(job.path()), options).map_err(failed)?;
    while let Some(lines) = program.lines() {
        if let Some(verdict) = lines.lines().find_map(|line| report(name, line, progress)) {
            if options.log_file.is_some() {
                // The last of the log is in its pipe by now.
                program.lines();
            }
            return verdict;
        }
        // The driver has reported each incumbent, so killing it loses nothing.
        if progress.should_stop() {
            return Ok(Verdict::Ended(Ending::Stopped));
        }
    }
    program.fate(name)
}

fn write_job(
    out: &mut dyn io::Write,
    model: &Model,
    options: &Options,
    settings: &Settings,
) -> io::Result<()> {
    let mut line = |value: Value| writeln!(out, "{value}");
    line(json!({
        "settings": settings,
        "start": options.start.as_ref().filter(|_| model.has_integers()),
        "log": options.log_file.is_some(),
        "columns": model.columns().len(),
    }))?;
    for column in model.columns() {
        line(json!([column.cost, column.lower, column.upper, column.integer]))?;
    }
    for row in model.rows() {
        let (columns, weights): (Vec<_>, Vec<_>) = row.terms.iter().copied().unzip();
        line(json!([columns, weights, row.rhs, row.equality]))?;
    }
    Ok(())
}

/// Passes on one line of the driver's, and returns it if it is the verdict.
fn report(name: &str, line: &str, progress: &mut dyn Reporter) -> Option<Result<Verdict, Error>> {
    let (kind, rest) = line.split_once(' ').unwrap_or((line, ""));
    let number = |word: &str| word.parse().unwrap_or(f64::NAN);
    let numbers = || rest.split_whitespace().map(number).collect::<Vec<_>>();
    let ended = |ending| Some(Ok(Verdict::Ended(ending)));
    match kind {
        "solution" => progress.solution(&numbers()),
        "duals" => progress.duals(&numbers()),
        "bound" => progress.bound(number(rest)),
        "nodes" => progress.nodes(number(rest) as u64),
        "optimal" => return ended(Ending::Optimal),
        "infeasible" => return ended(Ending::Infeasible),
        "unbounded" => return ended(Ending::Unbounded),
        "stopped" => return ended(Ending::Stopped),
        "infeasible-or-unbounded" => return Some(Ok(Verdict::InfeasibleOrUnbounded)),
        "unknown-option" => return Some(Err(Error::unknown_option(name, rest))),
        "bad-value" => {
            let (option, value) = rest.split_once(' ').unwrap_or((rest, ""));
            return Some(Err(Error::bad_value(name, option, value)));
        }
        "licence" => {
            let refusal = format!("the licence of {name} does not allow this solve: {rest}");
            return Some(Err(Error::Unavailable(refusal)));
        }
        "failed" => return Some(Err(Error::Failed(format!("{name} failed: {rest}")))),
        // Python's start-up files may print anything.
        _ => {}
    }
    None
}
