//! What the operating system says about the machine and about a run's processes.
//!
//! Without Linux's `/proc`, a run is its process group, and memory is checked when it ends.

use std::fs;
use std::path::Path;
use std::process::Command;

use nix::unistd::Pid;

use crate::error::{At, Result, fail};
use crate::files;
use crate::record::Machine;

pub fn machine(program: &Path) -> Machine {
    let stamp = fs::metadata(program).map(|file| (file.len(), file.modified().ok())).ok();
    Machine {
        fwdm_version: env!("CARGO_PKG_VERSION").to_owned(),
        fwdm_build: files::sha256(format!("{stamp:?}"))[..8].to_owned(),
        cpu: field("/proc/cpuinfo", "model name").unwrap_or_else(|| std::env::consts::ARCH.into()),
        cores: cores(),
        memory_gib: (megabytes("/proc/meminfo", "MemTotal") / 1024.0).round() as u64,
        system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The CPUs that this process may use; none if the system does not say.
pub fn cpus() -> Vec<usize> {
    #[cfg(target_os = "linux")]
    if let Ok(set) = nix::sched::sched_getaffinity(Pid::from_raw(0)) {
        return (0..nix::sched::CpuSet::count())
            .filter(|&cpu| set.is_set(cpu) == Ok(true))
            .collect();
    }
    Vec::new()
}

/// Pins this process and its descendants to these CPUs, and adopts those whose parent exits.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn confine(cpus: &[usize]) {
    #[cfg(target_os = "linux")]
    {
        let _ = nix::sys::prctl::set_child_subreaper(true);
        let mut set = nix::sched::CpuSet::new();
        if !cpus.is_empty() && cpus.iter().all(|&cpu| set.set(cpu).is_ok()) {
            let _ = nix::sched::sched_setaffinity(Pid::from_raw(0), &set);
        }
    }
}

/// Whether job control, such as Ctrl-Z, has stopped this process's parent.
pub fn parent_is_stopped() -> bool {
    let state = field(&format!("/proc/{}/status", Pid::parent()), "State");
    state.is_some_and(|state| state.starts_with('T'))
}

/// Has Linux kill the command if the thread that starts it dies first.
#[allow(unsafe_code)] // The standard library has no safe way to act between fork and exec.
pub fn die_with_study(command: &mut Command) -> &mut Command {
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::process::CommandExt;
        let study = Pid::this();
        let tie = move || {
            nix::sys::prctl::set_pdeathsig(nix::sys::signal::Signal::SIGKILL)?;
            if Pid::parent() == study { Ok(()) } else { Err(nix::errno::Errno::ESRCH.into()) }
        };
        // SAFETY: the closure makes two system calls, and neither allocates nor locks.
        unsafe { command.pre_exec(tie) };
    }
    command
}

/// Runs a command of the `fwdm` program in `folder`, and returns its standard error or fails with it.
pub fn ask_fwdm(command: &mut Command, folder: &Path) -> Result<String> {
    let output = die_with_study(command.current_dir(folder)).output();
    let output = output.at_path(command.get_program().as_ref())?;
    let said = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() {
        fail!("{}", said.trim().trim_start_matches("error: "));
    }
    Ok(said.into_owned())
}

/// Every process below this one, or only `child` where they cannot be listed.
pub fn descendants(child: Pid) -> Vec<Pid> {
    if !cfg!(target_os = "linux") {
        return vec![child];
    }
    tree().into_iter().map(Pid::from_raw).collect()
}

/// The greater of `so_far` and the memory that all descendants hold now.
pub fn peak_mb(so_far: f64) -> f64 {
    let processes = tree();
    let total = |file: &str, name: &str| -> f64 {
        processes.iter().map(|id| megabytes(&format!("/proc/{id}/{file}"), name)).sum()
    };
    let resident = total("status", "VmRSS");
    // Forked processes share pages. Counting each once is slow, so it is done only if it matters.
    let forked = processes.len() > 1 && resident > so_far;
    so_far.max(if forked { total("smaps_rollup", "Pss") } else { resident })
}

fn tree() -> Vec<i32> {
    let this = std::process::id() as i32;
    let listed = Path::new(&format!("/proc/{this}/task/{this}/children")).exists();
    let parents = if listed { Vec::new() } else { parents() };
    let (mut found, mut next) = (vec![this], 0);
    while let Some(&parent) = found.get(next) {
        next += 1;
        found.extend(parents.iter().filter(|pair| pair.1 == parent).map(|pair| pair.0));
        for thread in numbered(&format!("/proc/{parent}/task")).filter(|_| listed) {
            let children = fs::read_to_string(format!("/proc/{parent}/task/{thread}/children"));
            found.extend(children.unwrap_or_default().split(' ').flat_map(str::parse::<i32>));
        }
    }
    found.split_off(1)
}

/// Every process with its parent, for kernels that keep no lists of children.
fn parents() -> Vec<(i32, i32)> {
    let parent = |id| field(&format!("/proc/{id}/status"), "PPid")?.parse().ok();
    numbered("/proc").filter_map(|id| Some((id, parent(id)?))).collect()
}

fn numbered(folder: &str) -> impl Iterator<Item = i32> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok())
}

fn field(file: &str, name: &str) -> Option<String> {
    let bytes = fs::read(file).ok()?;
    String::from_utf8_lossy(&bytes).lines().find_map(|line| {
        let (key, value) = line.split_once(':')?;
        (key.trim() == name).then(|| value.trim().to_owned())
    })
}

fn megabytes(file: &str, name: &str) -> f64 {
    let kilobytes = field(file, name).and_then(|value| value.trim_end_matches(" kB").parse().ok());
    kilobytes.unwrap_or(0.0) / 1024.0
}
