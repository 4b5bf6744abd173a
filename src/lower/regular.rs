//! Gives the regular parts of a model's grammars their minimal automata, before any length is known.

use crate::base::{Guard, Result};
use crate::grammars::{Bnf, Regular};
use crate::model::{Constraint, Grammar, Kind, Model, Rule};

/// The model's constraints, with the same words. `None` if no grammar gains by it.
pub(crate) fn with_automata(model: &Model, guard: &Guard) -> Result<Option<Vec<Constraint>>> {
    let has_candidate = |constraint: &Constraint| {
        let Kind::Each(rule) = &constraint.kind else { return false };
        rule.atoms().into_iter().any(|atom| matches!(atom, Rule::Grammar(grammar) if is_candidate(grammar)))
    };
    if !model.constraints.iter().any(has_candidate) {
        return Ok(None);
    }
    let mut constraints = model.constraints.clone();
    let mut has_changed = false;
    for constraint in &mut constraints {
        if let Kind::Each(rule) = &mut constraint.kind {
            has_changed |= rewrite(rule, model.alphabet().len(), guard)?;
        }
    }
    Ok(has_changed.then_some(constraints))
}

/// A lone expression is right-linear as it is, and its deterministic form may be far larger.
fn is_candidate(grammar: &Grammar) -> bool {
    !grammar.uses().is_empty() && !grammar.has_conditions() && !grammar.has_costs()
}

/// Returns whether anything has changed.
fn rewrite(rule: &mut Rule, symbols: usize, guard: &Guard) -> Result<bool> {
    let mut has_changed = false;
    for part in rule.parts_mut() {
        has_changed |= rewrite(part, symbols, guard)?;
    }
    if let Rule::Grammar(grammar) = rule
        && is_candidate(grammar)
        && let Some(rewritten) = Regular::of(grammar, 0, symbols, guard)?.to_grammar(guard)?
        && splitting(&rewritten, symbols, guard)? < splitting(grammar, symbols, guard)?
    {
        *grammar = rewritten;
        has_changed = true;
    }
    Ok(has_changed)
}

/// The productions that have two nonterminals. Each costs the cube of the length, and the others far less.
fn splitting(grammar: &Grammar, symbols: usize, guard: &Guard) -> Result<usize> {
    let bnf = Bnf::of_grammar(grammar, symbols, guard)?;
    Ok(bnf.productions.iter().flatten().filter(|production| production.names().count() == 2).count())
}
