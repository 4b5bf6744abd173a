//! GBNF, the notation of llama.cpp.

use super::cursor::Cursor;
use super::parser::{self, Kind, Parser, Rule};
use super::{Part, Syntax, ebnf};
use crate::base::{Error, Limits, Result};
use crate::language::characters::{between, every_character};

pub(super) fn read(text: &str, limits: &Limits) -> Result<Syntax> {
    let parser = Parser { text, limits, allows_empty: true };
    let mut syntax = Syntax { start: Some("root".into()), ..Syntax::default() };
    for rule in parser::rules(text, &parser::tokens(text, token)?, "root ::= \"a\" | other")? {
        // As in llama.cpp, a later definition replaces an earlier one.
        *syntax.alternatives(rule.name) = vec![parser.body(&rule)?];
        check_lines(text, &rule)?;
    }
    Ok(syntax)
}

/// A rule ends with its line, except within brackets and at a `|`.
fn check_lines(text: &str, rule: &Rule) -> Result<()> {
    let mut brackets = 0;
    for pair in rule.body.windows(2) {
        brackets += i32::from(pair[0].kind == Kind::Open('(')) - i32::from(pair[0].kind == Kind::Close('('));
        if pair[1].indent.is_some() && brackets == 0 && pair.iter().all(|token| token.kind != Kind::Bar) {
            let cause = "expected a rule; one goes on to the next line only within brackets, or after `|`";
            return Err(Error::pointing(text, pair[1].offset, cause));
        }
    }
    Ok(())
}

fn token(cursor: &mut Cursor) -> Result<Option<Kind>> {
    let start = cursor.offset;
    if let Some(mark) = parser::mark(cursor) {
        return Ok(Some(mark));
    }
    let name = cursor.take_while(|letter| letter.is_ascii_alphanumeric() || matches!(letter, '-' | '_'));
    if !name.is_empty() {
        return Ok(Some(Kind::Name(name.into())));
    }
    Ok(Some(match cursor.bump().unwrap_or_default() {
        '#' => {
            cursor.skip_line();
            return Ok(None);
        }
        '"' => Kind::Item(string(cursor, start)?),
        '[' => Kind::Item(ebnf::class(cursor, start, character)?),
        '.' => Kind::Item(Part::Characters(every_character())),
        '{' => counts(cursor.until("}", start)?)
            .ok_or_else(|| cursor.fail(start, "expected {n}, {m,} or {m,n}"))?,
        mark @ ('<' | '!') if mark == '<' || cursor.eat("<") => {
            cursor.until_on_line(">", start)?;
            Kind::Item(Part::Refused(
                "this names a token of a language model, and here a cell holds a character".into(),
                start,
            ))
        }
        other => return Err(cursor.fail(start, format!("`{other}` has no meaning in GBNF"))),
    }))
}

fn counts(inside: &str) -> Option<Kind> {
    let number = |text: &str| {
        let mut cursor = Cursor::new(text.trim());
        cursor.number(10).filter(|_| cursor.rest().is_empty()).map(|count| count as usize)
    };
    Some(match inside.split_once(',') {
        None => Kind::Suffix(number(inside)?, number(inside)),
        Some((least, most)) if most.trim().is_empty() => Kind::Suffix(number(least)?, None),
        Some((least, most)) if least.trim().is_empty() => Kind::Suffix(0, Some(number(most)?)),
        Some((least, most)) => Kind::Suffix(number(least)?, Some(number(most)?)),
    })
}

fn string(cursor: &mut Cursor, start: usize) -> Result<Part> {
    let mut parts = vec![];
    while !cursor.eat("\"") {
        let code = character(cursor)?.ok_or_else(|| cursor.unclosed(start))?;
        parts.push(Part::Characters(between(code, code)));
    }
    Ok(Part::Sequence(parts))
}

/// `None` at the end of the text. A line break stands for itself.
fn character(cursor: &mut Cursor) -> Result<Option<u32>> {
    let start = cursor.offset;
    if !cursor.eat("\\") {
        return Ok(cursor.bump().map(u32::from));
    }
    let digits = match cursor.bump() {
        Some('x') => 2,
        Some('u') => 4,
        Some('U') => 8,
        Some('t') => return Ok(Some(9)),
        Some('n') => return Ok(Some(10)),
        Some('r') => return Ok(Some(13)),
        Some(mark) if mark.is_ascii_punctuation() => return Ok(Some(mark.into())),
        _ => return Err(cursor.fail(start, "GBNF has no such escape")),
    };
    let hex = cursor.rest().get(..digits).filter(|hex| hex.bytes().all(|digit| digit.is_ascii_hexdigit()));
    let hex =
        hex.ok_or_else(|| cursor.fail(start, format!("this escape takes {digits} hexadecimal digits")))?;
    cursor.offset += digits;
    Ok(u32::from_str_radix(hex, 16).ok())
}
