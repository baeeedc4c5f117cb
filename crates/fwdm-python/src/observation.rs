//! The spectrum and the candidates as bytes of 0 and 1, which Python views as arrays without a copy.

use fwdm::Spectrum;

/// Each value of 8 bits as 8 bytes, the lowest bit first.
const BYTES: [[u8; 8]; 256] = {
    let (mut table, mut at) = ([[0; 8]; 256], 0);
    while at < 256 * 8 {
        table[at / 8][at % 8] = ((at / 8) >> (at % 8) & 1) as u8;
        at += 1;
    }
    table
};

/// One byte for each slot, from the words that hold 64 slots each.
pub fn unpack(slots: &mut [u8], word: impl Fn(usize) -> u64) {
    for (at, slots) in slots.chunks_mut(64).enumerate() {
        let bytes = word(at).to_le_bytes().map(|bits| BYTES[usize::from(bits)]);
        slots.copy_from_slice(&bytes.as_flattened()[..slots.len()]);
    }
}

/// A row for each fibre, with 1 on each slot that is held.
pub fn unpack_spectrum(rows: &mut [u8], spectrum: &Spectrum) {
    for (row, slots) in rows.chunks_mut(spectrum.band().max(1) as usize).enumerate() {
        unpack(slots, |word| spectrum.held(row, 64 * word));
    }
}
