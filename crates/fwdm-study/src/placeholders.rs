//! The `{key}` placeholders in a solver's command.

/// Replaces each `{key}` that has a value. Other braces, and braces in values, stay as they are.
pub fn fill(word: &str, value: impl Fn(&str) -> Option<String>) -> String {
    let mut parts = word.split('{');
    let mut filled = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.split_once('}').and_then(|(key, rest)| Some((value(key)?, rest))) {
            Some((value, rest)) => filled.extend([&value, rest]),
            None => filled.extend(["{", part]),
        }
    }
    filled
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_placeholders_are_filled_and_only_once() {
        let value = |key: &str| (key == "a").then(|| "{a}!".to_owned());
        assert_eq!(fill("x={a} {b} {{a}} {", value), "x={a}! {b} {{a}!} {");
    }
}
