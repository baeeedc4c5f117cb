//! An undo log of moved lightpaths, to roll back a trial that failed.

use super::solution::Path;
use super::state::State;

/// While it is open, the first state of every entry that changes.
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

impl State<'_> {
    /// Puts the lightpaths back as they were when the log was opened. History costs stay.
    pub fn roll_back(&mut self) {
        let originals = self.undo_log.close();
        for &(id, _) in &originals {
            if self.paths[id as usize].width > 0 {
                self.remove(id);
            }
        }
        for (_, path) in originals.into_iter().filter(|(_, path)| path.width > 0) {
            self.add(path);
        }
    }
}
