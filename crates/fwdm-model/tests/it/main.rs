//! Tests of the model through its public interface.

mod certificates;
mod common;
mod features;
mod instances;
mod occupancy;
mod own_routes;
mod proofs;
mod rates;
mod routes;
mod service;
mod variants;
mod verifier;
