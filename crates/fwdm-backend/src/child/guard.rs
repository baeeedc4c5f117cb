//! The small process between the host and its solver.
//!
//! The solver has a process group of its own, so that Ctrl-C reaches neither it nor a program that
//! it starts. The guard stays in the host's group. It passes on Ctrl-Z and `fg`, and kills all
//! that is below it when the host closes their line or dies.
#![allow(unsafe_code)] // The standard library has neither fork nor signals.

use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicI32, Ordering};
use std::{fs, mem};

use libc::{c_int, pid_t, sigset_t};

/// How soon Ctrl-Z takes effect, in milliseconds.
const LOOK_EVERY: c_int = 20;
/// The signals by which a terminal stops a job.
const STOPS: [c_int; 3] = [libc::SIGTSTP, libc::SIGTTIN, libc::SIGTTOU];

/// Runs `solve` in a child, and guards it until the host is done. Sends its status down `line`.
///
/// # Safety
/// Only for a freshly forked child of `host`, which exits afterwards.
pub(super) unsafe fn run(host: pid_t, mut line: UnixStream, solve: impl FnOnce()) {
    // SAFETY: plain system calls. This process has one thread, so it may fork.
    let solver = unsafe {
        // None of the host's handlers may run here, and Ctrl-C must not end the guard.
        let (mut all, mut hosts) = (mem::zeroed(), mem::zeroed());
        libc::sigfillset(&mut all);
        libc::sigprocmask(libc::SIG_SETMASK, &all, &mut hosts);
        for signal in STOPS.into_iter().chain([libc::SIGCHLD, libc::SIGCONT]) {
            libc::signal(signal, libc::SIG_DFL);
        }
        wake_when_orphaned();
        // The guard becomes the parent of any program that the solver leaves behind.
        #[cfg(target_os = "linux")]
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong);
        let guard = libc::getpid();
        match libc::fork() {
            -1 => {
                let cause = format!("cannot fork: {}", io::Error::last_os_error());
                libc::write(libc::STDERR_FILENO, cause.as_ptr().cast(), cause.len());
                return;
            }
            0 => {
                drop(line);
                become_solver(guard, &hosts);
                solve();
                exit()
            }
            solver => {
                // The solver makes this call too, so that its group exists whichever process runs first.
                libc::setpgid(solver, solver);
                solver
            }
        }
    };
    // This closes the guard's copy of the report pipe, so that the host sees the pipe end at a crash.
    drop(solve);
    while is_wanted(host, &line) {
        follow_a_stop(solver);
    }
    let status = kill_all(solver);
    let _ = line.write_all(&status.to_ne_bytes());
}

/// Has Linux send `SIGCONT` when the parent dies: the one signal that reaches a stopped process.
fn wake_when_orphaned() {
    // SAFETY: plain system call.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGCONT as libc::c_ulong);
    }
}

fn become_solver(guard: pid_t, mask: &sigset_t) {
    static GUARD: AtomicI32 = AtomicI32::new(0);

    /// Kills the solver's group if the guard has died, as it does when the host's group is killed.
    extern "C" fn die_without_guard(_: c_int) {
        // SAFETY: both calls are safe in a signal handler.
        unsafe {
            if libc::getppid() != GUARD.load(Ordering::Relaxed) {
                libc::kill(-libc::getpid(), libc::SIGKILL);
            }
        }
    }

    GUARD.store(guard, Ordering::Relaxed);
    // SAFETY: plain system calls, with a handler that is safe at any moment.
    unsafe {
        libc::setpgid(0, 0);
        libc::signal(libc::SIGINT, libc::SIG_IGN);
        for signal in [libc::SIGTERM, libc::SIGHUP] {
            libc::signal(signal, libc::SIG_DFL);
        }
        libc::signal(
            libc::SIGCONT,
            die_without_guard as extern "C" fn(c_int) as libc::sighandler_t,
        );
        wake_when_orphaned();
        die_without_guard(0);
        let mut mask = *mask;
        libc::sigdelset(&mut mask, libc::SIGCONT);
        // A stopped group that loses its parent gets SIGHUP first, which would end only the solver.
        libc::sigaddset(&mut mask, libc::SIGHUP);
        libc::sigprocmask(libc::SIG_SETMASK, &mask, null_mut());
    }
}

