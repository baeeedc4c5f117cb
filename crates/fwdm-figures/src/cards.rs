//! What the pages of a plan and of a simulation share: the frame, the headline tiles and the lists of details.

use crate::table::html;

const STYLE: &str = include_str!("cards.css");

/// A page that loads nothing from elsewhere, up to and including its header. The `name` and the `description`
/// are HTML already.
pub fn opening(name: &str, description: &str, style: &str) -> String {
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{name} · fwdm</title>
<style>
{STYLE}{style}</style>
</head>
<body>
<main>
<header><h1><bdi>{name}</bdi></h1><p>{description}</p></header>
"#
    )
}

/// One headline figure, within a `<dl class="tiles">`. The `tone` is `good`, `bad`, `unsure` or empty. All
/// texts are HTML already.
pub fn tile(id: &str, name: &str, value: &str, note: &str, tone: &str) -> String {
    format!(
        r#"<div class="{tone}"><dt>{name}</dt><dd id="{id}">{value}</dd><dd class="note">{note}</dd></div>"#
    )
}

/// Names and their values under a heading, within the section `details`.
pub fn details(heading: &str, rows: &[(impl AsRef<str>, String)]) -> String {
    let row = |(name, value): &(_, String)| {
        format!("<div><dt>{}</dt><dd>{}</dd></div>\n", html(AsRef::as_ref(name)), html(value))
    };
    format!("<h2>{heading}</h2><dl>\n{}</dl>", rows.iter().map(row).collect::<String>())
}
