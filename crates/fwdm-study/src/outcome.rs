//! The result of a whole study.

use crate::report::Report;
use crate::slurm::Job;

/// What came of running or submitting a study.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) queued: Option<Job>,
    pub(crate) report: Option<Report>,
}

impl Outcome {
    /// The report that was written. There is none if the runs are queued, or if the study has no
    /// runs at all because its instances were skipped.
    pub fn report(&self) -> Option<&Report> {
        self.report.as_ref()
    }

    /// The id of the Slurm job, if one was submitted and not waited for.
    pub fn queued_job(&self) -> Option<&str> {
        Some(&self.queued.as_ref()?.id)
    }

    /// The cluster of the [queued job](Self::queued_job), if `sbatch` named one.
    pub fn queued_cluster(&self) -> Option<&str> {
        self.queued.as_ref()?.cluster.as_deref()
    }

    /// True unless the report has a contradiction or a run that is not done. A run that failed or
    /// timed out is done: its failure is a result.
    pub fn succeeded(&self) -> bool {
        self.report()
            .is_none_or(|report| report.contradictions().is_empty() && report.pending() == 0)
    }
}
