//! The one way in for text: any common encoding and line ending becomes UTF-8 with `\n`.

use std::path::Path;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::file;
use crate::base::{Error, Limit, Limits, Result};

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
    let mut text = match Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)) {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| Error::input(format!("the file begins as {} but is damaged", encoding.name())))?
            .into_owned(),
        None => String::from_utf8(bytes).or_else(|error| legacy(error.as_bytes(), error.utf8_error()))?,
    };
    if text.contains('\0') {
        return Err(Error::input("the file is not text in UTF-8, UTF-16 or Windows-1252"));
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.contains('\x1b') {
        text = without_colours(&text);
    }
    // A second byte-order mark comes from joining files, and a final Ctrl-Z from old tools.
    if text.contains('\u{feff}') || text.ends_with('\u{1a}') {
        text = text.trim_end_matches('\u{1a}').replace('\u{feff}', "");
    }
    Ok(text)
}

/// Text that went through a terminal program may have its escape codes for colours, and for clearing a line.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let first = pieces.next().unwrap_or("").to_owned();
    pieces.fold(first, |plain, piece| {
        match piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix(['m', 'K']) {
            Some(rest) => plain + rest,
            None => plain + "\x1b[" + piece,
        }
    })
}

/// Where two characters of Shift-JIS stand together that Windows-1252 would make nonsense of.
fn shift_jis(bytes: &[u8]) -> Option<usize> {
    SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes)?;
    let is_pair = |pair: &[u8]| matches!(pair, [0x81..=0x9f | 0xe0..=0xef, 0x40..=0xfc]);
    // Quotes, dashes and a few letters are all that Western text has in that range, and mostly before plain ones.
    let is_western =
        |byte: u8| b"\x84\x85\x8a\x8c\x8e\x91\x92\x93\x94\x95\x96\x97\x99\x9a\x9c\x9e".contains(&byte);
    let is_telling = |pair: &[u8]| pair[0] < 0xa0 && (!is_western(pair[0]) || pair[1] >= 0x80);
    bytes.windows(4).position(|four| four.chunks(2).all(is_pair) && four.chunks(2).any(is_telling))
}

/// Text in UTF-16 that is mostly Latin has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, high)| zeros(high) * 4 > head.len() && zeros(1 - high) * 8 < head.len())
        .map(|(encoding, _)| (encoding, 0))
}

/// Any bytes are valid Windows-1252, so those that are plainly something else must be told by their look.
fn legacy(bytes: &[u8], error: std::str::Utf8Error) -> Result<String> {
    let fail = |at: usize, cause: &str| {
        let line = bytes[..at].iter().filter(|&&byte| byte == b'\n').count() + 1;
        Err(Error::on_line(line, format!("{cause}; save it as UTF-8")))
    };
    let is_other_script =
        |run: &[u8]| run.iter().all(|&byte| byte > 0xa0) && run.iter().any(|&byte| byte != run[0]);
    // One pair such as `É’` can be valid UTF-8 by chance. An accented letter, a symbol or a whole word is not.
    let is_utf8 = |text: &str| {
        text.contains(|c| matches!(c, '\u{a0}'..='\u{ff}' | '\u{2000}'..='\u{2bff}'))
            || text.chars().filter(|c| !c.is_ascii()).count() > 1
    };
    if let Some(at) = shift_jis(bytes).filter(|_| bytes[..error.valid_up_to()].is_ascii()) {
        return fail(at, "the file seems to be in Shift-JIS");
    }
    if bytes.utf8_chunks().any(|chunk| is_utf8(chunk.valid())) {
        return fail(error.valid_up_to(), "the file mixes UTF-8 with another encoding");
    }
    match bytes.windows(4).position(is_other_script) {
        Some(at) => fail(at, "the file seems to be in a code page other than Windows-1252"),
        None => Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()),
    }
}