/// Waits a moment, and says whether the host is alive and still wants the solver.
fn is_wanted(host: pid_t, line: &UnixStream) -> bool {
    let mut polled = libc::pollfd { fd: line.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: plain system calls, on one entry.
    unsafe { libc::poll(&mut polled, 1, LOOK_EVERY) <= 0 && libc::getppid() == host }
}

/// If the host's job has been stopped, stops the solver too until the job goes on.
fn follow_a_stop(solver: pid_t) {
    // SAFETY: plain system calls, on sets that they fill in themselves.
    unsafe {
        let (mut pending, mut stops) = (mem::zeroed(), mem::zeroed());
        libc::sigpending(&mut pending);
        if STOPS.iter().all(|&signal| libc::sigismember(&pending, signal) != 1) {
            return;
        }
        signal_all(solver, libc::SIGSTOP);
        libc::sigemptyset(&mut stops);
        for signal in STOPS {
            libc::sigaddset(&mut stops, signal);
        }
        // The pending signal stops the guard here, unless an early `fg` has already cancelled it.
        libc::sigprocmask(libc::SIG_UNBLOCK, &stops, null_mut());
        libc::sigprocmask(libc::SIG_BLOCK, &stops, null_mut());
    }
    signal_all(solver, libc::SIGCONT);
}

/// Returns the solver's raw status.
fn kill_all(solver: pid_t) -> i32 {
    send(-solver, libc::SIGKILL);
    send(solver, libc::SIGKILL);
    let status = wait(solver);
    // SAFETY: plain system call. It fails once no child is left.
    while unsafe { libc::waitpid(-1, null_mut(), libc::WNOHANG) } != -1 {
        let left = descendants();
        let Some(&child) = left.first() else { break };
        left.iter().for_each(|&process| send(process, libc::SIGKILL));
        wait(child);
    }
    status
}

/// Signals the solver's group, and the programs that have left it.
fn signal_all(solver: pid_t, signal: c_int) {
    send(-solver, signal);
    descendants().into_iter().for_each(|process| send(process, signal));
}

fn send(process: pid_t, signal: c_int) {
    // SAFETY: plain system call.
    unsafe { libc::kill(process, signal) };
}

/// The processes below this one, children first; none without Linux's `/proc`.
fn descendants() -> Vec<pid_t> {
    let with_parent = |entry: fs::DirEntry| {
        let process: pid_t = entry.file_name().to_str()?.parse().ok()?;
        let stat = fs::read(entry.path().join("stat")).ok()?;
        // The process's name, in brackets, may hold any text. Its state and its parent follow it.
        let stat = String::from_utf8_lossy(&stat);
        let parent: pid_t = stat.rsplit_once(") ")?.1.split(' ').nth(1)?.parse().ok()?;
        Some((process, parent))
    };
    let all: Vec<_> =
        fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(with_parent).collect();
    let (mut found, mut next) = (vec![std::process::id() as pid_t], 0);
    while let Some(&parent) = found.get(next) {
        found.extend(all.iter().filter(|pair| pair.1 == parent).map(|pair| pair.0));
        next += 1;
    }
    found.split_off(1)
}

/// Reaps a child, and returns its raw status.
pub(super) fn wait(child: libc::pid_t) -> i32 {
    let mut status = 0;
    // SAFETY: plain system call.
    while unsafe { libc::waitpid(child, &mut status, 0) } == -1
        && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
    {}
    status
}

/// Ends a child without running the host's exit handlers.
pub(super) fn exit() -> ! {
    // SAFETY: plain system call.
    unsafe { libc::_exit(0) }
}
