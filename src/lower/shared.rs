//! Lowers a model for the priced search, which should not depend on how a rule was spelled.

use std::borrow::Cow;

use super::inline::for_long_rows;
use super::{Logic, Problem, restriction, rule};
use crate::base::{Guard, Limit, Result, grouped};
use crate::circuit::{Circuit, Domains};
use crate::grammars::Bnf;
use crate::model::{Band, Distance, Kind, Model, Rule, Soft, Sum};

impl Problem {
    /// The same solutions at the same costs as [`Problem::new`]. Equal rules share one circuit, however often
    /// they are stated, and sums stay apart from the languages beside them.
    pub fn for_pricing(model: &Model, rows: usize, guard: &Guard) -> Result<Problem> {
        let mut problem = Problem::of_constraints(
            model,
            rows,
            |constraint| !matches!(constraint.kind, Kind::Each(_)),
            guard,
        )?;
        let mut uses = vec![];
        for (index, constraint) in
            model.constraints.iter().enumerate().filter(|(_, constraint)| restriction(constraint).is_none())
        {
            let Kind::Each(whole) = &constraint.kind else { continue };
            let sequences = constraint.place.sequences(rows, model.length);
            let Some(length) = sequences.first().map(Vec::len) else { continue };
            let parts = conjuncts(whole).into_iter().map(|part| plainly(part, length, problem.symbols()));
            uses.extend(parts.map(|part| ((part.clone(), length), (part, index, sequences.clone()))));
        }
        let mut size = 0;
        for same in grouped(uses) {
            let Some(domains) = problem.union_of_domains(same.iter().flat_map(|member| &member.2)) else {
                continue;
            };
            let logic = lower(&same[0].0, &domains, guard)
                .map_err(|error| error.at_path(&model.constraints[same[0].1].title))?;
            let numbered = |(_, index, sequences): (_, usize, Vec<Vec<usize>>)| {
                sequences.into_iter().enumerate().map(move |(number, cells)| (index, number, cells))
            };
            size += problem.post_on(logic, same.into_iter().flat_map(numbered).collect());
            guard.limits.check(Limit::Circuit, size, "the size of all circuits together")?;
        }
        problem.check_costs().map(|()| problem)
    }
}

fn conjuncts(rule: &Rule) -> Vec<&Rule> {
    match rule {
        Rule::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![rule],
    }
}

/// The Hamming distance from a count is just its miss, if every count can be had.
fn plainly(rule: &Rule, length: usize, symbols: usize) -> Cow<'_, Rule> {
    if let Rule::Soft(soft) = rule
        && let Soft { rule: Rule::Sum(Sum { weights, band }), distance: Distance::Hamming, max: None, weight } =
            &**soft
        && weights.is_count()
        && (1..symbols).contains(&weights.terms().count())
        && band.min.max(0) <= band.max.min(length as i64)
    {
        let band = Band { under: Some(*weight), over: Some(*weight), ..*band };
        return Cow::Owned(Rule::Sum(Sum { weights: weights.clone(), band }));
    }
    Cow::Borrowed(rule)
}

fn lower(rule: &Rule, domains: &Domains, guard: &Guard) -> Result<Logic> {
    let Rule::Grammar(grammar) = rule else { return rule::lower(rule, domains, guard) };
    let grammar = for_long_rows(grammar, guard)?;
    let mut bnf = Bnf::of_grammar(&grammar, domains.symbols(), guard)?;
    bnf.bounds_starts = true;
    Circuit::of_grammar(&bnf, domains, guard).map(Logic::Circuit)
}
