//! The links that a certificate or proof weighs, and a certificate in words.

use std::collections::HashSet;

use fwdm_model::internal::certified_fraction;
use fwdm_model::{Bound, Features, Instance, Score, verify_bound};

use crate::proof;
use crate::text::{count, lane_name, list, number, short};
use crate::traffic::{Unit, has_backups};

/// Why no plan can do better than `bound`, in a sentence or two of plain text.
///
/// The certificate or proof is checked first, and the text says so if it fails or is missing.
pub fn explain_bound(instance: &Instance, bound: &Bound) -> String {
    let (claim, beyond) = match bound.score() {
        Score::Value(least) => (
            proof::value::amount(instance, least),
            format!("that {}", proof::beating(instance, bound)),
        ),
        Score::Carried(most) => {
            let unit = Unit::of(instance);
            (unit.after(most), format!("that carries more than {}", unit.amount(most)))
        }
        _ => {
            let slots = count(bound.slots as usize, "slot");
            (slots.clone(), format!("of fewer than {slots}"))
        }
    };
    match (Bottleneck::of(instance, bound), &bound.certificate) {
        (Some(bottleneck), _) => bottleneck.sentence(instance),
        _ if bound.proof.is_some() => format!("The proof of the bound of {claim} does not hold."),
        (None, Some(_)) => format!("The certificate does not prove the bound of {claim}."),
        (None, None) => format!(
            "A MILP solver ruled out every plan {beyond}; this rests on its word, with no certificate."
        ),
    }
}

/// The lanes that a checked certificate or proof weighs.
#[derive(Debug)]
pub(crate) struct Bottleneck {
    /// The lower bound on slots that it proves; 0 for a bound on the traffic or the value.
    pub slots: u32,
    /// Whether the figures mark it.
    pub is_shown: bool,
    /// For a cut: the nodes of its smaller side.
    pub side: Option<Side>,
    weights: Vec<u64>,
    /// A certificate's numerator and denominator, for the reader to follow the division.
    fraction: [u128; 2],
    /// The lanes that have a weight, heaviest first.
    lanes: Vec<usize>,
    /// The explanation in words, if the bound has a proof and not a certificate.
    pub of_proof: Option<String>,
}

#[derive(Debug)]
pub(crate) struct Side {
    pub nodes: Vec<usize>,
    /// Whether the cut's links run "out of", "into" or "around" these nodes.
    preposition: &'static str,
}

impl Bottleneck {
    /// None unless the bound has a certificate or a proof that holds.
    pub fn of(instance: &Instance, bound: &Bound) -> Option<Self> {
        if let Some(proof) = &bound.proof {
            verify_bound(instance, bound, None).is_empty().then_some(())?;
            let mut bottleneck =
                Self::new(bound.slots, proof::lane_weights(instance, bound, proof));
            bottleneck.of_proof = Some(proof::sentence(instance, bound, proof, &bottleneck.lanes));
            if !instance.features().is_subset(Features::VERSION_1) {
                bottleneck.is_shown = !bottleneck.lanes.is_empty();
            }
            return Some(bottleneck);
        }
        let certificate =
            bound.certificate.as_ref().filter(|_| bound.carried.or(bound.value).is_none())?;
        let (slots, fraction) = certified_fraction(instance, certificate)
            .ok()
            .filter(|proved| proved.0 >= bound.slots)?;
        let mut bottleneck =
            Self { fraction, ..Self::new(slots, certificate.lane_weights(instance)) };
        if bottleneck.is_even() {
            let weight = bottleneck.weights.iter().copied().fold(1, u64::max);
            bottleneck.fraction = fraction.map(|side| side / u128::from(weight));
            bottleneck.weights.iter_mut().for_each(|weight| *weight = (*weight).min(1));
            bottleneck.side = bottleneck.find_side(instance);
        }
        Some(bottleneck)
    }

    fn new(slots: u32, weights: Vec<u64>) -> Self {
        let mut lanes: Vec<usize> = (0..weights.len()).filter(|&lane| weights[lane] > 0).collect();
        lanes.sort_by_key(|&lane| std::cmp::Reverse(weights[lane]));
        Self {
            slots,
            is_shown: slots > 0,
            side: None,
            weights,
            fraction: [0; 2],
            lanes,
            of_proof: None,
        }
    }

    /// Whether all its lanes have one weight.
    pub fn is_even(&self) -> bool {
        self.lanes.windows(2).all(|pair| self.weights[pair[0]] == self.weights[pair[1]])
    }

