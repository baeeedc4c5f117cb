//! From bytes to values, with no knowledge of networks.

pub(crate) mod gml;
pub(crate) mod json;
pub(crate) mod json_out;
pub(crate) mod literal;
pub(crate) mod number;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod tree;
pub(crate) mod units;
pub(crate) mod workbook;
pub(crate) mod xml;
