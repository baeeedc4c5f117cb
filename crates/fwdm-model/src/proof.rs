//! Proofs that no plan fits in a number of slots: a branch-and-bound tree with dual weights on cells at
//! its leaves.

/// Shows that no plan beats a [`Bound`](crate::Bound): none has fewer slots, carries more traffic or has
/// a lower value.
///
/// It is one set of weights, or a tree of questions with a set of weights for each outcome.
/// [`verify_bound`](crate::verify_bound) checks it, and `docs/algorithms.md` has the rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The tree in preorder: a question is followed by the steps for "yes", then by those for "no".
    pub steps: Vec<Step>,
}

/// One node of a [`Proof`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Splits the plans into two cases.
    Question(Question),
    /// A leaf, which rules out the plans of one case: their lightpaths would use more weight than all
    /// cells have.
    Case(Case),
}

/// The weights that rule out one case.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// The weights on cells.
    pub weights: Vec<CellWeight>,
    /// What a demand pays for each [unit of its value](crate::Instance::value_units) if it is blocked.
    /// In a bound on the value, it is what a lightpath pays for each unit of its price.
    pub value_weight: u64,
}

impl Case {
    /// These weights on cells, and none on value.
    pub fn new(weights: Vec<CellWeight>) -> Self {
        Self { weights, value_weight: 0 }
    }
}

/// A weight on each of a run of cells, in one direction of a link, or in both if the instance is duplex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CellWeight {
    /// The link.
    pub link: usize,
    /// The node that this direction leaves.
    pub from: usize,
    /// The first cell.
    pub first_slot: u32,
    /// The number of cells.
    pub width: u32,
    /// What it adds to each of them.
    pub weight: u64,
    /// Under fibre continuity: the only fibre on which it lies. None stands for every fibre.
    pub fibre: Option<u32>,
}

/// Asks whether a lightpath of one demand, mode and band meets a condition. Backups count, and fixed lightpaths do not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Question {
    /// The demand.
    pub demand: usize,
    /// The mode; none for a demand in slots.
    pub mode: Option<usize>,
    /// For a demand in slots whose listed routes have widths of their own: the width that it asks
    /// about. None stands for the demand's own width.
    pub width: Option<u32>,
    /// The band; none if the instance has no bands.
    pub band: Option<usize>,
    /// The number of the lightpath that is asked about, among those of this demand, mode and band that
    /// earlier questions have numbered. With none, the question is whether any unnumbered lightpath
    /// meets the condition, and "yes" gives that lightpath the next number.
    pub lightpath: Option<usize>,
    /// The condition.
    pub condition: Condition,
}

/// What a [`Question`] asks of a lightpath.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// Nothing: every lightpath meets it.
    Exists,
    /// It uses a link in the direction that leaves `from`, or in either if the instance is duplex.
    Uses {
        /// The link.
        link: usize,
        /// The node that the direction leaves.
        from: usize,
    },
    /// Its first slot is lower than this.
    StartsBelow(u32),
    /// Under fibre continuity: its fibre number is lower than this.
    FibreBelow(u32),
}

impl Proof {
    /// A proof of these steps.
    pub fn new(steps: Vec<Step>) -> Self {
        Self { steps }
    }

    /// A proof by one set of weights.
    pub fn from_weights(weights: Vec<CellWeight>) -> Self {
        Self::new(vec![Step::Case(Case::new(weights))])
    }

    /// The weights of each case.
    pub fn cases(&self) -> impl Iterator<Item = &Case> {
        self.steps.iter().filter_map(|step| match step {
            Step::Question(_) => None,
            Step::Case(case) => Some(case),
        })
    }

    /// The questions.
    pub fn questions(&self) -> impl Iterator<Item = &Question> {
        self.steps.iter().filter_map(|step| match step {
            Step::Question(question) => Some(question),
            Step::Case(_) => None,
        })
    }
}

impl CellWeight {
    /// `weight` on each of these cells of `link`, in the direction that leaves `from`.
    pub fn new(link: usize, from: usize, cells: std::ops::Range<u32>, weight: u64) -> Self {
        Self { link, from, first_slot: cells.start, width: cells.len() as u32, weight, fibre: None }
    }
}

impl Question {
    /// Asks whether the demand has an unnumbered lightpath of this mode that meets the condition.
    pub fn new(demand: usize, mode: Option<usize>, condition: Condition) -> Self {
        Self { demand, mode, width: None, band: None, lightpath: None, condition }
    }
}
