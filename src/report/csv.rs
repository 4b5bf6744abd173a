//! A roster as a table for a spreadsheet.

use super::roster::Roster;
use crate::base::{Error, Result};

/// Keeps a spreadsheet from taking a name for a formula.
fn as_text(name: &str) -> String {
    let is_risky =
        name.starts_with(['\t', '\r', '\n']) || name.trim_start().starts_with(['=', '+', '-', '@', '\'']);
    format!("{}{name}", if is_risky { "'" } else { "" })
}

pub(super) fn render(roster: &Roster) -> Result<String> {
    let shown = &roster.model.presentation;
    let header = ["name".to_owned()]
        .into_iter()
        .chain((0..roster.model.length).map(|at| shown.position_name(at)))
        .collect();
    let body = roster.outcome.rows.iter().enumerate().map(|(index, row)| {
        [&shown.row_name(index)].into_iter().chain(row).map(|name| as_text(name)).collect::<Vec<_>>()
    });
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(vec![]);
    [header]
        .into_iter()
        .chain(body)
        .try_for_each(|record| writer.write_record(record))
        .map_err(std::io::Error::from)?;
    let bytes = writer.into_inner().map_err(|error| Error::Io(error.into_error()))?;
    // Without a byte-order mark, Excel reads anything but ASCII in the system's old code page.
    Ok(format!("{}{}", if bytes.is_ascii() { "" } else { "\u{feff}" }, String::from_utf8_lossy(&bytes)))
}
