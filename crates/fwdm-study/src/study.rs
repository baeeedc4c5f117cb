//! A study that is ready to run.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::design::{self, Slurm};
use crate::error::{At, Error, Result};
use crate::files::{self, Document};
use crate::lock::Lock;
use crate::manifest::{self, Directory, Manifest, Run};
use crate::options::{RunOptions, SubmitOptions};
use crate::outcome::Outcome;
use crate::record::{Record, Status};
use crate::report::report;
use crate::run::{self, Runner};
use crate::slurm;

/// A study that is ready to run. It locks its directory against other studies until it is dropped.
#[derive(Debug)]
pub struct Study {
    manifest: Manifest,
    directory: Directory,
    program: PathBuf,
    slurm: Slurm,
    /// The runs without a record, by their place in the manifest.
    pending: Vec<usize>,
    failed: Vec<usize>,
    total: usize,
    outdated: usize,
    _lock: Lock,
}

impl Study {
    /// Reads a study file, writes its instances into `directory`, and finds the runs left to do.
    ///
    /// `program` is the path of the `fwdm` program; it is not looked up in `PATH`. Fails if the
    /// file has a mistake, or if another study or a Slurm job is using the directory.
    pub fn prepare(
        file: impl AsRef<Path>,
        directory: impl AsRef<Path>,
        program: impl AsRef<Path>,
    ) -> Result<Self, Error> {
        let (file, directory) = (file.as_ref(), directory.as_ref());
        // Runs start in the study file's folder, where a relative path would mean another file.
        let program = std::path::absolute(&program).at_path(program.as_ref())?;
        let source = design::read(file)?;
        fs::create_dir_all(directory).at_path(directory)?;
        let directory = Directory::new(directory)?;
        let lock = Lock::take(&directory)?;
        let earlier = Manifest::read(&directory.manifest())?;
        slurm::check_idle(&directory)?;
        let _ = fs::remove_dir_all(directory.join(manifest::SCRATCH));
        let manifest = design::design(&source, file, &directory, &program)?;
        manifest.write(&directory.manifest())?;

        let (mut ids, mut pending, mut failed) = (HashSet::new(), Vec::new(), Vec::new());
        for (index, run) in manifest.runs.iter().enumerate().filter(|(_, run)| ids.insert(&run.id))
        {
            match Record::read(&directory.record(&run.id))?.map(|record| record.verdict.status) {
                None => pending.push(index),
                Some(status) if status.is_failure() || status == Status::Timeout => {
                    failed.push(index);
                }
                Some(_) => {}
            }
        }
        let earlier = earlier.iter().flat_map(|earlier| &earlier.runs);
        let outdated =
            earlier.filter(|run| !ids.contains(&run.id) && directory.record(&run.id).exists());
        let (outdated, total) = (outdated.count(), ids.len());
        Ok(Self {
            manifest,
            directory,
            program,
            slurm: source.slurm,
            pending,
            failed,
            total,
            outdated,
            _lock: lock,
        })
    }

    /// Deletes the records of the runs that failed or timed out, so that they are done again.
    pub fn retry(&mut self) -> Result<(), Error> {
        for index in std::mem::take(&mut self.failed) {
            files::remove(&self.directory.record(&self.manifest.runs[index].id))?;
            self.pending.push(index);
        }
        self.pending.sort_unstable();
        Ok(())
    }

    /// Why parts of the study were left out.
    pub fn skipped(&self) -> &[String] {
        &self.manifest.skipped
    }

    /// The number of runs.
    pub fn total(&self) -> usize {
        self.total
    }

    /// The number of runs left to do.
    pub fn pending(&self) -> usize {
        self.pending.len()
    }

    /// The number of finished runs that the study had last time and no longer has, because an
    /// instance, option or program changed. Their records stay, and count again if it changes back.
    pub fn outdated(&self) -> usize {
        self.outdated
    }

    /// The sum of the time limits of the runs left.
    pub fn longest_seconds(&self) -> f64 {
        let limit = |run: &Run| self.manifest.solvers[run.solver].limits.time_limit;
        self.pending.iter().fold(0.0, |sum, &index| sum + limit(&self.manifest.runs[index]))
    }

    /// Does the runs left on this machine, and writes the report.
    pub fn run(self, options: &RunOptions) -> Result<Outcome, Error> {
        if self.total == 0 {
            return Ok(Outcome { queued: None, report: None });
        }
        design::check_backends(&self.manifest, &self.pending, &self.program)?;
        let pending: Vec<_> = self.pending.iter().map(|&run| &self.manifest.runs[run]).collect();
        let runner = Runner::new(&self.manifest, &self.directory, &self.program);
        run::side_by_side(&runner, &pending, options.jobs.map(usize::from))?;
        let _ = fs::remove_dir(self.directory.join(manifest::SCRATCH));
        self.finish()
    }

    /// Submits the runs left as a Slurm job array. Writes the report if it waits for the job, or
    /// if no run is left to submit; otherwise call [`report()`] later.
    pub fn submit(self, options: &SubmitOptions) -> Result<Outcome, Error> {
        if self.total == 0 {
            return Ok(Outcome { queued: None, report: None });
        }
        if !self.pending.is_empty() {
            let Self { manifest, directory, program, pending, slurm: settings, .. } = &self;
            design::check_backends(manifest, pending, program)?;
            let job = slurm::submit(manifest, directory, program, pending, settings, options)?;
            if !options.wait {
                return Ok(Outcome { queued: Some(job), report: None });
            }
        }
        self.finish()
    }

    fn finish(self) -> Result<Outcome> {
        let directory = self.directory.clone();
        // A report needs neither the lock nor this copy of the manifest.
        drop(self);
        Ok(Outcome { queued: None, report: Some(report(directory.root())?) })
    }
}
