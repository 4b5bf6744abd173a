//! Walks the XML inside a workbook, for what calamine does not tell.

use std::io::BufReader;

use quick_xml::events::{BytesStart, Event};

use super::{Archive, damaged};
use crate::base::Result;

pub(super) enum Piece<'a> {
    Element(&'a BytesStart<'a>),
    Text(&'a str),
}

/// A part that the archive lacks has no pieces.
pub(super) fn walk(
    archive: &mut Archive,
    part: &str,
    mut visit: impl FnMut(Piece) -> Result<()>,
) -> Result<()> {
    let Ok(content) = archive.by_name(part) else { return Ok(()) };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let mut buffer = vec![];
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) | Event::Empty(element) => visit(Piece::Element(&element))?,
            Event::Text(text) if !text.trim().is_empty() => visit(Piece::Text(&text))?,
            Event::Eof => return Ok(()),
            _ => {}
        }
        buffer.clear();
    }
}

/// Visits each element with its name, which lacks its prefix.
pub(super) fn elements(
    archive: &mut Archive,
    part: &str,
    mut visit: impl FnMut(&str, &BytesStart),
) -> Result<()> {
    walk(archive, part, |piece| {
        if let Piece::Element(element) = piece {
            visit(element.local_name().as_ref(), element);
        }
        Ok(())
    })
}

/// By its name without a prefix.
pub(super) fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found =
        element.attributes().flatten().find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(found.value.into_owned())
}

pub(super) fn number(element: &BytesStart, name: &str) -> Option<u32> {
    attribute(element, name)?.parse::<u64>().ok().map(|number| number.clamp(1, 1 << 24) as u32)
}
