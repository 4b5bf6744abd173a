//! Any DIMACS solver, run as a child process on a temporary file.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use super::process::Process;
use super::{Answer, Sat};
use crate::base::{Error, Guard, Result, WORK_PER_SECOND, excerpt};
use crate::export::{Claim, Reply, write_clauses};
use crate::files::text::without_colours;
use crate::formula::{Formula, Lit};

pub(super) struct Command {
    line: String,
    words: Vec<String>,
}

/// So many characters of a solver's last message are shown.
const LONGEST_MESSAGE: usize = 200;

/// The last line of a log that may be huge.
fn last_line(path: &Path) -> Result<Option<String>> {
    const TAIL: u64 = 1 << 16;
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL)))?;
    let mut tail = vec![];
    file.take(TAIL).read_to_end(&mut tail)?;
    let text = String::from_utf8_lossy(&tail);
    Ok(text.lines().rfind(|line| !line.trim().is_empty()).map(|line| excerpt(line, LONGEST_MESSAGE)))
}

impl Command {
    pub fn new(line: &str) -> Result<Self> {
        match shlex::split(line) {
            Some(words) if !words.is_empty() => Ok(Command { line: line.into(), words }),
            _ => Err(Error::Solver(format!("the solver command `{line}` is empty or has an unclosed quote"))),
        }
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::Solver(format!("the solver `{}` {cause}", self.line))
    }

    fn run(&self, folder: &Path, guard: &Guard) -> Result<ExitStatus> {
        let path = |name| folder.join(name).to_string_lossy().into_owned();
        let fill = |word: &String| word.replace("{}", &path("formula.cnf")).replace("{out}", &path("result"));
        let mut command = std::process::Command::new(&self.words[0]);
        command.args(self.words[1..].iter().map(fill));
        if !self.words.iter().any(|word| word.contains("{}")) {
            command.arg(path("formula.cnf"));
        }
        command
            .stdin(Stdio::null())
            .stdout(File::create(path("stdout"))?)
            .stderr(File::create(path("stderr"))?);
        let mut process = Process::start(&mut command)
            .map_err(|cause| self.failure(format_args!("did not start: {cause}")))?;
        loop {
            if let Some(status) = process.child.try_wait()? {
                return Ok(status);
            }
            // The command has a core meanwhile, so the wait counts as work.
            guard.spend(WORK_PER_SECOND / 500)?;
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Sat for Command {
    fn solve(&mut self, formula: &Formula, guard: &Guard) -> Result<Answer> {
        let folder = tempfile::Builder::new().prefix("gramsat-").tempdir()?;

        let mut file = BufWriter::new(File::create(folder.path().join("formula.cnf"))?);
        writeln!(file, "p cnf {} {}", formula.variables, formula.clause_count)?;
        write_clauses(&mut file, "", formula.clauses(), guard)?;
        file.flush()?;

        let status = self.run(folder.path(), guard)?;
        let read = |name| {
            std::fs::read(folder.path().join(name)).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
        };
        // clasp adds 20 to 10 when its search for more models is over.
        if !matches!(status.code(), Some(0 | 10 | 20 | 30)) {
            let last_words = last_line(&folder.path().join("stderr"))?.map(|line| format!(": {line}"));
            let how = if status.code() == Some(124) { "timed out" } else { "crashed" };
            return Err(self.failure(format_args!("{how} ({status}){}", last_words.unwrap_or_default())));
        }
        let text = without_colours(&read("result").or_else(|_| read("stdout"))?);
        let reply = Reply::parse(&text, formula.variables as usize, None);
        let reply = reply.map_err(|error| self.failure(format_args!("gave no usable answer: {error}")))?;
        match (reply.claim, reply.values, status.code()) {
            (Claim::Unsatisfiable, _, Some(0 | 20)) => Ok(Answer::Unsatisfiable),
            (Claim::Satisfiable | Claim::Optimum, Some(values), Some(0 | 10 | 30)) => {
                let holds = |lit: &Lit| values[lit.unsigned_abs() as usize] == (*lit > 0);
                match formula.clauses().position(|clause| !clause.iter().any(holds)) {
                    Some(index) => {
                        Err(self.failure(format_args!("gave a wrong model: it breaks clause {}", index + 1)))
                    }
                    None => Ok(Answer::Satisfiable(values)),
                }
            }
            (Claim::Unknown, ..) => Err(self.failure("timed out or gave up, with the answer UNKNOWN")),
            _ => Err(self.failure(format_args!("gave an answer that contradicts its {status}"))),
        }
    }
}
