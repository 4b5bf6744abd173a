//! Reads grammars and regular expressions.

mod doubts;
mod expression;
mod lexer;
mod suffix;

use expression::Parser;
use lexer::{Kind, Token};
pub(crate) use lexer::{quote, quoted};
pub(crate) use suffix::amount;

use super::names::Vocabulary;
use crate::base::{Error, Limit, Limits, Numbering, Result, hint};
use crate::model::{Expr, Grammar};

struct RuleTokens<'a> {
    name: &'a str,
    /// The name, its conditions and the arrow.
    head: &'a [Token<'a>],
    body: &'a [Token<'a>],
}

pub(crate) fn parse_regex(text: &str, vocabulary: &mut Vocabulary, limits: &Limits) -> Result<Expr> {
    let tokens = lexer::tokens(text)?;
    let first_new_symbol = vocabulary.symbols.names.len();
    let mut parser =
        Parser { text, nonterminals: Numbering::default(), bindings: vec![], vocabulary, limits };
    let body = parser.expression(&tokens)?;
    parser.refuse_doubts(&tokens, first_new_symbol)?;
    Ok(body)
}

/// The names in a regular expression, as they are written.
pub(crate) fn names_in(text: &str) -> Result<Vec<String>> {
    let names = |token: Token| match token.kind {
        Kind::Name(name) if name != "ε" => vec![name.to_owned()],
        Kind::Quoted(name) if !name.is_empty() => vec![name],
        Kind::Complement(names) => names.into_iter().map(|(name, _)| name).collect(),
        _ => vec![],
    };
    Ok(lexer::tokens(text)?.into_iter().flat_map(names).collect())
}

/// It starts at the rule `start`, or else at the first.
pub(crate) fn parse_grammar(
    text: &str,
    start: Option<&str>,
    vocabulary: &mut Vocabulary,
    limits: &Limits,
) -> Result<Grammar> {
    let tokens = lexer::tokens(text)?;
    let rules = split_rules(text, &tokens)?;
    let first_new_symbol = vocabulary.symbols.names.len();
    let mut nonterminals = Numbering::default();
    if let Some(start) = start {
        let names = || rules.iter().map(|rule| rule.name);
        if !names().any(|name| name == start) {
            return Err(Error::input(format!("there is no rule `{start}`{}", hint(start, names()))));
        }
        nonterminals.add(start);
    }
    let heads: Vec<usize> = rules.iter().map(|rule| nonterminals.add(rule.name)).collect();
    let mut options = vec![vec![]; nonterminals.names.len()];
    let mut parser = Parser { text, nonterminals, bindings: vec![], vocabulary, limits };
    for (rule, head) in rules.iter().zip(heads) {
        options[head].push(parse_rule(&mut parser, rule)?);
    }
    parser.refuse_doubts(&tokens, first_new_symbol)?;
    let bodies = options.into_iter().map(Expr::Choice).collect();
    let grammar = Grammar { names: parser.nonterminals.to_vec(), bodies };
    if start.is_none() && vocabulary.is_open && !vocabulary.trusts_text {
        refuse_doubtful_start(text, &rules, &grammar)?;
    }
    vocabulary.warnings.extend(barren(&grammar).map(|name| format!("the rule {name} derives nothing")));
    Ok(grammar)
}

/// A rule that uses the first one, and that the first does not use, may have been meant as the start.
fn refuse_doubtful_start(text: &str, rules: &[RuleTokens], grammar: &Grammar) -> Result<()> {
    let is_used = grammar.reachable();
    let uses_start = |name: usize| grammar.bodies[name].nonterminals().contains(&0);
    let Some(rival) = (0..is_used.len()).find(|&name| !is_used[name] && uses_start(name)) else {
        return Ok(());
    };
    let (start, rival) = (&grammar.names[0], &grammar.names[rival]);
    let offset = rules.iter().find(|rule| rule.name == rival).map_or(0, |rule| rule.head[0].offset);
    let doubt = format!(
        "the start could be `{start}`, which is first, or `{rival}`, which uses it. For `{rival}`, put its rule \
         first. For `{start}`, remove the rule `{rival}`, which it does not use"
    );
    Err(Error::pointing(text, offset, doubt))
}

/// Whether the text has the look of a grammar.
pub(crate) fn is_grammar(text: &str) -> bool {
    let code =
        text.lines().map(|line| line.split('#').next().unwrap_or("").trim()).find(|line| !line.is_empty());
    code.and_then(|line| lexer::tokens(line.split(['\'', '"']).next().unwrap_or("")).ok())
        .is_some_and(|tokens| head_size(&tokens).is_some())
}

/// The number of tokens up to and with the arrow, if a rule begins here.
fn head_size(tokens: &[Token]) -> Option<usize> {
    let kind = |index: usize| tokens.get(index).map(|token| &token.kind);
    match (kind(0)?, kind(1)?, kind(2)) {
        (Kind::Name(_), Kind::Arrow, _) => Some(2),
        (Kind::Name(_), Kind::Brackets(_), Some(Kind::Arrow)) => Some(3),
        _ => None,
    }
}

