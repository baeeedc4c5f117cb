//! The choices that a [`Reader`](crate::Reader) offers, each with the words that name it.

use std::fmt;
use std::str::FromStr;

use fwdm_model::Metric;
use fwdm_model::caps::MAX_ROUTES_OF_A_DEMAND;

use crate::Source;
use crate::syntax::units::{Dimension, Unit};

/// A word that names no choice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OptionError(pub(crate) &'static str);

impl fmt::Display for OptionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected {}", self.0)
    }
}

impl std::error::Error for OptionError {}

/// What a file holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Whatever its content shows.
    #[default]
    Auto,
    /// fwdm's own JSON.
    Native,
    /// A classic `.net` file of arcs, or its `.trf` file.
    Rwa,
    /// SNDlib, native or XML.
    Sndlib,
    /// GML.
    Gml,
    /// GraphML.
    Graphml,
    /// networkx's node-link JSON.
    NodeLink,
    /// Net2Plan's `.n2p`.
    Net2Plan,
    /// A GNPy network, or GNPy service requests.
    Gnpy,
    /// A table of whatever its header shows.
    Table,
    /// A table of links, an edge list, or a matrix of lengths.
    Links,
    /// A table of demands.
    Demands,
    /// A traffic matrix.
    Matrix,
    /// A table of modes, or of modulations.
    Modes,
    /// A table of reserved ranges.
    Reserved,
}

impl FromStr for Format {
    type Err = OptionError;

    fn from_str(word: &str) -> Result<Self, OptionError> {
        Ok(match word.to_ascii_lowercase().as_str() {
            "auto" => Self::Auto,
            "native" | "fwdm" => Self::Native,
            "rwa" | "net" | "trf" => Self::Rwa,
            "sndlib" | "sndlib-native" | "sndlib-xml" => Self::Sndlib,
            "gml" => Self::Gml,
            "graphml" => Self::Graphml,
            "node-link" | "node-link-json" => Self::NodeLink,
            "net2plan" | "n2p" => Self::Net2Plan,
            "gnpy" => Self::Gnpy,
            "table" | "csv" | "tsv" | "xlsx" | "xls" | "ods" => Self::Table,
            "links" | "edge-list" => Self::Links,
            "demands" => Self::Demands,
            "matrix" => Self::Matrix,
            "modes" | "modulations" => Self::Modes,
            "reserved" => Self::Reserved,
            _ => {
                return Err(OptionError(
                    "auto, native, rwa, sndlib, gml, graphml, node-link, net2plan, gnpy, table, links, demands, matrix, modes or reserved",
                ));
            }
        })
    }
}

/// The unit of demands whose file states none. It parses from `Gb/s`, `Mbps`, `slots` and the like.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum DemandUnit {
    /// This many Gb/s.
    Gbps(f64),
    /// Slots.
    Slots,
    /// Separate lightpaths of one slot each.
    Lightpaths,
}

impl FromStr for DemandUnit {
    type Err = OptionError;

    fn from_str(word: &str) -> Result<Self, OptionError> {
        (Unit::parse(word, Dimension::Rate).map(|unit| Self::Gbps(unit.factor)))
            .or_else(|| Unit::parse(word, Dimension::Slots).map(|_| Self::Slots))
            .or_else(|| Unit::parse(word, Dimension::Lightpaths).map(|_| Self::Lightpaths))
            .ok_or(OptionError("b/s, kb/s, Mb/s, Gb/s, Tb/s, slots or lightpaths"))
    }
}

/// The unit of lengths whose file states none. It parses from `km`, `m`, `mi` and `none`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LengthUnit {
    /// This many km.
    Km(f64),
    /// They are not lengths, and are dropped.
    None,
}

impl FromStr for LengthUnit {
    type Err = OptionError;

    fn from_str(word: &str) -> Result<Self, OptionError> {
        (Unit::parse(word, Dimension::Length).map(|unit| Self::Km(unit.factor)))
            .or((word == "none").then_some(Self::None))
            .ok_or(OptionError("km, m, mi or none"))
    }
}

/// What one entry of a list of links stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkRows {
    /// `two-way`: a link with both directions.
    TwoWay,
    /// `one-way`: one direction. Opposite entries pair up into one link.
    OneWay,
}

impl FromStr for LinkRows {
    type Err = OptionError;

    fn from_str(word: &str) -> Result<Self, OptionError> {
        match word {
            "two-way" => Ok(Self::TwoWay),
            "one-way" => Ok(Self::OneWay),
            _ => Err(OptionError("two-way or one-way")),
        }
    }
}

/// What the coordinates of nodes are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Positions {
    /// `degrees`: longitude and latitude, from which missing lengths follow.
    Degrees,
    /// `drawing`: places in a picture.
    Drawing,
}

impl FromStr for Positions {
    type Err = OptionError;

    fn from_str(word: &str) -> Result<Self, OptionError> {
        match word {
            "degrees" => Ok(Self::Degrees),
            "drawing" => Ok(Self::Drawing),
            _ => Err(OptionError("degrees or drawing")),
        }
    }
}

/// The routes that every demand is held to. It parses from `5`, `5:hops` and `5:km`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Routes {
    /// Its K shortest. Without a metric, they go by km if every link has a length, else by hops.
    Shortest(usize, Option<Metric>),
    /// Those of a file: one route a row, by nodes or by links, or an incidence matrix.
    File(Source),
}

impl FromStr for Routes {
    type Err = OptionError;

    fn from_str(word: &str) -> Result<Self, OptionError> {
        const _: () = assert!(MAX_ROUTES_OF_A_DEMAND == 10_000, "the message below states it");
        let fault = OptionError("K, K:km or K:hops, with K from 1 to the limit of 10000");
        let (k, metric) = match word.split_once(':') {
            None => (word, None),
            Some((k, "km")) => (k, Some(Metric::Km)),
            Some((k, "hops")) => (k, Some(Metric::Hops)),
            Some(_) => return Err(fault),
        };
        match k.parse() {
            Ok(k @ 1..=MAX_ROUTES_OF_A_DEMAND) => Ok(Self::Shortest(k, metric)),
            _ => Err(fault),
        }
    }
}

/// The mark before the fraction of a number in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `point`: 1,234.5
    Point,
    /// `comma`: 1.234,5
    Comma,
}

impl FromStr for Decimal {
    type Err = OptionError;

    fn from_str(word: &str) -> Result<Self, OptionError> {
        match word {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(OptionError("point or comma")),
        }
    }
}
