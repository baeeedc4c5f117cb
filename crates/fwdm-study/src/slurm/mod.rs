//! A study as a Slurm job array. Tasks write the same records as local runs do.

mod memory;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use fwdm_model::terminal::tell;
use serde::{Deserialize, Serialize};

use crate::design::Slurm;
use crate::error::{At, Error, Result, fail};
use crate::files::{self, Document};
use crate::manifest::{Directory, Limits, Manifest};
use crate::options::SubmitOptions;
use crate::record::Record;
use crate::run::{Runner, die_with_study};

const ARRAY_FILE: &str = "slurm/array.json";
const SCRIPT_FILE: &str = "slurm/array.sh";
/// Slurm's default `MaxArraySize` allows no more.
const MOST_TASKS: usize = 1000;
/// Short runs are packed into tasks of about this length at worst, to spare the scheduler.
const TASK_SECONDS: f64 = 600.0;
/// Extra time for a task: once to start, and for each run to check its plan.
const SPARE_SECONDS: (f64, f64) = (60.0, 5.0);
const SPARE_MB: u64 = 256;

/// The latest submission.
#[derive(Debug, Serialize, Deserialize)]
struct Array {
    job: Option<String>,
    /// Where the job is, if `sbatch` named a cluster.
    cluster: Option<String>,
    /// The ids of each task's runs.
    tasks: Vec<Vec<String>>,
}

impl Document for Array {
    const FORMAT: &'static str = "fwdm-slurm-array";
}

/// A job that Slurm has taken.
#[derive(Clone, Debug)]
pub struct Job {
    pub id: String,
    pub cluster: Option<String>,
}

impl Job {
    /// From a line that `sbatch --parsable` prints: `id` or `id;cluster`.
    fn parse(line: &str) -> Option<Self> {
        let mut fields = line.split(';').map(str::trim);
        let id = fields.next().filter(|id| id.parse::<u64>().is_ok())?.to_owned();
        Some(Self { id, cluster: fields.next().filter(|name| !name.is_empty()).map(Into::into) })
    }

    /// What Slurm's commands need, beside the id, to find it.
    fn cluster_flag(&self) -> Option<String> {
        self.cluster.as_ref().map(|name| format!("--clusters={name}"))
    }
}

pub fn submit(
    manifest: &Manifest,
    directory: &Directory,
    program: &Path,
    pending: &[usize],
    settings: &Slurm,
    options: &SubmitOptions,
) -> Result<Job> {
    let settings = &Slurm {
        args: memory::join(&settings.args, &options.sbatch_args),
        tasks_at_once: options.tasks_at_once.or(settings.tasks_at_once),
        ..*settings
    };
    let runs: Vec<_> = pending.iter().map(|&run| &manifest.runs[run]).collect();
    let limits: Vec<_> = runs.iter().map(|run| manifest.solvers[run.solver].limits).collect();
    let size = settings.runs_per_task.map_or_else(|| runs_per_task(&limits), usize::from);
    let tasks = runs.chunks(size).map(|task| task.iter().map(|run| run.id.clone()).collect());
    let mut array = Array { job: None, cluster: None, tasks: tasks.collect() };
    array.write(&directory.join(ARRAY_FILE))?;
    let script = script(program, directory.root(), &limits, size, settings)?;
    files::write(&directory.join(SCRIPT_FILE), script)?;

    let mut command = Command::new("sbatch");
    command
        .arg("--parsable")
        .args(options.wait.then_some("--wait"))
        .args(&settings.args)
        .arg(SCRIPT_FILE);
    command.current_dir(directory.root()).stdin(Stdio::null()).stdout(Stdio::piped());
    let mut sbatch =
        die_with_study(&mut command).spawn().at("--slurm needs Slurm's `sbatch` on the PATH")?;
    // The id is noted at once, so that it is known even if the wait is interrupted.
    let lines = sbatch.stdout.take().into_iter().flat_map(|out| BufReader::new(out).lines());
    let mut taken = None;
    for job in lines.map_while(Result::ok).filter_map(|line| Job::parse(&line)) {
        (array.job, array.cluster) = (Some(job.id.clone()), job.cluster.clone());
        array.write(&directory.join(ARRAY_FILE))?;
        taken = Some(job);
    }
    let status = sbatch.wait().at("sbatch")?;
    taken.ok_or(status).at("sbatch did not take the job")
}

fn longest(limits: &Limits) -> f64 {
    limits.time_limit + limits.grace + SPARE_SECONDS.1
}

fn runs_per_task(limits: &[Limits]) -> usize {
    let mean = limits.iter().map(longest).sum::<f64>() / limits.len() as f64;
    ((TASK_SECONDS / mean) as usize).max(limits.len().div_ceil(MOST_TASKS))
}

