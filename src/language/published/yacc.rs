//! yacc and Bison. Actions and precedence are no part of the language, and `error` derives nothing.

mod lexer;

use rustc_hash::{FxHashMap, FxHashSet};

use self::lexer::Word;
use super::{Part, Syntax};
use crate::base::{Error, Result};

type Words<'w, 'a> = &'w [(Word<'a>, usize)];

/// The directives that make tokens of the names after them.
const DECLARE_TOKENS: [&str; 7] = ["token", "term", "left", "right", "nonassoc", "binary", "precedence"];

/// Those that stand in a rule, and take one word.
const IN_RULES: [&str; 5] = ["prec", "dprec", "merge", "expect", "expect-rr"];

pub(super) fn read(text: &str) -> Result<Syntax> {
    let words = lexer::words(text)?;
    let mut sections = words.split(|(word, _)| *word == Word::Section);
    let (Some(declarations), Some(mut rest)) = (sections.next(), sections.next()) else {
        return Err(Error::input("there is no `%%`, which a yacc file has before its rules"));
    };
    let mut file = File::default();
    file.declare(declarations);
    let mut rules = vec![];
    while let Some((first, offset)) = rest.first() {
        let (head, size) = (head_size(rest), piece_size(rest));
        match (first, head) {
            (Word::Name(name), Some(head)) => rules.push((*name, &rest[head..size])),
            (Word::Directive(_), _) => file.declare(&rest[..size]),
            _ => {
                return Err(Error::pointing(
                    text,
                    *offset,
                    "expected a rule, such as `sum: sum '+' NUMBER | NUMBER;`",
                ));
            }
        }
        rest = &rest[size..];
    }
    file.rules.extend(rules.iter().map(|(name, _)| *name));
    file.characters.extend(
        words.iter().filter_map(
            |(word, _)| if let Word::Character(name) = word { Some(name.as_str()) } else { None },
        ),
    );
    let mut syntax = Syntax { start: file.start.map(String::from), ..Syntax::default() };
    for (name, body) in rules {
        for alternative in body.split(|(word, _)| *word == Word::Mark('|')) {
            syntax.alternatives(name).push(file.alternative(alternative, text)?);
        }
    }
    Ok(syntax)
}

/// The words up to and with the colon, if a rule begins here.
fn head_size(words: Words) -> Option<usize> {
    match words {
        [(Word::Name(_), _), (Word::Mark(':'), _), ..] => Some(2),
        [(Word::Name(_), _), (Word::Other, _), (Word::Mark(':'), _), ..] => Some(3),
        _ => None,
    }
}

/// The words of the rule or the declaration that begins here. A rule needs no semicolon.
fn piece_size(words: Words) -> usize {
    let begins_piece = |&at: &usize| match words[at].0 {
        Word::Directive(name) => !IN_RULES.contains(&name) && !["empty", "?"].contains(&name),
        Word::Mark('|' | ';') => false,
        _ => head_size(&words[at..]).is_some() || words[at - 1].0 == Word::Mark(';'),
    };
    (1..words.len()).find(begins_piece).unwrap_or(words.len())
}

#[derive(Default)]
struct File<'a> {
    tokens: FxHashSet<&'a str>,
    /// The token that each string stands for.
    aliases: FxHashMap<&'a str, &'a str>,
    rules: FxHashSet<&'a str>,
    characters: FxHashSet<&'a str>,
    start: Option<&'a str>,
}

impl<'a> File<'a> {
    fn declare(&mut self, words: Words<'a, 'a>) {
        let mut directive = "";
        let mut last_token = None;
        for (word, _) in words {
            match word {
                Word::Directive(name) => (directive, last_token) = (*name, None),
                Word::Name(name) if directive == "start" => _ = self.start.get_or_insert(name),
                Word::Name(name) if DECLARE_TOKENS.contains(&directive) => {
                    self.tokens.insert(name);
                    last_token = Some(*name);
                }
                Word::Character(name) => last_token = Some(name),
                Word::Text(alias) if matches!(directive, "token" | "term") => {
                    self.aliases.extend(last_token.take().map(|token| (alias.as_str(), token)));
                }
                _ => {}
            }
        }
    }

    fn alternative(&self, words: Words, text: &str) -> Result<Part> {
        let mut parts = vec![];
        let mut words = words.iter();
        while let Some(&(ref word, offset)) = words.next() {
            match word {
                Word::Name("error" | "YYerror") => parts.push(Part::Choice(vec![])),
                Word::Name(name) => parts.push(self.named(name, offset)),
                Word::Character(name) => parts.push(Part::Token(self.character(name), offset)),
                Word::Text(name) => parts.push(Part::Token(self.string(name), offset)),
                Word::Directive(name) if IN_RULES.contains(name) => _ = words.next(),
                Word::Directive("?") => {
                    parts.push(Part::Refused("a predicate in code cannot be honoured".into(), offset))
                }
                Word::Directive("empty") | Word::Other | Word::Mark(';' | '=') => {}
                _ => return Err(Error::pointing(text, offset, "this has no meaning in a rule of yacc")),
            }
        }
        Ok(Part::Sequence(parts))
    }

    fn named(&self, name: &str, offset: usize) -> Part {
        match (self.rules.contains(name), self.tokens.contains(name) || matches!(name, "YYEOF" | "YYUNDEF")) {
            (true, false) => Part::Rule(name.into(), offset),
            (false, true) => Part::Token(name.into(), offset),
            (true, true) => Part::Refused(format!("`{name}` is declared as a token, and has a rule"), offset),
            (false, false) => Part::Refused(
                format!("`{name}` has no rule; if it is a token, declare it with `%token {name}`"),
                offset,
            ),
        }
    }

    /// A literal keeps its quotes only where another token has its name.
    fn character(&self, name: &str) -> String {
        if self.tokens.contains(name) { format!("'{name}'") } else { name.into() }
    }

    fn string(&self, name: &str) -> String {
        match self.aliases.get(name) {
            Some(&token) => token.into(),
            None if name.is_empty() || self.tokens.contains(name) || self.characters.contains(name) => {
                format!("\"{name}\"")
            }
            None => name.into(),
        }
    }
}
