//! The branching restrictions on a demand, and whether a column obeys them.

use std::ops::Range;

use fwdm_model::{Condition, Question};
use fwdm_service::Run;

use super::problem::Problem;

/// A question about a lightpath, in lanes and blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Branch {
    pub demand: usize,
    /// Its position among the demand's carriers.
    pub carrier: usize,
    /// As in [`Question::lightpath`].
    pub lightpath: Option<usize>,
    pub test: Test,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Test {
    Exists,
    Uses(usize),
    StartsBelow(u32),
    FibreBelow(u32),
}

impl Branch {
    pub fn question(self, problem: &Problem) -> Question {
        let condition = match self.test {
            Test::Exists => Condition::Exists,
            Test::Uses(lane) => {
                let lane = problem.instance.network().lanes()[lane];
                Condition::Uses { link: lane.link, from: lane.from }
            }
            Test::StartsBelow(block) => Condition::StartsBelow(block * problem.block),
            Test::FibreBelow(fibre) => Condition::FibreBelow(fibre),
        };
        let (demand, carrier) =
            (problem.originals[self.demand].0, &problem.carriers[self.demand][self.carrier]);
        let mut question = Question::new(demand, carrier.mode, condition);
        question.width = Some(carrier.width)
            .filter(|&width| problem.instance.width(demand, carrier.mode) != Some(width));
        (question.band, question.lightpath) = (carrier.band(), self.lightpath);
        question
    }
}

/// One lightpath of a column.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Path {
    pub carrier: usize,
    /// Its place, counted in blocks.
    pub run: Run,
    /// The lanes that it pays for, ascending: its route's, and any that branching forces on it.
    pub lanes: Vec<usize>,
    pub arcs: Vec<usize>,
    /// Its units of price under a priced objective, with those of all its `lanes`; else 0.
    pub price: u64,
}

impl Path {
    pub fn passes(&self, test: Test) -> bool {
        match test {
            Test::Exists => true,
            Test::Uses(lane) => self.lanes.contains(&lane),
            Test::StartsBelow(block) => self.run.start < block,
            Test::FibreBelow(fibre) => self.run.fibre < fibre,
        }
    }
}

/// The restrictions on one lightpath.
#[derive(Clone, Debug)]
pub(super) struct Allowed {
    pub uses: Vec<usize>,
    pub avoids: Vec<usize>,
    pub starts: Range<u32>,
    pub fibres: Range<u32>,
}

static ANYTHING: Allowed =
    Allowed { uses: Vec::new(), avoids: Vec::new(), starts: 0..u32::MAX, fibres: 0..u32::MAX };

impl Allowed {
    fn narrow(&mut self, test: Test, answer: bool) {
        match (test, answer) {
            (Test::Exists, true) => {}
            (Test::Exists, false) => self.starts.end = 0,
            (Test::Uses(lane), true) => self.uses.push(lane),
            (Test::Uses(lane), false) => self.avoids.push(lane),
            (Test::StartsBelow(block), true) => self.starts.end = self.starts.end.min(block),
            (Test::StartsBelow(block), false) => self.starts.start = self.starts.start.max(block),
            (Test::FibreBelow(fibre), true) => self.fibres.end = self.fibres.end.min(fibre),
            (Test::FibreBelow(fibre), false) => self.fibres.start = self.fibres.start.max(fibre),
        }
    }

    fn admits(&self, path: &Path) -> bool {
        self.starts.contains(&path.run.start)
            && self.fibres.contains(&path.run.fibre)
            && self.uses.iter().all(|lane| path.lanes.contains(lane))
            && !self.avoids.iter().any(|lane| path.lanes.contains(lane))
    }
}

/// A lightpath that exists because of a "yes". Later questions name it by its number.
#[derive(Clone, Debug)]
pub(super) struct Numbered {
    pub carrier: usize,
    pub number: usize,
    pub allowed: Allowed,
}

/// The restrictions on one demand.
#[derive(Clone, Debug, Default)]
pub(super) struct Restrictions {
    pub numbered: Vec<Numbered>,
    /// The restrictions on unnumbered lightpaths, by carrier. Carriers past the end have none.
    others: Vec<Allowed>,
}

impl Restrictions {
    /// What follows from these answers, which are all on one demand.
    pub fn new(answers: impl IntoIterator<Item = (Branch, bool)>) -> Self {
        let mut all = Self::default();
        for (Branch { demand: _, carrier, lightpath, test }, answer) in answers {
            all.others.resize(all.others.len().max(carrier + 1), ANYTHING.clone());
            let mut of_carrier = all.numbered.iter_mut().filter(|one| one.carrier == carrier);
            match (lightpath, answer) {
                (Some(number), _) => {
                    of_carrier.nth(number).expect("it has a number").allowed.narrow(test, answer);
                }
                (None, true) => {
                    let (number, mut allowed) = (of_carrier.count(), all.others[carrier].clone());
                    allowed.narrow(test, true);
                    all.numbered.push(Numbered { carrier, number, allowed });
                }
                (None, false) => all.others[carrier].narrow(test, false),
            }
        }
        all
    }

    pub fn is_empty(&self) -> bool {
        self.others.is_empty()
    }

    pub fn others(&self, carrier: usize) -> &Allowed {
        self.others.get(carrier).unwrap_or(&ANYTHING)
    }

    /// Matches paths to the numbered lightpaths so that all obey the restrictions. Returns each
    /// path's number, if it gets one; none if there is no such matching.
    pub fn numbers(&self, paths: &[Path]) -> Option<Vec<Option<usize>>> {
        let mut numbers = vec![None; paths.len()];
        self.assign(paths, &self.numbered, &mut numbers, &mut 1000).then_some(numbers)
    }

    /// Matches by backtracking. Running out of `tries` is safe: the column counts as not allowed,
    /// and pricing makes another.
    fn assign(
        &self,
        paths: &[Path],
        left: &[Numbered],
        numbers: &mut [Option<usize>],
        tries: &mut u32,
    ) -> bool {
        let Some((next, left)) = left.split_first() else {
            let mut unnumbered = paths.iter().zip(numbers).filter(|(_, number)| number.is_none());
            return unnumbered.all(|(path, _)| self.others(path.carrier).admits(path));
        };
        for (at, path) in paths.iter().enumerate() {
            let is_free = numbers[at].is_none() && path.carrier == next.carrier;
            if is_free && *tries > 0 && next.allowed.admits(path) {
                *tries -= 1;
                numbers[at] = Some(next.number);
                if self.assign(paths, left, numbers, tries) {
                    return true;
                }
                numbers[at] = None;
            }
        }
        false
    }
}
