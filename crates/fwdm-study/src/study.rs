//! A study that is ready to run.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use crate::design::{self, Slurm};
use crate::error::{At, Error, Result, fail};
use crate::files::{self, Document};
use crate::manifest::{self, Directory, Manifest, Run};
use crate::program::Program;
use crate::record::{Record, Status};
use crate::run::{self, Runner};
use crate::slurm;

/// A study file, written out into its directory. No other study can use the directory meanwhile.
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
    _lock: File,
}

impl Study {
    /// Reads a study file, writes its instances into `directory`, and finds the runs left to do.
    pub fn prepare(file: &Path, directory: &Path, program: &Program) -> Result<Self, Error> {
        let source = design::read(file)?;
        fs::create_dir_all(directory).at_path(directory)?;
        let directory = Directory::new(directory)?;
        let lock = lock(&directory)?;
        let earlier = Manifest::read(&directory.manifest())?;
        slurm::check_idle(&directory)?;
        let _ = fs::remove_dir_all(directory.join(manifest::SCRATCH));
        let manifest = design::design(&source, file, &directory, program)?;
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
        let (program, slurm) = (program.path.clone(), source.slurm);
        Ok(Self {
            manifest,
            directory,
            program,
            slurm,
            pending,
            failed,
            total,
            outdated,
            _lock: lock,
        })
    }

    /// Forgets the runs that failed or timed out, so that they are done again.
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

    /// The time that the runs left would take one after another if each used its whole limit.
    pub fn longest_seconds(&self) -> f64 {
        let limit = |run: &Run| self.manifest.solvers[run.solver].limits.time_limit;
        self.pending.iter().fold(0.0, |sum, &index| sum + limit(&self.manifest.runs[index]))
    }

    /// Does the runs left, at most `jobs` at a time, with a progress bar on standard error.
    pub fn run(self, jobs: Option<usize>) -> Result<(), Error> {
        let pending: Vec<_> = self.pending.iter().map(|&run| &self.manifest.runs[run]).collect();
        let runner = Runner::new(&self.manifest, &self.directory, &self.program);
        run::side_by_side(&runner, &pending, jobs)?;
        let _ = fs::remove_dir(self.directory.join(manifest::SCRATCH));
        Ok(())
    }

    /// Submits the runs left as a Slurm job array, with further `arguments` for `sbatch`.
    /// Returns the job's id, or none if no run is left.
    pub fn submit(self, arguments: &[String], wait: bool) -> Result<Option<String>, Error> {
        if self.pending.is_empty() {
            return Ok(None);
        }
        let mut settings = self.slurm.clone();
        settings.args.extend_from_slice(arguments);
        let Self { manifest, directory, program, pending, .. } = &self;
        slurm::submit(manifest, directory, program, pending, &settings, wait).map(Some)
    }
}

fn lock(directory: &Directory) -> Result<File> {
    let path = directory.join(".lock");
    let file = File::create(&path).at_path(&path)?;
    // Some cluster file systems have no locks; the study must still run there.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        fail!("{}: another `fwdm study run` is using this directory", directory.root().display());
    }
    Ok(file)
}
