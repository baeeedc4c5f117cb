//! Keeps two studies from using one directory at once.

use std::fs::{File, TryLockError};

use crate::error::{At, Result, fail};
use crate::manifest::Directory;

#[derive(Debug)]
pub struct Lock(File);

impl Lock {
    pub fn take(directory: &Directory) -> Result<Self> {
        let path = directory.join(".lock");
        let file = File::create(&path).at_path(&path)?;
        // Some cluster file systems have no locks; the study must still run there.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let root = directory.root().display();
            fail!("{root}: another `fwdm study run` is using this directory");
        }
        Ok(Self(file))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough: a process that another thread has just forked shares the file.
        let _ = self.0.unlock();
    }
}
