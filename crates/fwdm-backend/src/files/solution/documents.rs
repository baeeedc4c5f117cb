//! Solutions in JSON and XML.

use serde_json::Value;

use super::entry::{Entry, at, no_solution, not_read};
use crate::Error;

/// Gurobi's JSON solution. Its older versions write numbers as strings.
pub(super) fn gurobi(text: &str) -> Result<Vec<Entry>, Error> {
    let root: Value = serde_json::from_str(text)
        .map_err(|error| Error::BadSolution(format!("this is not valid JSON: {error}")))?;
    let Some(variables) = root["Vars"].as_array() else {
        return Err(match (&root["SolutionInfo"], root["format"].as_str()) {
            (Value::Object(_), _) => no_solution(),
            (_, Some("fwdm-plan")) => not_read("a plan, which `fwdm verify` and --start take"),
            _ => not_read("JSON that is not a Gurobi solution"),
        });
    };
    let entry = |(index, variable): (usize, &Value)| {
        let place = format!("Vars[{index}]");
        let value = match &variable["X"] {
            Value::Null => None,
            Value::String(number) => Some(number.clone()),
            number => Some(number.to_string()),
        };
        match variable["VarName"].as_str().zip(value) {
            Some((name, value)) => Ok(Entry { place, name: name.into(), value }),
            None => Err(Error::BadSolution(format!(
                "{place}: it needs VarName and X; Gurobi leaves out the names if any variable has a tag"
            ))),
        }
    };
    variables.iter().enumerate().map(entry).collect()
}

/// The first solution in a CPLEX file. Exported names need no XML escapes.
pub(super) fn cplex(text: &str) -> Result<Vec<Entry>, Error> {
    let mut entries = Vec::new();
    let mut line = 1;
    for element in text.split('<').take_while(|element| !element.starts_with("/variables")) {
        if element.split_whitespace().next() == Some("variable") {
            let attribute = |key: &str| {
                let mut pieces = element.split(['"', '\'']);
                let is_key = |piece: &str| piece.split_whitespace().last() == Some(key);
                pieces.by_ref().find(|&piece| is_key(piece)).and_then(|_| pieces.next())
            };
            match (attribute("name="), attribute("value=")) {
                (Some(name), Some(value)) => entries.push(Entry::on(line, name, value)),
                _ => return Err(at(line, "a variable needs a name and a value".into())),
            }
        }
        line += element.matches('\n').count();
    }
    Ok(entries)
}
