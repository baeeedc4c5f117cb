//! The `scip` program. Its log shows the bound as it rises, but the solution comes only at the end.

use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::options::Settings;
use super::program::{Program, Verdict};
use super::scratch::Scratch;
use crate::{Ending, Error, Model, Options, Reporter};

/// How long SCIP gets to notice an interruption and write its solution.
pub(super) const TIME_TO_STOP: Duration = Duration::from_millis(500);
/// SCIP's infinity is 1e20.
const HUGE: f64 = 1e19;

pub(super) fn version(scip: &Path) -> Result<String, String> {
    Program::ask(Command::new(scip).arg("--version").stdin(Stdio::null()), |line| {
        line.strip_prefix("SCIP version ")?.split(' ').next()
    })
}

pub(super) fn solve(
    scip: &Path,
    model: &Model,
    options: &Options,
    settings: &Settings,
    progress: &mut dyn Reporter,
) -> Result<Verdict, Error> {
    let files = Files::new(model, options, settings).map_err(failed)?;
    let mut program = Program::start(&mut files.command(scip, model), options).map_err(failed)?;
    let mut log = Log::default();
    let mut stopped = None::<Instant>;
    while let Some(lines) = program.lines() {
        program.log(lines.as_bytes());
        for line in lines.lines() {
            if line.starts_with("saved parameter file") {
                check_settings(options, &files.understood.read().map_err(failed)?)?;
            }
            log.read(line, progress);
        }
        if stopped.is_none() && progress.should_stop() {
            stopped = Some(Instant::now());
            match log.stage {
                Stage::Reading => return Ok(Verdict::Ended(Ending::Stopped)),
                Stage::Solving => program.interrupt(),
                Stage::Writing => {}
            }
        }
        if log.has_written || stopped.is_some_and(|since| since.elapsed() > TIME_TO_STOP) {
            break;
        }
    }
    if !log.has_written {
        if stopped.is_some() {
            return Ok(Verdict::Ended(Ending::Stopped));
        }
        let errors = program.errors();
        let is_blamed = |name| errors.contains(&format!("parameter <{name}>"));
        return match options.pass_through.iter().rfind(|(name, _)| is_blamed(name)) {
            Some((name, value)) => Err(Error::bad_value("scip", name, value)),
            None => program.fate("scip"),
        };
    }
    let solution = files.solution.read().map_err(failed)?;
    if let Some(duals) = log.duals.filter(|_| !model.has_integers()) {
        progress.duals(&vector('r', model.rows().len(), &duals));
    }
    conclude(model, &solution, progress)
}

fn failed(error: io::Error) -> Error {
    Error::Failed(format!("cannot run scip: {error}"))
}

struct Files {
    settings: Scratch,
    /// The settings as SCIP has read them, if the user gave any.
    understood: Scratch,
    checks_settings: bool,
    model: Scratch,
    start: Option<Scratch>,
    solution: Scratch,
}

impl Files {
    fn new(model: &Model, options: &Options, settings: &Settings) -> io::Result<Self> {
        let start = options.start.as_ref().filter(|_| model.has_integers()).map(|values| {
            Scratch::new(|out| {
                (0..).zip(values).try_for_each(|(column, value)| writeln!(out, "x{column} {value}"))
            })
        });
        Ok(Self {
            settings: Scratch::new(|out| {
                settings.iter().try_for_each(|(name, value)| writeln!(out, "{name} = {value}"))
            })?,
            understood: Scratch::empty()?,
            checks_settings: !options.pass_through.is_empty(),
            model: Scratch::new(|out| model.unnamed().write_mps(out))?,
            start: start.transpose()?,
            solution: Scratch::empty()?,
        })
    }

    fn command(&self, scip: &Path, model: &Model) -> Command {
        let quoted = |file: &Scratch| {
            let path = file.path().to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
            format!("\"{path}\"")
        };
        let is_lp = !model.has_integers();
        let steps = [
            self.checks_settings.then(|| format!("set save {}", quoted(&self.understood))),
            // A heuristic may end the solve before there are duals.
            is_lp.then(|| "set heuristics emphasis off".into()),
            Some(format!("read {} mps", quoted(&self.model))),
            self.start.as_ref().map(|start| format!("read {} sol", quoted(start))),
            Some("optimize".into()),
            is_lp.then(|| "display dualsolution".into()),
            Some(format!("write solution {}", quoted(&self.solution))),
            Some("quit".into()),
        ];
        let mut command = Command::new(scip);
        // With `-s`, it does not read the current folder's `scip.set`.
        command.arg("-s").arg(self.settings.path()).stdin(Stdio::null());
        for step in steps.into_iter().flatten() {
            command.arg("-c").arg(step);
        }
        command
    }
}

