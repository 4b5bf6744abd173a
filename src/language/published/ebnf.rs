//! The W3C's EBNF, from section 6 of the XML specification.

use super::cursor::Cursor;
use super::parser::{self, Kind, Parser};
use super::{Part, Syntax};
use crate::base::{Limits, Result};
use crate::language::characters::between;

pub(super) fn read(text: &str, limits: &Limits) -> Result<Syntax> {
    let parser = Parser { text, limits, allows_empty: true };
    let mut syntax = Syntax::default();
    for rule in parser::rules(text, &parser::tokens(text, token)?, "name ::= 'a' | other")? {
        syntax.define(rule.name, rule.head.offset, parser.body(&rule)?);
    }
    Ok(syntax)
}

fn token(cursor: &mut Cursor) -> Result<Option<Kind>> {
    let start = cursor.offset;
    let opens_line = cursor.indent().is_some();
    if let Some(mark) = parser::mark(cursor) {
        return Ok(Some(mark));
    }
    if let Some(code) = code(cursor) {
        return Ok(Some(Kind::Item(Part::Characters(between(code, code)))));
    }
    if let Some(name) = name(cursor) {
        return Ok(Some(Kind::Name(name.into())));
    }
    match cursor.bump().unwrap_or_default() {
        '/' if cursor.eat("*") => _ = cursor.until("*/", start)?,
        '#' => cursor.skip_line(),
        '@' if opens_line => cursor.skip_line(),
        '[' if is_note(*cursor) || (opens_line && is_number(*cursor)) => _ = cursor.until("]", start)?,
        '[' => return class(cursor, start, character).map(|class| Some(Kind::Item(class))),
        '-' => return Ok(Some(Kind::Minus)),
        '"' => return Ok(Some(Kind::Item(Part::text(cursor.until_on_line("\"", start)?.chars())))),
        '\'' => return Ok(Some(Kind::Item(Part::text(cursor.until_on_line("'", start)?.chars())))),
        mark @ ('=' | ',' | ';' | '{') => {
            let cause =
                format!("`{mark}` has no meaning in the W3C's EBNF, and that of ISO 14977 is not read");
            return Err(cursor.fail(start, cause));
        }
        other => return Err(cursor.fail(start, format!("`{other}` has no meaning in the W3C's EBNF"))),
    }
    Ok(None)
}

/// A hyphen is a part of a name only between two others.
fn name<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let start = cursor.offset;
    while !cursor.take_while(is_in_name).is_empty() {
        let is_joined =
            cursor.rest().strip_prefix(['-', '.']).is_some_and(|rest| rest.starts_with(is_in_name));
        cursor.offset += usize::from(is_joined);
    }
    (cursor.offset > start).then(|| &cursor.text[start..cursor.offset])
}

/// After a `[`: a note such as `[ WFC: Element Type Match ]`, which names a constraint outside the grammar.
fn is_note(mut cursor: Cursor) -> bool {
    cursor.take_while(|letter| letter == ' ');
    let word = cursor.take_while(char::is_alphabetic).to_lowercase();
    ["wfc", "vc", "nsc"].contains(&word.as_str()) && cursor.eat(":")
}

/// After a `[` that opens its line: the number of a rule, such as `[4a]`, which has the rule's name beside it.
fn is_number(mut cursor: Cursor) -> bool {
    let is_numeral = cursor.number(10).is_some();
    cursor.take_while(char::is_alphanumeric);
    let is_closed = cursor.eat("]");
    let is_on_one_line = !cursor.take_while(char::is_whitespace).contains('\n');
    let has_name = name(&mut cursor).is_some();
    cursor.take_while(char::is_whitespace);
    is_numeral && is_closed && is_on_one_line && has_name && cursor.eat("::=")
}

/// `#xN`.
fn code(cursor: &mut Cursor) -> Option<u32> {
    let mut ahead = *cursor;
    let code = ahead.eat("#x").then(|| ahead.number(16))??;
    *cursor = ahead;
    Some(code)
}

fn character(cursor: &mut Cursor) -> Result<Option<u32>> {
    Ok(code(cursor).or_else(|| cursor.bump().filter(|&letter| letter != '\n').map(u32::from)))
}

/// What follows the `[` at `start`. `character` reads one member, or gives `None` at the end of the line.
pub(super) fn class(
    cursor: &mut Cursor,
    start: usize,
    character: fn(&mut Cursor) -> Result<Option<u32>>,
) -> Result<Part> {
    let is_negated = cursor.eat("^");
    let mut class = between(1, 0);
    while !cursor.eat("]") {
        let offset = cursor.offset;
        let first = character(cursor)?.ok_or_else(|| cursor.unclosed(start))?;
        let is_range = !cursor.rest().starts_with("-]") && cursor.eat("-");
        let last = if is_range { character(cursor)?.ok_or_else(|| cursor.unclosed(start))? } else { first };
        if last < first {
            return Err(cursor.fail(offset, "the range runs backwards"));
        }
        class.union(&between(first, last));
    }
    if is_negated {
        class.negate();
    }
    Ok(Part::Characters(class))
}
