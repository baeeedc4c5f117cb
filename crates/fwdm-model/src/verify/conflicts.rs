//! No two lightpaths share a slot on a fibre, or come closer than the guard.

use super::Violation;
use super::lightpath::leads;
use crate::{Instance, Lightpath};

/// One lightpath on one fibre. The order of the fields sorts them by fibre, then by slot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Holding {
    from: usize,
    fibre: u32,
    first: u32,
    end: u32,
    lightpath: usize,
}

pub(super) fn check(
    instance: &Instance,
    guard: u32,
    duplex: bool,
    lightpaths: &[Lightpath],
    violations: &mut Vec<Violation>,
) {
    let mut on_link = vec![Vec::new(); instance.links().len()];
    for (lightpath, path) in lightpaths.iter().enumerate() {
        for ((hop, &index), &fibre) in path.route.windows(2).zip(&path.links).zip(&path.fibres) {
            if let Some(link) =
                instance.links().get(index).filter(|link| leads(link, hop[0], hop[1]))
            {
                let from = if duplex { link.from } else { hop[0] };
                on_link[index].push(Holding {
                    from,
                    fibre,
                    first: path.first_slot,
                    end: path.end_slot(),
                    lightpath,
                });
            }
        }
    }
    for (link, mut holdings) in on_link.into_iter().enumerate() {
        holdings.sort_unstable();
        for fibre in holdings.chunk_by(|a, b| (a.from, a.fibre) == (b.from, b.fibre)) {
            // Whatever clashes with an earlier lightpath clashes with the one that ends last.
            let mut highest = fibre[0];
            for &next in &fibre[1..] {
                if u64::from(next.first) < u64::from(highest.end) + u64::from(guard) {
                    violations.push(clash(instance, guard, link, highest, next));
                }
                if next.end > highest.end {
                    highest = next;
                }
            }
        }
    }
}

fn clash(
    instance: &Instance,
    guard: u32,
    link: usize,
    lower: Holding,
    upper: Holding,
) -> Violation {
    let (rule, slots, cause) = if upper.first < lower.end {
        ("conflict", upper.first..lower.end.min(upper.end), format!("share slot {}", upper.first))
    } else {
        let apart = upper.first - lower.end;
        let cause = format!("are {apart} slots apart, less than the guard of {guard},");
        ("guard", lower.end..lower.end.saturating_add(guard), cause)
    };
    let cable = &instance.links()[link];
    let to = if lower.from == cable.from { cable.to } else { cable.from };
    let (from_id, to_id) = (&instance.nodes()[lower.from].id, &instance.nodes()[to].id);
    let message = format!(
        "lightpaths {} and {} {cause} on link {link} ({from_id} to {to_id}), fibre {}",
        lower.lightpath, upper.lightpath, lower.fibre
    );
    Violation {
        lightpaths: vec![lower.lightpath, upper.lightpath],
        link: Some(link),
        from: Some(lower.from),
        slots: Some(slots),
        ..Violation::new(rule, message)
    }
}