fn script(
    program: &Path,
    directory: &Path,
    limits: &[Limits],
    size: usize,
    settings: &Slurm,
) -> Result<String> {
    let quoted = |path: &Path| {
        let text = path.to_str().ok_or("the path is not UTF-8").at_path(path)?;
        shlex::try_quote(text).map(String::from).at_path(path)
    };
    let (program, directory) = (quoted(program)?, quoted(directory)?);
    let last = limits.len().div_ceil(size) - 1;
    let threads = limits.iter().map(|limits| limits.threads).max().unwrap_or(1);
    let memory = limits.iter().map(|limits| u64::from(limits.memory_mb)).max().unwrap_or(0);
    let memory = match memory::is_requested(&settings.args) {
        true => String::new(),
        false => format!("#SBATCH --mem={}M\n", memory + SPARE_MB),
    };
    let throttle = settings.tasks_at_once.map(|most| format!("%{most}")).unwrap_or_default();
    let tasks = limits.chunks(size).map(|task| task.iter().map(longest).sum());
    let minutes = ((tasks.fold(0.0, f64::max) + SPARE_SECONDS.0) / 60.0).ceil();
    Ok(format!(
        "#!/bin/sh\n\
         #SBATCH --job-name=fwdm-study\n\
         #SBATCH --array=0-{last}{throttle}\n\
         #SBATCH --ntasks=1\n\
         #SBATCH --cpus-per-task={threads}\n\
         {memory}\
         #SBATCH --time={minutes}\n\
         #SBATCH --output=slurm/%A_%a.log\n\
         exec {program} study task {directory} \"$SLURM_ARRAY_TASK_ID\"\n"
    ))
}

/// Fails while the latest job is still queued or running, since its runs would be done twice.
pub fn check_idle(directory: &Directory) -> Result<()> {
    let path = directory.join(ARRAY_FILE);
    let Some(Array { job: Some(id), cluster, .. }) = Array::read(&path)? else { return Ok(()) };
    let job = Job { id, cluster };
    let (id, cluster) = (&job.id, job.cluster_flag());
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--format=%i", "--jobs", id]).args(&cluster);
    // `SQUEUE_PARTITION` and its like are filters, which could hide the job.
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_"))
    {
        squeue.env_remove(name);
    }
    let asked = die_with_study(&mut squeue).output();
    // Without `squeue`, this is a copy of the directory on another machine.
    let Ok(answer) = asked else { return Ok(()) };
    let complaint = String::from_utf8_lossy(&answer.stderr);
    if !answer.status.success() && !complaint.contains("Invalid job id") {
        fail!(
            "cannot tell whether Slurm job {id} has ended ({}); if it has, delete {}",
            complaint.trim(),
            path.display()
        );
    }
    // With `--clusters`, even an empty answer may have a heading.
    let is_task = |line: &str| !line.trim().is_empty() && !line.starts_with("CLUSTER:");
    if String::from_utf8_lossy(&answer.stdout).lines().any(is_task) {
        let flag = cluster.map(|flag| flag + " ").unwrap_or_default();
        fail!(
            "Slurm job {id} is still working on this study; wait for it, or `scancel {flag}{id}`"
        );
    }
    files::remove(&path)
}

/// Does one task of the job array last submitted from `directory`: its runs that are not done.
///
/// The `fwdm` program calls this on a cluster's node, with its own path as `program`, when the
/// script of [`Study::submit`](crate::Study::submit) starts it. Other callers do not need it.
pub fn run_task(
    directory: impl AsRef<Path>,
    task: usize,
    program: impl AsRef<Path>,
) -> Result<(), Error> {
    let directory = Directory::new(directory.as_ref())?;
    let program = std::path::absolute(&program).at_path(program.as_ref())?;
    let (manifest, path) = (directory.read_manifest()?, directory.join(ARRAY_FILE));
    let tasks = Array::read(&path)?.map(|array| array.tasks).unwrap_or_default();
    let runner = Runner::new(&manifest, &directory, &program);
    for id in tasks.get(task).ok_or(format!("there is no task {task}")).at_path(&path)? {
        if let Some(run) = manifest.runs.iter().find(|run| run.id == *id)
            && Record::read(&directory.record(id))?.is_none()
        {
            let record = runner.execute(run, Vec::new())?;
            let status = record.verdict.status.as_str();
            tell(&format!("{} on {}: {status}", record.solver, record.instance));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: Limits = Limits { time_limit: 53.0, grace: 2.0, memory_mb: 1000, threads: 2 };

    #[test]
    fn short_runs_share_a_task_and_no_array_is_too_large() {
        assert_eq!(runs_per_task(&[LIMITS; 25]), 10);
        assert_eq!(runs_per_task(&vec![LIMITS; 50_001]), 51);
        assert_eq!(runs_per_task(&[Limits { time_limit: 3600.0, ..LIMITS }; 3]), 1);
    }

    #[test]
    fn the_script_asks_for_what_the_longest_task_needs_and_quotes_paths() {
        let script = script(
            Path::new("/a b/fwdm"),
            Path::new("/$(x)"),
            &[LIMITS; 25],
            10,
            &Slurm::default(),
        )
        .unwrap();
        for part in ["--array=0-2\n", "--cpus-per-task=2\n", "--mem=1256M\n", "--time=11\n"] {
            assert!(script.contains(part), "{part} in {script}");
        }
        assert!(script.contains("exec '/a b/fwdm' study task '/$(x)' "));
    }
}
