//! How the checks of certificates and proofs name the places of a network.

use crate::Instance;

/// What the two lightpaths of a pair may have to keep apart on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Risk {
    Link(usize),
    Node(usize),
}

/// Numbers the directions that have cells of their own: two for each link, of which a duplex link uses one.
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
