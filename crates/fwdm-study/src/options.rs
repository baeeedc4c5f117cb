//! How to run or submit a study. No option changes which runs it has.

use std::num::NonZeroUsize;

/// How to run a study on this machine.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RunOptions {
    pub(crate) jobs: Option<NonZeroUsize>,
}

impl RunOptions {
    /// The most runs at a time. With `None`, the default, as many as the cores allow.
    pub fn jobs(mut self, jobs: Option<NonZeroUsize>) -> Self {
        self.jobs = jobs;
        self
    }
}

/// How to submit a study to Slurm.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SubmitOptions {
    pub(crate) sbatch_args: Vec<String>,
    pub(crate) tasks_at_once: Option<NonZeroUsize>,
    pub(crate) wait: bool,
}

impl SubmitOptions {
    /// Adds arguments for `sbatch`, such as `--partition=short`, after those of the study file.
    pub fn sbatch_args(mut self, args: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.sbatch_args.extend(args.into_iter().map(Into::into));
        self
    }

    /// The most tasks that run at a time. With `None`, the default, the study file decides.
    pub fn tasks_at_once(mut self, tasks: Option<NonZeroUsize>) -> Self {
        self.tasks_at_once = tasks;
        self
    }

    /// Whether to wait for the job and then report. The default is not to wait.
    pub fn wait(mut self, wait: bool) -> Self {
        self.wait = wait;
        self
    }
}