    /// A lane's weight as a share of the heaviest.
    pub fn share(&self, lane: usize) -> f64 {
        let heaviest = self.lanes.first().map_or(1, |&first| self.weights[first]);
        self.weights[lane] as f64 / heaviest as f64
    }

    /// Finds the cut's smaller side from the weights, because nothing checks [`Bound::side`].
    fn find_side(&self, instance: &Instance) -> Option<Side> {
        let network = instance.network();
        let ends = || self.lanes.iter().map(|&lane| network.lanes()[lane]);
        let reach = |mut open: Vec<usize>| {
            let mut inside = vec![false; instance.nodes().len()];
            while let Some(node) = open.pop() {
                if !std::mem::replace(&mut inside[node], true) {
                    let arcs = network.outgoing(node).iter().map(|&arc| network.arcs()[arc]);
                    open.extend(arcs.filter(|arc| self.weights[arc.lane] == 0).map(|arc| arc.to));
                }
            }
            inside
        };
        let first = ends().next()?;
        let is_border = |inside: &Vec<bool>| {
            (network.lanes().iter().zip(&self.weights))
                .all(|(lane, &weight)| (weight > 0) == (inside[lane.from] != inside[lane.to]))
        };
        let sources = reach(ends().map(|lane| lane.from).collect());
        let (inside, prepositions) = if ends().all(|lane| !sources[lane.to]) && !instance.duplex() {
            (sources, ["out of", "into"])
        } else {
            let sides = [first.from, first.to].map(|node| reach(vec![node]));
            (sides.into_iter().find(is_border)?, ["around"; 2])
        };
        let (near, far): (Vec<usize>, Vec<usize>) = (0..inside.len()).partition(|&n| inside[n]);
        Some(match near.len() <= far.len() {
            true => Side { nodes: near, preposition: prepositions[0] },
            false => Side { nodes: far, preposition: prepositions[1] },
        })
    }

    pub fn sentence(&self, instance: &Instance) -> String {
        if let Some(words) = &self.of_proof {
            return words.clone();
        }
        if self.slots == 0 {
            return proof::RULES_OUT_NOTHING.to_owned();
        }
        let [needed, offered] = self.fraction;
        let guard = instance.guard_slots();
        let fullest = u128::from(self.slots) + u128::from(guard);
        let (guards, last_guard) = match guard {
            0 => ("", ""),
            _ => (" (guards included)", " (the last guard is not needed)"),
        };
        let slots = count(self.slots as usize, "slot");
        let backups = if has_backups(instance) { "even without backups, " } else { "" };
        let conclusion = format!("{backups}so no plan fits in fewer than {slots}{last_guard}");
        if self.is_even() {
            let place = self.place(instance);
            let fibres = match offered > self.lanes.len() as u128 {
                true => format!(", on {offered} fibres"),
                false => String::new(),
            };
            let needed = count(needed as usize, "slot");
            return format!(
                "At least {needed} of traffic{guards} must cross {place}{fibres}, {conclusion}."
            );
        }
        // If rounding makes the average whole, it seems to prove a slot less; then say "more than".
        let hundredths = needed * 100 / offered;
        let average = match hundredths > (fullest - 1) * 100 {
            true => format!("at least {}", number(hundredths as f64 / 100.0)),
            false => format!("more than {}", number((fullest - 1) as f64)),
        };
        let links = self.links(instance);
        let heaviest = lane_name(instance, self.lanes[0]);
        format!(
            "Whatever the routes, {links} ({heaviest} above all) carry a weighted average of \
             {average} slots a fibre{guards}, {conclusion}."
        )
    }

    /// `4 links`; `4 directed links` where both directions of one are counted.
    fn links(&self, instance: &Instance) -> String {
        let lanes = instance.network().lanes();
        let links: HashSet<usize> = self.lanes.iter().map(|&lane| lanes[lane].link).collect();
        count(
            self.lanes.len(),
            if links.len() < self.lanes.len() { "directed link" } else { "link" },
        )
    }

    fn place(&self, instance: &Instance) -> String {
        let lanes = || list(&self.lanes, |lane| lane_name(instance, lane));
        let links = self.links(instance);
        match &self.side {
            _ if self.lanes.len() == 1 => format!("the link {}", lanes()),
            Some(Side { nodes, preposition }) => {
                let noun = if nodes.len() == 1 { "node" } else { "nodes" };
                let names = list(nodes, |node| short(&instance.nodes()[node].id));
                format!("the {links} {preposition} {noun} {names}")
            }
            None => format!("{links} ({})", lanes()),
        }
    }
}
