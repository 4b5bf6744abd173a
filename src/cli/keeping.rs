//! Keeps a file that is in an output's way, unless it is gramsat's own and nobody can have edited it.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::destination::folder_of;
use super::signals;

/// Each kind of output shows what it is within this many bytes.
const HEAD: u64 = 1024;

/// For each kind of output that can be told from a person's file, the ways in which it may begin.
const BEGINNINGS: [&[&str]; 2] = [
    &[
        r#"{"status":"optimal","#,
        r#"{"status":"feasible","#,
        r#"{"status":"infeasible","#,
        r#"{"status":"unknown","#,
    ],
    &["optimal: ", "feasible: ", "infeasible: ", "invalid: "],
];

/// Likewise, the marks of which it has one near its start.
const MARKS: [&[&str]; 5] = [
    &["PRODID:-//gramsat//"],
    &["c written by gramsat ", "* written by gramsat ", "\\ written by gramsat ", "% written by gramsat "],
    &[r#"<meta name="generator" content="gramsat rota">"#],
    &[r#"<meta name="generator" content="gramsat summary">"#],
    &["<!-- written by gramsat -->"],
];

/// The comment of a workbook's archive is this, and then a checksum of all before it in eight digits.
const SEAL: &str = "written by gramsat ";
const SEAL_SIZE: usize = SEAL.len() + 8;

/// A workbook with a checksum, which no edit leaves true.
pub fn sealed(mut workbook: Vec<u8>) -> Vec<u8> {
    // An archive without a comment ends with the comment's length.
    workbook.truncate(workbook.len() - 2);
    workbook.extend((SEAL_SIZE as u16).to_le_bytes());
    let seal = seal_of(&workbook);
    [workbook, seal].concat()
}

fn seal_of(bytes: &[u8]) -> Vec<u8> {
    let mut checksum = flate2::Crc::new();
    checksum.update(bytes);
    format!("{SEAL}{:08x}", checksum.sum()).into_bytes()
}

/// Copies the file at `path` to a numbered name beside it, if `new` may not replace it. Returns that name.
pub fn keep_if_needed(path: &Path, new: &Path) -> io::Result<Option<PathBuf>> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Ok(about) if about.len() == 0 || is_replaceable(path, new)? => Ok(None),
        about => keep(path, &about?).map(Some),
    }
}

fn is_replaceable(old: &Path, new: &Path) -> io::Result<bool> {
    let heads = [head(old)?, head(new)?];
    let all_begin = |beginnings: &&[&str]| {
        heads.iter().all(|head| beginnings.iter().any(|beginning| head.starts_with(beginning)))
    };
    let all_have = |marks: &&[&str]| {
        let is_marked = |line: &str| marks.iter().any(|mark| line.starts_with(mark));
        heads.iter().all(|head| head.lines().any(is_marked))
    };
    if BEGINNINGS.iter().any(all_begin) || MARKS.iter().any(all_have) {
        return Ok(true);
    }
    let is_workbook = heads.iter().all(|head| head.starts_with("PK"));
    if !is_workbook && fs::metadata(old)?.len() != fs::metadata(new)?.len() {
        return Ok(false);
    }
    let bytes = fs::read(old)?;
    let (body, seal) = bytes.split_at(bytes.len().saturating_sub(SEAL_SIZE));
    Ok(seal == seal_of(body) || bytes == fs::read(new)?)
}

/// The start of a file, unpacked. Of one that is damaged, it is as much as can be read.
fn head(path: &Path) -> io::Result<String> {
    let mut bytes = vec![];
    _ = crate::files::file::stream(path)?.take(HEAD).read_to_end(&mut bytes);
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn keep(path: &Path, about: &fs::Metadata) -> io::Result<PathBuf> {
    let mut copy = signals::temporary_file_in(folder_of(path))?;
    copy.as_file().set_permissions(about.permissions())?;
    io::copy(&mut File::open(path)?, &mut copy)?;
    copy.as_file().set_modified(about.modified()?)?;
    let mut number = 1;
    loop {
        let name = numbered(path, number);
        match copy.persist_noclobber(&name) {
            Ok(_) => return Ok(name),
            Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => copy = failure.file,
            Err(failure) => return Err(failure.error),
        }
        number += 1;
    }
}

/// The number goes before the extensions, so that the file opens as it did: `rota.1.xlsx`, `m.1.cnf.gz`.
fn numbered(path: &Path, number: usize) -> PathBuf {
    let Some(extension) = path.extension() else { return path.with_extension(number.to_string()) };
    let rest = path.with_extension("");
    let mut name = if ["gz", "xz"].iter().any(|packed| extension == *packed) {
        numbered(&rest, number).into_os_string()
    } else {
        let mut name = rest.into_os_string();
        name.push(format!(".{number}"));
        name
    };
    name.push(".");
    name.push(extension);
    name.into()
}
