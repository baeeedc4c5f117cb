//! Users' names and our numbers as text.

use fwdm_model::Instance;

/// The most characters of a name that a figure or a sentence shows.
const LONGEST_NAME: usize = 18;

/// Text for HTML or XML, in an element or a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            _ => escaped.push(printable(letter)),
        }
    }
    escaped
}

/// XML forbids most control characters, a terminal obeys them, and a change of
/// direction would reorder the text around a name.
fn printable(letter: char) -> char {
    match letter {
        '\t' | '\n' | '\r' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if letter.is_control() => char::REPLACEMENT_CHARACTER,
        _ => letter,
    }
}

/// A name, printable and cut short. One in a right-to-left script is isolated,
/// so that `A → B` keeps its order.
pub(crate) fn short(name: &str) -> String {
    let mut letters: Vec<char> = name.chars().map(printable).collect();
    if letters.len() > LONGEST_NAME {
        // Long names often differ only in their ends.
        letters.splice(LONGEST_NAME - 6..letters.len() - 5, ['…']);
    }
    let shown = String::from_iter(letters);
    let right_to_left = |letter| matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fefc}');
    if shown.chars().any(right_to_left) { format!("\u{2068}{shown}\u{2069}") } else { shown }
}

/// `A → B`, or `A ↔ B` in a duplex instance.
pub(crate) fn lane_name(instance: &Instance, lane: usize) -> String {
    let lane = instance.network().lanes()[lane];
    let arrow = if instance.duplex() { '↔' } else { '→' };
    let name = |node: usize| short(&instance.nodes()[node].id);
    format!("{} {arrow} {}", name(lane.from), name(lane.to))
}

/// A generous guess at the width of text in a sans-serif font.
pub(crate) fn width(text: &str, font_size: f64) -> f64 {
    let ems = text.chars().map(|letter| match letter {
        '\u{300}'..='\u{36f}' | '\u{2068}' | '\u{2069}' => 0.0,
        ' ' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | '.' | ',' => 0.36,
        'm' | 'w' | 'M' | 'W' | '\u{2000}'.. => 1.0,
        _ if letter.is_uppercase() => 0.72,
        _ => 0.6,
    });
    ems.sum::<f64>() * font_size
}

/// `1 link` or `1,200 links`.
pub(crate) fn count(how_many: usize, noun: &str) -> String {
    format!("{} {noun}{}", number(how_many as f64), if how_many == 1 { "" } else { "s" })
}

/// `A, B and C`, or `A, B, C and 5 others`.
pub(crate) fn list(items: &[usize], name: impl Fn(usize) -> String) -> String {
    let shown = if items.len() > 4 { 3 } else { items.len() };
    let mut names: Vec<String> = items[..shown].iter().map(|&item| name(item)).collect();
    if shown < items.len() {
        names.push(count(items.len() - shown, "other"));
    }
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}

/// A number with thousands marked, and two decimals or three significant digits at most.
pub(crate) fn number(value: f64) -> String {
    with_decimals(value, (2.0 - value.abs().log10().floor()).clamp(2.0, 12.0) as usize)
}

/// A value of traffic, to the millionth at which values are compared.
pub(crate) fn exact(value: f64) -> String {
    with_decimals(value, 6)
}

fn with_decimals(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return value.to_string();
    }
    let digits = format!("{:.decimals$}", value.abs());
    let mut text = digits.trim_end_matches('0').trim_end_matches('.').to_owned();
    let whole = text.find('.').unwrap_or(text.len());
    for place in (3..whole).step_by(3) {
        text.insert(whole - place, ',');
    }
    if value < 0.0 { format!("-{text}") } else { text }
}

#[cfg(test)]
mod tests {
    use super::{number, short};

    #[test]
    fn a_long_name_keeps_both_its_ends() {
        assert_eq!(short("Frankfurt am Main, site 12"), "Frankfurt am…te 12");
    }

    #[test]
    fn numbers_keep_their_zeros_and_small_ones_their_digits() {
        let texts = [0.0, 100.0, 1200.5, -1234567.0, 0.000_412_3].map(number);
        assert_eq!(texts, ["0", "100", "1,200.5", "-1,234,567", "0.000412"]);
    }
}
