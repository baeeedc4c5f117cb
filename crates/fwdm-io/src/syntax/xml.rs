//! XML as a [`Tree`]. Namespace prefixes are dropped, and no entity that a file defines is expanded.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

use super::tree::{Tree, attributes, local};
use crate::error::{Parsed, Spot};
use crate::limits::MAX_COLUMNS;

pub(crate) fn parse(text: &str) -> Parsed<Tree<'_>> {
    parse_into(Tree::new(), text)
}

pub(crate) fn parse_into<'a>(mut tree: Tree<'a>, text: &'a str) -> Parsed<Tree<'a>> {
    let text =
        text.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}');
    let mut reader = Reader::from_str(text);
    loop {
        let start = reader.buffer_position() as usize;
        let rest = text.get(start..).unwrap_or_default();
        let refuse = |cause: String| {
            Spot::of(rest)
                .fault(format!("not valid XML: {}", cause.chars().take(200).collect::<String>()))
        };
        let event = reader.read_event().map_err(|error| refuse(error.to_string()))?;
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let inside =
                    rest.get(1..=tag.len()).ok_or_else(|| refuse("a tag is broken".into()))?;
                let (name, attributes) =
                    inside.split_at_checked(tag.name().0.len()).unwrap_or((inside, ""));
                check_attributes(attributes).map_err(refuse)?;
                tree.open(local(name), attributes)?;
                if matches!(event, Event::Empty(_)) {
                    tree.close();
                }
            }
            Event::End(_) => _ = tree.close(),
            Event::Text(content) => tree.text(content.clone().into_inner())?,
            Event::CData(content) => tree.text(content.clone().into_inner())?,
            Event::GeneralRef(entity) => {
                let reference = format!("&{};", &**entity);
                tree.text(
                    unescape(&reference)
                        .map_err(|error| refuse(error.to_string()))?
                        .into_owned()
                        .into(),
                )?;
            }
            Event::Eof => return tree.finish(),
            _ => {}
        }
    }
}

fn check_attributes(raw: &str) -> Result<(), String> {
    for (index, attribute) in attributes(raw).enumerate() {
        unescape(&attribute.map_err(|error| error.to_string())?.value)
            .map_err(|error| error.to_string())?;
        if index == MAX_COLUMNS {
            return Err(format!("there are more attributes than the limit of {MAX_COLUMNS}"));
        }
    }
    Ok(())
}
