//! A solver's running program, and the lines that it prints.
//!
//! This starts no thread, since it may itself run in a forked child.

use std::fs::File;
use std::io::{self, PipeReader, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::child::{interrupt, read, readable};
use crate::wire::POLL_INTERVAL;
use crate::{Ending, Error, Options};

/// How much of its standard error is kept, from the end.
const LAST_WORDS: usize = 4000;
/// How long a program may take to tell its version, from a slow network disk too.
const TIME_TO_ANSWER: Duration = Duration::from_secs(60);

/// What a solver says at its end.
pub(super) enum Verdict {
    Ended(Ending),
    InfeasibleOrUnbounded,
}

/// It is killed and reaped when this is dropped.
pub(super) struct Program {
    child: Child,
    /// Standard output and error.
    pipes: [Option<PipeReader>; 2],
    /// The start of a line of standard output.
    pending: Vec<u8>,
    errors: Vec<u8>,
    log: Option<File>,
}

impl Program {
    pub fn start(command: &mut Command, options: &Options) -> io::Result<Self> {
        // A run with a log file is in a child, whose standard error goes there.
        let log = options.log_file.as_ref().map(|_| io::stderr().as_fd().try_clone_to_owned());
        let log = log.transpose()?.map(File::from);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(Into::into)];
        let pipes = pipes.map(|pipe| pipe.map(PipeReader::from));
        Ok(Self { child, pipes, pending: Vec::new(), errors: Vec::new(), log })
    }

    /// Runs the command until `find` accepts a line of its output. The error says why no line came.
    pub fn ask(
        command: &mut Command,
        find: impl Fn(&str) -> Option<&str>,
    ) -> Result<String, String> {
        let options = Options::default();
        let mut program = Self::start(command, &options).map_err(|error| error.to_string())?;
        let began = Instant::now();
        while let Some(lines) = program.lines() {
            if let Some(answer) = lines.lines().find_map(&find) {
                return Ok(answer.to_owned());
            }
            if began.elapsed() > TIME_TO_ANSWER {
                return Err("it does not answer".into());
            }
        }
        Err(program.last_words().unwrap_or_else(|| "it does not tell its version".into()))
    }

    /// The whole lines of standard output that come within a moment; none once it has ended.
    pub fn lines(&mut self) -> Option<String> {
        if self.pipes.iter().all(Option::is_none) {
            return None;
        }
        let mut buffer = [0; 1 << 16];
        let [has_output, has_errors] = readable(&self.pipes, POLL_INTERVAL);
        if has_errors {
            let bytes = read(&mut self.pipes[1], &mut buffer);
            self.log(bytes);
            self.errors.extend_from_slice(bytes);
            self.errors.drain(..self.errors.len().saturating_sub(LAST_WORDS));
        }
        let bytes = if has_output { read(&mut self.pipes[0], &mut buffer) } else { &[] };
        let whole = bytes.iter().rposition(|&byte| byte == b'\n');
        let whole = whole.map_or(0, |last| self.pending.len() + last + 1);
        self.pending.extend_from_slice(bytes);
        Some(String::from_utf8_lossy(self.pending.drain(..whole).as_slice()).into_owned())
    }

    /// Adds to the log file, if there is one. Standard error goes there by itself.
    pub fn log(&mut self, bytes: &[u8]) {
        if let Some(log) = &mut self.log {
            // The host reports a log that cannot be written.
            let _ = log.write_all(bytes);
        }
    }

    /// Does what Ctrl-C does.
    pub fn interrupt(&self) {
        interrupt(&self.child);
    }

    /// The end of its standard error.
    pub fn errors(&self) -> String {
        String::from_utf8_lossy(&self.errors).into_owned()
    }

    fn last_words(&self) -> Option<String> {
        self.errors().lines().map(str::trim).rfind(|line| !line.is_empty()).map(Into::into)
    }

    /// The result for a program that has ended without a verdict: stopped by Ctrl-C, or crashed.
    pub fn fate(&mut self, name: &str) -> Result<Verdict, Error> {
        let fate = match self.child.wait() {
            // Without a child in between, the terminal's Ctrl-C reaches it too.
            Ok(status) if status.signal() == Some(libc::SIGINT) => {
                return Ok(Verdict::Ended(Ending::Stopped));
            }
            Ok(status) => status.to_string(),
            Err(error) => error.to_string(),
        };
        let words = self.last_words().unwrap_or_default();
        Err(Error::Failed(format!("{name} crashed ({fate}) {words}").trim_end().to_owned()))
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
