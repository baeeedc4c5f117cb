//! The tables, plots and intervals that fwdm's studies, simulations and pages share.
//!
//! Only those use this crate. Nothing here is stable.

#![doc(hidden)]

mod axis;
pub mod cards;
pub mod estimate;
pub mod page;
pub mod plot;
pub mod table;
