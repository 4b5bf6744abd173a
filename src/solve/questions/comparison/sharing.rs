//! Shows two versions of a grammar equal by their rules.
//!
//! If each pair of rules of one name has the same words, with the other such names read as tokens, then the two systems
//! of equations have the same least solution. A pair that differs is written into the rules that use it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::base::{Distinct, Guard, Result};
use crate::grammars::automaton_of;
use crate::model::{Expr, Grammar, Rule};

/// Where more pairs differ, the grammars most likely do.
const MOST_DIFFERENT: usize = 24;

/// The most states to spend on the product of two rules' automata.
const MOST_STATES: usize = 200_000;

struct Versions<'a> {
    grammars: [&'a Grammar; 2],
    symbols: usize,
    /// Whether the first need only be within the second.
    is_inclusion: bool,
    /// For each grammar, by rule: the pair that it is in, while that is read as a token.
    pair_of: [Vec<Option<usize>>; 2],
    guard: &'a Guard,
}

/// Whether that proves the grammars equal, or with `is_inclusion` the first within the second.
pub(super) fn agree_rule_by_rule(
    grammars: [&Grammar; 2],
    symbols: usize,
    is_inclusion: bool,
    guard: &Guard,
) -> Result<bool> {
    if grammars.iter().any(|grammar| grammar.has_conditions()) {
        return Ok(grammars[0] == grammars[1]);
    }
    let in_second: FxHashMap<&String, usize> = grammars[1].names.iter().zip(0..).skip(1).collect();
    let by_name = grammars[0]
        .names
        .iter()
        .zip(0..)
        .skip(1)
        .filter_map(|(name, first)| Some([first, *in_second.get(name)?]));
    let pairs: Vec<[usize; 2]> = [[0, 0]].into_iter().chain(by_name).collect();
    let mut pair_of = grammars.map(|grammar| vec![None; grammar.names.len()]);
    for (pair, &[first, second]) in pairs.iter().enumerate() {
        (pair_of[0][first], pair_of[1][second]) = (Some(pair), Some(pair));
    }
    let mut versions = Versions { grammars, symbols, is_inclusion, pair_of, guard };
    for _ in 0..MOST_DIFFERENT {
        match versions.last_that_differs(&pairs)? {
            None => return Ok(true),
            Some([0, _]) => break,
            Some([first, second]) => (versions.pair_of[0][first], versions.pair_of[1][second]) = (None, None),
        }
    }
    Ok(false)
}

impl Versions<'_> {
    /// A rule mostly comes before those that it uses, and those must be written into it before it is judged.
    fn last_that_differs(&self, pairs: &[[usize; 2]]) -> Result<Option<[usize; 2]>> {
        for &rules in pairs.iter().rev().filter(|rules| self.pair_of[0][rules[0]].is_some()) {
            if !self.agree(rules)? {
                return Ok(Some(rules));
            }
        }
        Ok(None)
    }

    /// A rule that calls itself may be an automaton by that, or only with its own name as a token. And one version may
    /// have written out a rule that the other calls.
    fn agree(&self, rules: [usize; 2]) -> Result<bool> {
        let itself = BTreeSet::from_iter(self.pair_of[0][rules[0]]);
        for mut written_out in [itself, BTreeSet::new()] {
            let [(first, our_tokens), (second, their_tokens)] =
                [0, 1].map(|side| self.local(side, rules[side], &written_out));
            if self.have_same_words(first, second)? {
                return Ok(true);
            }
            written_out.extend(our_tokens.symmetric_difference(&their_tokens));
            let [(first, _), (second, _)] = [0, 1].map(|side| self.local(side, rules[side], &written_out));
            if our_tokens != their_tokens && self.have_same_words(first, second)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A grammar of one rule, in which each pair that is not written out is a token. Also gives those pairs.
    fn local(&self, side: usize, rule: usize, written_out: &BTreeSet<usize>) -> (Grammar, BTreeSet<usize>) {
        let mut rules = Distinct::default();
        rules.number(rule);
        let mut tokens = BTreeSet::new();
        let mut bodies = vec![];
        while let Some(&rule) = rules.values.get_index(bodies.len()) {
            let mut body = self.grammars[side].bodies[rule].clone();
            body.rewrite(&mut |part| match *part {
                Expr::AnySymbol => *part = Expr::Symbols((0..self.symbols).collect()),
                Expr::Nonterminal(used) => {
                    match self.pair_of[side][used].filter(|pair| !written_out.contains(pair)) {
                        Some(pair) => {
                            tokens.insert(pair);
                            *part = Expr::symbol(self.symbols + pair);
                        }
                        None => *part = Expr::Nonterminal(rules.number(used)),
                    }
                }
                _ => {}
            });
            bodies.push(body);
        }
        (Grammar { names: vec![String::new(); bodies.len()], bodies }, tokens)
    }

    /// False may also mean that it is not known.
    fn have_same_words(&self, first: Grammar, second: Grammar) -> Result<bool> {
        if first == second {
            return Ok(true);
        }
        let Some(first) = automaton_of(&Rule::Grammar(first), self.symbols, self.guard)? else {
            return Ok(false);
        };
        let Some(second) = automaton_of(&Rule::Grammar(second), self.symbols, self.guard)? else {
            return Ok(false);
        };
        let agree = self.guard.within(MOST_STATES, |guard| {
            Ok(first.without(&second, guard)?.has_no_word()
                && (self.is_inclusion || second.without(&first, guard)?.has_no_word()))
        })?;
        Ok(agree == Some(true))
    }
}
