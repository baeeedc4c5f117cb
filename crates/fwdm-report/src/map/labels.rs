//! Places for names that are too long to stand inside their nodes.

use std::f64::consts::FRAC_PI_4;

use fwdm_model::Instance;

use super::point::{Point, distance_to_segment};
use crate::text;

/// The centre of each name: beside its node, where it covers least.
pub(super) fn place(
    instance: &Instance,
    points: &[Point],
    names: &[String],
    (radius, font): (f64, f64),
    page_width: f64,
) -> Vec<Point> {
    // Each obstacle is a box: its centre and half its size.
    let mut taken: Vec<(Point, Point)> =
        points.iter().map(|&point| (point, Point::new(radius, radius))).collect();
    for (&node, name) in points.iter().zip(names) {
        let half = Point::new(text::width(name, font) / 2.0, font * 0.55);
        let near: Vec<(Point, Point)> = (instance.links().iter())
            .map(|link| (points[link.from], points[link.to]))
            .filter(|&(from, to)| distance_to_segment(node, from, to) < 2.0 * (half.x + font))
            .collect();
        let candidate = |eighth: u8| {
            let way = Point::from_angle(f64::from(eighth) * FRAC_PI_4);
            let mut centre = node + way * (radius + 2.0) + way.round() * half;
            centre.x = centre.x.max(half.x + 2.0).min(page_width - half.x - 2.0);
            let covered =
                taken.iter().filter(|&&(at, size)| (at - centre).abs().cmplt(size + half).all());
            let crossed = [-0.9, -0.45, 0.0, 0.45, 0.9].map(|along| {
                let sample = centre + Point::new(along * half.x, 0.0);
                near.iter()
                    .filter(|&&(a, b)| distance_to_segment(sample, a, b) < 0.8 * font)
                    .count()
            });
            (12 * covered.count() + crossed.iter().sum::<usize>(), centre)
        };
        let best = [6, 2, 0, 4, 7, 5, 1, 3].map(candidate).into_iter().min_by_key(|found| found.0);
        taken.push((best.map_or(node, |found| found.1), half));
    }
    taken[points.len()..].iter().map(|&(centre, _)| centre).collect()
}
