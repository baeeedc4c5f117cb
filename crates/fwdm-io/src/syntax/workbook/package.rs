//! The XML parts of a zip archive, unpacked within the limit of one file.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::sheets::damaged;
use crate::error::{Fault, Parsed, Spot, quote};
use crate::limits::MAX_FILE_BYTES;
use crate::syntax::tree::{Element, Tree};
use crate::syntax::xml;

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    bytes_left: usize,
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Parsed<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        Ok(Self { archive, bytes_left: MAX_FILE_BYTES })
    }

    pub fn has(&self, name: &str) -> bool {
        self.archive.index_for_name(name).is_some()
    }

    fn part(&mut self, name: &str) -> Parsed<String> {
        let file = self
            .archive
            .by_name(name)
            .map_err(|error| damaged(format!("{}: {error}", quote(name))))?;
        let (mut bytes, most) = (Vec::new(), self.bytes_left as u64);
        let too_large = || {
            Fault::new(format!(
                "the workbook unpacks to over the limit of {} MiB",
                MAX_FILE_BYTES >> 20
            ))
        };
        if file.size() > most {
            return Err(too_large());
        }
        file.take(most + 1).read_to_end(&mut bytes).map_err(damaged)?;
        self.bytes_left = self.bytes_left.checked_sub(bytes.len()).ok_or_else(too_large)?;
        String::from_utf8(bytes).map_err(damaged)
    }

    pub fn with_root<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(Element) -> Parsed<T>,
    ) -> Parsed<T> {
        let text = self.part(name)?;
        let tree = xml::parse_into(Tree::with_mixed_content(), &text)
            .map_err(|fault| Fault::new(fault.cause).within(name))?;
        let root = tree
            .root()
            .children()
            .next()
            .ok_or_else(|| damaged(format!("{} is empty", quote(name))))?;
        // The part's text is gone by the time that a fault is shown.
        read(root).map_err(|fault| match fault.spot {
            Spot::Address(_) => Fault::new(fault.cause).within(name),
            _ => fault,
        })
    }
}
