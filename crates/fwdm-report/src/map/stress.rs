//! Automatic layout: distances on the page follow distances in the network, by
//! stochastic gradient descent on the stress (the method of Zheng, Pawar and Goodman).

use fwdm_model::units::UNLIMITED;
use fwdm_model::{Instance, Link};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::point::{Point, bounds, distance_to_segment, offset_from_segment, unit};

const SWEEPS: i32 = 30;
/// About the most pairs of nodes that all attempts together look at in a sweep.
const PAIRS: usize = 40_000;
/// Shortest paths take whole lengths, so a length of 1 is counted as this many steps.
const STEPS_PER_UNIT: f64 = (1_u64 << 44) as f64;

/// Two nodes and how far apart they should be.
type Term = (usize, usize, f64);

/// A place for every node; those in `pinned` keep theirs.
pub(super) fn lay_out(instance: &Instance, pinned: &[Option<Point>]) -> Vec<Point> {
    let links = link_terms(instance);
    let mut terms = pair_terms(instance, &links);
    let scale = scale_of_pins(&terms, pinned);
    terms.iter_mut().for_each(|term| term.2 *= scale);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let attempts = (PAIRS / terms.len().max(1)).clamp(1, 24);
    let judged = attempts > 1 && links.len() <= 500;
    let attempt = |_| {
        let mut points = descend(&mut terms, pinned, &mut random);
        if judged && links.len() <= 100 {
            clear_links(&mut points, &links, pinned, 0.36 * scale);
        }
        let clutter = if judged { clutter(&points, &links, scale) } else { 0.0 };
        (clutter + stress(&points, &terms), points)
    };
    let best = (0..attempts).map(attempt).min_by(|a, b| a.0.total_cmp(&b.0));
    let mut points = best.map(|(_, points)| points).unwrap_or_default();
    if pinned.iter().all(Option::is_none) {
        lay_flat(&mut points);
    }
    points
}

/// Each link with its length on the page: the square root of its km, so that short links stay visible.
fn link_terms(instance: &Instance) -> Vec<Term> {
    let links = instance.links();
    let mean = links.iter().filter_map(|link| link.km).sum::<f64>() / links.len() as f64;
    let known = mean > 0.0 && links.iter().all(|link| link.km.is_some());
    let length = |km: f64| (km / mean).sqrt().clamp(0.5, 2.0);
    links
        .iter()
        .map(|link| (link.from, link.to, link.km.filter(|_| known).map_or(1.0, length)))
        .collect()
}

/// All pairs; in a large network, the links and each node's distance to a few pivots.
fn pair_terms(instance: &Instance, links: &[Term]) -> Vec<Term> {
    // On the page, a one-way link holds its ends together as any other does.
    let mut two_way = Instance::builder("");
    two_way.nodes = instance.nodes().to_vec();
    two_way.links = links.iter().map(|&(from, to, _)| Link::new(from, to)).collect();
    let two_way = two_way.build().expect("the nodes and links are those of a valid instance");
    let (network, nodes) = (two_way.network(), instance.nodes().len());
    let length = |arc: usize| (links[network.arcs()[arc].link].2 * STEPS_PER_UNIT) as u64;
    let stride = if nodes <= 400 { 1 } else { nodes / 20 };
    let mut terms = if stride == 1 { Vec::new() } else { links.to_vec() };
    for source in (0..nodes).step_by(stride) {
        let distances = network.distances_from(source, length);
        let distance = |node: usize| match distances[node] {
            UNLIMITED => f64::INFINITY,
            steps => steps as f64 / STEPS_PER_UNIT,
        };
        let others = (0..nodes).filter(|&node| node > source || (stride > 1 && node < source));
        terms.extend(others.map(|node| (source, node, distance(node))));
    }
    let farthest = terms.iter().map(|term| term.2).filter(|d| d.is_finite()).fold(1.0, f64::max);
    terms.iter_mut().for_each(|term| term.2 = term.2.min(farthest + 0.5));
    terms
}

/// The length on the page of one unit of distance in the network, as the nodes with coordinates show it.
fn scale_of_pins(terms: &[Term], pinned: &[Option<Point>]) -> f64 {
    let (drawn, wanted) = (terms.iter())
        .filter_map(|&(a, b, distance)| Some(((pinned[a]? - pinned[b]?).length(), distance)))
        .fold((0.0, 0.0), |sum, pair| (sum.0 + pair.0, sum.1 + pair.1));
    if drawn > 0.0 { drawn / wanted } else { 1.0 / (pinned.len() as f64).sqrt() }
}

