//! GML (Himsolt, 1997) as a [`Tree`]: keys, each with a number, a string or a list in brackets.

use super::tree::Tree;
use crate::error::{Parsed, Spot, quote};

pub(crate) fn parse(text: &str) -> Parsed<Tree<'_>> {
    let (mut tree, mut rest) = (Tree::new(), text);
    while let Some(key) = token(&mut rest)? {
        if key == "]" {
            if !tree.close() {
                return Err(Spot::of(key).fault("this ] closes nothing"));
            }
            continue;
        }
        if !key.starts_with(|letter: char| letter.is_alphabetic() || letter == '_') {
            return Err(Spot::of(key).fault(format!("expected a key of GML, found {}", quote(key))));
        }
        tree.open(key, "")?;
        match token(&mut rest)? {
            Some("[") => {}
            None | Some("]") => {
                return Err(Spot::of(key).fault(format!("{} has no value", quote(key))));
            }
            Some(value) => {
                // GML writes what is not ASCII as HTML does: `K&ouml;ln`.
                tree.text(html_escape::decode_html_entities(value.trim_matches('"')))?;
                tree.close();
            }
        }
    }
    tree.finish()
}

fn token<'a>(rest: &mut &'a str) -> Parsed<Option<&'a str>> {
    *rest = rest.trim_start();
    while rest.starts_with('#') {
        *rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
    }
    let length = match rest.as_bytes().first() {
        None => return Ok(None),
        Some(b'[' | b']') => 1,
        Some(b'"') => {
            2 + rest[1..]
                .find('"')
                .ok_or_else(|| Spot::of(rest).fault("this quote is never closed"))?
        }
        _ => rest
            .find(|letter: char| letter.is_whitespace() || "[]\"".contains(letter))
            .unwrap_or(rest.len()),
    };
    let token;
    (token, *rest) = rest.split_at(length);
    Ok(Some(token))
}
