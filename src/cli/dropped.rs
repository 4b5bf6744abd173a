//! `gramsat PLAN`, which is what runs when a planner drops a workbook on the program.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{CommandFactory, Parser};

use super::args::{Cli, Command};
use super::destination::Destination;
use super::{Exit, say, solve};
use crate::report::html::summary_page;
use crate::report::summary::Table;

/// The plan, if the only argument is a file or a folder, and no command.
pub fn plan_in(words: &[OsString]) -> Option<&Path> {
    let [_, word] = words else { return None };
    let is_command = word == "help" || Cli::command().find_subcommand(word).is_some();
    Some(Path::new(word)).filter(|path| !is_command && path.exists())
}

pub fn run(plan: &Path) -> Result<Exit> {
    // With no `.` or `..` left in it, and with no `-` at its start.
    let plan = if plan.file_name().is_some() { std::path::absolute(plan)? } else { plan.canonicalize()? };
    let summary = beside(&plan, "summary.html");
    let mut words: Vec<OsString> = vec!["gramsat".into(), "solve".into(), plan.clone().into()];
    for ending in ["rota.xlsx", "rota.html"] {
        words.extend(["-o".into(), beside(&plan, ending).into()]);
    }
    words.extend(["--summary".into(), summary.clone().into()]);
    let Command::Solve(args) = Cli::parse_from(words).command else { unreachable!("the command is `solve`") };

    let result = solve::run(args);
    // The window of a dropped file closes at once, so the page must tell.
    let shown = result.as_ref().err().map_or(Ok(()), |error| write_error(&summary, error));
    match shown {
        Ok(()) if std::io::stdout().is_terminal() => {
            if let Err(cause) = open::that_detached(&summary) {
                say(format_args!(
                    "note: open {} yourself, since it could not be shown: {cause}",
                    summary.display()
                ));
            }
        }
        Ok(()) => {}
        Err(cause) => say(format_args!("error: {cause:#}")),
    }
    result
}

/// `NAME-ending`, in the plan's folder.
fn beside(plan: &Path, ending: &str) -> PathBuf {
    let name = if plan.is_dir() { plan.file_name() } else { plan.file_stem() };
    let mut name = name.unwrap_or_default().to_owned();
    name.push(format!("-{ending}"));
    plan.with_file_name(name)
}

fn write_error(summary: &Path, error: &anyhow::Error) -> Result<()> {
    let notes = vec![
        format!("{error:#}"),
        "Mend that, and run gramsat again. A rota beside the plan may be from an earlier run.".into(),
    ];
    let page = summary_page(&[Table::prose("The plan was not solved", notes)]);
    Destination::at(summary)?.write(|out| Ok(out.write_all(page.as_bytes())?))
}
