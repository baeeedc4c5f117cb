//! Numbers as people write them: `1200.5`, `1.200,5`, `1 200`, `100G`, `1.2 Tb/s`.

use crate::Decimal;
use crate::error::quote;

const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Starts the text of a workbook's cell whose formula has no value; the cell's name follows.
pub(crate) const UNCALCULATED: char = '\u{fffc}';

/// Refuses a formula that has no value.
pub(crate) fn calculated(text: &str) -> Result<&str, String> {
    text.strip_prefix(UNCALCULATED).map_or(Ok(text), |cell| {
        Err(format!("the formula in cell {cell} was never calculated; open the workbook in a spreadsheet, recalculate, and save it"))
    })
}

/// A number and what follows it, which should be a unit.
pub(crate) fn split_unit(text: &str) -> (&str, &str) {
    let digits = text.trim_end_matches(|letter: char| !letter.is_ascii_digit() && letter != '.');
    (digits.trim_end(), text[digits.len()..].trim())
}

/// Whether text is a number, perhaps with a unit.
pub(crate) fn is_number(text: &str) -> bool {
    text.starts_with(UNCALCULATED) || parse(split_unit(text).0, Some(Decimal::Point)).is_ok()
}

/// The decimal mark that a number shows; none if it has no mark, or could have either.
pub(crate) fn shown_mark(digits: &str) -> Option<Decimal> {
    let last = digits.rfind(['.', ','])?;
    let (mark, other) = match digits.as_bytes()[last] {
        b'.' => (Decimal::Point, Decimal::Comma),
        _ => (Decimal::Comma, Decimal::Point),
    };
    if digits[..last].contains(&digits[last..=last]) {
        Some(other)
    } else {
        (!is_grouped(digits, &['.', ',']) || digits[..last].contains(['.', ','])).then_some(mark)
    }
}

/// Whether it is whole and marked off in threes.
fn is_grouped(digits: &str, marks: &[char]) -> bool {
    let mut groups = digits.trim_start_matches(['-', '+']).split(marks);
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| {
        (1..=3).contains(&first.len()) && all_digits(first) && !first.starts_with('0')
    }) && groups.all(|group| group.len() == 3 && all_digits(group))
}

/// A finite number. `mark` settles `1,234` and `1.234`; without it, the first is refused.
pub(crate) fn parse(digits: &str, mark: Option<Decimal>) -> Result<f64, String> {
    let refuse = || format!("{} is not a finite number", quote(digits));
    let finite = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
    if let Some(number) = finite(digits).filter(|_| mark != Some(Decimal::Comma)) {
        return Ok(number);
    }
    calculated(digits)?;
    let (decimal, thousands) = match shown_mark(digits).or(mark) {
        None if digits.contains(',') => {
            return Err(format!(
                "the comma in {} may mark thousands or a fraction; pass --decimal point or --decimal comma",
                quote(digits)
            ));
        }
        Some(Decimal::Comma) => (',', '.'),
        _ => ('.', ','),
    };
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let marks = [&GROUPING[..], &[thousands]].concat();
    if whole.contains(&marks[..]) && !is_grouped(whole, &marks) {
        return Err(refuse());
    }
    let point = if digits.contains(decimal) { "." } else { "" };
    finite(&format!("{}{point}{fraction}", whole.replace(&marks[..], ""))).ok_or_else(refuse)
}

/// The float as an integer, if it is whole, not negative, and small enough to be exact.
pub(crate) fn exact_whole(number: f64) -> Option<u64> {
    (number.fract() == 0.0 && (0.0..9e15).contains(&number)).then_some(number as u64)
}
