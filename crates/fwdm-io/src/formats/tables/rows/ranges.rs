//! A table of reserved ranges.

use fwdm_model::{FrequencyRange, Reserved};

use super::{Body, Column};
use crate::draft::{Draft, Ends, Way};
use crate::error::{Fault, Parsed, quote};
use crate::fields::{Field, Mapping};
use crate::formats::link_values::one_way;
use crate::names::node_name;
use crate::plan::{ANCHOR_THZ, STEP_GHZ};
use crate::syntax::number::exact_whole;
use crate::syntax::table::Row;
use crate::syntax::units::Dimension;

impl Body<'_> {
    pub(super) fn ranges(&mut self, draft: &mut Draft) -> Parsed<()> {
        let by_frequency = self.take_frequencies();
        let first = match by_frequency.iter().any(Option::is_some) {
            true => self.columns.take(&[Field::FirstSlot]),
            false => Some(self.required(&[Field::FirstSlot], "the first slot", "first_slot")?),
        };
        let fields = [
            Field::LastSlot,
            Field::Slots,
            Field::Link,
            Field::Fibre,
            Field::From,
            Field::To,
            Field::OneWay,
        ];
        let [last, width, link, fibre, from, to, way] =
            fields.map(|field| self.columns.take(&[field]));
        while self.columns.take(&[Field::Remark]).is_some() {}
        self.refuse_the_rest()?;
        self.mark = self.reader.decimal.filter(|_| !self.table.is_json());
        for &row in self.rows {
            let refuse = |cause: &str| Err(row.spot.fault(cause));
            let thz = self.edges_thz(&by_frequency, row)?;
            let mut range = match (self.whole(&first, row)?, thz) {
                (Some(_), Some(_)) => {
                    return refuse("the range has both slots and frequencies; give one");
                }
                (Some(first), None) => self.slots(first, [&last, &width], row)?,
                (None, Some(_)) => Reserved::new(0, 1),
                (None, None) => return refuse("the range has no first slot"),
            };
            range.link = self.whole(&link, row)?.map(|link| link as usize);
            range.fibre = self.whole(&fibre, row)?;
            let [from, to, way] = [&from, &to, &way].map(|column| {
                Some(row.cell(column.as_ref()?.index)).filter(|cell| !["", "-"].contains(cell))
            });
            if from.is_none() && to.is_some()
                || from.is_some() && to.is_none() && range.link.is_none()
            {
                return refuse("a link needs both from and to");
            }
            let way = way.map(|text| one_way(text, row.spot)).transpose()?;
            let added = draft.reserve(range, [from, to].map(|end| end.map(node_name)), row.spot)?;
            (added.is_one_way, added.thz) = (way != Some(Way::Both), thz);
        }
        draft.ends = Ends::NamesOrNumbers;
        Ok(())
    }

    fn slots(&self, first: u32, [last, width]: [&Option<Column>; 2], row: Row) -> Parsed<Reserved> {
        let span = self.whole(last, row)?.map(|last| last.saturating_add(1).saturating_sub(first));
        Err(row.spot.fault(match (self.whole(width, row)?, span) {
            (_, Some(0)) => "the last slot lies below the first".into(),
            (Some(width), Some(span)) if width != span => {
                format!("the width is {width}, but first to last slot are {span}")
            }
            (Some(width), _) | (_, Some(width)) => return Ok(Reserved::new(first, width)),
            (None, None) => "the range has no width or last_slot".into(),
        }))
    }

    /// Three pairs of columns: the two edges, a centre and a width, and ITU's n and m.
    fn take_frequencies(&mut self) -> [Option<Column>; 6] {
        let width: &[Field] =
            if self.columns.has(Field::CentreThz) { &[Field::Width] } else { &[] };
        [
            &[Field::LowThz][..],
            &[Field::HighThz],
            &[Field::CentreThz],
            width,
            &[Field::N],
            &[Field::M],
        ]
        .map(|fields| self.columns.take(fields))
    }

    /// The lower and the upper edge of a range that is given by frequency.
    fn edges_thz(&self, columns: &[Option<Column>; 6], row: Row) -> Parsed<Option<[f64; 2]>> {
        let [low, high, centre, width, n, m] = columns;
        let [low, high, centre] =
            [low, high, centre].map(|it| self.value(it, row, Dimension::Frequency));
        let [n, m] = [n, m].map(|it| self.value(it, row, Dimension::Plain));
        let around = |thz: f64, ghz: f64| [thz - ghz / 2e3, thz + ghz / 2e3];
        let edges = match [low?, high?, centre?, self.width(width, row)?, n?, m?] {
            [None, None, None, None, None, None] => return Ok(None),
            [Some(low), Some(high), None, None, None, None] => [low, high],
            [None, None, Some(centre), Some(ghz), None, None] => around(centre, ghz),
            [None, None, None, None, Some(n), Some(m)] if n.fract() == 0.0 && m.fract() == 0.0 => {
                around(ANCHOR_THZ + n * STEP_GHZ / 1e3, m * 2.0 * STEP_GHZ)
            }
            _ => return Err(row.spot.fault(
                "a range by frequency needs exactly one of: start_thz and end_thz; centre_thz and ghz; whole numbers n and m",
            )),
        };
        match edges.map(FrequencyRange::check_start) {
            [Err(cause), _] | [_, Err(cause)] => Err(row.spot.fault(cause)),
            _ if edges[0] >= edges[1] => Err(row.spot.fault("the range must end above its start")),
            _ => Ok(Some(edges)),
        }
    }

    /// Refuses any unread column, since it might limit a range to one link.
    fn refuse_the_rest(&self) -> Parsed<()> {
        let Some(index) = self.columns.untaken().next() else { return Ok(()) };
        let name = self.columns.name(index);
        let field = self
            .columns
            .known()
            .find(|column| column.index == index)
            .map(|column| column.heading.field);
        let (doubt, wanted) = match field {
            Some(Field::LastSlot) => ("may be the last slot or the one after it", "last_slot"),
            _ => ("is unknown or repeated, and might narrow a range", "link"),
        };
        Err(Fault::new(format!(
            "the column {} {doubt}; pass a flag such as {} to say what it is, or {} to drop it",
            quote(name),
            Mapping::flag(name, wanted),
            Mapping::flag(name, "-")
        )))
    }

    fn whole(&self, column: &Option<Column>, row: Row) -> Parsed<Option<u32>> {
        let Some((value, column)) = self.value(column, row, Dimension::Slots)?.zip(column.as_ref())
        else {
            return Ok(None);
        };
        let cause = || format!("{} must be a whole number, not {value}", column.title());
        let whole = exact_whole(value).and_then(|whole| whole.try_into().ok());
        whole.map(Some).ok_or_else(|| row.spot.fault(cause()))
    }
}
