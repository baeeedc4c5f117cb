//! One suite for every backend.

mod answers;
mod confirmation;
mod files;
#[cfg(unix)]
mod limits;
mod models;
mod options;
