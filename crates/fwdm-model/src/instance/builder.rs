//! An instance under construction.

use std::fmt;

use super::{Band, Demand, Link, Mode, Modulation, Node, Reserved};
use crate::{Goal, Lightpath};

/// An instance that has not been checked yet. Set its fields, then [`build`](Self::build).
///
/// ```
/// use fwdm_model::{Demand, Instance, Link, Node};
///
/// let mut builder = Instance::builder("pair");
/// builder.nodes = vec![Node::new("A"), Node::new("B")];
/// builder.links.push(Link::new(0, 1).km(400.0));
/// builder.demands.push(Demand::gbps(0, 1, 410.0));
/// assert_eq!(builder.build()?.volume(0), 4);
/// # Ok::<(), fwdm_model::InstanceError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InstanceBuilder {
    /// The name that plans and reports show.
    pub name: String,
    /// The width of a slot; 25 unless set.
    pub slot_ghz: f64,
    /// Free slots between neighbours on a fibre.
    pub guard_slots: u32,
    /// The size of the band.
    pub max_slots: Option<u32>,
    /// Whether a lightpath holds its slots in both directions.
    pub duplex: bool,
    /// The catalogue; [`Mode::paper_catalogue`] unless set.
    pub modes: Vec<Mode>,
    /// The modulation formats. If there are any, they replace `modes` as the catalogue.
    pub modulations: Vec<Modulation>,
    /// Whether several lightpaths of `modes` may share a demand; true unless set.
    pub split: bool,
    /// The nodes.
    pub nodes: Vec<Node>,
    /// The links.
    pub links: Vec<Link>,
    /// The demands.
    pub demands: Vec<Demand>,
    /// The reserved slot ranges. Building sorts them by link.
    pub reserved: Vec<Reserved>,
    /// Lightpaths that every plan contains unchanged. Their `backup_of` is a position in this list.
    pub fixed: Vec<Lightpath>,
    /// What makes a plan better.
    pub objective: Goal,
    /// The bands. If there are any, each lightpath lies within one.
    pub bands: Vec<Band>,
    /// Whether a lightpath keeps one fibre number on all its links, as in a multi-core fibre without lane change.
    pub fibre_continuity: bool,
}

/// The part of an instance that an error is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A key of the instance itself, such as `slot_ghz`.
    Key(&'static str),
    /// A node.
    Node(usize),
    /// A link.
    Link(usize),
    /// A mode.
    Mode(usize),
    /// A demand.
    Demand(usize),
    /// A modulation.
    Modulation(usize),
    /// A reserved range, once they are sorted by link.
    Reserved(usize),
    /// A fixed lightpath.
    Fixed(usize),
    /// A band.
    Band(usize),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(key) => f.write_str(key),
            Self::Node(index) => write!(f, "nodes[{index}]"),
            Self::Link(index) => write!(f, "links[{index}]"),
            Self::Mode(index) => write!(f, "modes[{index}]"),
            Self::Demand(index) => write!(f, "demands[{index}]"),
            Self::Modulation(index) => write!(f, "modulations[{index}]"),
            Self::Reserved(index) => write!(f, "reserved range {index}"),
            Self::Fixed(index) => write!(f, "fixed[{index}]"),
            Self::Band(index) => write!(f, "bands[{index}]"),
        }
    }
}

/// Why an instance was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {cause}")]
#[non_exhaustive]
pub struct InstanceError {
    /// Where.
    pub place: Place,
    /// Why.
    pub cause: String,
}

pub(super) fn at(place: Place) -> impl Fn(String) -> InstanceError {
    move |cause| InstanceError { place, cause }
}

impl InstanceBuilder {
    pub(super) fn new(name: String) -> Self {
        Self {
            name,
            slot_ghz: 25.0,
            guard_slots: 0,
            max_slots: None,
            duplex: false,
            modes: Mode::paper_catalogue(),
            nodes: Vec::new(),
            links: Vec::new(),
            demands: Vec::new(),
            modulations: Vec::new(),
            split: true,
            reserved: Vec::new(),
            fixed: Vec::new(),
            objective: Goal::Slots,
            bands: Vec::new(),
            fibre_continuity: false,
        }
    }
}
