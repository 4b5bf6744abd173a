//! The rules, choices, sequences and repeats that ABNF, EBNF and GBNF share. They differ only in their tokens.

use super::Part;
use super::cursor::Cursor;
use crate::base::{Error, Limit, Limits, Result};

#[derive(Clone, PartialEq)]
pub(super) enum Kind {
    Name(String),
    Defines,
    /// Adds alternatives to a rule.
    Extends,
    Bar,
    /// `(`, or `[` for what is optional.
    Open(char),
    Close(char),
    /// The least and the most copies of what comes next.
    Prefix(usize, Option<usize>),
    /// Likewise of what came before.
    Suffix(usize, Option<usize>),
    Minus,
    Item(Part),
}

pub(super) struct Token {
    pub kind: Kind,
    pub offset: usize,
    /// If it is the first on its line.
    pub indent: Option<usize>,
}

/// `next` reads one token, or passes over a comment.
pub(super) fn tokens(text: &str, next: fn(&mut Cursor) -> Result<Option<Kind>>) -> Result<Vec<Token>> {
    let mut cursor = Cursor::new(text);
    let mut tokens = vec![];
    loop {
        cursor.take_while(char::is_whitespace);
        if cursor.rest().is_empty() {
            return Ok(tokens);
        }
        let (offset, indent) = (cursor.offset, cursor.indent());
        tokens.extend(next(&mut cursor)?.map(|kind| Token { kind, offset, indent }));
    }
}

/// The marks that EBNF and GBNF have in common.
pub(super) fn mark(cursor: &mut Cursor) -> Option<Kind> {
    let marks = [
        ("::=", Kind::Defines),
        ("|", Kind::Bar),
        ("(", Kind::Open('(')),
        (")", Kind::Close('(')),
        ("*", Kind::Suffix(0, None)),
        ("+", Kind::Suffix(1, None)),
        ("?", Kind::Suffix(0, Some(1))),
    ];
    marks.into_iter().find(|(mark, _)| cursor.eat(mark)).map(|(_, kind)| kind)
}

pub(super) struct Rule<'a> {
    pub name: &'a str,
    pub head: &'a Token,
    pub is_extension: bool,
    pub body: &'a [Token],
}

/// Each begins with a name and its sign. `example` shows one.
pub(super) fn rules<'a>(text: &str, mut tokens: &'a [Token], example: &str) -> Result<Vec<Rule<'a>>> {
    let begins_rule = |tokens: &[Token]| {
        matches!(
            tokens,
            [Token { kind: Kind::Name(_), .. }, Token { kind: Kind::Defines | Kind::Extends, .. }, ..]
        )
    };
    let mut rules = vec![];
    while let Some(head) = tokens.first() {
        let (Kind::Name(name), true) = (&head.kind, begins_rule(tokens)) else {
            return Err(Error::pointing(text, head.offset, format!("expected a rule, such as `{example}`")));
        };
        let end = (2..tokens.len()).find(|&at| begins_rule(&tokens[at..])).unwrap_or(tokens.len());
        rules.push(Rule { name, head, is_extension: tokens[1].kind == Kind::Extends, body: &tokens[2..end] });
        tokens = &tokens[end..];
    }
    Ok(rules)
}

/// Fails past the limit on repetition, or if the counts run backwards.
pub(super) fn repeat(
    body: Part,
    (min, max): (usize, Option<usize>),
    place: Cursor,
    limits: &Limits,
) -> Result<Part> {
    if max.is_some_and(|max| max < min) {
        return Err(place.fail(place.offset, "the counts of this repetition run backwards"));
    }
    within(Limit::Repetition, max.unwrap_or(min), "the repetition", place, limits)?;
    Ok(Part::Repeat(body.into(), min, max))
}

fn within(limit: Limit, size: usize, what: &str, place: Cursor, limits: &Limits) -> Result<()> {
    if size as u64 <= limits.get(limit) {
        return Ok(());
    }
    let line = place.text[..place.offset].matches('\n').count() + 1;
    Err(limits.exceeded(limit, format_args!("line {line}: {what}")))
}

pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub limits: &'a Limits,
    /// Whether an alternative may have nothing in it.
    pub allows_empty: bool,
}

/// A part, and the depth of its tree.
type Parsed = (Part, usize);

