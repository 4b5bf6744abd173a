//! Models in which nothing depends on position, so that a table by nonterminal and length replaces the table of spans.
//!
//! All that such a model asks of a row becomes one grammar: its own, if it has one that is not regular, filtered by the
//! automaton of the other languages and by each sum.

mod cheapest;
mod counts;

pub(crate) use cheapest::cheapest_word;
pub(super) use counts::Counts;

use crate::base::{Guard, Limit, Result};
use crate::grammars::{Bnf, Filter, Outline, Regular, Total, automaton_of, conflicts};
use crate::model::{Amount, Automaton, Kind, Model, Rule, Sum, Weights};

/// The most productions to spend on the filters. Past that, the model is taken cell by cell.
const MOST_SIZE: usize = 1_000_000;

/// A split of a span takes far less than a gate of a circuit, and no memory.
const SPLITS_PER_GATE: usize = 40;

/// The words of a row, as one grammar.
pub(super) struct RowGrammar {
    bnf: Bnf<'static>,
    outline: Outline,
    /// The grammar before its filters, unless it is known to be unambiguous. It gives a word the same trees.
    if_ambiguous: Option<Bnf<'static>>,
}

/// What a model asks of each row.
pub(super) struct RowRules<'a> {
    model: &'a Model,
    languages: Vec<&'a Rule>,
    sums: Vec<&'a Sum>,
}

impl<'a> RowRules<'a> {
    /// `None` unless each constraint is on each whole row, and some is more than a sum.
    pub fn of(model: &'a Model) -> Option<Self> {
        let mut rules = RowRules { model, languages: vec![], sums: vec![] };
        for constraint in &model.constraints {
            let (Kind::Each(rule), true) = (&constraint.kind, constraint.place.is_each_row()) else {
                return None;
            };
            rules.add(rule);
        }
        (!rules.languages.is_empty()).then_some(rules)
    }

    fn add(&mut self, rule: &'a Rule) {
        match rule {
            Rule::Padded(inner) => self.add(inner),
            Rule::And(parts) => parts.iter().for_each(|part| self.add(part)),
            Rule::Sum(sum) => self.sums.push(sum),
            language => self.languages.push(language),
        }
    }

    fn symbols(&self) -> usize {
        self.model.alphabet().len()
    }

    /// By symbol: what it costs, if that is the same in every cell.
    fn symbol_costs(&self) -> Option<Vec<i64>> {
        let mut costs = vec![0i64; self.symbols()];
        for cost in &self.model.costs {
            let (Amount::Everywhere(amount), true) = (&cost.amount, cost.place.is_each_row()) else {
                return None;
            };
            costs[cost.symbol] = costs[cost.symbol].checked_add(*amount)?;
        }
        self.sums.iter().all(|sum| !sum.band.has_costs()).then_some(costs)
    }

    fn priced_language(&self) -> Option<usize> {
        self.languages.iter().position(|language| language.has_costs())
    }

    /// A grammar with a tree for each word, or perhaps more. With `bound`, for one row, the words cost at most that.
    pub fn for_words(&self, bound: Option<i64>, guard: &Guard) -> Result<Option<RowGrammar>> {
        let priced = self.priced_language().filter(|_| bound.is_some());
        let Some((main, others)) = self.split(priced, bound.is_some(), guard)? else { return Ok(None) };
        let Some(main) = main else {
            return self.filtered(self.of_automaton(&others, guard)?, None, bound, guard);
        };
        let Some(mut bnf) = self.as_written(main, guard)? else { return Ok(None) };
        if !is_lalr(&bnf, guard)? {
            if priced.is_some() {
                return Ok(None);
            }
            bnf = self.with_automata(main, guard)?.unwrap_or(bnf);
        }
        let if_ambiguous = (!is_lalr(&bnf, guard)?).then(|| bnf.clone());
        Ok(self.filtered(bnf, Some(others), bound, guard)?.map(|row| RowGrammar { if_ambiguous, ..row }))
    }

    /// A grammar with the derivations of the first grammar that has rules, or else of the first language.
    pub fn for_trees(&self, bound: Option<i64>, guard: &Guard) -> Result<Option<RowGrammar>> {
        let has_rules =
            |rule: &&Rule| matches!(rule, Rule::Grammar(grammar) if !grammar.nonterminals().is_empty());
        let first = self.languages.iter().position(has_rules).unwrap_or(0);
        let Some((Some(main), others)) = self.split(Some(first), bound.is_some(), guard)? else {
            return Ok(None);
        };
        let Some(bnf) = self.as_written(main, guard)? else { return Ok(None) };
        self.filtered(bnf, Some(others), bound, guard)
    }

    /// A grammar whose derivations have the model's costs.
    fn for_costs(&self, guard: &Guard) -> Result<Option<RowGrammar>> {
        let Some(costs) = self.symbol_costs() else { return Ok(None) };
        let Some((main, others)) = self.split(self.priced_language(), true, guard)? else { return Ok(None) };
        let row = match main {
            None => self.filtered(self.of_automaton(&others, guard)?, None, None, guard)?,
            Some(main) => match self.as_written(main, guard)? {
                Some(bnf) => self.filtered(bnf, Some(others), None, guard)?,
                None => None,
            },
        };
        Ok(row.map(|row| RowGrammar::new(row.bnf.with_symbol_costs(&costs))))
    }

