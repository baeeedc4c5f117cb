//! One table, as Markdown, LaTeX and HTML; and rows as CSV.

use std::fmt::Write;

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The name of its files.
    pub name: String,
    pub title: String,
    pub note: String,
    pub header: Vec<String>,
    /// How many columns hold text; the others hold numbers.
    pub labels: usize,
    pub rows: Vec<Vec<String>>,
}

pub const NOTHING: &str = "-";

/// As many decimals as give three significant digits, up to four.
pub fn decimals(value: f64) -> usize {
    if value == 0.0 { 0 } else { (2.0 - value.abs().log10().floor()).clamp(0.0, 4.0) as usize }
}

pub fn number(value: Option<f64>) -> String {
    value.map_or(NOTHING.into(), |value| format!("{value:.*}", decimals(value)))
}

impl Table {
    pub fn markdown(&self) -> String {
        let lines: Vec<Vec<_>> = (std::iter::once(&self.header).chain(&self.rows))
            .map(|row| row.iter().map(|cell| markdown(cell)).collect())
            .collect();
        let widths: Vec<_> = (0..self.header.len())
            .map(|column| lines.iter().map(|line| line[column].chars().count()).fold(3, usize::max))
            .collect();
        let rule = widths.iter().enumerate().map(|(column, &width)| {
            "-".repeat(width - 1) + if column < self.labels { "-" } else { ":" }
        });
        let rule: Vec<_> = rule.collect();
        let mut text = format!("**{}**\n\n", markdown(&self.title));
        for line in [&lines[0], &rule].into_iter().chain(&lines[1..]) {
            for (column, (cell, &width)) in line.iter().zip(&widths).enumerate() {
                let _ = match column < self.labels {
                    true => write!(text, "| {cell:<width$} "),
                    false => write!(text, "| {cell:>width$} "),
                };
            }
            text.push_str("|\n");
        }
        text + &format!("\n{}\n", markdown(&self.note))
    }

    /// A `table` that needs no package. Narrow spacing lets the table of gaps fit an `article`.
    pub fn latex(&self) -> String {
        let line = |row: &Vec<String>| {
            let cells: Vec<_> = row.iter().map(|cell| latex(cell)).collect();
            format!("    {} \\\\\n", cells.join(" & "))
        };
        let columns = "l".repeat(self.labels) + &"r".repeat(self.header.len() - self.labels);
        format!(
            "\\begin{{table}}\n  \\centering\\small\\setlength{{\\tabcolsep}}{{3pt}}\n  \
             \\caption{{{}. {}}}\n  \\label{{tab:{}}}\n  \
             \\begin{{tabular}}{{{columns}}}\n    \\hline\n{}    \\hline\n{}    \\hline\n  \
             \\end{{tabular}}\n\\end{{table}}\n",
            latex(&self.title),
            latex(&self.note),
            self.name,
            line(&self.header),
            self.rows.iter().map(line).collect::<String>(),
        )
    }

    pub fn html(&self) -> String {
        let line = |tag: &str, row: &Vec<String>| {
            let cells = row.iter().enumerate().map(|(column, cell)| {
                let class = if column < self.labels { "" } else { " class=\"n\"" };
                format!("<{tag}{class}>{}</{tag}>", html(cell))
            });
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        format!(
            "<div class=\"wide\"><table><thead>{}</thead>\n<tbody>{}</tbody></table></div>\n",
            line("th", &self.header),
            self.rows.iter().map(|row| line("td", row)).collect::<String>()
        )
    }
}

/// `special` gets each character with its byte offset.
fn escaped(text: &str, special: impl Fn(usize, char) -> Option<String>) -> String {
    let plain = |c: char| printable(c.encode_utf8(&mut [0; 4]));
    text.char_indices().map(|(at, c)| special(at, c).unwrap_or_else(|| plain(c))).collect()
}

/// XML allows neither control characters nor these two, even escaped.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub fn markdown(text: &str) -> String {
    // Within a word `_` needs no escape, and a backslash would show in the terminal.
    let within_word = |at: usize| {
        text[..at].ends_with(char::is_alphanumeric)
            && text[at + 1..].starts_with(char::is_alphanumeric)
    };
    escaped(text, |at, c| match c {
        '_' if within_word(at) => None,
        _ => "\\`*_[]<>|&$~".contains(c).then(|| format!("\\{c}")),
    })
}

fn latex(text: &str) -> String {
    escaped(text, |_, c| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => Some(format!("\\{c}")),
        '\\' => Some("\\textbackslash{}".into()),
        '~' => Some("\\textasciitilde{}".into()),
        '^' => Some("\\textasciicircum{}".into()),
        '<' | '>' | '|' => Some(format!("${c}$")),
        '±' => Some("$\\pm$".into()),
        // At the start of a row, these would belong to the `\\` before it.
        '[' | '*' => Some(format!("{{{c}}}")),
        _ => None,
    })
}

pub fn html(text: &str) -> String {
    escaped(text, |_, c| "&<>\"'".contains(c).then(|| format!("&#{};", c as u32)))
}

/// Text as a cell of [`csv`]. A spreadsheet would run a text that looks like a formula.
pub fn csv_text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    format!("{guard}{text}")
}

pub fn csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    const IN_MEMORY: &str = "text can always be written to memory";
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    rows.into_iter().for_each(|row| writer.write_record(row).expect(IN_MEMORY));
    String::from_utf8(writer.into_inner().expect(IN_MEMORY)).expect(IN_MEMORY)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_stays_text_in_every_format() {
        let rows = vec![vec!["[a_b|<i>\\x 5%\n".into(), "1 ± 2".into()]];
        let table =
            Table { header: vec!["a".into(), "b".into()], labels: 1, rows, ..Table::default() };
        assert!(table.markdown().contains(r"| \[a_b\|\<i\>\\x 5%  | 1 ± 2 |"));
        assert_eq!(markdown("_ä_ö_ __x__"), r"\_ä_ö\_ \_\_x\_\_");
        assert!(table.latex().contains(r"{[}a\_b$|$$<$i$>$\textbackslash{}x 5\%  & 1 $\pm$ 2 \\"));
        assert!(table.html().contains("<td>[a_b|&#60;i&#62;\\x 5% </td>"));
    }
}
