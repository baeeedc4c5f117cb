//! Lightpaths of one width and band that share an end also share one flow for each first slot.
//!
//! An integer flow with one source, or one sink, always splits into routes.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use fwdm_model::{Carrier, Features};

use crate::problem::Problem;

/// Precondition: any route of the flow's decomposition may go to any lightpath with the same ends. So a
/// lightpath joins no pool if its routes are restricted or its demand is protected. Reserved and fixed
/// slots do no harm, because they affect all lightpaths of one width alike.
const SOUND_UNDER: Features = Features::VERSION_3;

pub(crate) struct Pool<Member> {
    pub root: usize,
    /// Whether the flow leaves the root, or enters it.
    pub outward: bool,
    pub members: Vec<Member>,
}

/// Groups the members greedily into few pools. If the reduction is off, each member has its own pool.
/// `describe` gives a member's demand and carrier.
pub(crate) fn pools<Member: Copy + Ord>(
    problem: &Problem<'_>,
    members: impl Iterator<Item = Member>,
    describe: impl Fn(Member) -> (usize, Carrier),
) -> Vec<Pool<Member>> {
    let instance = problem.instance;
    let ends = |member| {
        let (demand, carrier) = describe(member);
        let kind = (carrier.width, carrier.band());
        let demand = &instance.demands()[demand];
        // A duplex lightpath may as well flow backwards.
        [(kind, demand.from, true), (kind, demand.to, instance.duplex())]
    };
    let pool = |(_, root, outward), members| Pool { root, outward, members };
    if !problem.allows(SOUND_UNDER) {
        return members.map(|member| pool(ends(member)[0], vec![member])).collect();
    }
    let mut waiting: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for member in members {
        ends(member).into_iter().for_each(|end| _ = waiting.entry(end).or_default().insert(member));
    }
    let mut queue: BinaryHeap<_> = waiting.iter().map(|(&end, set)| (set.len(), end)).collect();
    let mut pools = Vec::new();
    while let Some((count, end)) = queue.pop() {
        let members = &waiting[&end];
        if members.len() < count {
            queue.push((members.len(), end));
        } else if count > 0 {
            let members = Vec::from_iter(members.clone());
            for member in &members {
                ends(*member)
                    .into_iter()
                    .for_each(|end| _ = waiting.entry(end).or_default().remove(member));
            }
            pools.push(pool(end, members));
        }
    }
    pools
}
