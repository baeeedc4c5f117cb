//! The mixes of modes and the routes from which the stages of packing choose.

use std::sync::Arc;

use fwdm_model::Instance;

use super::mixes::Mixes;
use super::routes::RouteLists;
use super::tasks::Tasks;
use crate::search::solution::Path;
use crate::search::unit::Unit;

pub(super) struct Choices<'a> {
    pub mixes: Mixes<'a>,
    pub lists: RouteLists<'a>,
}

impl<'a> Choices<'a> {
    /// For lightpaths of at most `widest` cells.
    pub fn new(instance: &'a Instance, paths: &[Path], unit: Unit, widest: u32) -> Self {
        let mixes = Mixes::new(instance, Arc::new(Tasks::new(instance, paths)), unit, widest);
        Self { lists: RouteLists::new(instance, &mixes), mixes }
    }
}
