//! Named values, and the `only` tables that choose among them.

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Values by name, in order: a row of results, or a set of options.
pub type Columns = serde_json::Map<String, Value>;

/// A value as plain text: a string without quotes, and 40.0 as 40.
pub fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or(0.0).to_string(),
        other => other.to_string(),
    }
}

/// A list's values, or a lone value.
pub fn choices(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// For each column, the values or patterns that pass.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Filter(Columns);

impl Filter {
    /// Also asks that a column holds exactly one of these texts.
    pub fn among(mut self, column: &str, texts: &[&str]) -> Self {
        self.0
            .insert(column.into(), texts.iter().map(|text| glob::Pattern::escape(text)).collect());
        self
    }

    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.0.keys()
    }

    pub fn passes(&self, row: &Columns) -> bool {
        self.0.iter().all(|(column, wanted)| {
            let actual = row.get(column).map(text).unwrap_or_default();
            choices(wanted).iter().map(text).any(|wanted| {
                wanted == actual
                    || glob::Pattern::new(&wanted).is_ok_and(|pattern| pattern.matches(&actual))
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::*;

    #[test]
    fn a_row_passes_if_every_column_matches_one_choice() {
        let filter: Filter = from_value(json!({"set": "nsf*", "demands": [20, 40.0]})).unwrap();
        let passes = |row| filter.passes(&from_value(row).unwrap());
        assert!(passes(json!({"set": "nsfnet", "demands": 40})));
        assert!(!passes(json!({"set": "nsfnet", "demands": 200})));
        assert!(!passes(json!({"set": "usnet", "demands": 20})));
        assert!(!passes(json!({"set": "nsfnet"})));
    }
}
