//! Splits grammar text into tokens.

use crate::base::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind<'a> {
    Name(&'a str),
    Quoted(String),
    Arrow,
    /// One of `| ( ) * + ? .`
    Mark(char),
    /// The text between `{` and `}`.
    Braces(&'a str),
    /// The text between `[` and `]`.
    Brackets(&'a str),
    /// The names between `[^` and `]`, each with whether it is quoted.
    Complement(Vec<(String, bool)>),
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind<'a>,
    pub offset: usize,
    pub end: usize,
    pub opens_line: bool,
}

const ARROWS: [&str; 3] = ["->", "::=", "→"];

fn arrow(text: &str) -> Option<usize> {
    ARROWS.iter().find(|arrow| text.starts_with(**arrow)).map(|arrow| arrow.len())
}

pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens = vec![];
    let mut offset = 0;
    let mut opens_line = true;
    while let Some(first) = text[offset..].chars().next() {
        let rest = &text[offset..];
        if first.is_whitespace() || first == '#' {
            opens_line |= first == '\n';
            offset += if first == '#' { rest.find('\n').unwrap_or(rest.len()) } else { first.len_utf8() };
            continue;
        }
        let (kind, size) = token(rest, first).map_err(|cause| Error::pointing(text, offset, cause))?;
        tokens.push(Token { kind, offset, end: offset + size, opens_line });
        offset += size;
        opens_line = false;
    }
    Ok(tokens)
}

fn token(rest: &str, first: char) -> std::result::Result<(Kind<'_>, usize), String> {
    if let Some(size) = arrow(rest) {
        return Ok((Kind::Arrow, size));
    }
    if let Some(quoted) = quoted(rest) {
        return quoted.map(|(name, size)| (Kind::Quoted(name), size));
    }
    if rest.starts_with("[^") {
        return complement(rest);
    }
    let literally = format!("for the symbol itself, write '{first}'");
    match first {
        '|' | '(' | ')' | '*' | '+' | '?' | '.' => Ok((Kind::Mark(first), 1)),
        '}' | ']' => Err(format!("this `{first}` closes nothing; {literally}")),
        '{' | '[' => {
            let close = if first == '{' { '}' } else { ']' };
            let end = rest.find([close, '\n']).filter(|&end| rest[end..].starts_with(close));
            let end =
                end.ok_or_else(|| format!("this `{first}` has no `{close}` on its line; {literally}"))?;
            let inside = &rest[1..end];
            Ok((if first == '{' { Kind::Braces(inside) } else { Kind::Brackets(inside) }, end + 1))
        }
        _ => {
            let ends = |&(at, c): &(usize, char)| {
                c.is_whitespace() || "|()*+?.{}[]#".contains(c) || arrow(&rest[at..]).is_some()
            };
            let size = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
            Ok((Kind::Name(&rest[..size]), size))
        }
    }
}

fn complement(text: &str) -> std::result::Result<(Kind<'_>, usize), String> {
    let line = text.lines().next().unwrap_or(text);
    let mut rest = line["[^".len()..].trim_start();
    let mut names = vec![];
    while !rest.starts_with(']') {
        let in_quotes = quoted(rest).transpose()?;
        let is_quoted = in_quotes.is_some();
        let bare =
            rest.find(|c: char| c.is_whitespace() || c == ']').map(|size| (rest[..size].to_owned(), size));
        let (name, size) = in_quotes.or(bare).ok_or("this `[^` has no `]` on its line")?;
        names.push((name, is_quoted));
        rest = rest[size..].trim_start();
    }
    if names.is_empty() {
        return Err("list the symbols that `[^ ]` leaves out; any symbol is `.`".into());
    }
    Ok((Kind::Complement(names), line.len() - rest.len() + 1))
}

/// A quoted name at the start of `text`, and its size in bytes. `None` if no quote begins there.
pub(crate) fn quoted(text: &str) -> Option<std::result::Result<(String, usize), String>> {
    let open = text.chars().next()?;
    let close = match open {
        '\'' | '"' => open,
        '‘' => '’',
        '“' => '”',
        _ => return None,
    };
    let mut name = String::new();
    let mut rest = &text[open.len_utf8()..];
    while let Some(first) = rest.chars().next().filter(|&first| first != '\n') {
        rest = &rest[first.len_utf8()..];
        if first == close {
            return Some(Ok((name, text.len() - rest.len())));
        }
        match (first == '\\').then(|| escape(rest, close)) {
            Some(Ok((letter, after))) => {
                name.push(letter);
                rest = after;
            }
            Some(Err(cause)) => return Some(Err(cause)),
            None => name.push(first),
        }
    }
    Some(Err("this quote is not closed on its line".into()))
}

/// The character that a backslash before `text` stands for, and the text after the escape.
fn escape(text: &str, close: char) -> std::result::Result<(char, &str), String> {
    let mut letters = text.chars();
    let (first, rest) = (letters.next(), letters.as_str());
    let digits_and_rest = match first {
        Some('n') => return Ok(('\n', rest)),
        Some('r') => return Ok(('\r', rest)),
        Some('t') => return Ok(('\t', rest)),
        Some(itself) if itself == close || itself == '\\' => return Ok((itself, rest)),
        Some('x') => rest.split_at_checked(2),
        Some('u') => rest.strip_prefix('{').and_then(|inside| inside.split_once('}')),
        _ => return Ok(('\\', text)),
    };
    let numbered = digits_and_rest.and_then(|(digits, rest)| {
        let is_plain = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        let number = u32::from_str_radix(digits, 16).ok().filter(|_| is_plain)?;
        Some((char::from_u32(number)?, rest))
    });
    numbered.ok_or_else(|| r"write a character's number as \x41 or \u{20AC}, and a backslash as \\".into())
}

/// `name` in quotes, so that [`quoted`] reads it back.
pub(crate) fn quote(name: &str) -> String {
    let escaped = |letter: char| match letter {
        '\\' | '\'' => format!("\\{letter}"),
        _ if letter.is_control() => letter.escape_default().to_string(),
        _ => letter.to_string(),
    };
    format!("'{}'", name.chars().map(escaped).collect::<String>())
}
