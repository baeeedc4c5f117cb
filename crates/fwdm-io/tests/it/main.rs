//! Tests of the readers, the writers and the generator.

mod columns;
mod common;
mod corpus;
mod formats;
mod generate;
mod json;
mod matrices;
mod plans;
mod refusals;
mod round_trips;
mod route_files;
mod routes;
mod tables;
mod traces;
mod variants;
mod workbooks;
mod writing;
