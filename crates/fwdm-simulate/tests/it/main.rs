//! Tests of simulations, on networks that are built here.

mod common;
mod own_policy;
mod requests;
mod results;
mod rules;
mod theory;
