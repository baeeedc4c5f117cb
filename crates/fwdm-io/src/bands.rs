//! The bands that a flag asks for, and the built-in ones.

use std::str::FromStr;

use fwdm_model::FrequencyRange;

use crate::OptionError;

/// A band that is known by name, with what the GN model assumes in it.
pub(crate) struct Builtin {
    pub name: &'static str,
    pub start_thz: f64,
    pub loss_db_km: f64,
    pub noise_figure_db: f64,
}

/// The width of each built-in band: 96 channels of 50 GHz.
pub(crate) const BUILTIN_THZ: f64 = 4.8;

/// C comes first, as its figures also serve a band of another name. `docs/signal.md` has the sources.
pub(crate) const BUILTIN: [Builtin; 3] = [
    Builtin { name: "C", start_thz: 191.3, loss_db_km: 0.2, noise_figure_db: 5.5 },
    Builtin { name: "L", start_thz: 186.1, loss_db_km: 0.2, noise_figure_db: 6.0 },
    Builtin { name: "S", start_thz: 196.5, loss_db_km: 0.22, noise_figure_db: 7.0 },
];

pub(crate) fn builtin(name: &str) -> Option<&'static Builtin> {
    BUILTIN.iter().find(|band| band.name.eq_ignore_ascii_case(name))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Size {
    Thz(f64),
    Slots(u32),
}

/// Bands in the order in which their slots are numbered. It parses from a list such as `C,L`, in which
/// `C:320` is a built-in band with 320 slots, and `X:186-190.5` a band by its edges in THz; or from `none`.
#[derive(Clone, Debug, PartialEq)]
pub struct Bands(pub(crate) Vec<(String, f64, Size)>);

impl FromStr for Bands {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let thz = |text: &str| FrequencyRange::check_start(text.trim().parse().ok()?).ok();
        let band = |item: &str| {
            let (name, size) = item.trim().rsplit_once(':').unzip();
            let name = name.unwrap_or(item).trim();
            if let Some((start, end)) = size.and_then(|size| size.split_once('-')) {
                let (start, end) = (thz(start)?, thz(end)?);
                return (start < end).then(|| (name.to_owned(), start, Size::Thz(end - start)));
            }
            let size = match size {
                Some(slots) => Size::Slots(slots.trim().parse().ok()?),
                None => Size::Thz(BUILTIN_THZ),
            };
            builtin(name).map(|band| (band.name.to_owned(), band.start_thz, size))
        };
        let bands = text.split([',', '+']).filter(|_| text != "none").map(band);
        bands.collect::<Option<_>>().map(Self).ok_or(OptionError(
            "none, or a list of bands: C, L or S; one of those with its slots, as in C:320; or a name with its edges in THz, as in X:186-190.5",
        ))
    }
}
