//! A roster as a table for a spreadsheet.

use super::roster::Roster;
use crate::base::{Error, Result, inert};

pub(crate) fn render(roster: &Roster) -> Result<String> {
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(vec![]);
    for record in roster.grid() {
        writer.write_record(record.iter().map(|cell| inert(cell))).map_err(std::io::Error::from)?;
    }
    let bytes = writer.into_inner().map_err(|error| Error::Io(error.into_error()))?;
    // Without a byte-order mark, Excel reads anything but ASCII in the system's old code page.
    Ok(format!("{}{}", if bytes.is_ascii() { "" } else { "\u{feff}" }, String::from_utf8_lossy(&bytes)))
}
