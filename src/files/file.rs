//! The one way in for bytes: from a file or standard input, unpacked within a limit.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use crate::base::{Error, Limit, Limits, Result};

const GZIP: &[u8] = b"\x1f\x8b";
const XZ: &[u8] = b"\xfd7zXZ\0";

/// Up to this size, a file is unpacked straight into memory. A larger one is measured first.
const SMALL: u64 = 100_000_000;

/// A file's name in two parts, without a final `.gz` or `.xz`.
pub(crate) struct Name {
    pub stem: String,
    /// In lower case, and empty if there is none.
    pub extension: String,
}

impl Name {
    pub fn of(path: &Path) -> Name {
        let name = Name::split(path);
        if ["gz", "xz"].contains(&name.extension.as_str()) {
            Name::split(Path::new(&name.stem))
        } else {
            name
        }
    }

    fn split(path: &Path) -> Name {
        Name {
            stem: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            extension: path.extension().unwrap_or_default().to_string_lossy().to_lowercase(),
        }
    }
}

/// Reads a file, or standard input for `-`. Gzip and xz are unpacked, to at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: Limit, limits: &Limits) -> Result<Vec<u8>> {
    unpack(stored(path)?, path, limit, limits)
}

/// Like [`read`], for a file that may be a sheet or not. A sheet has the lower limit.
pub(crate) fn read_any(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let bytes = stored(path)?;
    let is_named_text = ["json", "grammar", "automaton"].contains(&Name::of(path).extension.as_str());
    let limit = if is_named_text || begins_as_json(&bytes) { Limit::Text } else { Limit::Unpacked };
    unpack(bytes, path, limit, limits)
}

/// For a file that is too large to hold: its contents as they are read, unpacked if need be.
pub(crate) fn stream(path: &Path) -> io::Result<impl BufRead + use<>> {
    let source: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
    Ok(BufReader::with_capacity(1 << 16, unpacked(BufReader::new(source))?))
}

fn unpacked<'a>(mut source: impl BufRead + 'a) -> io::Result<Box<dyn Read + 'a>> {
    Ok(match source.fill_buf()? {
        head if head.starts_with(GZIP) => Box::new(flate2::read::MultiGzDecoder::new(source)),
        head if head.starts_with(XZ) => Box::new(lzma_rust2::XzReader::new(source, true)),
        _ => Box::new(source),
    })
}

fn stored(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = vec![];
    let read = match path == Path::new("-") {
        true => io::stdin().read_to_end(&mut bytes).map(|_| bytes),
        false => std::fs::read(path),
    };
    read.map_err(|cause| Error::Read { path: path.to_owned(), cause })
}

fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(GZIP) || bytes.starts_with(XZ)
}

/// The first `most` bytes of a packed file's contents.
fn contents(packed: &[u8], most: u64) -> impl Read + '_ {
    // To look at a slice cannot fail.
    unpacked(packed).unwrap_or_else(|_| Box::new(io::empty())).take(most)
}

fn begins_as_json(bytes: &[u8]) -> bool {
    let mut head = vec![];
    is_packed(bytes)
        && contents(bytes, 1024).read_to_end(&mut head).is_ok()
        && head.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'{')
}

fn unpack(bytes: Vec<u8>, path: &Path, limit: Limit, limits: &Limits) -> Result<Vec<u8>> {
    if !is_packed(&bytes) {
        return Ok(bytes);
    }
    let damaged = |cause| Error::Read { path: path.to_owned(), cause };
    let check =
        |size: usize| limits.check(limit, size, "the unpacked file").map_err(|error| error.in_file(path));
    let most = limits.get(limit);
    let mut unpacked = vec![];
    contents(&bytes, most.min(SMALL) + 1).read_to_end(&mut unpacked).map_err(damaged)?;
    check(unpacked.len())?;
    if unpacked.len() as u64 > SMALL {
        let size = io::copy(&mut contents(&bytes, most + 1), &mut io::sink()).map_err(damaged)?;
        check(size as usize)?;
        unpacked = Vec::with_capacity(size as usize);
        contents(&bytes, size).read_to_end(&mut unpacked).map_err(damaged)?;
    }
    Ok(unpacked)
}
