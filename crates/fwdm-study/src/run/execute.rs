//! One run, from its command to its record.

use std::fs;
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, SystemTime};

use fwdm_model::{Instance, ListedRoute};

use super::judge::Trial;
use super::supervise::{Ending, Job};
use super::system;
use crate::error::{At, Result, fail};
use crate::files::{self, Document};
use crate::manifest::{self, Directory, Manifest, Run, Solver};
use crate::placeholders::fill;
use crate::record::{Machine, Record, Status, Usage, Verdict};

/// A scheduler may signal a run just before it signals the study. Waiting this long before writing
/// the record keeps a cancelled job from being recorded as a crash.
const WAIT_FOR_OWN_SIGNAL: Duration = Duration::from_secs(1);

pub struct Runner<'a> {
    pub manifest: &'a Manifest,
    directory: &'a Directory,
    program: &'a Path,
    machine: Machine,
}

impl<'a> Runner<'a> {
    pub fn new(manifest: &'a Manifest, directory: &'a Directory, program: &'a Path) -> Self {
        Self { manifest, directory, program, machine: system::machine(program) }
    }

    /// Does the run and writes its record last, so that the record alone says that it is done.
    pub fn execute(&self, run: &Run, cpus: Vec<usize>) -> Result<Record> {
        let (case, solver) = (&self.manifest.cases[run.case], &self.manifest.solvers[run.solver]);
        self.check_unchanged(solver)?;
        let scratch = self.directory.scratch()?;
        let stored = self.directory.join(manifest::input_file(&case.sha256));
        let instance = files::read_instance(&stored)?;
        // The run gets a copy, so that it cannot change what other runs are given.
        let [input, plan, log] =
            ["instance.json", "plan.json", "log"].map(|name| scratch.path().join(name));
        let started = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs());
        let (usage, verdict) = match restrict(&instance, solver) {
            Ok(restricted) => {
                match &restricted {
                    Some(restricted) => files::write(&input, fwdm_io::instance_json(restricted))?,
                    None => drop(fs::copy(&stored, &input).at_path(&input)?),
                }
                let (ending, usage) =
                    self.job(run, &input, &plan, &log, cpus.clone()).run(self.program)?;
                let on_its_clock = usage.seconds + usage.suspended_seconds;
                if usage.suspended_seconds > 0.0 && on_its_clock >= solver.limits.time_limit {
                    // The solver's clock ran on during Ctrl-Z and reached the limit, so the run is repeated.
                    return self.execute(run, cpus);
                }
                let restricted = restricted.as_ref();
                let verdict =
                    Trial { solver, instance: &instance, restricted, plan: &plan, log: &log }
                        .judge(&ending);
                if verdict.status.is_failure() {
                    self.check_room(scratch.path(), [&input, &plan, &log])?;
                }
                let cancelled = verdict.stop.as_deref() == Some("cancelled");
                if cancelled || matches!(ending, Ending::Signalled(_) | Ending::Exited(129..=143)) {
                    std::thread::sleep(WAIT_FOR_OWN_SIGNAL);
                }
                (usage, verdict)
            }
            Err(cause) => (Usage::default(), Verdict::failed(Status::Refused, cause)),
        };
        let shown = |word: &String| fill(word, |key| shown_value(key, run, solver, &case.sha256));
        let record = Record {
            instance: case.name.clone(),
            instance_sha256: case.sha256.clone(),
            solver: solver.label.clone(),
            command: solver.words.iter().map(shown).collect(),
            options: solver.options.clone(),
            modes: solver.modes.clone(),
            watched: solver.watched.clone(),
            seed: run.seed,
            limits: solver.limits,
            machine: self.machine.clone(),
            started,
            usage,
            verdict,
            has_plan_file: self.keep(&plan, &manifest::plan_file(&run.id))?,
            has_log_file: self.keep(&log, &manifest::log_file(&run.id))?,
        };
        record.write(&self.directory.record(&run.id))?;
        Ok(record)
    }

    fn check_unchanged(&self, solver: &Solver) -> Result<()> {
        for (file, hash) in &solver.watched {
            if files::sha256_of_file(&self.manifest.folder.join(file))? != *hash {
                fail!("{file} changed while the study ran; run the study again to use the new one");
            }
        }
        Ok(())
    }

    /// A run that fails for want of room on the disk says nothing about its solver, and so gets no record.
    fn check_room(&self, folder: &Path, files: [&Path; 3]) -> Result<()> {
        let sizes = files.map(|file| fs::metadata(file).map_or(0, |file| file.len()));
        // Try to write as much as the run did, plus the instance's size as a guess at the rest.
        let mut zeros = io::repeat(0).take(sizes.iter().sum());
        let written = tempfile::tempfile_in(folder)
            .and_then(|mut file| io::copy(&mut zeros, &mut file).and_then(|_| file.sync_data()));
        if let Err(error) = written {
            let place = self.directory.join("");
            fail!(
                "{}: a run's files cannot be written: {error}; make room, and run the study again",
                place.display()
            );
        }
        Ok(())
    }

    fn job(&self, run: &Run, input: &Path, plan: &Path, log: &Path, cpus: Vec<usize>) -> Job {
        let solver = &self.manifest.solvers[run.solver];
        let value = |key: &str| match key {
            "fwdm" => Some(self.program.display().to_string()),
            "instance" => Some(input.display().to_string()),
            "plan" => Some(plan.display().to_string()),
            _ => setting(key, run, solver),
        };
        let variables = [
            ("FWDM_TIME_LIMIT", "time_limit"),
            ("FWDM_SEED", "seed"),
            ("FWDM_THREADS", "threads"),
            ("OMP_NUM_THREADS", "threads"),
        ];
        let names_plan = solver.words.iter().any(|word| word.contains("{plan}"));
        Job {
            words: solver.words.iter().map(|word| fill(word, value)).collect(),
            folder: self.manifest.folder.clone(),
            environment: variables
                .map(|(name, key)| (name.to_owned(), value(key).unwrap_or_default()))
                .to_vec(),
            output: (!names_plan).then(|| plan.to_owned()),
            log: log.to_owned(),
            kill_after: solver.limits.time_limit + solver.limits.grace,
            memory_mb: solver.limits.memory_mb,
            cpus,
        }
    }

    /// Keeps a file unless it is empty.
    fn keep(&self, file: &Path, name: &str) -> Result<bool> {
        let place = self.directory.join(name);
        if fs::symlink_metadata(file).is_ok_and(|file| file.is_file() && file.len() > 0) {
            return files::keep(file, &place).map(|()| true);
        }
        files::remove(&place).map(|()| false)
    }
}

