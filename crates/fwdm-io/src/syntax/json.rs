//! JSON that is taken apart one level at a time, so that every value knows its
//! place in the file and nothing is built for what no reader asks for.

use std::borrow::Cow;
use std::collections::HashSet;

use serde_json::value::RawValue;

use crate::error::{Fault, Parsed, Spot, quote};
use crate::limits::{MAX_DEPTH, MAX_ENTRIES, too_deep, too_many};
use crate::names;

/// The text of one well-formed value.
#[derive(Clone, Copy)]
pub(crate) struct Json<'a>(&'a str);

/// The keys and values of an object, in the file's order.
pub(crate) struct Object<'a> {
    pub spot: Spot,
    pub fields: Vec<(Cow<'a, str>, Json<'a>)>,
}

impl<'a> Json<'a> {
    pub fn parse(text: &'a str) -> Parsed<Self> {
        check_size(text)?;
        let value = serde_json::from_str::<&RawValue>(text);
        value.map(|value| Self(value.get())).map_err(|error| syntax(text, &error))
    }

    pub fn spot(self) -> Spot {
        Spot::of(self.0)
    }

    pub fn raw(self) -> &'a str {
        self.0
    }

    pub fn is_null(self) -> bool {
        self.0 == "null"
    }

    pub fn is_list(self) -> bool {
        self.0.starts_with('[')
    }

    pub fn is_object(self) -> bool {
        self.0.starts_with('{')
    }

    pub fn is_scalar(self) -> bool {
        !(self.is_list() || self.is_object() || self.is_null())
    }

    pub fn is_text(self) -> bool {
        self.0.starts_with('"')
    }

    pub fn expected(self, what: &str) -> Fault {
        let found = match self.0.as_bytes()[0] {
            b'[' => "a list".to_owned(),
            b'{' => "an object".to_owned(),
            b'"' => format!("the text {}", quote(&self.0[1..self.0.len() - 1])),
            _ => self.0.chars().take(40).collect(),
        };
        self.spot().fault(format!("expected {what}, found {found}"))
    }

    /// The entries of a list, or the keys and values of an object in turn.
    fn children(self) -> impl Iterator<Item = Json<'a>> {
        let mut rest = &self.0[1..self.0.len() - 1];
        std::iter::from_fn(move || {
            let (child, after) = rest.split_at(next_separator(rest.as_bytes()));
            rest = after.get(1..).unwrap_or_default();
            Some(Json(child.trim_ascii())).filter(|child| !child.0.is_empty())
        })
    }

    pub fn list(self) -> Parsed<Vec<Json<'a>>> {
        if self.is_list() { Ok(self.children().collect()) } else { Err(self.expected("a list")) }
    }

    pub fn object(self) -> Parsed<Object<'a>> {
        if !self.is_object() {
            return Err(self.expected("an object"));
        }
        let (mut children, mut fields) = (self.children(), Vec::with_capacity(8));
        while let (Some(key), Some(value)) = (children.next(), children.next()) {
            fields.push((key.text()?, value));
        }
        let object = Object { spot: self.spot(), fields };
        match object.repeated_key() {
            Some((key, value)) => {
                Err(value.spot().fault(format!("the key {} is given twice", quote(key))))
            }
            None => Ok(object),
        }
    }

    pub fn text(self) -> Parsed<Cow<'a, str>> {
        if !self.is_text() {
            Err(self.expected("text in quotes"))
        } else if self.0.contains('\\') {
            serde_json::from_str(self.0).map(Cow::Owned).map_err(|_| self.expected("valid Unicode"))
        } else {
            Ok(Cow::Borrowed(&self.0[1..self.0.len() - 1]))
        }
    }

    /// Text, or a number that stands for a name.
    pub fn name(self) -> Parsed<Cow<'a, str>> {
        match self.0.as_bytes()[0] {
            b'"' => self.text(),
            b'-' | b'0'..=b'9' => Ok(Cow::Borrowed(self.0.strip_suffix(".0").unwrap_or(self.0))),
            _ => Err(self.expected("a name")),
        }
    }

    pub fn number(self) -> Parsed<f64> {
        (self.0.parse().ok().filter(|number: &f64| number.is_finite()))
            .ok_or_else(|| self.expected("a finite number"))
    }

    /// A number, which is none unless it is whole and fits the type.
    pub fn fitting<T: TryFrom<u64>>(self) -> Parsed<Option<T>> {
        let whole = match self.0.parse::<u64>() {
            Ok(whole) => Some(whole),
            // A weight such as 1e19 is the float's exact value, as for any other reader of JSON.
            Err(_) => Some(self.number()?)
                .filter(|number| number.fract() == 0.0 && (0.0..2f64.powi(64)).contains(number))
                .map(|number| number as u64),
        };
        Ok(whole.and_then(|whole| whole.try_into().ok()))
    }

    pub fn whole(self) -> Parsed<u32> {
        self.fitting()?
            .ok_or_else(|| self.expected("a whole number from 0 to the limit of 4294967295"))
    }

    pub fn flag(self) -> Parsed<bool> {
        self.0.parse().map_err(|_| self.expected("true or false"))
    }
}

