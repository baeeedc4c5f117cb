//! The frame of a page that needs no network.

use crate::table::html;

const STYLE: &str = include_str!("page.css");

/// A whole page around a `body` that is HTML already.
pub fn page(title: &str, body: &str) -> String {
    let title = html(title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{STYLE}</style>\n\
         </head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

/// The closing section, which says how the results were made.
pub fn setting(lines: &[String]) -> String {
    let items: String = lines.iter().map(|line| format!("<li>{}</li>\n", html(line))).collect();
    format!("<h2>Setting</h2>\n<ul>\n{items}</ul>\n")
}

/// A box of the class `alarm` or `warning`; nothing without lines.
pub fn notice(class: &str, title: &str, lines: &[String]) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let items: Vec<_> = lines.iter().map(|line| format!("<li>{}</li>", html(line))).collect();
    let items = items.join("\n");
    format!("<div class=\"{class}\" role=\"alert\"><b>{title}</b><ul>{items}</ul></div>\n")
}
