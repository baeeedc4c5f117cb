//! The bands, and the values that files give for them by name.

use fwdm_model::{Band, ByBand};

use super::{Assembly, Part};
use crate::ReadError;
use crate::bands::{Size, builtin};
use crate::by_name::ByName;
use crate::error::{Fault, quote, some_of};

/// Finds bands by the names that files and flags give them.
#[derive(Clone, Default)]
pub(super) struct BandNames {
    known: Vec<String>,
    /// Those of the files that `--bands` has replaced; none without that flag.
    replaced: Option<Vec<String>>,
}

impl BandNames {
    /// None for a band that `--bands` leaves out, so that one table serves both C and C+L.
    pub fn position(&self, name: &str, is_exact: bool) -> Result<Option<usize>, String> {
        let is_alike = |own: &String| !is_exact && own.eq_ignore_ascii_case(name);
        let found = self.known.iter().position(|own| own == name);
        let found = found.or_else(|| self.known.iter().position(is_alike));
        let is_left_out = |replaced: &Vec<String>| {
            builtin(name).is_some() || replaced.iter().any(|own| own == name)
        };
        match found {
            None if self.replaced.as_ref().is_some_and(is_left_out) => Ok(None),
            None if self.known.is_empty() => Err(format!(
                "unknown band {}: the instance has no bands; state them, as --bands C,L does",
                quote(name)
            )),
            None => {
                Err(format!("unknown band {}; the bands are {}", quote(name), some_of(&self.known)))
            }
            found => Ok(found),
        }
    }

    pub fn resolve<T: Copy>(
        &self,
        given: &ByName<T>,
        is_exact: bool,
    ) -> Result<Option<ByBand<T>>, String> {
        let Some(each) = &given.each else { return Ok(given.rest.map(ByBand::All)) };
        let mut own = vec![None; self.known.len()];
        for (name, value) in each {
            if self.position(name, is_exact)?.is_some_and(|at| own[at].replace(*value).is_some()) {
                return Err(format!("band {} is given twice", quote(name)));
            }
        }
        Ok(Some(match given.rest {
            Some(rest) if own.is_empty() => ByBand::All(rest),
            rest => ByBand::Each(own.into_iter().map(|value| value.or(rest)).collect()),
        }))
    }
}

impl<'a> Assembly<'a> {
    /// Takes the bands of `--bands`, or else the last that a file states. The width of a slot must be settled.
    pub(super) fn add_bands(&mut self, parts: &'a [Part<'a>]) -> Result<(), ReadError> {
        let mut stating = parts.iter().rev().filter(|part| !part.draft.bands.is_empty());
        if let Some(asked) = &self.reader.bands {
            let replaced = stating.flat_map(|part| &part.draft.bands);
            self.band_names.replaced = Some(replaced.map(|(band, _)| band.name.clone()).collect());
            self.builder.bands =
                self.lay_out(&asked.0).map_err(|cause| Fault::new(cause).in_file("--bands", ""))?;
        } else if let Some(part) = stating.next() {
            (self.builder.bands, self.bands) =
                part.draft.bands.iter().map(|(band, spot)| (band.clone(), (part, *spot))).unzip();
            for other in stating {
                if other.draft.bands.iter().map(|(band, _)| band).ne(&self.builder.bands) {
                    self.warn(other, format!("its bands give way to those of {}", part.file()));
                }
            }
        }
        self.band_names.known = self.builder.bands.iter().map(|band| band.name.clone()).collect();
        Ok(())
    }

    /// Numbers the slots band after band, with a guard's slots between, so that no guard reaches from one
    /// band into the next. That is right only for bands that lie as far apart in frequency.
    fn lay_out(&self, asked: &[(String, f64, Size)]) -> Result<Vec<Band>, String> {
        let (guard, slot_thz) = (self.builder.guard_slots, self.builder.slot_ghz / 1e3);
        let (mut bands, mut next) = (Vec::<Band>::new(), 0u32);
        for (name, start_thz, size) in asked {
            let width = match *size {
                Size::Slots(slots) => slots,
                Size::Thz(thz) => (thz / slot_thz + 1e-6).floor() as u32,
            };
            let thz = |start: f64, slots: u32| start + f64::from(slots) * slot_thz;
            for other in &bands {
                let theirs = other.start_thz.unwrap_or_default();
                let gap =
                    (theirs - thz(*start_thz, width)).max(start_thz - thz(theirs, other.width));
                if (-1e-9..thz(-1e-9, guard)).contains(&gap) {
                    let (own, other) = (quote(name), quote(&other.name));
                    return Err(format!(
                        "the bands {other} and {own} lie closer together than the guard; narrow one of them"
                    ));
                }
            }
            bands.push(Band::new(name, next, width).start_thz(*start_thz));
            next = next.saturating_add(width).saturating_add(guard);
        }
        Ok(bands)
    }
}
