//! Turns `[[solvers]]` into commands.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::json;

use super::file::{Solvers, StudyFile};
use super::grid::{self, Choice};
use super::paths::{self, Unset};
use crate::error::{At, Result, fail};
use crate::files;
use crate::filter::{Columns, text};
use crate::manifest::{Kind, Limits, Solver};
use crate::placeholders::fill;
use crate::words::Words;

const A_YEAR: f64 = 365.0 * 24.0 * 3600.0;

/// One solver for each combination of the entry's options.
pub fn expand(entry: &Solvers, study: &StudyFile, folder: &Path) -> Result<Vec<Solver>> {
    let (kind, names) = match (&entry.solver, &entry.bound, &entry.command) {
        (Some(names), None, None) => (Kind::Solve, names.all().to_vec()),
        (None, Some(names), None) => (Kind::Bound, names.all().to_vec()),
        (None, None, Some(command)) => (Kind::Outside, vec![program_name(&split(command)?)]),
        _ => fail!("give exactly one of `solver`, `bound` and `command`"),
    };
    if names.is_empty() {
        fail!("the list is empty");
    }
    if kind == Kind::Bound && entry.modes.is_some() {
        fail!("a bound holds for all modes, so it takes no `modes`");
    }
    let limits = limits(entry, study)?;
    let choices = grid::combinations(&options(entry)?).at("options")?;
    let mut solvers = Vec::new();
    for name in &names {
        let method = match (&entry.name, kind) {
            (Some(given), _) if names.len() == 1 => given.clone(),
            (Some(given), _) => format!("{given} {name}"),
            (None, Kind::Bound) => format!("{name} bound"),
            (None, _) => name.clone(),
        };
        let backend = distinguishing_backend(entry, name, study);
        let stem: Vec<_> = [&method].into_iter().chain(backend).cloned().collect();
        for choice in &choices {
            let mut words = match &entry.command {
                Some(command) => outside(split(command)?, choice)?,
                None => built_in(kind, name, choice),
            };
            words.extend_from_slice(&entry.args);
            let named = if kind == Kind::Outside { &words[..] } else { &[] };
            solvers.push(Solver {
                label: [&stem[..], &choice.label].concat().join(" "),
                method: method.clone(),
                kind,
                watched: watched(named, &entry.watch, folder)?,
                words,
                options: choice.options.clone(),
                modes: entry.modes.as_ref().map(|modes| modes.all().to_vec()),
                trust_bounds: kind != Kind::Outside || entry.trust_bounds,
                limits,
            });
        }
    }
    Ok(solvers)
}

/// The backend to add to the label: the entry's only one, if another entry of the same name runs
/// this solver on a different backend.
fn distinguishing_backend<'a>(
    entry: &'a Solvers,
    solver: &String,
    study: &StudyFile,
) -> Option<&'a String> {
    let own @ [backend] = entry.backend.as_ref()?.all() else { return None };
    let is_rival = |other: &Solvers| {
        other.name == entry.name
            && other.solver.as_ref().is_some_and(|names| names.all().contains(solver))
            && other.backend.as_ref().map(Words::all) != Some(own)
    };
    study.solvers.iter().any(is_rival).then_some(backend)
}

fn limits(entry: &Solvers, study: &StudyFile) -> Result<Limits> {
    let time_limit = entry.time_limit.or(study.time_limit).unwrap_or(10.0);
    let limits = Limits {
        time_limit,
        grace: entry.grace.or(study.grace).unwrap_or(2.0),
        memory_mb: entry.memory_mb.or(study.memory_mb).unwrap_or(4096),
        threads: entry.threads.or(study.threads).unwrap_or(1),
    };
    if !(time_limit > 0.0 && time_limit <= A_YEAR) {
        fail!("time_limit must be above 0 and at most a year of seconds, not {time_limit}");
    }
    if !(0.0..=A_YEAR).contains(&limits.grace) {
        fail!("grace must be from 0 to a year of seconds, not {}", limits.grace);
    }
    if limits.threads == 0 || limits.memory_mb == 0 {
        fail!("threads and memory_mb must be at least 1");
    }
    Ok(limits)
}

fn options(entry: &Solvers) -> Result<Columns> {
    let mut options = Columns::new();
    options.extend(entry.backend.iter().map(|names| ("backend".into(), json!(names.all()))));
    for (key, value) in &entry.options {
        let own = match key.replace('-', "_").as_str() {
            "seed" => "seeds",
            "time_limit" => "time_limit",
            "threads" => "threads",
            "solver" if entry.command.is_none() => "solver",
            _ if options.insert(key.clone(), value.clone()).is_some() => "backend",
            _ => continue,
        };
        fail!("options: leave out {key}, which the key `{own}` beside `options` sets");
    }
    Ok(options)
}

fn built_in(kind: Kind, name: &str, choice: &Choice) -> Vec<String> {
    let (start, own) = match kind {
        Kind::Bound => ("bound {instance} --method", ""),
        _ => ("solve {instance} --solver", "--stats --threads {threads} --seed {seed}"),
    };
    let words = ["{fwdm}"].into_iter().chain(start.split(' ')).chain([name]);
    let words = words.chain(["--json", "--quiet", "--time-limit", "{time_limit}"]);
    words
        .chain(own.split_whitespace())
        .map(Into::into)
        .chain(grid::flags(&choice.options))
        .collect()
}

fn split(command: &Words) -> Result<Vec<String>> {
    match command {
        Words::One(line) => shlex::split(line).ok_or("a quote is not closed").at("command"),
        Words::Many(words) => Ok(words.clone()),
    }
}

/// Fills in the options that the command names, and adds the others as flags.
fn outside(words: Vec<String>, choice: &Choice) -> Result<Vec<String>> {
    let names = |key: &str| words.iter().any(|word| word.contains(&format!("{{{key}}}")));
    if !names("instance") {
        fail!("command: it must hold {{instance}}, which becomes the instance's path");
    }
    let flags = grid::flags(choice.options.iter().filter(|(key, _)| !names(key)));
    let filled = words.iter().map(|word| fill(word, |key| choice.options.get(key).map(text)));
    Ok(filled.chain(flags).collect())
}

/// `first_fit` for `python3 first_fit.py {instance}`.
fn program_name(words: &[String]) -> String {
    let before = words.iter().take_while(|word| !word.contains('{'));
    let script = before.map(Path::new).filter(|word| word.extension().is_some()).last();
    let program = script.or(words.first().map(Path::new)).and_then(Path::file_stem);
    program.unwrap_or_default().to_string_lossy().into_owned()
}

/// The hash of each word that names a file, and of each file that `watch` matches.
fn watched(words: &[String], watch: &[String], folder: &Path) -> Result<BTreeMap<String, String>> {
    let mut files: Vec<_> = words.iter().map(|word| folder.join(word)).collect();
    files.retain(|file| file.is_file());
    for pattern in watch {
        let anchored = paths::anchor(folder, pattern);
        let anchored = anchored.map_err(|Unset(name)| format!("${name} is not set")).at("watch")?;
        files.extend(paths::matching(anchored).at("watch")?);
    }
    let name = |file: &Path| file.strip_prefix(folder).unwrap_or(file).display().to_string();
    files.iter().map(|file| Ok((name(file), files::sha256_of_file(file)?))).collect()
}
