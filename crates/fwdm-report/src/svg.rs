//! What the figures share. They use attributes alone, with no style sheet, so
//! that any editor or converter shows them as a browser does.

use std::fmt;

use crate::palette::{INK, VIOLATION};
use crate::text::{self, escape};

/// A coordinate, printed with two decimals at most.
#[derive(Clone, Copy)]
pub(crate) struct Px(pub f64);

impl fmt::Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", (self.0 * 100.0).round() / 100.0)
    }
}

/// A whole figure on white.
pub(crate) fn document(width: f64, height: f64, title: &str, body: &str) -> String {
    let (width, height, title) = (width.ceil(), height.ceil(), escape(title));
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{title}" font-family="Helvetica, Arial, sans-serif" font-size="11" fill="{INK}">
<rect width="{width}" height="{height}" fill="#ffffff"/>
{body}</svg>
"##
    )
}

/// Text whose middle is at height `y`.
pub(crate) fn label(out: &mut String, (x, y): (f64, f64), size: f64, attributes: &str, text: &str) {
    let (x, y, size, text) = (Px(x), Px(y + 0.35 * size), Px(size), escape(text));
    put!(out, r#"<text x="{x}" y="{y}" font-size="{size}" {attributes}>{text}</text>"#);
}

pub(crate) fn rect(out: &mut String, corner: (f64, f64), size: (f64, f64), attributes: &str) {
    let [x, y, width, height] = [corner.0, corner.1, size.0, size.1].map(Px);
    put!(out, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {attributes}/>"#);
}

/// The mark of a conflict: a white cross on a dark disc.
pub(crate) fn cross(out: &mut String, (x, y): (f64, f64), radius: f64) {
    let arm = radius * 0.42;
    let [left, top, side, line] = [x - arm, y - arm, 2.0 * arm, radius * 0.27].map(Px);
    let [x, y, radius] = [x, y, radius].map(Px);
    put!(
        out,
        r##"<g stroke="#ffffff" stroke-width="{line}"><circle cx="{x}" cy="{y}" r="{radius}" fill="{VIOLATION}"/><path d="M{left} {top}l{side} {side}m0 -{side}l-{side} {side}"/></g>"##
    );
}

/// The least of 1, 2, 5, 10, 20, ... that covers `span` in at most `most` steps.
pub(crate) fn tick_step(span: f64, most: f64) -> f64 {
    let least = span / most;
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|step| step * power >= least).unwrap_or(10.0) * power
}

/// Symbols with their meanings, which run on to a new line when one is full.
pub(crate) struct Legend {
    left: f64,
    right: f64,
    x: f64,
    y: f64,
}

impl Legend {
    pub fn new(left: f64, right: f64, y: f64) -> Self {
        Self { left, right, x: left, y }
    }

    /// Writes an entry's text, and returns where its symbol goes: the x of its left edge and the y
    /// of its middle.
    pub fn entry(&mut self, out: &mut String, symbol_width: f64, meaning: &str) -> (f64, f64) {
        let width = symbol_width + 5.0 + text::width(meaning, 11.0);
        if self.x > self.left && self.x + width > self.right {
            (self.x, self.y) = (self.left, self.y + 18.0);
        }
        let place = (self.x, self.y);
        label(out, (self.x + symbol_width + 5.0, self.y), 11.0, "", meaning);
        self.x += width + 12.0;
        place
    }

    pub fn bottom(&self) -> f64 {
        self.y + 13.0
    }
}
