//! What stands for the module `plan` when its feature is off: no model is a plan, and no sheet is read.

use std::path::Path;

use crate::base::{Error, Guard, Result};
use crate::check::{Account, Verdict};
use crate::input::ReadOptions;
use crate::model::{Model, Outcome, Word};
use crate::report::Roster;
use crate::solve::{Listener, SolveOptions};

fn missing<T>(what: &str) -> Result<T> {
    Err(Error::Unsupported(format!("{what} needs gramsat's feature `plans`")))
}

pub(crate) fn read_folder(_: &Path, _: &ReadOptions) -> Result<Model> {
    missing("a folder")
}

pub(crate) fn read_workbook(_: &[u8], _: &Path, _: &ReadOptions) -> Result<Model> {
    missing("a workbook")
}

pub(crate) fn read_table(_: &str, _: &Path, _: &ReadOptions) -> Result<Model> {
    missing("a sheet of demand")
}

pub(crate) fn is_demand(_: &str) -> bool {
    false
}

pub(crate) fn confirm(_: &Model, _: &[Word], verdict: Verdict) -> Result<Verdict> {
    Ok(verdict)
}

pub(crate) fn solve(
    model: &Model,
    options: &SolveOptions,
    report: Listener,
    guard: &Guard,
) -> Result<Outcome> {
    crate::solve::search(model, options, None, report, guard)
}

pub(crate) fn plain_cause(_: &Model, _: &Guard) -> Result<Option<String>> {
    Ok(None)
}

pub(crate) fn account(model: &Model, rows: &[Word]) -> Result<Account> {
    if rows.is_empty() { Ok(Account::default()) } else { Account::new(model, rows) }
}

pub(crate) fn to_json(roster: &Roster) -> Result<String> {
    Ok(roster.outcome.to_json() + "\n")
}

pub(crate) fn check_dates(_: &Model) -> Result<()> {
    missing("a calendar")
}

pub(crate) fn to_calendar(_: &Roster) -> Result<String> {
    missing("a calendar")
}
