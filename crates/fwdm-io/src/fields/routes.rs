//! The names of columns that say which routes may be taken.

use super::words::{Phrase, is_in};
use super::{Evidence, Field, Heading};
use crate::names::key;

const ROUTE: &str = "route path";
const CANDIDATE: &str = "candidate allowed admissible permitted listed possible list k shortest";
const HOP_LIMIT: &str = "max maximum maximal limit allowed permitted";
const AVOID: &str =
    "avoid avoided avoiding exclude excluded exclusion forbid forbidden prohibited banned";

/// In a table of demands. A column `route` or `hops` is left alone, as it more often holds a result.
pub(super) fn of_demands(name: &str) -> Option<Heading> {
    let field = match &*key(name) {
        "routes" | "paths" | "candidates" | "candidateroutes" | "candidatepaths" | "kpaths" => {
            Field::Routes
        }
        "maxhops" | "maxhop" | "hoplimit" | "maxhopcount" | "hmax" | "maxlinks" => Field::MaxHops,
        "avoid" | "avoidnodes" => Field::AvoidNodes,
        "avoidlinks" => Field::AvoidLinks,
        key if ["hop", "rout", "path", "node", "site", "link", "edge"]
            .iter()
            .any(|it| key.contains(it)) =>
        {
            by_words(&Phrase::split(name))?
        }
        _ => return None,
    };
    Some(Heading::new(field, Evidence::Listed, None))
}

fn by_words(phrase: &Phrase) -> Option<Field> {
    let says = |one: &str, other: &str, filler: &str| {
        let has_other = phrase.words.iter().any(|word| is_in(other, word.trim_end_matches('s')));
        phrase.has(one) && has_other && phrase.has_only(&[one, other, filler])
    };
    match () {
        // A `max hop length` is that of one link.
        () if phrase.unit.is_some() || phrase.has("length") && !phrase.has("hops") => None,
        () if says(HOP_LIMIT, "hop", "number num no of count in per route path length") => {
            Some(Field::MaxHops)
        }
        () if says(AVOID, "node site", "to list") => Some(Field::AvoidNodes),
        () if says(AVOID, "link edge", "to list") => Some(Field::AvoidLinks),
        () if says(CANDIDATE, ROUTE, "of") && !phrase.has("shortest") => Some(Field::Routes),
        () => None,
    }
}

/// In a file of routes.
pub(super) fn of_routes(name: &str) -> Option<Heading> {
    let own = key(name);
    let stem = own.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_numbered = stem.len() < own.len();
    let field = match stem {
        // `node1, node2, ...` spread one route over several columns.
        "node" | "n" | "hop" | "site" | "v" if is_numbered => Field::Route,
        "link" | "l" | "edge" | "e" | "arc" if is_numbered => Field::Links,
        // `path1, path2, ...` hold one route each.
        "route" | "path" if is_numbered => Field::Routes,
        _ if is_numbered => return None,
        "route" | "path" | "nodes" | "nodelist" | "nodesequence" | "sequence" | "routenodes"
        | "pathnodes" | "nodepath" | "candidateroute" | "candidatepath" => Field::Route,
        "links" | "edges" | "arcs" | "linkids" | "edgeids" | "linklist" | "routelinks"
        | "pathlinks" => Field::Links,
        "demand" | "demandid" | "demandindex" | "demandno" | "request" | "requestid" => {
            Field::Demand
        }
        "modes" | "mode" | "modulations" | "modulation" | "modulationformat" | "format"
        | "allowedmodes" | "transponder" | "transponders" => Field::Modes,
        "bands" | "band" | "allowedbands" => Field::Bands,
        "width" => Field::Slots,
        "k" | "rank" | "routeid" | "pathid" | "routeindex" | "pathindex" | "routeno" | "pathno" => {
            Field::Id
        }
        _ => return None,
    };
    Some(Heading::new(field, Evidence::Listed, None))
}
