//! Tables, traces, routes, edge lists, matrices, and `.net` with `.trf`.

#![no_main]

use fwdm_io::Format;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    fwdm_fuzz::read(
        data,
        &[
            Format::Auto,
            Format::Table,
            Format::Rwa,
            Format::Links,
            Format::Demands,
            Format::Matrix,
            Format::Modes,
            Format::Reserved,
        ],
    );
    fwdm_fuzz::read_last(data);
});
