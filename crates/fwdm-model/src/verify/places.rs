//! How the checks of certificates and proofs name the places of a network.

use crate::Instance;

/// A link or a node that a route may have to avoid, such as one on its protection partner's route.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Risk {
    Link(usize),
    Node(usize),
}

/// The number of a link's direction that leaves `from`: `2 * link` or `2 * link + 1`. In a duplex
/// instance both directions share their cells, and so the first number.
pub(super) fn direction(instance: &Instance, link: usize, from: usize) -> Result<usize, String> {
    match instance.links().get(link) {
        None => Err(format!("link {link}, which does not exist")),
        Some(cable) if from == cable.from => Ok(2 * link),
        Some(cable) if from == cable.to && !cable.one_way => {
            Ok(2 * link + usize::from(!instance.duplex()))
        }
        Some(_) => Err(format!("link {link}, in a direction that it does not have")),
    }
}
