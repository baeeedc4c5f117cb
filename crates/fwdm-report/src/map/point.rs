//! Points in the plane. On a screen y runs down, so `perp` turns a direction to the right.

pub(super) use glam::DVec2 as Point;

/// The direction of a vector; that of the x axis if it has none.
pub(super) fn unit(vector: Point) -> Point {
    vector.normalize_or(Point::X)
}

/// The vector to `point` from the nearest point of the segment.
pub(super) fn offset_from_segment(point: Point, from: Point, to: Point) -> Point {
    let along = to - from;
    let share = ((point - from).dot(along) / along.length_squared().max(1e-18)).clamp(0.0, 1.0);
    point - (from + along * share)
}

pub(super) fn distance_to_segment(point: Point, from: Point, to: Point) -> f64 {
    offset_from_segment(point, from, to).length()
}

/// The lowest corner and the size of the box around some points.
pub(super) fn bounds(points: impl Iterator<Item = Point> + Clone) -> (Point, Point) {
    let corner = points.clone().reduce(Point::min).unwrap_or_default();
    (corner, points.reduce(Point::max).unwrap_or_default() - corner)
}

/// A point as an SVG path has it.
pub(super) fn in_path(point: Point) -> String {
    format!("{:.1} {:.1}", point.x, point.y)
}
