//! Workbooks of Excel 97 to 2003.

#![no_main]

use fwdm_io::{Reader, Source};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = Reader::new().parse(&[Source::new("input", data)]);
});
