//! A lightpath as plain data, of which both plans and the fixed part of an instance consist.

/// One route and one run of adjacent slots.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Lightpath {
    /// The demand that it serves.
    pub demand: usize,
    /// Its mode; none for a demand in slots.
    pub mode: Option<usize>,
    /// Its nodes, from the demand's source to its target.
    pub route: Vec<usize>,
    /// The link of each hop.
    pub links: Vec<usize>,
    /// The fibre of each hop.
    pub fibres: Vec<u32>,
    /// Its lowest slot.
    pub first_slot: u32,
    /// Its slots, without the guard.
    pub width: u32,
    /// For a backup: the position in its plan of the working lightpath that it protects.
    pub backup_of: Option<usize>,
}

impl Lightpath {
    /// The slot after its last one.
    pub fn end_slot(&self) -> u32 {
        self.first_slot.saturating_add(self.width)
    }
}
