//!
//! This is the engine of `fwdm study`, and has no stable interface: use the command and its files.
//! `Study::prepare` turns a TOML file into a directory, `Study::run` or `Study::submit` fills it
//! by starting the `fwdm` program, and `report` reads it.

mod design;
mod error;
mod figure;
mod files;
mod filter;
mod manifest;
mod placeholders;
mod program;
mod record;
mod report;
mod run;
mod slurm;
mod study;
mod words;

#[doc(hidden)]
pub use {
    error::Error,
    program::Program,
    report::{Report, report},
    run::supervise,
    slurm::run_task,
    study::Study,
};
