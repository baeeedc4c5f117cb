//! The formulations, on every backend in the build.

mod common;
mod extension;
mod mathprog;
mod mixtures;
mod properties;
mod references;
mod rules;
mod settings;
