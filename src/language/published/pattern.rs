//! Everyday regular expressions, in the syntax of the `regex` crate.
//!
//! regex-syntax parses one, and works out each of its classes. Its simplified form would hide an ambiguity, so the
//! choices and repeats are taken from the tree as it was written.

use regex_syntax::ast::{self, AssertionKind, Ast, Flag, RepetitionKind, RepetitionRange};
use regex_syntax::hir::translate::TranslatorBuilder;

use super::Part;
use super::cursor::Cursor;
use super::parser::repeat;
use crate::base::{Error, Limit, Limits, Result};
use crate::language::characters::class_of;

/// A file's pattern, without the line break and the blank lines that end it.
pub(super) fn line_of(text: &str) -> Result<&str> {
    let visible = text.trim_end().len();
    let pattern = &text[..text[visible..].find('\n').map_or(text.len(), |after| visible + after)];
    let flags = pattern.trim_start().strip_prefix("(?").and_then(|rest| rest.split([')', ':', '-']).next());
    if flags.is_some_and(|flags| flags.contains('x')) {
        return Ok(pattern);
    }
    if let Some(offset) = pattern.find('\n') {
        let cause = "this line break could be a part of the pattern, or only its layout. For a line break, write \\n. \
                     For layout, begin with (?x). For two patterns, write |";
        return Err(Error::pointing(text, offset, cause));
    }
    if pattern.len() > visible {
        let cause = "this white space could be a part of the pattern, or a stray. Delete it, or for a space write [ ]";
        return Err(Error::pointing(text, visible, cause));
    }
    Ok(pattern)
}

pub(super) fn read(text: &str, limits: &Limits) -> Result<Part> {
    // It counts a group, its choice, its sequence and a repetition as a level each.
    let mut parser =
        ast::parse::ParserBuilder::new().nest_limit(4 * limits.get(Limit::Nesting) as u32).build();
    let tree = parser.parse(text).map_err(|error| match error.kind() {
        ast::ErrorKind::NestLimitExceeded(_) => limits.exceeded(Limit::Nesting, "the depth of the pattern"),
        cause => Error::pointing(text, error.span().start.offset, cause.to_string()),
    })?;
    Reader { text, limits, flags: TranslatorBuilder::new() }
        .part(&tree, Edges { is_first: true, is_last: true })
}

/// Whether a part always begins where the word does, and whether it ends there.
#[derive(Clone, Copy)]
struct Edges {
    is_first: bool,
    is_last: bool,
}

struct Reader<'a> {
    text: &'a str,
    limits: &'a Limits,
    flags: TranslatorBuilder,
}

fn reads_nothing(tree: &Ast) -> bool {
    matches!(tree, Ast::Empty(_) | Ast::Flags(_) | Ast::Assertion(_))
}

impl Reader<'_> {
    fn part(&mut self, tree: &Ast, edges: Edges) -> Result<Part> {
        let offset = tree.span().start.offset;
        Ok(match tree {
            Ast::Empty(_) => Part::Sequence(vec![]),
            Ast::Flags(set) => {
                self.set(&set.flags);
                Part::Sequence(vec![])
            }
            Ast::Assertion(assertion) => anchor(&assertion.kind, edges, offset),
            Ast::Group(group) => {
                let outer = self.flags.clone();
                if let Some(flags) = group.flags() {
                    self.set(flags);
                }
                let inner = self.part(&group.ast, edges);
                self.flags = outer;
                inner?
            }
            Ast::Alternation(choice) => Part::Choice(
                choice.asts.iter().map(|option| self.part(option, edges)).collect::<Result<_>>()?,
            ),
            Ast::Concat(sequence) => self.sequence(&sequence.asts, edges)?,
            Ast::Repetition(repetition) => self.repetition(repetition, edges)?,
            _ => {
                let one = self.flags.build().translate(self.text, tree);
                let one = one.map_err(|error| {
                    Error::pointing(self.text, error.span().start.offset, error.kind().to_string())
                })?;
                class_of(one.kind()).map_or_else(
                    || Part::Refused("this matches bytes, and no characters".into(), offset),
                    Part::Characters,
                )
            }
        })
    }

    fn sequence(&mut self, trees: &[Ast], edges: Edges) -> Result<Part> {
        let first = trees.iter().position(|tree| !reads_nothing(tree)).unwrap_or(trees.len());
        let last = trees.iter().rposition(|tree| !reads_nothing(tree)).unwrap_or(0);
        let mut parts = vec![];
        for (index, tree) in trees.iter().enumerate() {
            let edges =
                Edges { is_first: edges.is_first && index <= first, is_last: edges.is_last && index >= last };
            parts.push(self.part(tree, edges)?);
        }
        Ok(Part::Sequence(parts))
    }

    fn repetition(&mut self, repetition: &ast::Repetition, edges: Edges) -> Result<Part> {
        let place = Cursor { text: self.text, offset: repetition.op.span.start.offset };
        let (min, max) = match repetition.op.kind {
            RepetitionKind::ZeroOrOne => (0, Some(1)),
            RepetitionKind::ZeroOrMore => (0, None),
            RepetitionKind::OneOrMore => (1, None),
            RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
            RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
            RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
        };
        let is_once = max == Some(1);
        let body = self.part(
            &repetition.ast,
            Edges { is_first: edges.is_first && is_once, is_last: edges.is_last && is_once },
        )?;
        repeat(body, (min as usize, max.map(|max| max as usize)), place, self.limits)
    }

    fn set(&mut self, flags: &ast::Flags) {
        type Setter = fn(&mut TranslatorBuilder, bool) -> &mut TranslatorBuilder;
        let setters: [(Flag, Setter); 4] = [
            (Flag::CaseInsensitive, TranslatorBuilder::case_insensitive),
            (Flag::DotMatchesNewLine, TranslatorBuilder::dot_matches_new_line),
            (Flag::Unicode, TranslatorBuilder::unicode),
            (Flag::CRLF, TranslatorBuilder::crlf),
        ];
        for (flag, set) in setters {
            if let Some(is_on) = flags.flag_state(flag) {
                set(&mut self.flags, is_on);
            }
        }
    }
}

/// The pattern matches the whole word, so an anchor at its own end says nothing.
fn anchor(kind: &AssertionKind, edges: Edges, offset: usize) -> Part {
    let is_at_edge = match kind {
        AssertionKind::StartLine | AssertionKind::StartText => edges.is_first,
        AssertionKind::EndLine | AssertionKind::EndText => edges.is_last,
        _ => {
            return Part::Refused(
                "a word boundary is not supported; write out the characters on each side".into(),
                offset,
            );
        }
    };
    if is_at_edge {
        return Part::Sequence(vec![]);
    }
    Part::Refused("an anchor is supported only at its own end of the pattern".into(), offset)
}
