//! What tables and graphs both say of a link, beside its ends and its length.

use fwdm_model::caps;
use fwdm_model::units::noise_of_gsnr;

use crate::draft::{Draft, Way};
use crate::error::{Parsed, Spot, quote};
use crate::fields::{Field, Heading};
use crate::syntax::number::exact_whole;
use crate::syntax::units::Dimension;

pub(super) fn whole_fibres(fibres: f64, spot: Spot) -> Parsed<u32> {
    (exact_whole(fibres).and_then(|fibres| fibres.try_into().ok()))
        .ok_or_else(|| spot.fault(format!("fibres must be a whole number above 0, not {fibres:?}")))
}

pub(super) fn one_way(text: &str, spot: Spot) -> Parsed<Way> {
    match &*text.to_lowercase() {
        "true" | "yes" | "1" | "x" => Ok(Way::Only),
        "false" | "no" | "0" | "" => Ok(Way::Both),
        _ => Err(spot.fault(format!("one_way must be true or false, not {}", quote(text)))),
    }
}

/// A GSNR in dB, or a noise as it is, as a noise. `of_db` converts and rounds.
pub(super) fn noise(
    heading: &Heading,
    text: &str,
    mark: Option<crate::Decimal>,
    of_db: fn(f64) -> u64,
) -> Result<u64, String> {
    if matches!(heading.field, Field::Noise | Field::MaxNoise) {
        let whole = exact_whole(heading.measure(text, Dimension::Plain, mark)?.0);
        return whole.ok_or_else(|| {
            format!("{} is no whole number of billionths of 1 / GSNR; for dB, name the column gsnr_db or min_gsnr_db", quote(text))
        });
    }
    match heading.measure(text, Dimension::Decibel, mark)?.0 {
        db if (-30.0..=90.0).contains(&db) => Ok(of_db(db)),
        db => Err(format!("a GSNR must be from -30 to 90 dB, not {db}")),
    }
}

/// The noise of a link from its GSNR or its noise.
pub(super) fn link_noise(heading: &Heading, text: &str) -> Result<u64, String> {
    noise(heading, text, None, noise_of_gsnr)
}

/// The name to suggest for `--columns` when a column of links looks like this field.
pub(super) fn wanted_by_links(field: Field) -> &'static str {
    if field == Field::Count { "fibres" } else { "km" }
}

/// The slots of each link so far.
#[derive(Default)]
pub(super) struct Band(Vec<Option<u32>>);

impl Band {
    pub fn dimension(heading: &Heading) -> Dimension {
        if heading.field == Field::Channels { Dimension::Lightpaths } else { Dimension::Slots }
    }

    pub fn add(&mut self, slots: Option<f64>) {
        let slots = slots.and_then(|slots| u32::try_from(exact_whole(slots)?).ok());
        self.0.push(slots.filter(|&slots| slots > 0));
    }

    /// Sets the band from the links' slots, or warns that it cannot. `what` names their column or attribute.
    pub fn apply(&self, what: &str, draft: &mut Draft) {
        let all: Vec<u32> = self.0.iter().copied().collect::<Option<_>>().unwrap_or_default();
        let (least, most) = (all.iter().copied().min(), all.iter().copied().max());
        let is_even = least == most;
        let can_reserve = all.len() == draft.links.len() && most <= Some(caps::MAX_RESERVED_SLOT);
        draft.max_slots = most.filter(|_| is_even || can_reserve);
        let warning = match draft.max_slots {
            Some(band) if is_even => {
                format!("{what} caps the band at {band} slots; --max-slots changes that")
            }
            Some(band) => {
                draft.links.iter_mut().zip(all).for_each(|(link, slots)| link.slots = Some(slots));
                format!(
                    "{what} caps the band at {band} slots, and on a link with fewer the rest is reserved; --max-slots none lifts both"
                )
            }
            None => format!(
                "not honoured: each link's own bands and cores in {what}, as not every link has one number of slots"
            ),
        };
        draft.warn(warning);
    }
}
