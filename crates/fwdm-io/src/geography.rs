//! A network's shape: its components, and whether its positions are degrees or those of a drawing.

use crate::draft::{Draft, Length};

const EARTH_RADIUS_KM: f64 = 6371.0;

pub(crate) fn is_in_range(&(lon, lat): &(f64, f64)) -> bool {
    (-180.0..=360.0).contains(&lon) && lat.abs() <= 90.0
}

/// By the haversine formula, rounded to 10 m so that no platform's sine shows in it.
pub(crate) fn great_circle(a: (f64, f64), b: (f64, f64)) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let cosines = a.1.to_radians().cos() * b.1.to_radians().cos();
    let chord = (haversine(a.1 - b.1) + cosines * haversine(a.0 - b.0)).clamp(0.0, 1.0).sqrt();
    (200.0 * EARTH_RADIUS_KM * chord.asin()).round() / 100.0
}

/// Whether positions that do not say what they are look like a layout. One lies round or beside the
/// origin, or on a grid, which few networks on Earth do; and the links' lengths do not bear it out.
pub(crate) fn is_layout(draft: &Draft) -> bool {
    let positions = || draft.nodes.iter().filter_map(|node| node.position);
    let is_near_zero = |axis: fn((f64, f64)) -> f64| {
        let (least, most) = (positions().map(axis))
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), value| {
                (least.min(value), most.max(value))
            });
        let margin = ((most - least) / 2.0).max(2.0);
        least <= margin && -margin <= most
    };
    let is_on_grid = positions().all(|(x, y)| x.fract() == 0.0 && y.fract() == 0.0);
    positions().next().is_some()
        && (is_on_grid || is_near_zero(|(x, _)| x) && is_near_zero(|(_, y)| y))
        && !lengths_agree(draft)
}

/// Whether most links that have a length are about as long as their great circle.
fn lengths_agree(draft: &Draft) -> bool {
    let mut places = vec![None; draft.names.len()];
    draft.nodes.iter().for_each(|node| places[node.key] = node.position);
    let agree: Vec<bool> = (draft.links.iter())
        .filter_map(|link| {
            let (Length::Km(km) | Length::Bare(km)) = link.length?;
            let direct = great_circle(places[link.from]?, places[link.to]?);
            Some((0.95 * direct..=1.6 * direct).contains(&km))
        })
        .collect();
    4 * agree.iter().filter(|&&agrees| agrees).count() >= 3 * agree.len().max(1)
}

/// The number of connected components, whichever way the links run.
pub(crate) fn components(nodes: usize, links: impl Iterator<Item = [usize; 2]>) -> usize {
    let mut leader: Vec<usize> = (0..nodes).collect();
    for ends in links {
        let [a, b] = ends.map(|mut node| {
            while leader[node] != node {
                leader[node] = leader[leader[node]];
                node = leader[node];
            }
            node
        });
        leader[a] = b;
    }
    (0..nodes).filter(|&node| leader[node] == node).count()
}
