//! Text for a terminal or a log.

use std::io::{self, Write};

/// The text with its control characters escaped, so that a name in it can neither add a line nor
/// steer a terminal.
pub fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}') {
            true => line.extend(letter.escape_default()),
            false => line.push(letter),
        }
    }
    line
}

/// Writes a message to standard error. Unlike `eprintln!`, it does not panic at a closed pipe or a
/// full disk, which would cost the result.
pub fn tell(message: &str) {
    let lines: String = message.lines().map(|line| one_line(line) + "\n").collect();
    io::stderr().write_all(lines.as_bytes()).ok();
}

/// Like [`tell`], for a warning.
pub fn warn(warning: &str) {
    tell(&format!("warning: {}", one_line(warning)));
}
