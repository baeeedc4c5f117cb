//! Where the nodes go: on their coordinates, or laid out automatically.

use fwdm_model::Instance;

use super::point::{Point, bounds, unit};
use super::stress;

/// The nodes' places in a box `width` wide and at most `most_height` high, and its height.
pub(super) fn place(
    instance: &Instance,
    width: f64,
    most_height: f64,
    spacing: f64,
) -> (Vec<Point>, f64) {
    let given = coordinates(instance);
    let mut points = match given.iter().copied().collect::<Option<Vec<Point>>>() {
        Some(points) => points,
        None => stress::lay_out(instance, &given),
    };
    fit(&mut points, width, most_height);
    separate(&mut points, spacing);
    let height = fit(&mut points, width, most_height);
    (points, height)
}

/// The given positions in a unit square with y running down; none if they all coincide.
fn coordinates(instance: &Instance) -> Vec<Option<Point>> {
    let mut given: Vec<Option<Point>> =
        instance.nodes().iter().map(|node| Some(Point::new(node.lon?, node.lat?))).collect();
    let all = |test: fn(&Point) -> bool| given.iter().flatten().all(test);
    let degrees = all(|point| (-180.0..=360.0).contains(&point.x) && point.y.abs() <= 90.0);
    let pixels = all(|point| [point.x, point.y].iter().all(|v| (0.0..=10_000.0).contains(v)));
    if degrees {
        let across_date_line = |point: Point| Point::new(point.x.rem_euclid(360.0), point.y);
        let (corner, size) = bounds(given.iter().flatten().copied());
        let (_, shifted) = bounds(given.iter().flatten().copied().map(across_date_line));
        let squeeze = (corner.y + size.y / 2.0).to_radians().cos().max(0.2);
        for point in given.iter_mut().flatten() {
            if size.x > 180.0 && shifted.x < 180.0 {
                *point = across_date_line(*point);
            }
            *point = Point::new(point.x * squeeze, -point.y);
        }
    } else if !pixels {
        // Scaled down so that no difference of two coordinates overflows.
        given.iter_mut().flatten().for_each(|p| *p = Point::new(p.x / 4.0, -p.y / 4.0));
    }
    let (corner, size) = bounds(given.iter().flatten().copied());
    let side = size.x.max(size.y);
    let scaled = |point: Point| (side > 1e-100).then(|| (point - corner) * (1.0 / side));
    given.into_iter().map(|point| point.and_then(scaled)).collect()
}

/// Scales and centres the points, and returns their height.
fn fit(points: &mut [Point], width: f64, most_height: f64) -> f64 {
    let (corner, size) = bounds(points.iter().copied());
    let scale = (width / size.x.max(1e-9)).min(most_height / size.y.max(1e-9));
    let margin = Point::new((width - size.x * scale) / 2.0, 0.0);
    points.iter_mut().for_each(|point| *point = (*point - corner) * scale + margin);
    size.y * scale
}

/// Pushes apart the nodes that would hide each other.
fn separate(points: &mut [Point], spacing: f64) {
    let rounds = (4_000_000 / points.len().pow(2).max(1)).min(40);
    for _ in 0..rounds {
        let mut moved = false;
        for a in 0..points.len() {
            for b in 0..a {
                let apart = points[a] - points[b];
                let distance = apart.length();
                if distance < 0.98 * spacing {
                    let away =
                        if distance > 1e-6 { unit(apart) } else { Point::from_angle(a as f64) };
                    let push = away * ((spacing - distance) / 2.0);
                    (points[a], points[b], moved) = (points[a] + push, points[b] - push, true);
                }
            }
        }
        if !moved {
            break;
        }
    }
}
