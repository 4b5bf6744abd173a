//! From a stretch that a rule derives in two ways to the two trees of a shortest sentence around it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::{Ambiguity, Analysis};
use crate::base::{Error, Guard, Limit, Result};
use crate::check::replay;
use crate::grammars::{Bnf, Chart, Item, Outline, Way};
use crate::model::Word;

/// The last step of a shortest way down to a nonterminal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Context {
    /// Of the shortest words of all that stands beside the way.
    pub length: usize,
    /// The parent, its production, and whether the nonterminal is the left item. A source has none.
    above: Option<(usize, usize, bool)>,
}

/// By nonterminal, from any of the sources, by Dijkstra's algorithm.
pub(super) fn contexts(bnf: &Bnf, outline: &Outline, sources: Range<usize>) -> Vec<Option<Context>> {
    let mut contexts = vec![None; bnf.productions.len()];
    let mut offers: BinaryHeap<_> =
        sources.map(|name| Reverse((Context { length: 0, above: None }, name))).collect();
    while let Some(Reverse((context, name))) = offers.pop() {
        if contexts[name].is_some() {
            continue;
        }
        contexts[name] = Some(context);
        for (index, production) in outline.productions(bnf, name) {
            for (item, sibling, is_left) in
                [(production.left, production.right, true), (production.right, production.left, false)]
            {
                let Item::Name(child) = item else { continue };
                let length = context.length.saturating_add(outline.shortest(sibling));
                offers.push(Reverse((Context { length, above: Some((name, index, is_left)) }, child)));
            }
        }
    }
    contexts
}

/// A leftmost derivation, as the checker takes it.
#[derive(Default)]
struct Derivation {
    choices: Vec<usize>,
    word: Word,
}

struct Deriver<'a> {
    analysis: &'a Analysis<'a>,
    derivation: Derivation,
    /// Whether it is yet to take a second way, which it does at the first part of the rule that has one.
    must_deviate: bool,
    guard: &'a Guard,
}

impl Analysis<'_> {
    /// `rule` derives `word` in two ways.
    pub(super) fn witness(&self, rule: usize, word: &[usize], guard: &Guard) -> Result<Ambiguity> {
        let around = self.in_sentence[rule].map_or(0, |context| context.length);
        guard.check(Limit::Length, around, "the shortest sentence with the ambiguity")?;
        let chart = Chart::parse(&self.bnf, rule, word, guard)?;
        let derive = |must_deviate: bool| {
            let mut deriver =
                Deriver { analysis: self, derivation: Derivation::default(), must_deviate, guard };
            deriver.in_context(rule, &chart, word).map(|()| deriver.derivation)
        };
        let (first, second) = (derive(false)?, derive(true)?);
        let tree = |derivation: &Derivation| {
            replay(self.model, self.grammar, &derivation.choices, &first.word, guard)
        };
        let trees = [tree(&first)?, tree(&second)?];
        if trees[0] == trees[1] {
            return Err(Error::Internal("the checker found the two trees to be the same".into()));
        }
        let (word, sentence) = (self.model.spell(word), self.model.spell(&first.word));
        Ok(Ambiguity { rule: self.grammar.written_name(rule).into(), word, sentence, trees })
    }
}

impl Deriver<'_> {
    fn choose(&mut self, name: usize, production: usize) -> Result<()> {
        if self.analysis.bnf.productions[name].len() > 1 {
            self.derivation.choices.push(production);
        }
        self.guard.check(Limit::Circuit, self.derivation.choices.len(), "the tree")
    }

    fn in_context(&mut self, rule: usize, chart: &Chart, word: &[usize]) -> Result<()> {
        let above = |name: usize| self.analysis.in_sentence[name]?.above;
        let way_up: Vec<_> = std::iter::successors(above(rule), |&(parent, ..)| above(parent)).collect();
        let productions = &self.analysis.bnf.productions;
        for &(name, index, is_left) in way_up.iter().rev() {
            self.choose(name, index)?;
            if !is_left {
                self.shortest(productions[name][index].left)?;
            }
        }
        self.derivation.word.extend(word);
        self.parsed(rule, 0..word.len(), true, chart)?;
        for &(name, index, _) in way_up.iter().filter(|(.., is_left)| *is_left) {
            self.shortest(productions[name][index].right)?;
        }
        Ok(())
    }

    fn shortest(&mut self, item: Item) -> Result<()> {
        let Analysis { bnf, outline, .. } = self.analysis;
        match item {
            Item::Empty => {}
            Item::Class(class) => self.derivation.word.push(bnf.classes[class][0]),
            Item::Name(name) => {
                let index = outline.shortest_by(name);
                self.choose(name, index)?;
                self.shortest(bnf.productions[name][index].left)?;
                self.shortest(bnf.productions[name][index].right)?;
            }
        }
        Ok(())
    }

    /// `is_in_rule` says that the nonterminal is the ambiguous rule or a part of it.
    fn parsed(&mut self, name: usize, span: Range<usize>, is_in_rule: bool, chart: &Chart) -> Result<()> {
        let Way { production, middle } = match *chart.ways((name, span.start, span.end)) {
            [_, second, ..] if is_in_rule && std::mem::take(&mut self.must_deviate) => second,
            [first, ..] => first,
            [] => return Err(Error::Internal("the rule does not derive the word that was found".into())),
        };
        self.choose(name, production)?;
        let production = self.analysis.bnf.productions[name][production];
        for (item, span) in [(production.left, span.start..middle), (production.right, middle..span.end)] {
            if let Item::Name(child) = item {
                self.parsed(child, span, is_in_rule && child >= self.analysis.grammar.names.len(), chart)?;
            }
        }
        Ok(())
    }
}