impl<'a> Object<'a> {
    fn repeated_key(&self) -> Option<&(Cow<'a, str>, Json<'a>)> {
        let fields = &self.fields;
        if fields.len() > 16 {
            let mut seen = HashSet::new();
            return fields.iter().find(|(key, _)| !seen.insert(key));
        }
        let repeats = |&at: &usize| fields[..at].iter().any(|(key, _)| *key == fields[at].0);
        (1..fields.len()).find(repeats).map(|at| &fields[at])
    }

    /// The value of a key; `null` counts as absent.
    pub fn get(&self, key: &str) -> Option<Json<'a>> {
        let field = self.fields.iter().find(|(name, _)| name == key);
        field.map(|&(_, value)| value).filter(|value| !value.is_null())
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Json<'a>) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.get(key).map(read).transpose().map_err(|fault| fault.within(key))
    }

    pub fn required<T>(&self, key: &str, read: impl FnOnce(Json<'a>) -> Parsed<T>) -> Parsed<T> {
        self.optional(key, read)?
            .ok_or_else(|| self.spot.fault(format!("the key {key:?} is missing")))
    }

    /// Reads each entry of the list under a key; none if the key is absent.
    pub fn each<T>(
        &self,
        key: &str,
        mut read: impl FnMut(Json<'a>) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let entries = self.optional(key, Json::list)?.unwrap_or_default();
        (entries.into_iter().enumerate())
            .map(|(index, entry)| {
                read(entry).map_err(|fault| fault.within(format_args!("{key}[{index}]")))
            })
            .collect()
    }

    /// Refuses any key but these.
    pub fn only(self, known: &[&str]) -> Parsed<Self> {
        match self.fields.iter().find(|(key, _)| !known.contains(&key.as_ref())) {
            Some((key, value)) => {
                Err(value.spot().fault(names::unknown("key", key, known.iter().copied())))
            }
            None => Ok(self),
        }
    }

    /// Refuses a document of another kind, or from a later release.
    pub fn check_format(&self, format: &str, newest: u32) -> Parsed<()> {
        self.optional("format", |value| match value.text()? == format {
            true => Ok(()),
            false => Err(value.expected(&quote(format))),
        })?;
        self.optional("version", |value| match value.whole()? {
            0 => Err(value.expected("a version from 1")),
            version if version > newest => Err(value.spot().fault(format!(
                "the file has version {version}, newer than the version {newest} that this fwdm reads; upgrade fwdm"
            ))),
            _ => Ok(()),
        })
        .map(drop)
    }
}

/// Where the first value of well-formed JSON ends: at a comma, a colon, or the end.
fn next_separator(bytes: &[u8]) -> usize {
    let (mut at, mut depth) = (0, 0);
    while let Some(byte) = bytes.get(at) {
        match byte {
            b',' | b':' if depth == 0 => return at,
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            b'"' => at = closing_quote(bytes, at),
            _ => {}
        }
        at += 1;
    }
    bytes.len()
}

fn closing_quote(bytes: &[u8], opening: usize) -> usize {
    let mut at = opening + 1;
    while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != b'"') {
        at += if byte == b'\\' { 2 } else { 1 };
    }
    at
}

/// Holds the nesting and the length of each list or object to their limits.
fn check_size(text: &str) -> Parsed<()> {
    let (mut entries, mut outer, mut at) = (1, Vec::new(), 0);
    while let Some(byte) = text.as_bytes().get(at) {
        match byte {
            b'"' => at = closing_quote(text.as_bytes(), at),
            b'[' | b'{' if outer.len() == MAX_DEPTH => return Err(too_deep(Spot::of(&text[at..]))),
            b'[' | b'{' => outer.push(std::mem::replace(&mut entries, 1)),
            b']' | b'}' => entries = outer.pop().unwrap_or(1),
            b',' if entries == MAX_ENTRIES => {
                return Err(too_many(Spot::of(&text[at..]), "entries", MAX_ENTRIES));
            }
            b',' => entries += 1,
            _ => {}
        }
        at += 1;
    }
    Ok(())
}

fn syntax(text: &str, error: &serde_json::Error) -> Fault {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or(&message);
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
    let hint = match rest {
        _ if error.is_eof() => "; is the file cut short?",
        _ if rest.starts_with("NaN") => "; NaN is not a number",
        _ if rest.starts_with("Infinity") => "; Infinity is not a finite number",
        _ if rest.starts_with(['/', '#']) => "; JSON has no comments",
        _ if rest.starts_with([']', '}']) => "; is there a comma too many?",
        _ if rest.starts_with(['\'', '“', '”', '„']) => "; JSON needs straight double quotes",
        _ => "",
    };
    Spot::Line(error.line())
        .fault(format!("not valid JSON at column {}: {cause}{hint}", error.column()))
}
