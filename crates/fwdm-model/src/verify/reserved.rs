//! No lightpath lies in a reserved range, or closer to one than the guard.

use super::Violation;
use crate::{Instance, Lightpath, Reserved};

pub(super) fn check(
    instance: &Instance,
    reserved: &[Reserved],
    lightpaths: &[Lightpath],
    violations: &mut Vec<Violation>,
) {
    if reserved.is_empty() {
        return;
    }
    let (mut everywhere, mut on_link) = (Vec::new(), vec![Vec::new(); instance.links().len()]);
    for range in reserved {
        range.link.map_or(&mut everywhere, |link| &mut on_link[link]).push(range);
    }
    let guard = u64::from(instance.guard_slots());
    for (index, path) in lightpaths.iter().enumerate() {
        for ((hop, &link), &fibre) in path.route.windows(2).zip(&path.links).zip(&path.fibres) {
            let clashes = |range: &&&Reserved| {
                let &Reserved { first_slot, width, link: _, from, fibre: own } = **range;
                let directions = if instance.duplex() { hop } else { &hop[..1] };
                from.is_none_or(|from| directions.contains(&from))
                    && own.is_none_or(|own| own == fibre)
                    && u64::from(path.first_slot) < u64::from(first_slot + width) + guard
                    && u64::from(first_slot) < u64::from(path.end_slot()) + guard
            };
            let Some(own) = on_link.get(link) else { continue };
            let Some(range) = everywhere.iter().chain(own).find(clashes) else { continue };
            let (first, end) = (range.first_slot, range.first_slot + range.width);
            let overlaps = path.first_slot < end && first < path.end_slot();
            let message = format!(
                "lightpath {index} {} the reserved slots {first} to {} on link {link}, fibre {fibre}",
                if overlaps { "lies in" } else { "is within the guard of" },
                end - 1
            );
            violations.push(Violation {
                lightpaths: vec![index],
                link: Some(link),
                from: Some(hop[0]).filter(|&node| node < instance.nodes().len()),
                slots: Some(first..end),
                ..Violation::new("reserved", message)
            });
        }
    }
}
