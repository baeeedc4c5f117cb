//! The package's exceptions.

use std::collections::HashSet;
use std::fmt::Display;
use std::sync::LazyLock;

use pyo3::PyErr;

pyo3::import_exception!(fwdm._errors, InputError);
pyo3::import_exception!(fwdm._errors, NeedsRoutes);
pyo3::import_exception!(fwdm._errors, SolveError);

pub fn bad_input(cause: impl Display) -> PyErr {
    InputError::new_err(with_keywords(&format!("{cause:#}")))
}

pub fn failure(cause: impl Display) -> PyErr {
    SolveError::new_err(cause.to_string())
}

/// Bad input is what ends the program with status 2.
pub fn of_solve(error: fwdm::SolveError) -> PyErr {
    match error {
        fwdm::SolveError::Unsupported(cause) => bad_input(cause),
        error => failure(error),
    }
}

/// The message with each of the program's flags, such as `--max-slots`, as Python's keyword.
pub fn with_keywords(mut rest: &str) -> String {
    static FLAGS: LazyLock<HashSet<String>> = LazyLock::new(fwdm::cli::hosted::flags);
    let mut message = String::new();
    while let Some(at) = rest.find('-') {
        message += &rest[..at];
        let end = rest[at..].find(|c: char| c != '-' && !c.is_ascii_lowercase());
        let word;
        (word, rest) = rest[at..].split_at(end.unwrap_or(rest.len() - at));
        let name = word.trim_start_matches('-');
        // A dash may also stand within a name, a path or a quotation from a file.
        if !FLAGS.contains(name)
            || message.ends_with(|c: char| c.is_alphanumeric() || "_\"/".contains(c))
        {
            message += word;
            continue;
        }
        // clap quotes a flag together with its value: '--seed <N>'.
        if let Some((_, after)) = rest.split_once('\'').filter(|_| message.ends_with('\'')) {
            message.pop();
            rest = after;
        }
        message += &format!("`{}`", name.replace('-', "_"));
    }
    message + rest
}
