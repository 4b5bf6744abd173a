//! ABNF, as in RFC 5234 and RFC 7405.

use super::cursor::Cursor;
use super::parser::{self, Kind, Parser, Rule};
use super::{Part, Syntax};
use crate::base::{Error, Limits, Result, excerpt};
use crate::language::characters::{between, only};

/// The rules that every ABNF file may use, from appendix B of RFC 5234. None depends on another, since a file may
/// give one of these names a meaning of its own.
const CORE: &str = "
ALPHA = %x41-5A / %x61-7A
BIT = %x30-31
CHAR = %x01-7F
CR = %x0D
CRLF = %x0D.0A
CTL = %x00-1F / %x7F
DIGIT = %x30-39
DQUOTE = %x22
HEXDIG = %x30-39 / %x41-46 / %x61-66
HTAB = %x09
LF = %x0A
LWSP = *([%x0D.0A] (%x20 / %x09))
OCTET = %x00-FF
SP = %x20
VCHAR = %x21-7E
WSP = %x20 / %x09
";

pub(super) fn read(text: &str, limits: &Limits) -> Result<Syntax> {
    let mut syntax = Syntax { ignores_case: true, ..Syntax::default() };
    let extensions = add_definitions(text, &mut syntax, limits)?;
    let mut core = Syntax { ignores_case: true, ..Syntax::default() };
    add_definitions(CORE, &mut core, &Limits::default())?;
    if syntax.rules.is_empty() {
        return Ok(syntax);
    }
    for (name, body) in core.rules.into_values() {
        // A file often defines a core rule as prose that points to the RFC.
        let own = syntax.alternatives(&name);
        if own.iter().all(is_prose) {
            *own = body;
        }
    }
    for (name, offset, body) in extensions {
        let alternatives = syntax.alternatives(&name);
        if alternatives.is_empty() {
            alternatives.push(Part::Refused(
                format!("`=/` adds to `{name}`, which this file does not define"),
                offset,
            ));
        }
        alternatives.push(body);
    }
    Ok(syntax)
}

/// Returns the rules with `=/`, each as its name, its offset and its body.
fn add_definitions(text: &str, syntax: &mut Syntax, limits: &Limits) -> Result<Vec<(String, usize, Part)>> {
    let parser = Parser { text, limits, allows_empty: false };
    let mut extensions = vec![];
    for rule in parser::rules(text, &parser::tokens(text, token)?, "name = \"a\" / other")? {
        check_indents(text, &rule)?;
        let body = parser.body(&rule)?;
        if rule.is_extension {
            extensions.push((rule.name.to_owned(), rule.head.offset, body));
        } else {
            syntax.define(rule.name, rule.head.offset, body);
        }
    }
    Ok(extensions)
}

/// Otherwise a line of an RFC's prose would be taken for more of the rule above it.
fn check_indents(text: &str, rule: &Rule) -> Result<()> {
    let Some(margin) = rule.head.indent else {
        return Err(Error::pointing(text, rule.head.offset, "a rule begins on a new line"));
    };
    match rule.body.iter().find(|token| token.indent.is_some_and(|indent| indent <= margin)) {
        Some(token) => Err(Error::pointing(
            text,
            token.offset,
            "expected a rule; indent a line to continue one, or begin a comment with `;`",
        )),
        None => Ok(()),
    }
}

fn is_prose(part: &Part) -> bool {
    match part {
        Part::Choice(parts) | Part::Sequence(parts) => matches!(&parts[..], [only] if is_prose(only)),
        _ => matches!(part, Part::Refused(..)),
    }
}

fn token(cursor: &mut Cursor) -> Result<Option<Kind>> {
    let start = cursor.offset;
    match cursor.peek().unwrap_or_default() {
        '0'..='9' | '*' | '#' => return Ok(Some(repetition(cursor))),
        'A'..='Z' | 'a'..='z' => {
            let name =
                cursor.take_while(|letter| letter.is_ascii_alphanumeric() || matches!(letter, '-' | '_'));
            return Ok(Some(Kind::Name(name.into())));
        }
        _ => {}
    }
    Ok(Some(match cursor.bump().unwrap_or_default() {
        ';' => {
            cursor.skip_line();
            return Ok(None);
        }
        '=' if cursor.eat("/") => Kind::Extends,
        '=' => Kind::Defines,
        '/' => Kind::Bar,
        bracket @ ('(' | '[') => Kind::Open(bracket),
        ')' => Kind::Close('('),
        ']' => Kind::Close('['),
        '"' => Kind::Item(in_any_case(cursor.until_on_line("\"", start)?)),
        '%' => Kind::Item(value(cursor, start)?),
        '<' => {
            let prose = excerpt(cursor.until(">", start)?, 60);
            Kind::Item(Part::Refused(
                format!("<{prose}> is prose, which gramsat cannot read; write it as a rule"),
                start,
            ))
        }
        '|' => return Err(cursor.fail(start, "ABNF writes a choice with `/`")),
        other => return Err(cursor.fail(start, format!("`{other}` has no meaning in ABNF"))),
    }))
}

fn repetition(cursor: &mut Cursor) -> Kind {
    let start = cursor.offset;
    let least = cursor.number(10).map(|count| count as usize);
    if cursor.eat("#") {
        cursor.number(10);
        let cause =
            "a list with `#` is HTTP's own extension of ABNF; write it out, as in `a *(OWS \",\" OWS a)`";
        return Kind::Item(Part::Refused(cause.into(), start));
    }
    let most = if cursor.eat("*") { cursor.number(10).map(|count| count as usize) } else { least };
    Kind::Prefix(least.unwrap_or(0), most)
}

fn in_any_case(text: &str) -> Part {
    let either_case = |letter: char| {
        let mut class = only(letter.to_ascii_lowercase());
        class.union(&only(letter.to_ascii_uppercase()));
        Part::Characters(class)
    };
    Part::Sequence(text.chars().map(either_case).collect())
}

/// What follows a `%`.
fn value(cursor: &mut Cursor, start: usize) -> Result<Part> {
    let radix = match cursor.bump().map(|letter| letter.to_ascii_lowercase()) {
        Some('s') if cursor.eat("\"") => {
            return Ok(Part::text(cursor.until_on_line("\"", start + 2)?.chars()));
        }
        Some('i') if cursor.eat("\"") => return Ok(in_any_case(cursor.until_on_line("\"", start + 2)?)),
        Some('b') => 2,
        Some('d') => 10,
        Some('x') => 16,
        _ => return Err(cursor.fail(start, "expected a value such as %x41, %d13.10, %x30-39 or %s\"text\"")),
    };
    let code = |cursor: &mut Cursor| {
        let number = cursor.number(radix).filter(|_| !cursor.peek().is_some_and(char::is_alphanumeric));
        number.ok_or_else(|| cursor.fail(cursor.offset, format!("expected a digit in base {radix}")))
    };
    let mut codes = vec![code(cursor)?];
    if cursor.eat("-") {
        return match code(cursor)? {
            last if last < codes[0] => Err(cursor.fail(start, "the range runs backwards")),
            last => Ok(Part::Characters(between(codes[0], last))),
        };
    }
    while cursor.eat(".") {
        codes.push(code(cursor)?);
    }
    Ok(Part::Sequence(codes.into_iter().map(|code| Part::Characters(between(code, code))).collect()))
}
