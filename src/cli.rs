//! Runs a command, and turns its result into an exit code.
//!
//! What is public here is for the executable and the Python package, and may change in any release.

mod args;
mod check;
mod commands;
pub mod destination;
mod dropped;
mod encode;
pub mod forms;
mod input;
mod keeping;
mod listing;
mod new;
mod output;
mod progress;
mod proof;
mod questions;
mod signals;
mod solve;
mod stats;
mod trees;

use std::ffi::OsString;
use std::io::Write;
use std::time::Duration;

use crate::Status;
use clap::Parser;

use self::args::{Cli, Command};

/// How long to spend on making the cause of infeasibility smaller.
pub const TIME_TO_EXPLAIN: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
enum Exit {
    Done = 0,
    BadInput = 1,
    BadUsage = 2,
    /// Proved infeasible, the check failed, or a question has a find.
    Refuted = 3,
    OutOfTime = 4,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal | Status::Feasible => Exit::Done,
            Status::Infeasible => Exit::Refuted,
            Status::Unknown => Exit::OutOfTime,
        }
    }
}

/// Flags that are each fine, but make no sense together.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct UsageError(String);

/// Writes a line to standard error. If that is closed there is nobody to tell.
fn say(line: impl std::fmt::Display) {
    _ = writeln!(std::io::stderr(), "{line}");
}

/// The first word is the program's name. Returns the exit code.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let words: Vec<OsString> = words.into_iter().collect();
    let result = match dropped::plan_in(&words) {
        Some(plan) => dropped::run(plan),
        None => run_command(Cli::parse_from(words).command),
    };
    let exit = result.unwrap_or_else(|error| {
        say(format_args!("error: {error:#}"));
        match error.downcast_ref() {
            Some(crate::Error::Stopped) => Exit::OutOfTime,
            _ if error.is::<UsageError>() => Exit::BadUsage,
            _ => Exit::BadInput,
        }
    });
    exit as u8
}

fn run_command(command: Command) -> anyhow::Result<Exit> {
    match command {
        Command::New(args) => new::run(args),
        Command::Solve(args) => solve::run(args),
        Command::Encode(args) => encode::encode(args),
        Command::Decode(args) => commands::decode(args),
        Command::Check(args) => check::run(args),
        Command::Filter(args) => commands::filter(args),
        Command::Count(args) => commands::count(args),
        Command::Sample(args) => listing::sample(args),
        Command::Ambiguous(args) => questions::ambiguous(args),
        Command::Compare(args) => questions::compare(args),
        Command::Convert(args) => commands::convert(args),
        Command::Inspect(args) => encode::inspect(args),
        Command::Completions { shell } => commands::completions(shell),
        Command::Man { folder } => commands::man(folder),
        Command::Schema => commands::schema(),
    }
}
