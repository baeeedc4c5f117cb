//! The keys, columns, tables and flags of version 2.

use std::path::Path;

use fwdm_io::{Reader, instance_json};
use serde_json::Value;

use crate::common::*;

/// Whether every value of a file is in what was written for it, or is a default that is left out.
fn holds(written: &Value, given: &Value) -> bool {
    match (written, given) {
        (Value::Object(_), Value::Object(given)) => {
            let is_default = |key: &str, value: &Value| {
                ["guard_slots 0", "duplex false", "version 2"].contains(&&*format!("{key} {value}"))
                    || key == "fibres"
                        && value.as_array().is_some_and(|all| all.iter().all(|n| n == 0))
            };
            given.iter().all(|(key, value)| holds(&written[key], value) || is_default(key, value))
        }
        (Value::Array(written), Value::Array(given)) => {
            written.len() == given.len() && written.iter().zip(given).all(|(a, b)| holds(a, b))
        }
        (Value::Number(_), _) => written.as_f64() == given.as_f64(),
        _ => written == given,
    }
}

pub fn assert_read_whole(path: &Path) {
    let reading = Reader::new().read(&[path]).unwrap();
    assert_eq!(reading.warnings, [""; 0]);
    let written = instance_json(&reading.instance);
    assert_eq!(read(&[file(&written)]).instance, reading.instance);
    let given = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert!(holds(&serde_json::from_str(&written).unwrap(), &given), "{}", path.display());
}

#[test]
fn every_shipped_instance_of_version_2_is_read_whole() {
    for set in ["traps", "mixed", "variants"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../instances").join(set);
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        assert!(paths.inspect(|path| assert_read_whole(path)).count() >= 10);
    }
}
