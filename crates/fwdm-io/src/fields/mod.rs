//! What the name of a column, a key or an attribute means.

mod heading;
mod listed;
mod mapping;
mod routes;
mod scope;
mod signal;
pub(crate) mod words;

use unicode_normalization::UnicodeNormalization;

pub(crate) use mapping::Mapping;
pub(crate) use scope::Scope;

use crate::Decimal;
use crate::error::quote;
use crate::syntax::number;
use crate::syntax::units::{Dimension, Unit, scaled};
pub(crate) use heading::{Evidence, Field, Heading, field_of_unit};

impl Heading {
    pub fn new(field: Field, evidence: Evidence, unit: Option<&str>) -> Self {
        Self { field, evidence, rank: 0, unit: unit.map(str::to_owned), band: None }
    }

    /// Reads `Source`, `length_km`, `Data rate (Mb/s)`, `Gb/s` or `Transmission reach (km)`.
    pub fn parse(name: &str) -> Option<Self> {
        if name == "#" {
            return Some(Self::new(Field::Id, Evidence::Listed, None));
        }
        if name.len() > 120 || !name.contains(char::is_alphabetic) {
            return None;
        }
        // Full-width brackets and letters become plain ones.
        let name: &str = &name.nfkc().collect::<String>();
        (routes::of_demands(name).or_else(|| signal::read(name)))
            .or_else(|| listed::read(name))
            .or_else(|| words::read(name))
    }

    /// Sorts the best name for a field first.
    pub fn order(&self) -> impl Ord + use<> {
        (self.evidence, self.unit.is_none(), self.rank)
    }

    /// Whether this column of numbers is too likely to matter to be dropped, where `chosen` gives
    /// what it could give.
    pub fn rivals(&self, chosen: Option<&Self>) -> bool {
        let Some(chosen) = chosen else { return true };
        let is_second_name = [self.evidence, chosen.evidence] == [Evidence::Listed; 2]
            && self.field == chosen.field
            && self.rank != chosen.rank;
        chosen.evidence != Evidence::Own
            && self.evidence <= chosen.evidence.max(Evidence::Words)
            && (self.field, chosen.field) != (Field::Length, Field::Reach)
            && !is_second_name
    }

    /// Whether a link's column of numbers is too likely to matter to be dropped.
    pub fn changes_links(&self, length: Option<&Self>, has_fibres: bool) -> bool {
        match self.field {
            Field::Length => self.rivals(length.filter(|length| length.field == Field::Length)),
            Field::Reach => {
                self.evidence
                    <= if length.is_some() { Evidence::Listed } else { Evidence::Estimate }
            }
            Field::Count => self.evidence != Evidence::Doubtful && !has_fibres,
            _ => false,
        }
    }

    /// Why a column cannot be dropped, and how to say what it is. `wanted` is what it may be.
    pub fn objection(&self, name: &str, wanted: &str) -> String {
        let looks = match self.field {
            Field::Length => "a length",
            Field::Reach => "a reach",
            Field::Protection => "protection",
            Field::Arrival | Field::Holding | Field::Departure => "a time",
            _ => "a count",
        };
        format!(
            "{} looks like {looks}, but it is not clear what to do with it; pass {} to use it, or {} to drop it",
            quote(name),
            Mapping::flag(name, wanted),
            Mapping::flag(name, "-")
        )
    }

    /// A value in the model's unit, and whether either it or the heading states its unit.
    pub fn measure(
        &self,
        text: &str,
        dimension: Dimension,
        mark: Option<Decimal>,
    ) -> Result<(f64, bool), String> {
        let (digits, own) = number::split_unit(text);
        let has_unit = own.starts_with(char::is_alphabetic);
        let value =
            number::parse(if has_unit && !digits.is_empty() { digits } else { text }, mark)?;
        let is_a_number_of = matches!(dimension, Dimension::Plain | Dimension::Lightpaths);
        let word = Some(own)
            .filter(|own| !own.is_empty())
            .or(self.unit.as_deref().filter(|_| !is_a_number_of));
        let Some(word) = word else { return Ok((value, false)) };
        match Unit::parse(word, dimension) {
            Some(unit) => Ok((scaled(value, unit.factor), true)),
            // The rate's unit is then asked for, as that of a bare number is.
            None if own.is_empty() && dimension == Dimension::Rate => Ok((value, false)),
            None => Err(format!("{} has the unknown unit {}", quote(text), quote(word))),
        }
    }
}
