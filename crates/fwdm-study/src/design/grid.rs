//! Expands a table of options into every combination of the values in its lists.

use serde_json::Value;

use crate::error::{Result, fail};
use crate::filter::{Columns, choices, text};

const MOST_COMBINATIONS: usize = 100_000;

/// One value for each option.
#[derive(Clone, Debug, Default)]
pub struct Choice {
    pub options: Columns,
    /// Words for the options that have several values.
    pub label: Vec<String>,
}

/// Every combination, the last option changing fastest.
pub fn combinations(options: &Columns) -> Result<Vec<Choice>> {
    let mut all = vec![Choice::default()];
    for (key, values) in options {
        let values = choices(values);
        if values.is_empty() || values.iter().any(|value| value.is_array() || value.is_object()) {
            fail!(
                "{key} must be a number, a text, true or false, or a list of one or more of those; to give a flag twice, use args"
            );
        }
        if all.len() * values.len() > MOST_COMBINATIONS {
            fail!("the options make more than {MOST_COMBINATIONS} combinations");
        }
        let extend = |choice: &Choice, value: &Value| {
            let mut choice = choice.clone();
            choice.options.insert(key.clone(), value.clone());
            choice.label.extend(label(key, value).filter(|_| values.len() > 1));
            choice
        };
        all = (all.iter())
            .flat_map(|choice| values.iter().map(|value| extend(choice, value)))
            .collect();
    }
    Ok(all)
}

fn label(key: &str, value: &Value) -> Option<String> {
    match (key, value) {
        (_, Value::Bool(on)) => on.then(|| key.to_owned()),
        ("backend" | "topology", _) => Some(text(value)),
        _ => Some(format!("{key}={}", text(value))),
    }
}

/// `k = 3` is `-k 3`, `k_sweep = true` is `--k-sweep`, and `false` is nothing.
pub fn flags<'a>(options: impl IntoIterator<Item = (&'a String, &'a Value)>) -> Vec<String> {
    let mut words = Vec::new();
    for (key, value) in options {
        let dashes = if key.chars().count() == 1 { "-" } else { "--" };
        let flag = format!("{dashes}{}", key.replace('_', "-"));
        match value {
            Value::Bool(on) => words.extend(on.then_some(flag)),
            value => words.extend([flag, text(value)]),
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_multiply_and_only_they_reach_the_label() {
        let options = toml::from_str("k = [1, 2]\ntie = 'cost'\nk_sweep = [false, true]").unwrap();
        let all = combinations(&options).unwrap();
        let labels: Vec<_> = all.iter().map(|choice| choice.label.join(" ")).collect();
        assert_eq!(labels, ["k=1", "k=1 k_sweep", "k=2", "k=2 k_sweep"]);
        assert_eq!(flags(&all[0].options), ["-k", "1", "--tie", "cost"]);
        assert_eq!(flags(&all[3].options), ["-k", "2", "--tie", "cost", "--k-sweep"]);
    }
}
