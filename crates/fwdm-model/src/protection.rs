//! The kinds of dedicated path protection.

use std::str::FromStr;

/// What a working lightpath and its backup may not share. Fibres of one link are not disjoint; parallel links are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protection {
    /// A link, in either direction.
    Link,
    /// A link, or a node between the two ends.
    Node,
}

impl Protection {
    /// The word that files use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Link => "link",
            Self::Node => "node",
        }
    }
}

impl FromStr for Protection {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let known = [Self::Link, Self::Node].into_iter().find(|one| one.as_str() == word);
        known.ok_or_else(|| format!("there is no protection {word:?}: choose link or node"))
    }
}