fn split_rules<'a>(text: &str, mut tokens: &'a [Token<'a>]) -> Result<Vec<RuleTokens<'a>>> {
    if tokens.is_empty() {
        return Err(Error::input("the grammar has no rules"));
    }
    let not_a_rule = |token: &Token| {
        Error::pointing(
            text,
            token.offset,
            "expected a rule, such as `S -> a b`; indent a line to continue one",
        )
    };
    let mut rules = vec![];
    while let Some(first) = tokens.first() {
        let (Some(size), Kind::Name(name)) = (head_size(tokens), &first.kind) else {
            return Err(not_a_rule(first));
        };
        let mut end = size;
        let mut depth = 0;
        while let Some(token) =
            tokens.get(end).filter(|t| !t.opens_line || head_size(&tokens[end..]).is_none())
        {
            let continues = depth > 0
                || token.kind == Kind::Mark('|')
                || matches!(tokens[end - 1].kind, Kind::Mark('|') | Kind::Arrow);
            if !continues && text[..token.offset].ends_with('\n') {
                return Err(not_a_rule(token));
            }
            depth += i64::from(token.kind == Kind::Mark('(')) - i64::from(token.kind == Kind::Mark(')'));
            end += 1;
        }
        rules.push(RuleTokens { name, head: &tokens[..size], body: &tokens[size..end] });
        tokens = &tokens[end..];
    }
    Ok(rules)
}

/// The variable and the set of a `for a in NAME` that begins here.
fn for_clause<'a>(tokens: &[Token<'a>]) -> Option<(&'a str, &'a str)> {
    match std::array::from_fn(|index| tokens.get(index).map(|token| &token.kind)) {
        [
            Some(Kind::Name("for")),
            Some(Kind::Name(variable)),
            Some(Kind::Name("in")),
            Some(Kind::Name(set)),
        ] => Some((variable, set)),
        _ => None,
    }
}

/// `for` clauses repeat the alternatives before them; a `|` after them goes on with the rule.
fn parse_rule<'a>(parser: &mut Parser<'a>, rule: &RuleTokens<'a>) -> Result<Expr> {
    let mut options = vec![];
    let mut rest = rule.body;
    loop {
        let (body, mut after) = rest
            .split_at((0..rest.len()).find(|&at| for_clause(&rest[at..]).is_some()).unwrap_or(rest.len()));
        let mut loops = vec![];
        let mut copies = 1usize;
        while let Some((variable, set)) = for_clause(after) {
            let symbols =
                parser.vocabulary.each_in_set(set).map_err(|cause| parser.fail(&after[3], cause))?;
            copies = copies.saturating_mul(symbols.len().max(1));
            loops.push((variable, symbols));
            after = &after[4..];
        }
        let size = copies.saturating_mul(body.len() + loops.len());
        parser.limits.check(Limit::States, size, format_args!("the rule {}, written out,", rule.name))?;
        for mut copy in 0..loops.iter().map(|(_, symbols)| symbols.len()).product() {
            parser.bindings.clear();
            for (variable, symbols) in &loops {
                parser.bindings.push((variable, symbols[copy % symbols.len()]));
                copy /= symbols.len();
            }
            options.push(parser.expression(body)?);
        }
        match after.split_first() {
            None => return parser.conditions(Expr::Choice(options), &rule.head[1]),
            Some((bar, more)) if bar.kind == Kind::Mark('|') => rest = more,
            Some((token, _)) => {
                return Err(parser.fail(token, "only `|` or another `for` may follow a `for`"));
            }
        }
    }
}

/// The nonterminals that derive no word.
fn barren(grammar: &Grammar) -> impl Iterator<Item = &String> {
    /// Bounds on the lengths of the words that `expr` derives, or `None` if it derives none.
    fn lengths(expr: &Expr, fertile: &[bool]) -> Option<(usize, usize)> {
        match expr {
            Expr::Symbols(symbols) if symbols.is_empty() => None,
            Expr::Symbols(_) | Expr::AnySymbol => Some((1, 1)),
            Expr::Nonterminal(name) => fertile[*name].then_some((0, usize::MAX)),
            Expr::Sequence(parts) => parts.iter().try_fold((0usize, 0usize), |sum, part| {
                lengths(part, fertile)
                    .map(|(min, max)| (sum.0.saturating_add(min), sum.1.saturating_add(max)))
            }),
            Expr::Choice(parts) => parts
                .iter()
                .filter_map(|part| lengths(part, fertile))
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))),
            Expr::Repeat { body, min, max } => match lengths(body, fertile) {
                Some((low, high)) => {
                    Some((low.saturating_mul(*min), high.saturating_mul(max.unwrap_or(usize::MAX))))
                }
                None => (*min == 0).then_some((0, 0)),
            },
            Expr::Span(body, condition) => lengths(body, fertile)
                .map(|(min, max)| (min.max(*condition.len.start()), max.min(*condition.len.end())))
                .filter(|(min, max)| min <= max),
            Expr::Cost(body, _) => lengths(body, fertile),
        }
    }
    let mut fertile = vec![false; grammar.names.len()];
    let mut waiting: Vec<usize> = (0..fertile.len()).collect();
    loop {
        // Sweeping in turn from either end settles a long chain of rules in two passes.
        let before = waiting.len();
        waiting.reverse();
        waiting.retain(|&name| {
            fertile[name] = lengths(&grammar.bodies[name], &fertile).is_some();
            !fertile[name]
        });
        if waiting.len() == before {
            return grammar.names.iter().zip(fertile).filter(|(_, fertile)| !fertile).map(|(name, _)| name);
        }
    }
}
