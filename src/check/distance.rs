//! The least Hamming or edit distance from a word to a rule's language.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::network::{Edge, Network, RETURN};
use super::scan;
use super::sequence::Judge;
use crate::base::{Guard, Limit, Result};
use crate::model::{Distance, Rule};

/// What a rule remembers of the candidate word so far.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Progress {
    Dead,
    Named(scan::Memory),
    /// The states of a network that makes no calls.
    States(BTreeSet<usize>),
    Parts(Vec<Progress>),
    /// The whole word, for a rule that can only judge it at the end.
    Prefix(Vec<usize>),
}

fn closure(network: &Network, mut todo: Vec<usize>) -> Progress {
    let mut states = BTreeSet::new();
    while let Some(state) = todo.pop() {
        if states.insert(state) {
            let edges = network.edges[state].iter();
            todo.extend(
                edges.filter_map(|edge| if let Edge::Jump { to, .. } = edge { Some(to) } else { None }),
            );
        }
    }
    if states.is_empty() { Progress::Dead } else { Progress::States(states) }
}

fn parts(rule: &Rule) -> &[Rule] {
    match rule {
        Rule::And(parts) | Rule::Or(parts) => parts,
        Rule::Not(inner) => std::slice::from_ref(inner),
        _ => &[],
    }
}

impl<'a> Judge<'a> {
    /// `None` if there is no word, or none within `max`.
    pub(super) fn distance(
        &mut self,
        rule: &'a Rule,
        word: &[usize],
        kind: Distance,
        max: Option<usize>,
        guard: &Guard,
    ) -> Result<Option<usize>> {
        match rule {
            // Conditions are about places in the allowed word, which insertions and deletions move.
            Rule::Grammar(grammar) if kind == Distance::Edit && grammar.has_conditions() => {}
            Rule::Grammar(_) | Rule::Automaton(_) | Rule::Ring(_) => {
                return Ok(self.run(rule, word, Some(kind), guard)?.ok().map(|edits| edits as usize));
            }
            // One alternative may have no word at all, so all are searched to the same growing depth.
            Rule::Or(options) => {
                let depths = (0..)
                    .map(|power| 1 << power)
                    .take_while(|&depth| depth < max.unwrap_or(4 * word.len() + 64));
                for depth in depths.map(Some).chain([max]) {
                    let each = options.iter().map(|option| self.distance(option, word, kind, depth, guard));
                    let nearest = each.collect::<Result<Vec<_>>>()?.into_iter().flatten().min();
                    if depth == max || nearest.is_some_and(|nearest| Some(nearest) <= depth) {
                        return Ok(nearest);
                    }
                }
            }
            _ => {}
        }
        self.search(rule, word, kind, max.unwrap_or(usize::MAX), guard)
    }

    /// Breadth-first search over candidate words, by their number of edits.
    fn search(
        &mut self,
        rule: &'a Rule,
        word: &[usize],
        kind: Distance,
        max: usize,
        guard: &Guard,
    ) -> Result<Option<usize>> {
        let mut queue = VecDeque::from([(0, 0, self.begin(rule, guard)?)]);
        let mut seen = FxHashSet::default();
        while let Some((edits, read, progress)) = queue.pop_front() {
            if progress == Progress::Dead || !seen.insert((read, progress.clone())) {
                continue;
            }
            guard.check(
                Limit::States,
                seen.len() + queue.len(),
                "the search for the nearest allowed word",
            )?;
            if read == word.len() && self.accepts(rule, &progress, guard)? {
                return Ok(Some(edits));
            }
            let may_edit = edits < max;
            let may_shift = edits < max && kind == Distance::Edit;
            for symbol in (0..self.alphabet.len()).filter(|symbol| may_edit || word.get(read) == Some(symbol))
            {
                let next = self.advance(rule, &progress, symbol, guard)?;
                if may_shift {
                    queue.push_back((edits + 1, read, next.clone()));
                }
                match word.get(read) {
                    Some(&typed) if typed == symbol => queue.push_front((edits, read + 1, next)),
                    Some(_) => queue.push_back((edits + 1, read + 1, next)),
                    None => {}
                }
            }
            if may_shift && read < word.len() {
                queue.push_back((edits + 1, read + 1, progress));
            }
        }
        Ok(None)
    }

    fn begin(&mut self, rule: &'a Rule, guard: &Guard) -> Result<Progress> {
        Ok(match rule {
            Rule::And(_) | Rule::Or(_) | Rule::Not(_) => Progress::Parts(
                parts(rule).iter().map(|part| self.begin(part, guard)).collect::<Result<_>>()?,
            ),
            Rule::Grammar(_) | Rule::Automaton(_) => {
                let network = self.network(rule, guard)?;
                let calls = network.edges.iter().flatten().any(|edge| matches!(edge, Edge::Call { .. }));
                if calls { Progress::Prefix(vec![]) } else { closure(&network, vec![network.start]) }
            }
            _ => scan::begin(rule).map_or(Progress::Prefix(vec![]), Progress::Named),
        })
    }

    fn advance(
        &mut self,
        rule: &'a Rule,
        progress: &Progress,
        symbol: usize,
        guard: &Guard,
    ) -> Result<Progress> {
        Ok(match progress {
            Progress::Dead => Progress::Dead,
            Progress::Prefix(prefix) => Progress::Prefix([prefix.as_slice(), &[symbol]].concat()),
            Progress::Named(memory) => {
                let mut memory = memory.clone();
                scan::read(rule, &mut memory, symbol, self.alphabet)
                    .map_or(Progress::Dead, |()| Progress::Named(memory))
            }
            Progress::States(states) => {
                let network = self.network(rule, guard)?;
                let targets =
                    states.iter().flat_map(|&state| &network.edges[state]).filter_map(|edge| match edge {
                        Edge::Read { symbols, to, .. } if symbols.is_none_or(|s| s.contains(&symbol)) => {
                            Some(*to)
                        }
                        _ => None,
                    });
                closure(&network, targets.collect())
            }
            Progress::Parts(each) => {
                let next = parts(rule)
                    .iter()
                    .zip(each)
                    .map(|(part, of_part)| self.advance(part, of_part, symbol, guard));
                let next = next.collect::<Result<Vec<_>>>()?;
                let is_dead = matches!(rule, Rule::And(_)) && next.contains(&Progress::Dead);
                if is_dead { Progress::Dead } else { Progress::Parts(next) }
            }
        })
    }

    fn accepts(&mut self, rule: &'a Rule, progress: &Progress, guard: &Guard) -> Result<bool> {
        Ok(match progress {
            Progress::Dead => false,
            Progress::Prefix(word) => self.cost(rule, word, guard)?.is_ok(),
            Progress::Named(memory) => scan::end(rule, memory).is_ok(),
            Progress::States(states) => states.contains(&RETURN),
            Progress::Parts(each) => {
                let mut holding = 0;
                for (part, of_part) in parts(rule).iter().zip(each) {
                    holding += usize::from(self.accepts(part, of_part, guard)?);
                }
                match rule {
                    Rule::And(_) => holding == each.len(),
                    Rule::Or(_) => holding > 0,
                    _ => holding == 0,
                }
            }
        })
    }
}
