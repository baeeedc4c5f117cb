//! Named elements that nest, as XML and GML both have them, held flat and within limits.

use std::borrow::Cow;

use quick_xml::escape::unescape;
use quick_xml::events::attributes::Attributes;

use super::number;
use crate::error::{Parsed, Spot};
use crate::limits::{MAX_DEPTH, MAX_ELEMENTS, too_deep, too_many};

struct Entry<'a> {
    name: &'a str,
    attributes: &'a str,
    text: Cow<'a, str>,
    /// Its own entry and those of all its descendants.
    size: usize,
}

/// The elements in the order of the file, under a nameless root.
pub(crate) struct Tree<'a> {
    entries: Vec<Entry<'a>>,
    open: Vec<usize>,
    /// Whether text after a child is kept, as a child without a name.
    is_mixed: bool,
}

impl<'a> Tree<'a> {
    pub fn new() -> Self {
        Self {
            entries: vec![Entry { name: "", attributes: "", text: "".into(), size: 0 }],
            open: Vec::new(),
            is_mixed: false,
        }
    }

    pub fn with_mixed_content() -> Self {
        Self { is_mixed: true, ..Self::new() }
    }

    /// Starts an element. Its name is a slice of the file, and so its place.
    pub fn open(&mut self, name: &'a str, attributes: &'a str) -> Parsed<()> {
        if self.open.len() == MAX_DEPTH {
            return Err(too_deep(Spot::of(name)));
        }
        if self.entries.len() > MAX_ELEMENTS {
            return Err(too_many(Spot::of(name), "elements", MAX_ELEMENTS));
        }
        self.open.push(self.entries.len());
        self.entries.push(Entry { name, attributes, text: "".into(), size: 1 });
        Ok(())
    }

    /// Adds text to the open element.
    pub fn text(&mut self, text: Cow<'a, str>) -> Parsed<()> {
        let Some(&open) = self.open.last() else { return Ok(()) };
        if open + 1 == self.entries.len() {
            match &mut self.entries[open].text {
                empty if empty.is_empty() => *empty = text,
                so_far => so_far.to_mut().push_str(&text),
            }
        } else if self.is_mixed && !(text.contains('\n') && text.trim().is_empty()) {
            self.open("", "")?;
            self.text(text)?;
            self.close();
        }
        Ok(())
    }

    /// Ends the open element. False if there is none.
    pub fn close(&mut self) -> bool {
        let all = self.entries.len();
        self.open.pop().map(|open| self.entries[open].size = all - open).is_some()
    }

    pub fn finish(self) -> Parsed<Self> {
        match self.open.last().map(|&open| self.entries[open].name) {
            Some(name) => Err(Spot::of(name).fault(format!(
                "{} is never closed; is the file cut short?",
                crate::error::quote(name)
            ))),
            None => Ok(self),
        }
    }

    pub fn root(&self) -> Element<'_> {
        Element(&self.entries)
    }
}

/// An element with its descendants.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a>(&'a [Entry<'a>]);

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.0[0].name
    }

    pub fn spot(self) -> Spot {
        Spot::of(self.name())
    }

    /// Its text as it stands.
    pub fn raw_text(self) -> &'a str {
        &self.0[0].text
    }

    pub fn text(self) -> &'a str {
        self.raw_text().trim()
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let mut rest = &self.0[1..];
        std::iter::from_fn(move || rest.split_off(..rest.first()?.size).map(Self))
    }

    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (1..self.0.len()).map(move |at| Self(&self.0[at..at + self.0[at].size]))
    }

    /// Its children of one name, in any letter case.
    pub fn all(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name().eq_ignore_ascii_case(name))
    }

    pub fn child(self, name: &'a str) -> Option<Self> {
        self.all(name).next()
    }

    pub fn required_child(self, name: &'a str) -> Parsed<Self> {
        self.child(name)
            .ok_or_else(|| self.spot().fault(format!("this {} has no {name}", self.name())))
    }

    pub fn attribute(self, name: &str) -> Option<Cow<'a, str>> {
        attribute(self.0[0].attributes, name)
    }

    pub fn required_attribute(self, name: &str) -> Parsed<Cow<'a, str>> {
        self.attribute(name)
            .ok_or_else(|| self.spot().fault(format!("this {} has no {name}", self.name())))
    }

    /// Its text as a number.
    pub fn number(self) -> Parsed<f64> {
        plain_number(self.text(), self.name(), self.spot())
    }

    pub fn number_attribute(self, name: &str) -> Parsed<Option<f64>> {
        self.attribute(name).map(|text| plain_number(&text, name, self.spot())).transpose()
    }
}

/// A number in a format that prescribes the decimal point.
pub(crate) fn plain_number(text: &str, what: &str, spot: Spot) -> Parsed<f64> {
    let text = text.trim();
    if text.contains(',') {
        return Err(spot.fault(format!(
            "{what}: {} has a comma; write it with a decimal point alone",
            crate::error::quote(text)
        )));
    }
    number::parse(text, None).map_err(|cause| spot.fault(cause).within(what))
}

pub(super) fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// Without the check for repeated names, which is quadratic.
pub(super) fn attributes(raw: &str) -> Attributes<'_> {
    let mut attributes = Attributes::new(raw, 0);
    attributes.with_checks(false);
    attributes
}

fn attribute<'a>(raw: &'a str, name: &str) -> Option<Cow<'a, str>> {
    match attributes(raw).flatten().find(|attribute| local(attribute.key.0) == name)?.value {
        Cow::Borrowed(value) => unescape(value.trim()).ok(),
        Cow::Owned(value) => Some(Cow::Owned(unescape(value.trim()).ok()?.into_owned())),
    }
}