fn descend(terms: &mut [Term], pinned: &[Option<Point>], random: &mut impl Rng) -> Vec<Point> {
    let mut points: Vec<Point> = (pinned.iter())
        .map(|pin| pin.unwrap_or_else(|| Point::new(random.random(), random.random())))
        .collect();
    let squares = || terms.iter().map(|term| term.2 * term.2);
    let (first, last) = (squares().fold(0.0, f64::max), 0.03 * squares().fold(f64::MAX, f64::min));
    for sweep in 0..SWEEPS {
        let rate = first * (last / first).powf(f64::from(sweep) / f64::from(SWEEPS - 1));
        terms.shuffle(random);
        for &(a, b, wanted) in terms.iter() {
            let apart = points[a] - points[b];
            let pull = (rate / (wanted * wanted)).min(1.0) * (apart.length() - wanted) / 2.0;
            let step = unit(apart) * pull;
            points[a] = pinned[a].unwrap_or(points[a] - step);
            points[b] = pinned[b].unwrap_or(points[b] + step);
        }
    }
    points
}

/// Moves each node and the links that pass close by it apart.
fn clear_links(points: &mut [Point], links: &[Term], pinned: &[Option<Point>], room: f64) {
    for _ in 0..SWEEPS / 2 {
        for &(a, b, _) in links {
            for node in (0..points.len()).filter(|&node| node != a && node != b) {
                let away = offset_from_segment(points[node], points[a], points[b]);
                if away.length() < room {
                    let push = unit(away) * (0.3 * (room - away.length()));
                    for (moved, share) in [(node, 1.0), (a, -0.5), (b, -0.5)] {
                        points[moved] = pinned[moved].unwrap_or(points[moved] + push * share);
                    }
                }
            }
        }
    }
}

/// The mean squared relative error of the distances.
fn stress(points: &[Point], terms: &[Term]) -> f64 {
    let error = |&(a, b, wanted): &Term| ((points[a] - points[b]).length() / wanted - 1.0).powi(2);
    terms.iter().map(error).sum::<f64>() / terms.len().max(1) as f64
}

/// Counts the pairs of links that cross, and twice each link that passes close to another node.
fn clutter(points: &[Point], links: &[Term], scale: f64) -> f64 {
    let straddles = |(a, b): (usize, usize), (c, d): (usize, usize)| {
        let side = |node: usize| (points[b] - points[a]).perp().dot(points[node] - points[a]);
        ![a, b].contains(&c) && ![a, b].contains(&d) && side(c) * side(d) < 0.0
    };
    let mut faults = 0;
    for (index, &(a, b, _)) in links.iter().enumerate() {
        let crosses = |&&(c, d, _): &&Term| straddles((a, b), (c, d)) && straddles((c, d), (a, b));
        let grazes = |&node: &usize| {
            ![a, b].contains(&node)
                && distance_to_segment(points[node], points[a], points[b]) < 0.18 * scale
        };
        faults += links[..index].iter().filter(crosses).count();
        faults += 2 * (0..points.len()).filter(grazes).count();
    }
    faults as f64
}

/// Turns the longest axis horizontal, with the first node towards the upper left,
/// and widens a round layout to suit a page.
fn lay_flat(points: &mut [Point]) {
    let centre = points.iter().sum::<Point>() * (1.0 / points.len() as f64);
    let (mut spread, mut skew) = (0.0, 0.0);
    for offset in points.iter().map(|&point| point - centre) {
        spread += offset.x * offset.x - offset.y * offset.y;
        skew += 2.0 * offset.x * offset.y;
    }
    let axis = Point::from_angle(skew.atan2(spread) / 2.0);
    let first = points.first().map_or(centre, |&point| point - centre);
    let [across, down] = [axis, axis.perp()].map(|axis| axis * -first.dot(axis).signum());
    points.iter_mut().for_each(|point| *point = Point::new(point.dot(across), point.dot(down)));
    let (_, size) = bounds(points.iter().copied());
    let widening = (1.3 * size.y / size.x.max(1e-9)).clamp(1.0, 1.3);
    points.iter_mut().for_each(|point| point.x *= widening);
}
