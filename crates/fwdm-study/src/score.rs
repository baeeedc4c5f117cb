//! Plans and bounds in order, under any objective.

use fwdm_model::{Goal, Score};

/// The score in a record's keys. It has `carried` or `value` only under such an objective.
pub fn stored(slots: Option<u32>, carried: Option<f64>, value: Option<f64>) -> Option<Score> {
    value.map(Score::Value).or(carried.map(Score::Carried)).or(slots.map(Score::Slots))
}

pub fn slots(score: Score) -> Option<u32> {
    if let Score::Slots(slots) = score { Some(slots) } else { None }
}

pub fn carried(score: Score) -> Option<f64> {
    if let Score::Carried(value) = score { Some(value) } else { None }
}

pub fn value(score: Score) -> Option<f64> {
    if let Score::Value(value) = score { Some(value) } else { None }
}

/// The column that holds a plan's score under an objective.
pub fn column(objective: Goal) -> &'static str {
    match objective {
        Goal::Slots => "slots",
        Goal::Traffic => "carried",
        _ => "value",
    }
}

pub fn is_on(objective: Goal, score: Score) -> bool {
    match score {
        Score::Slots(_) => objective == Goal::Slots,
        Score::Carried(_) => objective == Goal::Traffic,
        _ => objective.is_priced(),
    }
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