/// SCIP only warns of an unknown name, and reads `1e6` nodes as 1.
fn check_settings(options: &Options, understood: &str) -> Result<(), Error> {
    for (position, (name, value)) in options.pass_through.iter().enumerate() {
        let mut known = understood.lines().filter_map(|line| line.split_once(" = "));
        let Some((_, read)) = known.find(|(known, _)| known == name) else {
            return Err(Error::unknown_option("scip", name));
        };
        let is_same = match (value.parse::<f64>(), read.parse::<f64>()) {
            (Ok(value), Ok(read)) => (value - read).abs() <= 1e-12 * read.abs(),
            _ => value.eq_ignore_ascii_case(read),
        };
        let is_overridden =
            options.pass_through[position + 1..].iter().any(|later| later.0 == *name);
        if !(is_same || is_overridden) {
            return Err(Error::bad_value("scip", name, value));
        }
    }
    Ok(())
}

#[derive(Default, Clone, Copy, PartialEq)]
enum Stage {
    #[default]
    Reading,
    /// Only now does SCIP catch an interruption.
    Solving,
    Writing,
}

/// Follows SCIP's output.
#[derive(Default)]
struct Log {
    stage: Stage,
    /// The columns of its table of progress.
    headings: Vec<String>,
    /// The output after the solve, which lists the duals; none if SCIP says that it has no duals.
    duals: Option<String>,
    has_written: bool,
}

impl Log {
    fn read(&mut self, line: &str, progress: &mut dyn Reporter) {
        let cells: Vec<_> = line.split('|').map(str::trim).collect();
        let (label, rest) = line.split_once(':').unwrap_or_default();
        let first_number = |text: &str| text.split_whitespace().next()?.parse::<f64>().ok();
        match label.trim_end() {
            "presolving" if self.stage == Stage::Reading => self.stage = Stage::Solving,
            "SCIP Status" => (self.stage, self.duals) = (Stage::Writing, Some(String::new())),
            "Solving Nodes" => {
                let total = rest.split_once("total of").map_or(rest, |(_, total)| total);
                progress.nodes(first_number(total).unwrap_or(0.0) as u64);
            }
            "Dual Bound" => {
                first_number(rest)
                    .filter(|bound| bound.abs() < HUGE)
                    .inspect(|&b| progress.bound(b));
            }
            _ if line.starts_with("written solution information") => self.has_written = true,
            _ if line.to_ascii_lowercase().contains("no dual information") => self.duals = None,
            _ if cells.contains(&"dualbound") => {
                self.headings = cells.into_iter().map(Into::into).collect();
            }
            _ if cells.len() == self.headings.len() => self.read_row(&cells, progress),
            _ => self.duals.iter_mut().for_each(|duals| duals.extend([line, "\n"])),
        }
    }

    fn read_row(&self, cells: &[&str], progress: &mut dyn Reporter) {
        let number = |heading: &str| {
            let column = self.headings.iter().position(|known| known == heading)?;
            cells[column].trim_end_matches('*').parse::<f64>().ok()
        };
        progress.nodes(number("node").unwrap_or(0.0) as u64);
        // A bound equal to the incumbent would claim optimality, which only the final status may do.
        let best = number("primalbound").unwrap_or(HUGE);
        if let Some(bound) = number("dualbound").filter(|&bound| -HUGE < bound && bound < best) {
            // The table rounds to seven digits.
            progress.bound(bound - 1e-6 * bound.abs());
        }
    }
}

/// The values of lines such as `x7 2.5`. SCIP leaves out zeros, and marks some duals with `*`.
fn vector(letter: char, length: usize, text: &str) -> Vec<f64> {
    let mut values = vec![0.0; length];
    for line in text.lines() {
        let mut words = line.split_whitespace();
        let position =
            words.next().and_then(|name| name.strip_prefix(letter)?.parse::<usize>().ok());
        if let Some(value) = position.and_then(|position| values.get_mut(position)) {
            let number = words.next().and_then(|word| word.trim_end_matches('*').parse().ok());
            *value = number.unwrap_or(f64::NAN);
        }
    }
    values
}

fn conclude(model: &Model, solution: &str, progress: &mut dyn Reporter) -> Result<Verdict, Error> {
    let field = |name| solution.lines().find_map(|line| line.strip_prefix(name)).map(str::trim);
    if field("objective value:").is_some() {
        progress.solution(&vector('x', model.columns().len(), solution));
    }
    Ok(Verdict::Ended(match field("solution status:") {
        Some("optimal solution found") => Ending::Optimal,
        Some("infeasible") => Ending::Infeasible,
        Some("unbounded") => Ending::Unbounded,
        Some("infeasible or unbounded") => return Ok(Verdict::InfeasibleOrUnbounded),
        Some(status) if status != "unknown" => Ending::Stopped,
        _ => return Err(Error::Failed("scip gave up without an answer".into())),
    }))
}