fn setting(key: &str, run: &Run, solver: &Solver) -> Option<String> {
    match key {
        "seed" => Some(run.seed.to_string()),
        "threads" => Some(solver.limits.threads.to_string()),
        "time_limit" => Some(solver.limits.time_limit.to_string()),
        _ => None,
    }
}

/// A placeholder as the record shows it, with paths from the study's directory.
fn shown_value(key: &str, run: &Run, solver: &Solver, sha256: &str) -> Option<String> {
    match key {
        "fwdm" => Some("fwdm".into()),
        "instance" => Some(manifest::input_file(sha256)),
        "plan" => Some(manifest::plan_file(&run.id)),
        _ => setting(key, run, solver),
    }
}

/// The instance with only the modes or modulations that the solver may use, if it may not use all.
fn restrict(instance: &Instance, solver: &Solver) -> Result<Option<Instance>> {
    let Some(names) = &solver.modes else { return Ok(None) };
    let (modes, mut builder) = (instance.modes(), instance.to_builder());
    if let Some(name) = names.iter().find(|&name| modes.iter().all(|mode| mode.name != *name)) {
        fail!("modes: the instance has no mode {name:?}");
    }
    let kept: Vec<_> = (0..modes.len()).filter(|&mode| names.contains(&modes[mode].name)).collect();
    for (index, path) in builder.fixed.iter_mut().enumerate() {
        let Some(mode) = path.mode else { continue };
        path.mode = kept.iter().position(|&other| other == mode);
        if path.mode.is_none() {
            fail!("modes: fixed lightpath {index} needs the mode {:?}", modes[mode].name);
        }
    }
    let renumbered = |route: &ListedRoute| {
        let mut route = route.clone();
        let position = |mode: &usize| kept.iter().position(|other| other == mode);
        route.modes = route.modes.map(|modes| modes.iter().filter_map(position).collect());
        route
    };
    for routes in builder.demands.iter_mut().flat_map(|demand| &mut demand.routes) {
        *routes = routes.iter().map(renumbered).collect();
    }
    // Without a single modulation, the builder would fall back on its modes.
    builder.modes.retain(|mode| instance.modulations().is_empty() && names.contains(&mode.name));
    builder.modulations.retain(|modulation| names.contains(&modulation.name));
    builder.build().map(Some).at("modes")
}
