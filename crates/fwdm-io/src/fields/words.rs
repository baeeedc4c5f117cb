//! Names that are not listed, read by their words and their unit.

use super::{Evidence, Field, Heading, field_of_unit, listed};
use crate::names::key;
use crate::syntax::units::{Dimension, Unit};

const REACH: &str = "reach range alcance portee reichweite portata zasieg дальность";
const LIMIT: &str = "max maximum maximal maxima maximo maximale massima limit allowed permitted \
    longest upper bound cap threshold budget";
const LENGTH: &str = "length lengths distance distances dist len mileage distancia distanza distanz \
    longitud longueur lange laenge entfernung lunghezza comprimento lengte afstand długosc odległosc \
    расстояние длина 距离 长度 距離";
/// A length that is not along the fibre.
const BY_AIR: &str = "air aerial straight geodesic geographic geographical haversine euclidean \
    circle crow";
/// In km, but neither a link's length nor a reach.
const NEAR_LENGTH: &str = "spacing amplifier amp amplifiers edfa ila min minimum average avg mean \
    offset margin slack extra spare radius";
/// What has a length, a range or a count of its own.
const UNRELATED: &str = "hop hops wave wavelength frequency freq queue packet time delay latency \
    loss attenuation dispersion pmd db dbm nm thz ms s sec osnr snr gain power temperature lease contract \
    years months days hours block fec bits bytes dynamic tuning";
/// In metres, but upright.
const HEIGHT: &str = "elevation altitude height depth";
/// May be a reach, in a unit that is not stated.
const NEAR_REACH: &str = "limit coverage td";
/// May be a count.
const NEAR_COUNT: &str = "many pcs pieces instances transponders transceivers carriers ports spans";
const NUMBER: &str = "number numero num nb nbr no nr n";
const COUNT: &str = "count counts cnt quantity qty multiplicity copies times repeat repeats repetitions \
    multiplier cantidad quantidade quantite quantita anzahl menge nombre liczba количество 数量";
/// One of these is a lightpath.
const CHANNEL: &str = "lightpath wavelength channel lambda λ wave lp ch och";
/// One of these is a demand.
const DEMAND: &str = "connection circuit service request unit demand";
const RATE: &str = "rate bitrate datarate traffic demand volume throughput bandwidth bw required \
    requested demanda demande trafego trafico trafic traffico bedarf debit 带宽 速率";
const CAPACITY: &str = "capacity capacidade capacidad capacite kapazitat speed link";
const SLOT: &str = "slot slice fs fsu";
/// What a modulation's rate is stated for.
const SUBCARRIER: &str = "slot slice fs fsu subcarrier";
const PROTECTION: &str = "protection protected protect backup resilience resilient survivability \
    survivable redundancy redundant";
/// With these, a name still says whether and how a demand is protected.
const ABOUT_PROTECTION: &str = "is has needs need requires require with scheme type kind mode \
    level class flag option dedicated";
/// Words that change no meaning.
const FILLER: &str = "of de the in total required requested needed demanded demand request traffic \
    client data line net bit optical frequency spectrum spectral light path amount size width";
const END: &str =
    "node site city name id router roadm location point label index no nodo noeud knoten";
/// Words that are run together with a known one, as in `routekm`.
const GLUED: &str = "span route path link edge cable fibre fiber transmission total";

