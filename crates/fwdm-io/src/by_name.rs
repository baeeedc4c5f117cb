//! A value that a file or a flag gives for all bands, or for bands by their names.

use std::str::FromStr;

use crate::OptionError;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ByName<T> {
    /// The value in each band that has none of its own.
    pub rest: Option<T>,
    /// None unless it is given by band.
    pub each: Option<Vec<(String, T)>>,
}

impl<T> Default for ByName<T> {
    fn default() -> Self {
        Self { rest: None, each: None }
    }
}

impl<T: Copy> ByName<T> {
    pub fn is_given(&self) -> bool {
        self.rest.is_some() || self.each.is_some()
    }

    /// Sets the value of a band, or of all. No value for a band still says that it goes by band.
    pub fn set(&mut self, band: Option<&str>, value: Option<T>) {
        match band {
            Some(name) => {
                self.each.get_or_insert_default().extend(value.map(|it| (name.to_owned(), it)));
            }
            None => self.rest = value,
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.each.iter().flatten().map(|(name, _)| name.as_str())
    }
}

/// A number that may differ by band. It parses from `5.5`, from `C=5.5,L=6`, and from `5.5,S=7`, where
/// the bare number is for all other bands.
#[derive(Clone, Debug, PartialEq)]
pub struct PerBand(pub(crate) ByName<f64>);

impl From<f64> for PerBand {
    fn from(value: f64) -> Self {
        Self(ByName { rest: Some(value), each: None })
    }
}

impl FromStr for PerBand {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let fault = OptionError("a number, or at most one for each band, as in C=5.5,L=6");
        let mut values = ByName::default();
        for item in text.split(',') {
            let (band, number) = item.rsplit_once('=').unzip();
            let (band, number) = (band.map(str::trim), number.unwrap_or(item).trim());
            let is_repeated =
                band.map_or(values.rest.is_some(), |own| values.names().any(|it| it == own));
            match number.parse::<f64>() {
                Ok(number) if number.is_finite() && !is_repeated => values.set(band, Some(number)),
                _ => return Err(fault),
            }
        }
        Ok(Self(values))
    }
}
