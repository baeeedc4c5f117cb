//! A call's keywords, as the program's flags and the files that those name.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::Path;

use fwdm::cli::Host;
use fwdm::io::Source;
use pyo3::prelude::*;

use crate::error::with_keywords;

#[derive(Default, FromPyObject)]
pub struct Call {
    pub words: Vec<OsString>,
    /// Texts by name. The word `<name>` stands for one.
    texts: HashMap<String, String>,
}

/// A value, and the warnings that came with it.
pub type Warned<T> = (T, Vec<String>);

impl Call {
    /// Gives `work` the flags and a host for them.
    pub fn with_host<T>(
        self,
        work: impl FnOnce(Vec<OsString>, &dyn Host) -> PyResult<T>,
    ) -> PyResult<Warned<T>> {
        let host = Memory { texts: self.texts, warnings: RefCell::default() };
        let value = work(self.words, &host)?;
        Ok((value, host.warnings.into_inner()))
    }
}

struct Memory {
    texts: HashMap<String, String>,
    warnings: RefCell<Vec<String>>,
}

impl Host for Memory {
    fn in_memory(&self, path: &Path) -> Option<Source> {
        let name = path.to_str()?.strip_prefix('<')?.strip_suffix('>')?;
        Some(Source::new(name, self.texts.get(name)?.as_bytes()))
    }

    fn tell(&self, _: &str) {}

    fn warn(&self, warning: &str) {
        self.warnings.borrow_mut().push(with_keywords(warning));
    }
}
