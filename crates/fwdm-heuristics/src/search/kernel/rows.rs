//! The kernel's memory layout: rows of 16-bit prices that start on cache lines.

/// The slots in a cache line, and a multiple of those in any vector.
pub(in crate::search) const BLOCK: usize = 32;
/// The price of a cell that cannot be used. Sums saturate at this value.
pub(in crate::search) const BLOCKED: u16 = u16::MAX;

#[derive(Default)]
pub(in crate::search) struct Rows {
    /// A block longer than needed, so that the rows can start on a cache line.
    values: Vec<u16>,
    start: usize,
    len: usize,
    stride: usize,
    padding: usize,
}

impl Rows {
    /// `len` rows of at least `slots` blocked prices, and `padding` more behind the last.
    pub fn blocked(len: usize, slots: usize, padding: usize) -> Self {
        let mut rows = Self { padding, ..Self::default() };
        rows.reshape(len, slots.next_multiple_of(BLOCK));
        rows
    }

    /// Changes the shape. The prices are then arbitrary.
    #[inline]
    pub(super) fn reshape(&mut self, len: usize, stride: usize) {
        (self.len, self.stride) = (len, stride);
        let needed = len * stride + self.padding + BLOCK;
        if self.values.len() < needed {
            self.values = vec![BLOCKED; needed];
            self.start = self.values.as_ptr().addr().wrapping_neg() / size_of::<u16>() % BLOCK;
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    pub fn padding(&self) -> usize {
        self.padding
    }

    #[inline]
    pub fn at(&self, row: usize, slot: usize) -> u16 {
        self.values[self.start + row * self.stride + slot]
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[u16] {
        &self.values[self.start + row * self.stride..][..self.stride]
    }

    /// All rows, one after the other.
    #[inline]
    pub fn cells_mut(&mut self) -> &mut [u16] {
        &mut self.values[self.start..]
    }

    pub(super) fn as_ptr(&self) -> *const u16 {
        self.values[self.start..].as_ptr()
    }

    pub(super) fn as_mut_ptr(&mut self) -> *mut u16 {
        self.cells_mut().as_mut_ptr()
    }
}
