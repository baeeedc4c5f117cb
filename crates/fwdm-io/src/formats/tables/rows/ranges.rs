//! A table of reserved ranges.

use fwdm_model::Reserved;

use super::{Body, Column};
use crate::draft::{Draft, Ends, Way};
use crate::error::{Fault, Parsed, quote};
use crate::fields::{Field, Mapping};
use crate::formats::link_values::one_way;
use crate::names::node_name;
use crate::syntax::number::exact_whole;
use crate::syntax::table::Row;
use crate::syntax::units::Dimension;

impl Body<'_> {
    pub(super) fn ranges(&mut self, draft: &mut Draft) -> Parsed<()> {
        let first = Some(self.required(&[Field::FirstSlot], "the first slot", "first_slot")?);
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
            let Some(first) = self.whole(&first, row)? else {
                return refuse("the range has no first slot");
            };
            let span =
                self.whole(&last, row)?.map(|last| last.saturating_add(1).saturating_sub(first));
            let width = match (self.whole(&width, row)?, span) {
                (_, Some(0)) => return refuse("the last slot lies below the first"),
                (Some(width), Some(span)) if width != span => {
                    return refuse(&format!(
                        "the width is {width}, but first to last slot are {span}"
                    ));
                }
                (Some(width), _) | (_, Some(width)) => width,
                (None, None) => return refuse("the range has no width or last_slot"),
            };
            let mut range = Reserved::new(first, width);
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
            draft.reserve(range, [from, to].map(|end| end.map(node_name)), row.spot)?.is_one_way =
                way != Some(Way::Both);
        }
        draft.ends = Ends::NamesOrNumbers;
        Ok(())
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
