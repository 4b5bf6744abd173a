//! Judges one sequence against one rule.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::judgement::{Breach, Judgement};
use super::network::{Network, RETURN};
use super::parse::Run;
use super::scan;
use crate::base::{Guard, Limit, Result};
use crate::model::clock::Clock;
use crate::model::{Distance, Rule, Soft};

pub(super) struct Judge<'a> {
    pub alphabet: &'a [String],
    /// Lets messages speak of times.
    pub clock: Option<&'a Clock>,
    /// By the address of the rule.
    networks: FxHashMap<usize, Arc<Network<'a>>>,
}

fn broken(cause: impl Into<String>) -> Judgement {
    Err(Breach { at: None, cause: cause.into() })
}

impl<'a> Judge<'a> {
    pub fn new(alphabet: &'a [String]) -> Self {
        Judge { alphabet, clock: None, networks: FxHashMap::default() }
    }

    pub fn cost(&mut self, rule: &'a Rule, word: &[usize], guard: &Guard) -> Result<Judgement> {
        Ok(match rule {
            Rule::Grammar(_) | Rule::Automaton(_) | Rule::Ring(_) => self.run(rule, word, None, guard)?,
            Rule::And(parts) => self.each(parts, word, guard)?.into_iter().sum(),
            Rule::Or(parts) => match self.each(parts, word, guard)?.into_iter().flatten().min() {
                Some(cheapest) => Ok(cheapest),
                None => broken("none of the alternatives holds"),
            },
            Rule::Not(inner) => match self.cost(inner, word, guard)? {
                Ok(_) => broken("the sequence is one that \"not\" forbids"),
                Err(_) => Ok(0),
            },
            Rule::Budget(inner, max) => {
                self.cost(inner, word, guard)?.and_then(|cost| match cost > i128::from(*max) {
                    true => broken(format!("it costs {cost}, and the budget is {max}")),
                    false => Ok(0),
                })
            }
            Rule::Padded(inner) => self.before_padding(inner, word, guard)?,
            Rule::Soft(soft) => self.soft(soft, word, guard)?,
            Rule::Matches(matches) => super::matches::judge(matches, word, guard)?,
            Rule::Wrap(inner) => {
                let wrapped: Vec<usize> = word.iter().chain(word.first()).copied().collect();
                self.cost(inner, &wrapped, guard)?.map_err(|breach| turned(breach, 0, word.len()))
            }
            Rule::Rotations(inner) => {
                let cells = rule.cells_read(word.len());
                guard.check(Limit::Circuit, cells, "the number of cells in all rotations")?;
                for shift in 0..word.len().max(1) {
                    if let Err(breach) =
                        self.cost(inner, &[&word[shift..], &word[..shift]].concat(), guard)?
                    {
                        let cause = format!("read from place {}, {}", shift + 1, breach.cause);
                        return Ok(Err(turned(Breach { cause, ..breach }, shift, word.len())));
                    }
                }
                Ok(0)
            }
            named => self.scan(named, word),
        })
    }

    fn before_padding(&mut self, rule: &'a Rule, row: &[usize], guard: &Guard) -> Result<Judgement> {
        let whole = self.alphabet;
        let padding = whole.len() - 1;
        let (word, rest) = row.split_at(row.iter().take_while(|&&symbol| symbol != padding).count());
        if rest.iter().any(|&symbol| symbol != padding) {
            return Ok(broken("a symbol comes after the end of the word"));
        }
        self.alphabet = &whole[..padding];
        let judgement = self.cost(rule, word, guard);
        self.alphabet = whole;
        judgement
    }

    fn each(&mut self, parts: &'a [Rule], word: &[usize], guard: &Guard) -> Result<Vec<Judgement>> {
        parts.iter().map(|part| self.cost(part, word, guard)).collect()
    }

    fn scan(&self, rule: &Rule, word: &[usize]) -> Judgement {
        let mut memory = scan::begin(rule).unwrap_or_default();
        for (at, &symbol) in word.iter().enumerate() {
            scan::read(rule, &mut memory, symbol, self.alphabet)
                .map_err(|cause| Breach { at: Some(at), cause })?;
        }
        let at = word.len().checked_sub(1).filter(|_| !matches!(rule, Rule::Sum(_) | Rule::Linear(_)));
        scan::end(rule, &memory).map_err(|cause| Breach { at, cause })
    }

    fn soft(&mut self, soft: &'a Soft, word: &[usize], guard: &Guard) -> Result<Judgement> {
        Ok(match (self.distance(&soft.rule, word, soft.distance, soft.max, guard)?, soft.max) {
            (Some(distance), max) if max.is_none_or(|max| distance <= max) => {
                Ok(i128::from(soft.weight) * distance as i128)
            }
            (_, Some(max)) => broken(format!("no allowed word is within distance {max}")),
            (_, None) => broken("there is no allowed word to measure the distance to"),
        })
    }

    /// The network of a grammar, an automaton or a ring.
    pub fn network(&mut self, rule: &'a Rule, guard: &Guard) -> Result<Arc<Network<'a>>> {
        let key = std::ptr::from_ref(rule) as usize;
        if let Some(network) = self.networks.get(&key) {
            return Ok(network.clone());
        }
        let network = Arc::new(match rule {
            Rule::Grammar(grammar) => Network::of_grammar(grammar, guard)?,
            Rule::Automaton(automaton) | Rule::Ring(automaton) => Network::of_automaton(automaton),
            _ => unreachable!("only languages have networks"),
        });
        self.networks.insert(key, network.clone());
        Ok(network)
    }

    pub fn run(
        &mut self,
        rule: &'a Rule,
        word: &[usize],
        edits: Option<Distance>,
        guard: &Guard,
    ) -> Result<Judgement> {
        let network = self.network(rule, guard)?;
        let run = |from, to| {
            Run { network: &network, alphabet: self.alphabet, clock: self.clock, from, to, edits }
                .cost(word, guard)
        };
        let Rule::Ring(automaton) = rule else { return run(network.start, RETURN) };
        let rings =
            (1..=automaton.states.len()).map(|state| run(state, state)).collect::<Result<Vec<_>>>()?;
        let cheapest = rings.into_iter().flatten().min();
        Ok(cheapest.map_or_else(|| broken("no run ends in the state where it began"), Ok))
    }
}

/// Places a breach of a rotated or wrapped word in the word itself.
fn turned(breach: Breach, shift: usize, length: usize) -> Breach {
    Breach { at: breach.at.map(|at| (at + shift) % length.max(1)), ..breach }
}
