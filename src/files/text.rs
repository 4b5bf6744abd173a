//! The one way in for text: any common encoding and line ending becomes UTF-8 with `\n`.

use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use super::file;
use crate::base::{Error, Limit, Limits, Result};

/// The encoding is told from this many bytes, since the detector is slow and a formula may have billions.
const SAMPLE: usize = 1 << 20;

/// Reads a formula, an answer, a grammar or an automaton, from a file or from standard input for `-`.
pub(crate) fn read_text(path: &Path, limits: &Limits) -> Result<String> {
    decode(file::read(path, Limit::Text, limits)?).map_err(|error| error.in_file(path))
}

pub(crate) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<String> {
    if is_archive(&bytes) {
        return Err(Error::input("this is a workbook or an archive, not text"));
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        let cause = "this is a workbook in the old .xls format, or one with a password";
        return Err(Error::input(format!("{cause}; save it as .xlsx, without one")));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..bytes.len().min(SAMPLE)], bytes.len() <= SAMPLE);
    // Without a Western domain as its hint, the detector reads `£` as `Ł`.
    let (text, encoding, is_damaged) = detector.guess(Some(b"uk"), Utf8Detection::Allow).decode(&bytes);
    if is_damaged || text.contains('\0') {
        return Err(Error::input(format!("the file is not text in {}; save it as UTF-8", encoding.name())));
    }
    Ok(tidied(&text))
}

/// With line feeds, and without the byte-order marks that joining files leaves, or the Ctrl-Z of old tools.
fn tidied(text: &str) -> String {
    let mut text = text.trim_end_matches('\u{1a}').to_owned();
    for (mark, plain) in [("\r\n", "\n"), ("\r", "\n"), ("\u{feff}", "")] {
        if text.contains(mark) {
            text = text.replace(mark, plain);
        }
    }
    text
}

/// A solver's answer without the colours that it has for a terminal.
pub(crate) fn without_colours(answer: &str) -> String {
    anstream::adapter::strip_str(answer).to_string()
}
