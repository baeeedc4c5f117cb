//! The line along which each lane is drawn.

use std::collections::HashMap;
use std::fmt;

use fwdm_model::Instance;

use super::point::{Point, distance_to_segment, in_path, unit};

/// Among more links than this, bends only add to the tangle.
const MOST_BENT_LINKS: usize = 100;

/// A quadratic Bézier curve.
#[derive(Clone, Copy)]
pub(super) struct Curve {
    from: Point,
    control: Point,
    to: Point,
}

impl Curve {
    /// A curve whose middle lies `bend` to the right of the straight line.
    fn new(from: Point, to: Point, bend: f64) -> Self {
        Self { from, control: (from + to) * 0.5 + unit(to - from).perp() * (2.0 * bend), to }
    }

    pub fn at(self, t: f64) -> Point {
        self.from * (1.0 - t).powi(2) + self.control * (2.0 * t * (1.0 - t)) + self.to * (t * t)
    }

    /// Its direction in the middle.
    pub fn heading(self) -> Point {
        unit(self.to - self.from)
    }

    pub fn span(self) -> f64 {
        (self.to - self.from).length()
    }

    fn shifted_right(self, distance: f64) -> Self {
        let shift = self.heading().perp() * distance;
        Self { from: self.from + shift, control: self.control + shift, to: self.to + shift }
    }
}

impl fmt::Display for Curve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "M{}Q{} {}", in_path(self.from), in_path(self.control), in_path(self.to))
    }
}

/// A curve for each lane. The two directions of a link keep `offset` to the right,
/// parallel links fan out, and a link bends round a node that it would seem to visit.
pub(super) fn of_lanes(
    instance: &Instance,
    points: &[Point],
    radius: f64,
    offset: impl Fn(usize) -> f64,
) -> Vec<Curve> {
    let mut bundles: HashMap<(usize, usize), Vec<usize>> = HashMap::new();
    for (index, link) in instance.links().iter().enumerate() {
        bundles.entry((link.from.min(link.to), link.from.max(link.to))).or_default().push(index);
    }
    let mut bends = vec![0.0; instance.links().len()];
    for (&(low, high), bundle) in &bundles {
        let detour =
            if bundles.len() <= MOST_BENT_LINKS { detour(points, low, high, radius) } else { 0.0 };
        let apart = (60.0 / bundle.len() as f64).min(18.0);
        for (rank, &link) in bundle.iter().enumerate() {
            bends[link] = detour + (rank as f64 - (bundle.len() - 1) as f64 / 2.0) * apart;
        }
    }
    let lanes = instance.network().lanes().iter().enumerate();
    lanes
        .map(|(index, lane)| {
            let bend = if lane.from < lane.to { bends[lane.link] } else { -bends[lane.link] };
            let alone = instance.duplex() || instance.links()[lane.link].one_way;
            let curve = Curve::new(points[lane.from], points[lane.to], bend);
            if alone { curve } else { curve.shifted_right(offset(index)) }
        })
        .collect()
}

/// Of the bends that keep a link clear of the most other nodes, the smallest.
fn detour(points: &[Point], from: usize, to: usize, radius: f64) -> f64 {
    let (a, b) = (points[from], points[to]);
    let near: Vec<Point> = (points.iter().enumerate())
        .filter(|&(node, p)| {
            node != from && node != to && distance_to_segment(*p, a, b) < 6.0 * radius
        })
        .map(|(_, &point)| point)
        .collect();
    let grazed = |bend: f64| {
        let samples = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0].map(|t| Curve::new(a, b, bend).at(t));
        let grazes = |point: &&Point| {
            samples
                .windows(2)
                .any(|ends| distance_to_segment(**point, ends[0], ends[1]) < radius + 3.0)
        };
        near.iter().filter(grazes).count()
    };
    let bends = [0.0, 1.0, -1.0, 2.0, -2.0, 3.0, -3.0].map(|radii| radii * radius);
    bends.into_iter().min_by_key(|&bend| grazed(bend)).unwrap_or(0.0)
}
