//! Studies, as a user runs them.
#![cfg(unix)]

#[path = "study/files.rs"]
mod files;
#[path = "study/judging.rs"]
mod judging;
#[path = "study/lab.rs"]
mod lab;
#[path = "study/library.rs"]
mod library;
#[path = "study/priced.rs"]
mod priced;
#[path = "study/rules.rs"]
mod rules;
#[path = "study/running.rs"]
mod running;
#[path = "study/traffic.rs"]
mod traffic;
