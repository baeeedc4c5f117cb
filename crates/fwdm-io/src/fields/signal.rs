//! The names of columns for signal quality, and of those that hold for one band.

use super::words::is_in;
use super::{Evidence, Field, Heading};

const THRESHOLD: &str = "min minimum required req needed threshold thr th limit";
const FILLER: &str = "db in band link mode";
/// The letters of ITU-T G.Sup39.
const BAND_LETTERS: &str = "o e s c l u";

/// Reads `GSNR (dB)`, `snr_threshold_L`, `C-band reach (km)` and `noise.SuperC`. An OSNR is none of
/// these, as it refers to 0.1 nm and not to the signal's own width.
pub(super) fn read(name: &str) -> Option<Heading> {
    let lower = name.to_lowercase();
    if !["snr", "noise", "reach"].iter().any(|word| lower.contains(word)) {
        return None;
    }
    // The keys of a JSON object by band come as `outer.inner`.
    if let Some((outer, band)) = name.split_once('.')
        && is_in("gsnr_db min_gsnr_db noise max_noise reach_km", outer)
    {
        return Some(Heading { band: Some(band.into()), ..without_band(outer, true)? });
    }
    let mut words =
        Vec::from_iter(name.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()));
    let letter = words.iter().position(|word| is_in(BAND_LETTERS, &word.to_lowercase()));
    let band = letter.map(|at| words.remove(at).to_uppercase());
    words.retain(|word| !word.eq_ignore_ascii_case("band"));
    Some(Heading { band: band.clone(), ..without_band(&words.join(" "), band.is_some())? })
}

fn without_band(name: &str, has_band: bool) -> Option<Heading> {
    let lower = name.to_lowercase();
    let words = || lower.split([' ', '_']).filter(|word| !is_in(FILLER, word));
    let has_only = |list: &str| words().all(|word| is_in(list, word) || is_in("snr gsnr", word));
    let is_snr = words().any(|word| is_in("snr gsnr", word));
    let field = match &*String::from_iter(words()) {
        "noise" if !lower.contains("db") => Field::Noise,
        "maxnoise" if !lower.contains("db") => Field::MaxNoise,
        "minsnr" | "mingsnr" | "snrmin" | "snrth" | "snrthreshold" | "requiredsnr" => {
            Field::MinGsnr
        }
        "snrdb" | "gsnrdb" => Field::Gsnr,
        _ if is_snr && has_only("") => Field::Gsnr,
        _ if is_snr && has_only(THRESHOLD) => Field::MinGsnr,
        _ => {
            let reach = has_band.then(|| Heading::parse(name))??;
            let is_reach = reach.field == Field::Reach && reach.evidence <= Evidence::Words;
            return is_reach.then_some(Heading { field: Field::BandReach, ..reach });
        }
    };
    let is_own = ["gsnr db", "min gsnr db", "max noise"].contains(&&*lower.replace('_', " "));
    Some(Heading::new(field, if is_own { Evidence::Own } else { Evidence::Listed }, None))
}
