//! The unit of a matrix's cells, from its corner or its caption.

use super::Matrix;
use crate::Reader;
use crate::draft::Draft;
use crate::error::{Parsed, quote};
use crate::fields::{Evidence, Field, Heading, field_of_unit};
use crate::formats::tables::cells::check_multiples;
use crate::syntax::table::{TOP_ROWS, Table};

/// What a caption says of the cells. One with a number, such as `units of 10 Gb/s` or `40
/// wavelengths`, is not used.
fn read_caption(caption: &str, of_links: bool) -> Option<Heading> {
    let is_plain = |word: &&str| {
        let is_year = word.len() == 4 && word.starts_with("20");
        !is_year && !["matrix", "table", "#", "%"].contains(&&*word.to_lowercase())
    };
    let words = caption.split([' ', '_']).filter(is_plain).collect::<Vec<_>>().join(" ");
    let heading = Heading::parse(&words).filter(|_| !words.contains(char::is_numeric))?;
    let shown = heading.unit.as_deref().and_then(field_of_unit);
    let fits = match heading.field {
        Field::Length => of_links && shown == Some(Field::Length),
        Field::Rate => !of_links && shown == Some(Field::Rate),
        Field::Channels | Field::Slots => !of_links,
        _ => false,
    };
    (fits && heading.evidence != Evidence::Doubtful).then_some(heading)
}

impl Matrix<'_> {
    pub(super) fn heading(
        &self,
        corner: Option<Heading>,
        table: &Table,
        of_links: bool,
        reader: &Reader,
        draft: &mut Draft,
    ) -> Parsed<Heading> {
        if let Some(corner) = corner.as_ref().filter(|_| !of_links) {
            check_multiples(corner, self.corner, reader)?;
        }
        let corner = (corner.filter(|corner| of_links || corner.evidence != Evidence::Doubtful))
            .unwrap_or(Heading::new(Field::Weight, Evidence::Listed, None));
        let has_flag = match of_links {
            true => reader.length_unit.is_some(),
            false => reader.unit.is_some() || reader.scale.is_some(),
        };
        if has_flag
            || corner.unit.is_some()
            || matches!(corner.field, Field::Slots | Field::Count | Field::Channels)
        {
            return Ok(corner);
        }
        let (name, first) = self.rows[0];
        let above = table.rows().take(TOP_ROWS).take_while(|row| row.spot != first.spot);
        let captions = (above.filter(|row| !row.cells().any(|cell| Some(cell) == name)))
            .map(|row| row.filled().take(20).collect::<Vec<_>>().join(" "));
        let found = captions.filter_map(|text| Some((read_caption(&text, of_links)?, text))).last();
        let Some((heading, caption)) = found else { return Ok(corner) };
        let flag = if of_links { "--length-unit" } else { "--unit" };
        draft.warn(format!("the unit is taken from {}; otherwise pass {flag}", quote(&caption)));
        Ok(heading)
    }
}
