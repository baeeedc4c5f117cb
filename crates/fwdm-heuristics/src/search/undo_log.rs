//! An undo log of moved lightpaths, to roll back a trial that failed.

use super::solution::Path;

/// While the log is open, it records the original of every lightpath that changes.
#[derive(Default)]
pub(super) struct UndoLog {
    open: bool,
    originals: Vec<(u32, Path)>,
    noted: Vec<bool>,
}

impl UndoLog {
    pub fn open(&mut self) {
        self.open = true;
    }

    #[inline]
    pub fn note(&mut self, id: u32, path: &Path) {
        if self.open {
            self.noted.resize(self.noted.len().max(id as usize + 1), false);
            if !std::mem::replace(&mut self.noted[id as usize], true) {
                self.originals.push((id, path.clone()));
            }
        }
    }

    /// Keeps the changes, and returns what they replaced.
    pub fn close(&mut self) -> Vec<(u32, Path)> {
        self.open = false;
        self.originals.iter().for_each(|&(id, _)| self.noted[id as usize] = false);
        std::mem::take(&mut self.originals)
    }
}
