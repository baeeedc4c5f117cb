//! Plans and bounds in order, under either objective.

use fwdm_model::{Goal, Score};

/// The score in a record's keys `slots` and `carried`. It has `carried` only under the objective `traffic`.
pub fn stored(slots: Option<u32>, carried: Option<f64>) -> Option<Score> {
    carried.map(Score::Carried).or(slots.map(Score::Slots))
}

pub fn slots(score: Score) -> Option<u32> {
    if let Score::Slots(slots) = score { Some(slots) } else { None }
}

pub fn carried(score: Score) -> Option<f64> {
    if let Score::Carried(value) = score { Some(value) } else { None }
}

pub fn objective(score: Score) -> Goal {
    if carried(score).is_some() { Goal::Traffic } else { Goal::Slots }
}

/// The better of two plans, or the looser of two bounds.
pub fn better(one: Score, other: Score) -> Score {
    if other.beats(one) { other } else { one }
}

/// The worse of two plans, or the tighter of two bounds.
pub fn worse(one: Score, other: Score) -> Score {
    if one.beats(other) { other } else { one }
}

pub fn meet(one: Option<Score>, other: Option<Score>) -> bool {
    one.zip(other).is_some_and(|(one, other)| one.meets(other))
}
