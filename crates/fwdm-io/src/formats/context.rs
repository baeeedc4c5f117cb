//! What the reader of one file knows about the other files and the options.

use crate::draft::Draft;
use crate::fields::{Mapping, Scope};
use crate::{Format, Reader, Source};

/// What a file's place among the inputs suggests that it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// No file before it has links, and none follows.
    Alone,
    /// No file before it has links, and others follow.
    Topology,
    /// A file before it has links.
    Traffic,
    /// It was given as the catalogue.
    Catalogue,
    /// It was given as the reserved ranges.
    Reserved,
    /// It was given as the requests of a simulation.
    Trace,
}

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub reader: &'a Reader,
    pub mapping: &'a Mapping<'a>,
    pub source: &'a Source,
    pub format: Format,
    pub role: Role,
    /// How many nodes the topology before it has.
    pub nodes: Option<usize>,
    /// That topology.
    pub topology: Option<&'a Draft>,
}

impl Context<'_> {
    pub(super) fn wants_modes(self) -> bool {
        self.format == Format::Modes || self.role == Role::Catalogue
    }

    pub(super) fn may_be_matrix(self) -> bool {
        self.mapping.scope == Scope::Network && !self.wants_modes()
    }
}
