//! One broken rule.

use std::fmt;
use std::ops::Range;

/// A rule that a plan, a claim or a certificate breaks, and where.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// The rule: `demand`, `mode`, `width`, `route`, `fibre`, `reach`, `noise`, `routes`, `max_hops`, `avoid`, `band`,
    /// `conflict`, `guard`, `reserved`, `coverage`, `protection`, `fixed`, `claim` or `certificate`.
    pub rule: &'static str,
    /// What is wrong, as a sentence.
    pub message: String,
    /// The lightpaths involved, by their position in the plan.
    pub lightpaths: Vec<usize>,
    /// The demand that is not served.
    pub demand: Option<usize>,
    /// The link on which it happens.
    pub link: Option<usize>,
    /// The node that the direction concerned leaves.
    pub from: Option<usize>,
    /// The slots that two lightpaths share, or that a guard should keep free.
    pub slots: Option<Range<u32>>,
}

impl Violation {
    /// A violation with no place yet.
    pub fn new(rule: &'static str, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            rule,
            message,
            lightpaths: Vec::new(),
            demand: None,
            link: None,
            from: None,
            slots: None,
        }
    }

    pub(crate) fn claim(message: impl Into<String>) -> Self {
        Self::new("claim", message)
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.rule, crate::terminal::one_line(&self.message))
    }
}
