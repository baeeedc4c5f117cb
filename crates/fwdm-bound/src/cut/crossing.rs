//! The traffic and the fibres that cross a cut.

use fwdm_model::Instance;

use crate::traffic;

/// A set of nodes, with the slots and the fibres that leave it.
#[derive(Clone)]
pub(super) struct Side {
    pub inside: Vec<bool>,
    pub volume: i64,
    pub fibres: i64,
}

impl Side {
    pub fn is_beaten_by(&self, volume: i64, fibres: i64) -> bool {
        fibres > 0 && volume * self.fibres > self.volume * fibres
    }
}

/// An amount between ordered pairs of nodes. The amount that leaves a set is the sum of its nodes'
/// `leaving`, less the `joins` between any two of its nodes.
pub(super) struct Amounts {
    pub leaving: Vec<i64>,
    pub joins: Vec<Vec<(usize, i64)>>,
}

impl Amounts {
    fn new(nodes: usize, amounts: impl Iterator<Item = (usize, usize, i64)>) -> Self {
        let mut all = Self { leaving: vec![0; nodes], joins: vec![Vec::new(); nodes] };
        for (from, to, amount) in amounts {
            all.leaving[from] += amount;
            all.joins[from].push((to, amount));
            all.joins[to].push((from, amount));
        }
        all
    }

    /// The change in the amount that leaves a set when `node` enters it.
    pub fn gain(&self, node: usize, inside: impl Fn(usize) -> bool) -> i64 {
        let joined =
            self.joins[node].iter().map(|&(other, amount)| amount * i64::from(inside(other)));
        self.leaving[node] - joined.sum::<i64>()
    }
}

pub(super) struct Crossing {
    pub nodes: usize,
    pub volume: Amounts,
    pub fibres: Amounts,
}

impl Crossing {
    pub fn new(instance: &Instance) -> Self {
        let (nodes, network) = (instance.nodes().len(), instance.network());
        let pairs = traffic::pairs(instance);
        let forth = pairs.iter().map(|pair| (pair.from, pair.to, pair.volume as i64));
        let back = forth
            .clone()
            .filter(|_| instance.duplex())
            .map(|(from, to, volume)| (to, from, volume));
        let fibres = network
            .arcs()
            .iter()
            .map(|arc| (arc.from, arc.to, network.lanes()[arc.lane].fibres.into()));
        Self {
            nodes,
            volume: Amounts::new(nodes, forth.chain(back)),
            fibres: Amounts::new(nodes, fibres),
        }
    }
}
