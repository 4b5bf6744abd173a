//! Parses the right-hand side of a rule.

use super::doubts::Reading;
use super::lexer::{Kind, Token, quote};
use super::suffix;
use crate::base::{Error, Limit, Limits, Numbering, Result, hint};
use crate::language::foreign::is_range;
use crate::language::names::Vocabulary;
use crate::model::Expr;

pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub nonterminals: Numbering,
    /// The symbols that the enclosing `for` clauses stand for.
    pub bindings: Vec<(&'a str, usize)>,
    pub vocabulary: &'a mut Vocabulary,
    pub limits: &'a Limits,
}

/// An expression, and the most suffixes that stand on other suffixes along a path down it. Each deepens the tree as
/// a bracket does.
type Parsed = (Expr, usize);

impl Parser<'_> {
    pub fn fail(&self, token: &Token, cause: impl Into<String>) -> Error {
        Error::pointing(self.text, token.offset, cause)
    }

    /// Fails if the text, now parsed, may have been meant to say something else.
    pub fn refuse_doubts(&self, tokens: &[Token], first_new_symbol: usize) -> Result<()> {
        let (text, rules, vocabulary) = (self.text, &self.nonterminals, &*self.vocabulary);
        if vocabulary.trusts_text {
            return Ok(());
        }
        Reading { text, tokens, rules, vocabulary, first_new_symbol }.refuse_doubts()
    }

    pub fn expression(&mut self, mut tokens: &[Token]) -> Result<Expr> {
        let (expr, _) = self.choice(&mut tokens, 0)?;
        match tokens.first() {
            Some(token) => Err(self.fail(token, "this `)` closes nothing; for the symbol itself, write ')'")),
            None => Ok(expr),
        }
    }

    fn choice(&mut self, tokens: &mut &[Token], depth: usize) -> Result<Parsed> {
        let mut options = vec![];
        let mut items = vec![];
        let mut height = 0;
        let join = |mut parts: Vec<Expr>, wrap: fn(Vec<Expr>) -> Expr| {
            if parts.len() == 1 { parts.remove(0) } else { wrap(parts) }
        };
        while let Some((token, rest)) = tokens.split_first().filter(|(t, _)| t.kind != Kind::Mark(')')) {
            *tokens = rest;
            if token.kind == Kind::Mark('|') {
                options.push(join(std::mem::take(&mut items), Expr::Sequence));
                continue;
            }
            let atom = self.atom(token, tokens, depth)?;
            let (item, item_height) = self.suffixes(atom, tokens)?;
            items.push(item);
            height = height.max(item_height);
        }
        options.push(join(items, Expr::Sequence));
        Ok((join(options, Expr::Choice), height))
    }

    fn atom(&mut self, token: &Token, tokens: &mut &[Token], depth: usize) -> Result<Parsed> {
        let expr = match &token.kind {
            Kind::Mark('(') => {
                self.check_nesting(token, depth + 1)?;
                let inner = self.choice(tokens, depth + 1)?;
                *tokens = tokens.get(1..).ok_or_else(|| self.fail(token, "this `(` is never closed"))?;
                return Ok(inner);
            }
            Kind::Mark('.') => Expr::AnySymbol,
            Kind::Complement(names) => self.complement(names).map_err(|cause| self.fail(token, cause))?,
            Kind::Name("ε") => Expr::Sequence(vec![]),
            Kind::Quoted(name) if name.is_empty() => Expr::Sequence(vec![]),
            Kind::Quoted(name) => {
                Expr::Symbols(vec![self.vocabulary.symbol(name).map_err(|cause| self.fail(token, cause))?])
            }
            Kind::Name(name) => self.resolve(name).map_err(|cause| self.fail(token, cause))?,
            Kind::Arrow if self.nonterminals.names.is_empty() => {
                return Err(self.fail(token, "a regular expression has no rules; use \"grammar\" for these"));
            }
            Kind::Arrow => {
                return Err(self.fail(token, "a rule begins on a new line, with one name before its arrow"));
            }
            _ => {
                let mark = self.text[token.offset..].chars().next().unwrap_or(' ');
                return Err(
                    self.fail(token, format!("`{mark}` needs an item before it; the symbol is '{mark}'"))
                );
            }
        };
        Ok((expr, 0))
    }

    fn suffixes(&self, (mut expr, mut height): Parsed, tokens: &mut &[Token]) -> Result<Parsed> {
        let mut has_suffix = false;
        while let Some((token, rest)) = tokens.split_first() {
            let repeat = |body, min, max| Expr::Repeat { body: Box::new(body), min, max };
            expr = match token.kind {
                Kind::Mark('*') => repeat(expr, 0, None),
                Kind::Mark('+') => repeat(expr, 1, None),
                Kind::Mark('?') => repeat(expr, 0, Some(1)),
                Kind::Braces(inside) => {
                    suffix::repeat(expr, inside, self.limits, |cause| self.fail(token, cause))?
                }
                Kind::Brackets(_) => self.conditions(expr, token)?,
                _ => break,
            };
            *tokens = rest;
            height += usize::from(has_suffix);
            has_suffix = true;
            self.check_nesting(token, height)?;
        }
        Ok((expr, height))
    }

    pub fn conditions(&self, expr: Expr, token: &Token) -> Result<Expr> {
        let Kind::Brackets(inside) = token.kind else { return Ok(expr) };
        let fail = |offset, cause| Error::pointing(self.text, token.offset + 1 + offset, cause);
        suffix::conditions(expr, inside, self.vocabulary, self.limits, fail)
    }

    fn check_nesting(&self, token: &Token, depth: usize) -> Result<()> {
        if depth as u64 <= self.limits.get(Limit::Nesting) {
            return Ok(());
        }
        let line = self.text[..token.offset].matches('\n').count() + 1;
        Err(self
            .limits
            .exceeded(Limit::Nesting, format_args!("line {line}: the depth of brackets and operators")))
    }

    fn complement(&mut self, names: &[(String, bool)]) -> std::result::Result<Expr, String> {
        let mut listed = vec![];
        for (name, is_quoted) in names {
            if *is_quoted {
                listed.push(self.vocabulary.symbol(name)?);
                continue;
            }
            let is_new = self.vocabulary.symbols.get(name).is_none();
            if is_new && (name.contains(',') || is_range(name)) && self.vocabulary.set(name).is_err() {
                return Err(format!(
                    "`[^ ]` lists symbols with spaces between them; for the symbol, write {}",
                    quote(name)
                ));
            }
            match self.resolve(name)? {
                Expr::Symbols(symbols) => listed.extend(symbols),
                _ => return Err(format!("`{name}` has a rule, but `[^ ]` lists only symbols and sets")),
            }
        }
        Ok(Expr::Symbols(self.vocabulary.complement(&listed)))
    }

    fn resolve(&mut self, name: &str) -> std::result::Result<Expr, String> {
        if let Some(&(_, symbol)) = self.bindings.iter().rfind(|(variable, _)| *variable == name) {
            return Ok(Expr::Symbols(vec![symbol]));
        }
        if let Some(nonterminal) = self.nonterminals.get(name) {
            return Ok(Expr::Nonterminal(nonterminal));
        }
        let Vocabulary { symbols, sets, is_open, .. } = &mut *self.vocabulary;
        if let Some((_, members)) = sets.iter().find(|(set, _)| set == name) {
            return Ok(Expr::Symbols(members.clone()));
        }
        let looks_like_rule = name.starts_with(char::is_uppercase) && !self.nonterminals.names.is_empty();
        if symbols.get(name).is_some() || (*is_open && !looks_like_rule) {
            return Ok(Expr::Symbols(vec![symbols.add(name)]));
        }
        let letters: Vec<&str> = name.split_inclusive(|_| true).collect();
        let is_known = |letter: &&str| symbols.get(letter).or(self.nonterminals.get(letter)).is_some();
        if letters.iter().all(is_known) {
            let apart = letters.join(" ");
            return Err(format!(
                "`{name}` is not in the alphabet; put spaces between names, as in `{apart}`"
            ));
        }
        if *is_open {
            let hint = hint(name, self.nonterminals.iter());
            return Err(format!("`{name}` has no rule (as a symbol, write {}){hint}", quote(name)));
        }
        let known =
            symbols.iter().chain(self.nonterminals.iter()).chain(sets.iter().map(|(set, _)| set.as_str()));
        Err(format!("`{name}` is not in the alphabet and has no rule{}", hint(name, known)))
    }
}