impl Parser<'_> {
    pub fn body(&self, rule: &Rule) -> Result<Part> {
        let mut tokens = rule.body;
        let (body, _) = self.choice(&mut tokens, rule.head, 0)?;
        match tokens.first() {
            Some(token) => Err(self.fail(token, "this closes nothing")),
            None => Ok(body),
        }
    }

    fn fail(&self, token: &Token, cause: &str) -> Error {
        Error::pointing(self.text, token.offset, cause)
    }

    fn place(&self, token: &Token) -> Cursor<'_> {
        Cursor { text: self.text, offset: token.offset }
    }

    /// One more than `depth`, within the limit.
    fn deeper(&self, depth: usize, token: &Token) -> Result<usize> {
        within(
            Limit::Nesting,
            depth + 1,
            "the depth of brackets and operators",
            self.place(token),
            self.limits,
        )?;
        Ok(depth + 1)
    }

    /// `opener` is the token before it, and `brackets` says how many are open.
    fn choice<'t>(&self, tokens: &mut &'t [Token], mut opener: &'t Token, brackets: usize) -> Result<Parsed> {
        let mut options = vec![];
        let mut depth = 0;
        loop {
            let mut items = vec![];
            while tokens.first().is_some_and(|token| !matches!(token.kind, Kind::Bar | Kind::Close(_))) {
                let (item, of_item) = self.difference(tokens, opener, brackets)?;
                items.push(item);
                depth = depth.max(of_item);
            }
            if items.is_empty() && !self.allows_empty {
                return Err(
                    self.fail(opener, "an alternative must follow this; the empty word is written \"\"")
                );
            }
            options.push(Part::Sequence(items));
            let Some((bar, rest)) = tokens.split_first().filter(|(token, _)| token.kind == Kind::Bar) else {
                return Ok((Part::Choice(options), depth));
            };
            (opener, *tokens) = (bar, rest);
        }
    }

    fn difference<'t>(&self, tokens: &mut &'t [Token], before: &'t Token, brackets: usize) -> Result<Parsed> {
        let (mut part, mut depth) = self.suffixed(tokens, before, brackets)?;
        while let Some((minus, rest)) = tokens.split_first().filter(|(token, _)| token.kind == Kind::Minus) {
            *tokens = rest;
            let (dropped, of_dropped) = self.suffixed(tokens, minus, brackets)?;
            part = Part::Difference([part, dropped].into(), minus.offset);
            depth = self.deeper(depth.max(of_dropped), minus)?;
        }
        Ok((part, depth))
    }

    fn suffixed<'t>(&self, tokens: &mut &'t [Token], before: &'t Token, brackets: usize) -> Result<Parsed> {
        let (mut part, mut depth) = self.item(tokens, before, brackets)?;
        while let [suffix @ Token { kind: Kind::Suffix(min, max), .. }, rest @ ..] = *tokens {
            *tokens = rest;
            part = repeat(part, (*min, *max), self.place(suffix), self.limits)?;
            depth = self.deeper(depth, suffix)?;
        }
        Ok((part, depth))
    }

    fn item<'t>(&self, tokens: &mut &'t [Token], before: &'t Token, brackets: usize) -> Result<Parsed> {
        let (token, rest) =
            tokens.split_first().ok_or_else(|| self.fail(before, "an item must follow this"))?;
        *tokens = rest;
        match token.kind {
            Kind::Name(ref name) => Ok((Part::Rule(name.clone(), token.offset), 0)),
            Kind::Item(ref part) => Ok((part.clone(), 0)),
            Kind::Prefix(min, max) if !matches!(rest.first(), Some(Token { kind: Kind::Prefix(..), .. })) => {
                let (body, depth) = self.item(tokens, token, brackets)?;
                Ok((repeat(body, (min, max), self.place(token), self.limits)?, depth))
            }
            Kind::Open(bracket) => {
                let (inner, depth) = self.choice(tokens, token, self.deeper(brackets, token)?)?;
                let closer = tokens.split_first().filter(|(closer, _)| closer.kind == Kind::Close(bracket));
                *tokens = closer.ok_or_else(|| self.place(token).unclosed(token.offset))?.1;
                let part = if bracket == '[' { Part::Repeat(inner.into(), 0, Some(1)) } else { inner };
                Ok((part, self.deeper(depth, token)?))
            }
            _ => Err(self.fail(token, "expected a name, a string or a bracket here")),
        }
    }
}
