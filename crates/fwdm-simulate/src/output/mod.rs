//! Results as text, JSON, CSV and a page.

mod data;
mod page;
mod tables;

use std::path::Path;

pub(crate) use data::setting;

use crate::{Point, Results};

impl Results {
    /// What a file of this name holds: [CSV](Self::csv), [SVG](Self::svg) or [HTML](Self::html) by
    /// its ending, and else [JSON](Self::json).
    pub fn for_file(&self, path: impl AsRef<Path>) -> String {
        match path.as_ref().extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => self.csv(),
            Some("svg") => self.svg(),
            Some("html") => self.html(),
            _ => self.json(),
        }
    }

    /// The points of the sweep, and then the points that the search for a target has added.
    pub(crate) fn all_points(&self) -> impl Iterator<Item = &Point> {
        self.points.iter().chain(self.targets.iter().flat_map(|target| &target.points))
    }
}
