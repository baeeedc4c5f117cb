//! A table of nodes.

use super::Body;
use crate::draft::{Draft, checked};
use crate::error::Parsed;
use crate::fields::Field;
use crate::syntax::units::Dimension;

impl Body<'_> {
    pub(super) fn nodes(&mut self, draft: &mut Draft) -> Parsed<()> {
        let (key, label) = (
            self.required(&[Field::Id, Field::Name], "a node's name", "name")?,
            self.columns.take(&[Field::Name]),
        );
        let [lon, lat] = self.numbers([&[Field::Lon], &[Field::Lat]], draft);
        for &row in self.rows {
            let node = match self.table.separator {
                Some(' ') if self.columns.width() == 1 => {
                    draft.node(&row.cells().collect::<Vec<_>>().join(" "), row.spot)
                }
                _ => draft.node(key.node(row)?, row.spot),
            }?;
            node.label = label
                .as_ref()
                .map(|column| checked(row.cell(column.index), row.spot).map(str::to_owned))
                .transpose()?;
            node.position = self.value(&lon, row, Dimension::Plain)?.zip(self.value(
                &lat,
                row,
                Dimension::Plain,
            )?);
        }
        draft.is_node_table = true;
        Ok(())
    }
}
