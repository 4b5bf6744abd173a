//! The words of a yacc file up to its second `%%`. Its C code is passed over.

use crate::base::Result;
use crate::language::published::cursor::Cursor;

#[derive(Clone, PartialEq)]
pub(super) enum Word<'a> {
    Name(&'a str),
    /// `'+'`, with its escape resolved.
    Character(String),
    /// `"+="`, likewise.
    Text(String),
    /// Without its `%`.
    Directive(&'a str),
    /// `%%`.
    Section,
    Mark(char),
    /// Code in braces, a type, a number or a name in square brackets. None changes the language.
    Other,
}

/// Each with its offset.
pub(super) fn words(text: &str) -> Result<Vec<(Word<'_>, usize)>> {
    let mut cursor = Cursor::new(text);
    let mut words = vec![];
    let mut sections = 0;
    while sections < 2 {
        cursor.take_while(char::is_whitespace);
        let offset = cursor.offset;
        if cursor.rest().is_empty() {
            break;
        }
        if !skip_comment(&mut cursor)? {
            let word = word(&mut cursor)?;
            sections += usize::from(word == Word::Section);
            words.push((word, offset));
        }
    }
    Ok(words)
}

fn skip_comment(cursor: &mut Cursor) -> Result<bool> {
    let start = cursor.offset;
    if cursor.eat("/*") {
        cursor.until("*/", start)?;
    } else if cursor.eat("//") {
        cursor.skip_line();
    }
    Ok(cursor.offset > start)
}

fn word<'a>(cursor: &mut Cursor<'a>) -> Result<Word<'a>> {
    let start = cursor.offset;
    let is_in_name = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '.' | '-');
    if cursor.eat("_(") {
        // An alias that is marked for translation.
        let alias = cursor.eat("\"").then(|| literal(cursor, '"', start + 2)).transpose()?;
        return alias.filter(|_| cursor.eat(")")).map(Word::Text).ok_or_else(|| cursor.unclosed(start + 1));
    }
    let name = cursor.take_while(is_in_name);
    if !name.is_empty() {
        return Ok(if name.starts_with(|first: char| first.is_ascii_digit()) {
            Word::Other
        } else {
            Word::Name(name)
        });
    }
    match cursor.bump().unwrap_or_default() {
        '%' if cursor.eat("%") => return Ok(Word::Section),
        '%' if cursor.eat("{") => skip_code(cursor, "%}", start)?,
        '%' if cursor.eat("?") => return Ok(Word::Directive("?")),
        '%' => return Ok(Word::Directive(cursor.take_while(is_in_name))),
        '\'' => return literal(cursor, '\'', start).map(Word::Character),
        '"' => return literal(cursor, '"', start).map(Word::Text),
        '{' => skip_code(cursor, "}", start)?,
        '<' => skip_type(cursor, start)?,
        '[' => _ = cursor.until_on_line("]", start)?,
        '#' if cursor.rest().starts_with("line") => cursor.skip_line(),
        mark => return Ok(Word::Mark(mark)),
    }
    Ok(Word::Other)
}

/// Up to and with `end`, which does not count in a comment or a literal, or within further braces.
fn skip_code(cursor: &mut Cursor, end: &str, start: usize) -> Result<()> {
    let mut braces = 0usize;
    while braces > 0 || !cursor.eat(end) {
        if skip_comment(cursor)? {
            continue;
        }
        match cursor.bump().ok_or_else(|| cursor.unclosed(start))? {
            '{' if end == "}" => braces += 1,
            '}' => braces = braces.saturating_sub(1),
            quote @ ('"' | '\'') => {
                // A quote that its line does not close opens nothing.
                let mut ahead = *cursor;
                if literal_text(&mut ahead, quote).is_some() {
                    *cursor = ahead;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// Such as `<std::vector<int>>`.
fn skip_type(cursor: &mut Cursor, start: usize) -> Result<()> {
    let mut open = 1;
    while open > 0 {
        cursor.eat("->");
        match cursor.bump().ok_or_else(|| cursor.unclosed(start))? {
            '<' => open += 1,
            '>' => open -= 1,
            _ => {}
        }
    }
    Ok(())
}

fn literal(cursor: &mut Cursor, quote: char, start: usize) -> Result<String> {
    match literal_text(cursor, quote) {
        Some(text) if text.is_empty() && quote == '\'' => {
            Err(cursor.fail(start, "a character must stand between these quotes"))
        }
        Some(text) => Ok(text),
        None => Err(cursor.unclosed(start)),
    }
}

/// What follows an opening quote. `None` if its line does not close it.
fn literal_text(cursor: &mut Cursor, quote: char) -> Option<String> {
    let mut text = String::new();
    loop {
        match cursor.bump()? {
            '\n' => return None,
            '\\' => text.push(escaped(cursor)?),
            letter if letter == quote => return Some(text),
            letter => text.push(letter),
        }
    }
}

/// What follows a backslash, as in C.
fn escaped(cursor: &mut Cursor) -> Option<char> {
    let code = match cursor.peek()? {
        '0'..='7' => cursor.number(8),
        'x' | 'u' | 'U' => cursor.bump().and_then(|_| cursor.number(16)),
        _ => {
            cursor.bump().map(|letter| "abtnvfr".find(letter).map_or(letter.into(), |index| 7 + index as u32))
        }
    };
    Some(code.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER))
}