    /// The main language, which is `chosen` or else the one that is not regular, and the automaton of all the others.
    fn split(
        &self,
        chosen: Option<usize>,
        heeds_costs: bool,
        guard: &Guard,
    ) -> Result<Option<(Option<&'a Rule>, Automaton)>> {
        let mut main = chosen.map(|index| self.languages[index]);
        let mut others = Automaton::universal(self.symbols());
        for (_, &language) in self.languages.iter().enumerate().filter(|&(index, _)| Some(index) != chosen) {
            if heeds_costs && language.has_costs() {
                return Ok(None);
            }
            match automaton_of(language, self.symbols(), guard)? {
                Some(automaton) => {
                    match guard.within(MOST_SIZE, |guard| others.intersection(&automaton, guard))? {
                        Some(both) => others = both,
                        None => return Ok(None),
                    }
                }
                None if main.is_none() => main = Some(language),
                None => return Ok(None),
            }
        }
        Ok(Some((main, others)))
    }

    fn as_written(&self, language: &Rule, guard: &Guard) -> Result<Option<Bnf<'static>>> {
        Ok(Some(match language {
            Rule::Grammar(grammar) if !grammar.has_conditions() => {
                Bnf::of_grammar(grammar, self.symbols(), guard)?.detached()
            }
            Rule::Automaton(automaton) => Bnf::of_automaton(automaton, false, self.symbols(), guard)?,
            _ => return Ok(None),
        }))
    }

    /// The language with automata for its regular parts, which takes any ambiguity out of those.
    fn with_automata(&self, language: &Rule, guard: &Guard) -> Result<Option<Bnf<'static>>> {
        let Rule::Grammar(grammar) = language else { return Ok(None) };
        let Some(grammar) = Regular::of(grammar, 0, self.symbols(), guard)?.to_grammar(guard)? else {
            return Ok(None);
        };
        Ok(Some(Bnf::of_grammar(&grammar, self.symbols(), guard)?.detached()))
    }

    fn of_automaton(&self, automaton: &Automaton, guard: &Guard) -> Result<Bnf<'static>> {
        let grammar = crate::grammars::of_automaton(automaton, self.symbols());
        Ok(Bnf::of_grammar(&grammar, self.symbols(), guard)?.detached())
    }

    fn filtered(
        &self,
        bnf: Bnf<'static>,
        others: Option<Automaton>,
        bound: Option<i64>,
        guard: &Guard,
    ) -> Result<Option<RowGrammar>> {
        let longest = self.model.length();
        let universal = Automaton::universal(self.symbols());
        let mut filters = Vec::from_iter(others.filter(|others| *others != universal).map(Filter::Automaton));
        for Sum { weights, band } in &self.sums {
            let (min, max) = band.limits();
            filters.push(Filter::Total(Total {
                weights: weights.clone(),
                min,
                max,
                takes_costs: false,
                longest,
            }));
        }
        if let Some(max) = bound {
            let Some(costs) = self.symbol_costs() else { return Ok(None) };
            let of_rules = || bnf.productions.iter().flatten().map(|production| production.cost);
            let takes_costs = of_rules().any(|cost| cost != 0);
            if takes_costs && of_rules().chain(costs.iter().copied()).any(|cost| cost < 0) {
                return Ok(None);
            }
            let weights = Weights::new(costs.into_iter().enumerate());
            filters.push(Filter::Total(Total { weights, min: i64::MIN, max, takes_costs, longest }));
        }
        guard.within(MOST_SIZE, |guard| {
            filters
                .iter()
                .try_fold(bnf, |bnf, filter| bnf.trimmed().filtered(filter, guard))
                .map(RowGrammar::new)
        })
    }
}

fn is_lalr(bnf: &Bnf, guard: &Guard) -> Result<bool> {
    Ok(conflicts(bnf, &Outline::of(bnf), guard)?.is_some_and(|found| found.names.is_empty()))
}

impl RowGrammar {
    fn new(bnf: Bnf<'static>) -> Self {
        RowGrammar { outline: Outline::of(&bnf), bnf, if_ambiguous: None }
    }

    pub fn is_unambiguous(&self) -> bool {
        self.if_ambiguous.is_none()
    }

    pub fn has_cycle(&self) -> bool {
        self.outline.has_cycle
    }

    /// Refuses a table up to this length that would take too much room or time.
    fn check_table(&self, longest: usize, guard: &Guard) -> Result<()> {
        let names = || self.outline.groups.iter().flatten();
        let productions = names().flat_map(|&name| self.outline.productions(&self.bnf, name));
        let at_longest: usize =
            productions.map(|(_, production)| self.outline.splits(production, longest).len()).sum();
        let size = (at_longest.saturating_mul(longest) / 2 / SPLITS_PER_GATE)
            .max(names().count().saturating_mul(longest));
        guard.check(Limit::Circuit, size, "the table by length")
    }
}