pub(crate) fn is_in(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

fn is_plural_in(list: &str, word: &str) -> bool {
    word.strip_suffix('s').is_some_and(|one| is_in(list, one))
}

/// A name in pieces.
#[derive(Default)]
pub(crate) struct Phrase {
    /// In small letters and without accents.
    pub words: Vec<String>,
    pub unit: Option<String>,
}

/// The short spellings that a cell may have, such as `G`, are ordinary words in a name.
fn is_unit(word: &str) -> bool {
    let is_plain = |field| match field {
        Field::Rate => word.len() > 3 && !word.eq_ignore_ascii_case("bits") || key(word) == "gbs",
        Field::Length | Field::Width | Field::Watts => word.len() > 1,
        _ => false,
    };
    field_of_unit(word).is_some_and(is_plain)
}

impl Phrase {
    pub fn split(name: &str) -> Self {
        let mut phrase = Self::default();
        let name = name.replace('#', " number ").replace("°", "o ");
        let chunks =
            || name.split([' ', '_', ',', ':', '(', ')', '[', ']']).filter(|c| !c.is_empty());
        for (at, chunk) in chunks().enumerate() {
            let is_last = at > 0 && at + 1 == chunks().count();
            let is_letter_unit = is_last && (chunk == "m" || chunk == "W");
            if is_unit(chunk) || is_letter_unit {
                phrase.set_unit(chunk);
                continue;
            }
            // `dB` is one word.
            if is_in(UNRELATED, &chunk.to_lowercase()) {
                phrase.words.push(chunk.to_lowercase());
                continue;
            }
            for (index, part) in chunk.split('/').enumerate() {
                phrase.words.extend((index > 0).then(|| "per".into()));
                pieces(part).for_each(|piece| phrase.add(piece));
            }
        }
        phrase
    }

    fn set_unit(&mut self, unit: &str) {
        // What follows `per` is no unit of the value.
        match self.words.last().is_some_and(|word| word == "per") {
            true => self.words.push(key(unit)),
            false => self.unit = Some(unit.to_owned()),
        }
    }

    fn add(&mut self, piece: &str) {
        if is_unit(piece) {
            return self.set_unit(piece);
        }
        let word = key(piece);
        let is_known = |word: &str| {
            [REACH, LIMIT, LENGTH, NUMBER, COUNT, RATE, GLUED, CHANNEL, SLOT]
                .iter()
                .any(|list| is_in(list, word))
                || [CHANNEL, DEMAND, SLOT].iter().any(|list| is_plural_in(list, word))
                || is_unit(word)
        };
        let glued = word.char_indices().skip(1).map(|(at, _)| word.split_at(at)).find(|&(a, b)| {
            let ends_it = a.len() > 2 && ["length", "distance", "reach"].contains(&b);
            b.len() > 1 && (ends_it || is_known(a) && is_known(b))
        });
        match glued.filter(|_| !is_known(&word)) {
            Some((first, second)) => [first, second].into_iter().for_each(|piece| self.add(piece)),
            None => self.words.extend(Some(word).filter(|word| !word.is_empty())),
        }
    }

    pub fn has(&self, list: &str) -> bool {
        self.words.iter().any(|word| is_in(list, word))
    }

    fn has_plural(&self, list: &str) -> bool {
        self.words.iter().any(|word| is_plural_in(list, word))
    }

    /// Whether each word is in one of the lists, or is the plural of one that is.
    pub fn has_only(&self, lists: &[&str]) -> bool {
        let is_known =
            |word: &String| lists.iter().any(|l| is_in(l, word) || is_plural_in(l, word));
        self.words.iter().all(is_known)
    }

    /// Drops `per lightpath` and its like. False if the value is per something else.
    fn drop_per(&mut self) -> bool {
        let Some(at) = self.words.iter().position(|word| word == "per") else { return true };
        let after = self.words.split_off(at);
        let Some(word) = after.get(1) else { return true };
        // `Span length/km` is a length in km.
        if Unit::parse(word, Dimension::Length).is_some() && (self.has(LENGTH) || self.has(REACH)) {
            self.unit = Some(word.clone());
            return true;
        }
        [CHANNEL, DEMAND, "fibre fiber link pair direction"].iter().any(|list| is_in(list, word))
    }

    fn distance(&self, shown: Option<Field>) -> Option<(Field, Evidence)> {
        let in_km = shown == Some(Field::Length);
        let is_named = shown.is_none() && (self.has(REACH) || self.has(LENGTH));
        if self.has(HEIGHT) || !(in_km || is_named && !self.has(UNRELATED)) {
            let may_limit = self.has(NEAR_REACH) || self.has(LIMIT) && self.has("spans");
            return (may_limit && self.has_only(&[NEAR_REACH, LIMIT, NUMBER, "of span"]))
                .then_some((Field::Reach, Evidence::Doubtful));
        }
        let field = if self.has(REACH) || self.has(LIMIT) { Field::Reach } else { Field::Length };
        let is_of_a_span = field == Field::Reach && self.has("span") && !self.has(REACH);
        let evidence = match () {
            () if self.has(NEAR_LENGTH) || self.has(UNRELATED) || is_of_a_span => {
                Evidence::Doubtful
            }
            () if self.has(BY_AIR) => Evidence::Estimate,
            () => Evidence::Words,
        };
        Some((field, evidence))
    }

    /// `Number of channels` and `channel count` are counts; `channel number` is none.
    fn count(&self) -> Option<(Field, Evidence)> {
        let opens_with_number = self.words.iter().find(|word| !is_in("total required", word));
        let is_counted = self.has(COUNT)
            || self.words.len() > 1 && opens_with_number.is_some_and(|word| is_in(NUMBER, word));
        let is_of = |list| self.has_plural(list) || is_counted && self.has(list);
        let is_plain = |list| self.has_only(&[list, NUMBER, COUNT, FILLER]);
        let sure = |field, is_sure| {
            Some((field, if is_sure { Evidence::Words } else { Evidence::Doubtful }))
        };
        if is_of("fibre fiber") {
            is_plain("fibre fiber pair available").then_some((Field::Fibres, Evidence::Words))
        } else if is_of(SLOT) || self.has("fs fsu") || self.has(SLOT) && self.has("width size") {
            is_plain(SLOT).then_some((Field::Slots, Evidence::Words))
        } else if is_of(CHANNEL) || is_of("path") && self.has("light") {
            sure(Field::Channels, is_plain(CHANNEL)).filter(|_| !self.has("nm thz"))
        } else if is_of(DEMAND) {
            // `Demands` alone may be a rate.
            sure(Field::Count, is_plain(DEMAND) && (is_counted || !self.has("demands units")))
        } else {
            // A number of paths may be that of the candidate routes.
            let is_sure = is_counted && is_plain("") && !self.has("path paths");
            sure(Field::Count, is_sure)
                .filter(|_| (is_counted || self.has(NEAR_COUNT)) && !self.has(UNRELATED))
        }
    }

    /// `Gb/s per slot`, `Data rate per FS` or `Subcarrier capacity`.
    fn is_rate_of_a_slot(&self) -> bool {
        let has_unit =
            self.unit.as_deref().is_some_and(|unit| field_of_unit(unit) == Some(Field::Rate));
        let is_rate = has_unit || self.has("rate bitrate datarate capacity");
        is_rate
            && self.has(SUBCARRIER)
            && (has_unit || self.unit.is_none())
            && self.has_only(&[SUBCARRIER, RATE, CAPACITY, FILLER, "per one single"])
    }

    fn protection(&self) -> Option<(Field, Evidence)> {
        let is_plain = self.has_only(&[PROTECTION, ABOUT_PROTECTION, FILLER]);
        let evidence = if is_plain { Evidence::Words } else { Evidence::Doubtful };
        (self.has(PROTECTION) || self.has("unprotected")).then_some((Field::Protection, evidence))
    }

    fn end(&self) -> Option<Field> {
        let mut telling =
            self.words.iter().filter(|word| !is_in(END, word) && !is_in("of de", word));
        let (field, _) = listed::lookup(telling.next().filter(|word| word.len() > 1)?)?;
        Some(field).filter(|_| matches!(field, Field::From | Field::To) && telling.next().is_none())
    }

    fn field(&self) -> Option<(Field, Evidence)> {
        let shown = self.unit.as_deref().and_then(field_of_unit);
        let field = match shown {
            Some(Field::Length) => return self.distance(shown),
            Some(Field::Rate) if self.has(CAPACITY) => Field::Capacity,
            Some(Field::Width)
                if self.has("guard centre center central start end offset baud symbol") =>
            {
                return None;
            }
            Some(Field::Width) if self.has("frequency") && !self.has("width slot") => return None,
            Some(field) => field,
            None if self.has("latitude lat") => Field::Lat,
            None if self.has("longitude lon lng") => Field::Lon,
            None => {
                let is_rate = self.has(RATE) && self.has_only(&[RATE, FILLER]);
                let other = self.end().or(is_rate.then_some(Field::Rate));
                let is_value = self.has("revenue profit") && !self.has(UNRELATED);
                let other = other.or(is_value.then_some(Field::Value));
                return (self.distance(None).or_else(|| self.count()))
                    .or(other.map(|field| (field, Evidence::Words)))
                    .or_else(|| self.protection());
            }
        };
        Some((field, Evidence::Words))
    }
}

/// Splits at punctuation, before a capital that follows a small letter, and round digits.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric()).flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let mut pairs = rest.chars().zip(rest.char_indices().skip(1));
            let end = pairs.find(|&(before, (_, after))| {
                before.is_lowercase() && after.is_uppercase()
                    || before.is_numeric() != after.is_numeric()
            });
            let piece;
            (piece, rest) = rest.split_at(end.map_or(rest.len(), |(_, (at, _))| at));
            Some(piece).filter(|piece| !piece.is_empty())
        })
    })
}

pub(super) fn read(name: &str) -> Option<Heading> {
    let mut phrase = Phrase::split(name);
    // In `100 Gb/s channels` the unit belongs to the number in the name.
    if phrase.words.iter().any(|word| word.starts_with(char::is_numeric))
        && phrase.count().is_some()
    {
        phrase.unit = None;
    }
    if phrase.is_rate_of_a_slot() {
        return Some(Heading::new(Field::PerSlot, Evidence::Words, phrase.unit.as_deref()));
    }
    if !phrase.drop_per() {
        return None;
    }
    let (field, evidence) = phrase.field()?;
    Some(Heading::new(field, evidence, phrase.unit.as_deref()))
}
