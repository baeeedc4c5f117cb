//! One suite for every backend.

mod answers;
mod confirmation;
mod files;
mod in_process;
#[cfg(unix)]
mod limits;
mod models;
mod options;
