//! Grammars as they are published. Each notation is read into one syntax tree, which then becomes a [`Grammar`].

mod abnf;
mod cursor;
mod difference;
mod ebnf;
mod gbnf;
mod parser;
mod pattern;
mod yacc;

use indexmap::IndexMap;
use regex_syntax::hir::ClassUnicode;

use self::difference::Difference;
use super::Notation;
use super::names::Vocabulary;
use crate::base::{Error, Guard, Result, hint};
use crate::model::{Expr, Grammar};

/// A part of a rule. A number in it is an offset in the text, for errors.
#[derive(Clone, PartialEq)]
enum Part {
    Characters(ClassUnicode),
    Token(String, usize),
    Rule(String, usize),
    Sequence(Vec<Part>),
    Choice(Vec<Part>),
    Repeat(Box<Part>, usize, Option<usize>),
    /// The words of the first that the second does not have.
    Difference(Box<[Part; 2]>, usize),
    /// What cannot be honoured, with the reason. It is an error only where the start reaches it.
    Refused(String, usize),
}

impl Part {
    fn text(text: impl IntoIterator<Item = char>) -> Part {
        Part::Sequence(
            text.into_iter().map(|letter| Part::Characters(super::characters::only(letter))).collect(),
        )
    }
}

/// The rules of a file, in their order.
#[derive(Default)]
struct Syntax {
    /// By the name that is looked up: the name as it is written, and the alternatives.
    rules: IndexMap<String, (String, Vec<Part>)>,
    /// Without one, the first rule is the start.
    start: Option<String>,
    /// Whether `Rule` and `rule` are one name.
    ignores_case: bool,
}

impl Syntax {
    fn key(&self, name: &str) -> String {
        if self.ignores_case { name.to_lowercase() } else { name.to_owned() }
    }

    fn has(&self, name: &str) -> bool {
        self.rules.contains_key(&self.key(name))
    }

    fn alternatives(&mut self, name: &str) -> &mut Vec<Part> {
        &mut self.rules.entry(self.key(name)).or_insert_with(|| (name.to_owned(), vec![])).1
    }

    /// For a notation in which a name has one definition.
    fn define(&mut self, name: &str, offset: usize, body: Part) {
        let twice = || {
            Part::Refused(format!("`{name}` is defined twice; remove one definition, or join them"), offset)
        };
        let body = if self.has(name) { twice() } else { body };
        self.alternatives(name).push(body);
    }

    fn missing(&self, name: &str) -> String {
        format!("there is no rule `{name}`{}", hint(name, self.rules.values().map(|(name, _)| name.as_str())))
    }
}

/// The rules that `start` reaches, or that the notation's own start does.
pub(crate) fn parse(
    text: &str,
    notation: Notation,
    start: Option<&str>,
    vocabulary: &mut Vocabulary,
    guard: &Guard,
) -> Result<Grammar> {
    let limits = &guard.limits;
    let syntax = match notation {
        Notation::Abnf => abnf::read(text, limits)?,
        Notation::Ebnf => ebnf::read(text, limits)?,
        Notation::Gbnf => gbnf::read(text, limits)?,
        Notation::Yacc => yacc::read(text)?,
        Notation::Regex if start.is_some() => {
            return Err(Error::input("a pattern has no rules to start from"));
        }
        Notation::Regex => return parse_pattern(pattern::line_of(text)?, vocabulary, guard),
        Notation::Gramsat => return super::grammar::parse_grammar(text, start, vocabulary, limits),
    };
    let first = syntax.rules.keys().next().ok_or_else(|| Error::input("the grammar has no rules"))?;
    let start = start.or(syntax.start.as_deref()).unwrap_or(first);
    if notation.has_characters() {
        vocabulary.expect_characters();
    }
    let mut linker = Linker::new(text, &syntax, vocabulary);
    linker
        .rule(start)
        .map_err(|cause| Error::input(cause + ". `--rule`, or \"rule\" in an instance, names the start"))?;
    while let Some((name, alternatives)) = linker.waiting.pop_front() {
        linker.owner = name;
        linker.grammar.bodies[name] = Expr::Choice(linker.each(alternatives)?);
    }
    let Linker { grammar, differences, vocabulary, .. } = linker;
    difference::resolve(grammar, differences, text, vocabulary.symbols.names.len(), guard)
}

/// A pattern, just as it is given.
pub(crate) fn parse_pattern(text: &str, vocabulary: &mut Vocabulary, guard: &Guard) -> Result<Grammar> {
    vocabulary.expect_characters();
    let part = pattern::read(text, &guard.limits)?;
    Linker::new(text, &Syntax::default(), vocabulary).expr(&part).map(Grammar::of_expression)
}

/// Gives rules and symbols their numbers as they are reached.
struct Linker<'a> {
    text: &'a str,
    syntax: &'a Syntax,
    vocabulary: &'a mut Vocabulary,
    grammar: Grammar,
    /// By rule of the syntax.
    numbers: Vec<Option<usize>>,
    waiting: std::collections::VecDeque<(usize, &'a [Part])>,
    /// The rule whose body is being linked.
    owner: usize,
    differences: Vec<Difference>,
}

impl<'a> Linker<'a> {
    fn new(text: &'a str, syntax: &'a Syntax, vocabulary: &'a mut Vocabulary) -> Self {
        Linker {
            text,
            syntax,
            vocabulary,
            grammar: Grammar { names: vec![], bodies: vec![] },
            numbers: vec![None; syntax.rules.len()],
            waiting: Default::default(),
            owner: 0,
            differences: vec![],
        }
    }

    fn rule(&mut self, name: &str) -> std::result::Result<usize, String> {
        let syntax = self.syntax;
        let (index, _, (name, alternatives)) =
            syntax.rules.get_full(&syntax.key(name)).ok_or_else(|| syntax.missing(name))?;
        Ok(*self.numbers[index].get_or_insert_with(|| {
            self.waiting.push_back((self.grammar.names.len(), alternatives));
            self.grammar.names.push(name.clone());
            self.grammar.bodies.push(Expr::Choice(vec![]));
            self.grammar.names.len() - 1
        }))
    }

    fn each(&mut self, parts: &[Part]) -> Result<Vec<Expr>> {
        parts.iter().map(|part| self.expr(part)).collect()
    }

    fn expr(&mut self, part: &Part) -> Result<Expr> {
        let text = self.text;
        let at = |offset: &usize| {
            let offset = *offset;
            move |cause: String| Error::pointing(text, offset, cause)
        };
        Ok(match part {
            Part::Characters(class) => Expr::Symbols(self.vocabulary.characters(class)),
            Part::Token(name, offset) => Expr::symbol(self.vocabulary.symbol(name).map_err(at(offset))?),
            Part::Rule(name, offset) => Expr::Nonterminal(self.rule(name).map_err(at(offset))?),
            Part::Sequence(parts) => Expr::sequence(self.each(parts)?),
            Part::Choice(parts) => Expr::Choice(self.each(parts)?),
            Part::Repeat(_, _, Some(0)) => Expr::EMPTY_WORD,
            Part::Repeat(body, min, max) => {
                Expr::Repeat { body: self.expr(body)?.into(), min: *min, max: *max }
            }
            Part::Difference(sides, offset) => {
                let bodies = [self.expr(&sides[0])?, self.expr(&sides[1])?];
                let [kept, dropped] = bodies.map(|body| self.grammar.add_helper(self.owner, body));
                self.differences.push(Difference { kept, dropped, offset: *offset });
                Expr::Nonterminal(kept)
            }
            Part::Refused(cause, offset) => return Err(at(offset)(cause.clone())),
        })
    }
}
