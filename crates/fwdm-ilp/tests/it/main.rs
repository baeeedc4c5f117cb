//! The formulations, on every backend in the build.

mod common;
mod extension;
mod properties;
mod references;
mod settings;
