//! The system calls behind a solver's child process.
#![allow(unsafe_code)] // The standard library cannot fork without exec.

use std::io::{self, PipeReader, PipeWriter, Read};
use std::net::Shutdown;
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitStatus;
use std::time::Duration;

use super::guard::{self, exit, wait};

/// The descriptors of the solver's report pipe, and of the guard's socket to the host.
const REPORTS: RawFd = 3;
const LINE: RawFd = 4;

/// A forked solver under its [guard], killed and reaped at the latest when this is dropped.
pub(super) struct Child {
    guard: libc::pid_t,
    line: UnixStream,
    status: Option<ExitStatus>,
}

impl Child {
    /// Runs `work` in a child. Returns the pipe that `work` writes to, and the child's output.
    pub fn fork(work: impl FnOnce(PipeWriter)) -> io::Result<(Self, PipeReader, PipeReader)> {
        let (reports, report_end) = io::pipe()?;
        let (output, output_end) = io::pipe()?;
        let (line, line_end) = UnixStream::pair()?;
        let host = std::process::id() as libc::pid_t;
        // SAFETY: the child uses only its copy of this thread's data and the C library's allocator
        // and streams, which fork leaves usable. It never returns into the caller's code.
        match unsafe { libc::fork() } {
            -1 => Err(io::Error::last_os_error()),
            0 => {
                let _ = catch_unwind(AssertUnwindSafe(|| {
                    // SAFETY: this is the fresh child, and it leaves through `_exit`, so the owners
                    // of the closed descriptors are never dropped.
                    unsafe {
                        let (reports, line) = (report_end.as_raw_fd(), line_end.as_raw_fd());
                        let (reports, line) = keep_only(reports, line, output_end.as_raw_fd());
                        guard::run(host, line, move || work(reports));
                    }
                }));
                exit()
            }
            guard => Ok((Self { guard, line, status: None }, reports, output)),
        }
    }

    /// Kills the solver with any program that it started, and waits for them.
    pub fn kill(&mut self) {
        if self.status.is_some() {
            return;
        }
        let _ = self.line.shutdown(Shutdown::Write);
        // SAFETY: the guard has not been reaped, so the id is still its own.
        unsafe { libc::kill(self.guard, libc::SIGCONT) };
        let own = wait(self.guard);
        let mut told = [0; size_of::<i32>()];
        // A killed guard sends nothing, and another fork may hold its socket open, so this must not block.
        let read = self.line.set_nonblocking(true).and_then(|()| self.line.read_exact(&mut told));
        self.status = Some(ExitStatus::from_raw(read.map_or(own, |()| i32::from_ne_bytes(told))));
    }

    /// How the solver ended, in words.
    pub fn fate(&mut self) -> String {
        self.kill();
        match self.status.unwrap_or_default() {
            status if status.signal() == Some(libc::SIGKILL) => {
                "killed, perhaps for lack of memory".into()
            }
            status => status.to_string(),
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Sends Ctrl-C's signal to a program that has not been waited for.
pub(crate) fn interrupt(program: &std::process::Child) {
    // SAFETY: plain system call.
    unsafe { libc::kill(program.id() as libc::pid_t, libc::SIGINT) };
}

/// Closes the host's files, and sends standard output and error to `output`.
///
/// # Safety
/// Only for a freshly forked child that will never use the descriptors that it inherited.
unsafe fn keep_only(reports: RawFd, line: RawFd, output: RawFd) -> (PipeWriter, UnixStream) {
    // SAFETY: plain system calls, on descriptors that the caller has given up.
    unsafe {
        // Any of the three may have one of the numbers that are about to be given out.
        let [reports, line, output] =
            [reports, line, output].map(|old| libc::fcntl(old, libc::F_DUPFD, LINE + 1));
        libc::dup2(output, libc::STDOUT_FILENO);
        libc::dup2(output, libc::STDERR_FILENO);
        for (old, new) in [(reports, REPORTS), (line, LINE)] {
            libc::dup2(old, new);
            libc::fcntl(new, libc::F_SETFD, libc::FD_CLOEXEC);
        }
        libc::dup2(libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY), libc::STDIN_FILENO);
        // Otherwise this child would hold other solves' pipes and the caller's locks open.
        #[cfg(target_os = "linux")]
        let closed = libc::syscall(libc::SYS_close_range, LINE + 1, libc::c_uint::MAX, 0) == 0;
        #[cfg(not(target_os = "linux"))]
        let closed = false;
        if !closed {
            for descriptor in LINE + 1..libc::sysconf(libc::_SC_OPEN_MAX).clamp(256, 4096) as RawFd
            {
                libc::close(descriptor);
            }
        }
        (PipeWriter::from_raw_fd(REPORTS), UnixStream::from_raw_fd(LINE))
    }
}

/// Which of the open pipes can be read without blocking, after waiting at most `wait`.
pub(crate) fn readable(pipes: &[Option<PipeReader>; 2], wait: Duration) -> [bool; 2] {
    let mut polled = pipes.each_ref().map(|pipe| libc::pollfd {
        fd: pipe.as_ref().map_or(-1, AsRawFd::as_raw_fd),
        events: libc::POLLIN,
        revents: 0,
    });
    // SAFETY: the array holds two entries, and poll skips negative descriptors.
    unsafe { libc::poll(polled.as_mut_ptr(), 2, wait.as_millis() as libc::c_int) };
    polled.map(|entry| entry.revents != 0)
}
