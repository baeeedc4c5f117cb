//! The host's request that its child stop.
#![allow(unsafe_code)] // The standard library has no memory that a fork shares.

use std::io;
use std::ptr::null_mut;
use std::sync::atomic::AtomicBool;

/// A flag that a child forked after its creation sees too.
pub(super) struct StopFlag(*mut AtomicBool);

impl StopFlag {
    pub fn new() -> io::Result<Self> {
        let (access, sharing) =
            (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_SHARED | libc::MAP_ANON);
        // SAFETY: asks for a fresh page, which is zeroed.
        match unsafe { libc::mmap(null_mut(), 1, access, sharing, -1, 0) } {
            libc::MAP_FAILED => Err(io::Error::last_os_error()),
            page => Ok(Self(page.cast())),
        }
    }

    pub fn flag(&self) -> &AtomicBool {
        // SAFETY: the page is mapped until the drop.
        unsafe { &*self.0 }
    }
}

impl Drop for StopFlag {
    fn drop(&mut self) {
        // SAFETY: the page is this value's own.
        unsafe { libc::munmap(self.0.cast(), 1) };
    }
}
