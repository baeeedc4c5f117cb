//! GNPy's groups of requests whose routes must be disjoint.

use std::collections::{BTreeSet, HashMap, HashSet};

use fwdm_model::Protection;

use crate::Reader;
use crate::draft::Draft;
use crate::error::count;

/// The ids of some requests, and what they may not share if that is known.
pub(super) type Group = (BTreeSet<String>, Option<Protection>);

/// Two requests with the same ends and rate, which are in no other group, are one demand and its
/// backup. No rule states any other group. `ids` has one id for each of the draft's demands.
pub(super) fn apply(ids: &[String], groups: &[Group], reader: &Reader, draft: &mut Draft) {
    let (mut positions, mut memberships) = (HashMap::new(), HashMap::new());
    for (position, id) in ids.iter().take(draft.demands.len()).enumerate() {
        positions.entry(id).and_modify(|only| *only = None).or_insert(Some(position));
    }
    for id in groups.iter().flat_map(|(members, _)| members) {
        *memberships.entry(id).or_insert(0) += 1;
    }
    let position = |id| positions.get(id).copied().flatten().filter(|_| memberships[id] == 1);
    let mut backups = HashSet::new();
    for (members, kind) in groups.iter().filter(|_| reader.protect != Some(None)) {
        let members: Vec<_> = members.iter().map(position).collect();
        let (&[Some(one), Some(other)], Some(_)) = (&members[..], kind) else { continue };
        let [own, twin] = [one, other].map(|at| &draft.demands[at]);
        if (own.from, own.to, own.amount) == (twin.from, twin.to, twin.amount) {
            draft.demands[one.min(other)].protection = *kind;
            backups.insert(one.max(other));
        }
    }
    let mut is_kept = (0..).map(|position| !backups.contains(&position));
    draft.demands.retain(|_| is_kept.next() == Some(true));
    if !backups.is_empty() {
        draft.warn(format!(
            "two disjoint requests with the same ends and rate are one protected demand ({}); --protect none keeps them apart",
            count(backups.len(), "pair")
        ));
    }
    let asks_for_nodes =
        draft.demands.iter().any(|demand| demand.protection == Some(Protection::Node));
    if asks_for_nodes && reader.protect.is_none() {
        draft.warn("\"node link\" is taken at its word, so a pair shares no node. GNPy needs those words for any pair, and keeps only the links apart; to plan as it does, pass --protect link");
    }
    let what = "disjointness, but for that of a request and its backup";
    draft.not_honoured(what, groups.len() - backups.len(), "group");
}
