//! Tests of simulations, on networks that are built here.

mod baselines;
mod bound;
mod common;
mod own_policy;
mod requests;
mod results;
mod rules;
mod theory;
