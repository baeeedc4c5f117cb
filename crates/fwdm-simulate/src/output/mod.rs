//! Results as text, JSON, CSV and a page.

mod curves;
mod data;
mod description;
mod page;
mod tables;

use std::path::Path;

pub(crate) use data::setting;
pub(crate) use description::Description;

use crate::policy::BOUND;
use crate::{Point, Results, Target};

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
    pub(crate) fn points_of_policies(&self) -> impl Iterator<Item = &Point> {
        self.points.iter().chain(self.targets.iter().flat_map(|target| &target.points))
    }

    /// The policies' targets, and then the bound's.
    pub(crate) fn all_targets(&self) -> impl Iterator<Item = &Target> {
        self.targets.iter().chain(&self.bound_target)
    }

    /// The points and the bounds of the sweep, by load.
    fn sweep(&self) -> Vec<&Point> {
        let mut points = Vec::from_iter(self.points.iter().chain(&self.bounds));
        points.sort_by(|a, b| a.load.total_cmp(&b.load));
        points
    }

    /// The names of the policies, and then that of the bound.
    fn names(&self) -> impl Iterator<Item = &str> {
        self.policies.iter().map(String::as_str).chain(self.has_bound().then_some(BOUND))
    }

    /// All points of a policy or of the bound, by load.
    fn curve(&self, name: &str) -> Vec<&Point> {
        let mut points = self.sweep();
        points.extend(self.all_targets().flat_map(|target| &target.points));
        points.retain(|point| point.policy == name);
        points.sort_by(|a, b| a.load.total_cmp(&b.load));
        points.dedup_by_key(|point| point.load);
        points
    }

    fn has_bound(&self) -> bool {
        !self.bounds.is_empty() || self.bound_target.is_some()
    }

    fn is_bound(&self, name: &str) -> bool {
        name == BOUND && self.has_bound()
    }

    /// The blocked requests for each of the [causes](crate::cause::Cause::ALL); none for the bound.
    fn causes(&self, point: &Point) -> Option<[u64; 4]> {
        let causes = [point.no_route, point.no_room, point.fragmented, point.refused];
        Some(causes).filter(|_| !self.is_bound(&point.policy))
    }
}
