//! The files that fwdm reads and writes, and its generator of instances.
//!
//! ```
//! use fwdm_io::{Reader, Source};
//!
//! let links = Source::new("links.csv", "from,to,km\nA,B,400\nB,C,250\n");
//! let demands = Source::new("demands.csv", "source;target;rate\nA;C;1,2 Tb/s\n");
//! let reading = Reader::new().parse(&[links, demands])?;
//! assert_eq!(
//!     fwdm_io::summary(&reading.instance),
//!     "demands: 3 nodes, 2 links, 1 directed demand, 1200 Gb/s in all"
//! );
//! # Ok::<(), fwdm_io::ReadError>(())
//! ```

// Bytes become text and then JSON, a tree or a table in `syntax`. Each of
// `formats` turns one of those into a `draft`, and `assemble` joins the drafts.
mod assemble;
mod atomic;
mod bands;
mod by_name;
mod catalogue;
mod draft;
mod error;
mod fields;
mod formats;
mod generate;
mod geography;
mod gn_model;
pub mod limits;
mod names;
mod options;
mod plan;
mod read;
mod reader;
mod source;
mod summary;
mod syntax;
mod trace;

pub use atomic::{check_writable, write_atomic};
pub use bands::Bands;
pub use by_name::PerBand;
pub use catalogue::{CATALOGUES, builtin_catalogue, snr_modulations, standard_modulations};
pub use error::ReadError;
pub use formats::native_out::{instance_json, write_instance};
pub use generate::{
    GenerateError, Pairs, TOPOLOGIES, Workload, builtin_topology, geometric_topology, pair_count,
    ring_topology,
};
pub use options::{
    Decimal, DemandUnit, Format, LengthUnit, LinkRows, OptionError, Positions, Routes,
};
pub use plan::{
    PlanFile, PlanOptions, Verdict, bound_json, outcome_json, parse_plan, plan_csv, read_plan,
    write_outcome,
};
pub use read::read_instance;
pub use reader::{Reader, Reading, TraceFile};
pub use source::Source;
pub use summary::summary;
pub use trace::trace_csv;
