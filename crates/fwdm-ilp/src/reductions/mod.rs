//! Ways to make a model smaller without losing its optimum, one to a file.
//!
//! Each states its precondition, and lists in `SOUND_UNDER` the rules that meet it. Under any other
//! rule the reduction is off. So a new rule makes models larger until someone has checked the
//! preconditions, but never makes a proof wrong.

pub(crate) mod band;
pub(crate) mod first_slots;
pub(crate) mod identical_demands;
pub(crate) mod mixes;
pub(crate) mod pools;
pub(crate) mod stand_ins;
