//! The formulations, on every backend that is installed.

mod backends;
mod common;
mod extension;
mod mathprog;
mod mixtures;
mod properties;
mod references;
mod rules;
mod settings;
