//! The solvers and bounds together, as a library and as a program.

mod by_name;
mod checkers;
mod command;
mod corrupted;
mod extended;
mod false_answers;
mod own_heuristic;
mod priced;
mod prices;
mod proofs;
mod properties;
mod quality;
mod reach;
mod references;
mod tradeoff;
mod variants;
