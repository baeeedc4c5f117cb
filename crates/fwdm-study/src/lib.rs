//! Runs experiments with fwdm's solvers and others, and reports on them.
//!
//! [`Study::prepare`] turns a study file into a directory, [`Study::run`] or [`Study::submit`]
//! fills it with a record of each run, and [`report()`] turns the records into tables and plots.
//! To resume a study, prepare and run it again.
//!
//! ```no_run
//! use fwdm_study::{RunOptions, Study};
//!
//! let study = Study::prepare("study.toml", "results", "/usr/local/bin/fwdm")?;
//! println!("{} of {} runs are left", study.pending(), study.total());
//! let outcome = study.run(&RunOptions::default())?;
//! if let Some(report) = outcome.report() {
//!     print!("{}", report.summary());
//! }
//! assert!(outcome.succeeded());
//! # Ok::<(), fwdm_study::Error>(())
//! ```
//!
//! Every run is a process of its own, so a study needs a Unix system and the `fwdm` program of
//! this crate's version. Progress and warnings about single runs go to standard error.

// These panic at a closed pipe.
#![deny(clippy::print_stderr, clippy::print_stdout)]

mod design;
mod error;
mod figure;
mod files;
mod filter;
mod lock;
mod manifest;
mod options;
mod outcome;
mod placeholders;
mod record;
mod report;
mod run;
mod score;
mod slurm;
mod study;
mod words;

pub use error::Error;
pub use options::{RunOptions, SubmitOptions};
pub use outcome::Outcome;
pub use report::{Report, report};
pub use run::supervise;
pub use slurm::run_task;
pub use study::Study;
