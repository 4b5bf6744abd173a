//! Lowers a constraint on one sequence.

use std::sync::Arc;

use super::logic::{Logic, intersection};
use super::machines;
use super::matcher;
use super::stretches::Stretches;
use crate::automata::Runs;
use crate::base::{Error, Guard, Limit, Result};
use crate::circuit::{Circuit, Domains};
use crate::grammars::Bnf;
use crate::model::{Band, Distance, Rule, Soft, Sum, Table, Weighing};

/// The most gates to spend on making one circuit of several parts, which buys GAC.
const MERGE_BUDGET: usize = 500_000;
/// The most states to spend on determinising a grammar under `not`, or a table.
const COMPLEMENT_BUDGET: usize = 50_000;
/// How much longer than twice the sequence an allowed word is looked for, under an edit distance with no `max`.
const EXTRA_LENGTH: usize = 32;

pub(super) fn lower(rule: &Rule, domains: &Domains, guard: &Guard) -> Result<Logic> {
    signed(rule, true, domains, guard)
}

/// One circuit for a rule, whatever its parts. It may well be past the limits.
pub(crate) fn circuit_of(rule: &Rule, domains: &Domains, guard: &Guard) -> Result<Circuit> {
    lower(rule, domains, guard)?.to_circuit(domains, guard)
}

/// An `and` or an `or` of its `parts`, each lowered by `lower`. A negation swaps the two.
pub(super) fn junction(
    rule: &Rule,
    parts: &[Rule],
    holds: bool,
    lower: fn(&Rule, bool, &Domains, &Guard) -> Result<Logic>,
    domains: &Domains,
    guard: &Guard,
) -> Result<Logic> {
    let parts = parts.iter().map(|part| lower(part, holds, domains, guard)).collect::<Result<_>>()?;
    let needs_all = matches!(rule, Rule::And(_)) == holds;
    if needs_all { all(parts, domains, guard) } else { any(parts, domains, guard) }
}

/// The rule, or with `holds` false its negation, which is pushed inward as far as it goes.
pub(super) fn signed(rule: &Rule, holds: bool, domains: &Domains, guard: &Guard) -> Result<Logic> {
    let length = domains.len();
    let symbols = domains.symbols();
    let circuit = match rule {
        Rule::Not(inner) => return signed(inner, !holds, domains, guard),
        Rule::And(parts) | Rule::Or(parts) => return junction(rule, parts, holds, signed, domains, guard),
        Rule::Padded(inner) if holds => return super::padded::lower(inner, domains, guard),
        Rule::Padded(_) => circuit_of(rule, domains, guard)?,
        Rule::Budget(inner, max) => circuit_of(inner, domains, guard)?.within_budget(*max, guard)?,
        Rule::Wrap(inner) | Rule::Rotations(inner) if length == 0 => {
            return signed(inner, holds, domains, guard);
        }
        Rule::Wrap(inner) => {
            let indices: Vec<usize> = (0..length).chain([0]).collect();
            let longer = domains.select(&indices);
            let logic = signed(inner, holds, &longer, guard)?;
            return Ok(match as_circuit(&logic, &longer, guard)? {
                Some(circuit) => Logic::Circuit(circuit.wrapped(guard)?),
                None => Logic::Through(indices, Arc::new(logic)),
            });
        }
        Rule::Rotations(inner) => {
            guard.check(Limit::Circuit, rule.cells_read(length), "the number of cells in all rotations")?;
            let logic = Arc::new(signed(inner, holds, &Domains::filled(length, symbols, true), guard)?);
            let rotation = |shift| Logic::Through((shift..length).chain(0..shift).collect(), logic.clone());
            let parts = (0..length).map(rotation).collect();
            return Ok(if holds { Logic::All(parts) } else { Logic::Any(parts) });
        }
        Rule::Sum(sum) if holds => return Ok(Logic::Sum(sum.clone())),
        Rule::Sum(sum) => return any(outside(sum).map(Logic::Sum).collect(), domains, guard),
        // Under an edit distance, words of other lengths are tried.
        Rule::Linear(sum) if sum.weights.all().len() != length => Circuit::union(&[], domains, guard)?,
        Rule::Linear(sum) if holds => return Ok(Logic::Linear(sum.clone())),
        Rule::Linear(sum) => return any(outside(sum).map(Logic::Linear).collect(), domains, guard),
        Rule::AllDifferent if holds => return Ok(Logic::AllDifferent),
        Rule::AllDifferent => {
            let twice = |symbol| Logic::Sum(Sum::count(symbol, 2, i64::MAX));
            return any((0..symbols).map(twice).collect(), domains, guard);
        }
        Rule::Precedence(order) if holds => return Ok(Logic::Precedence(order.clone())),
        Rule::Precedence(order) => Logic::Precedence(order.clone()).to_circuit(domains, guard)?,
        Rule::Grammar(grammar) => {
            let mut bnf = Bnf::of_grammar(grammar, symbols, guard)?;
            bnf.names = grammar.nonterminals();
            Circuit::of_grammar(&bnf, domains, guard)?
        }
        Rule::Automaton(automaton) => Circuit::unroll(&Runs::new(automaton, false), domains, guard)?,
        Rule::Ring(automaton) => Circuit::unroll(&Runs::new(automaton, true), domains, guard)?,
        Rule::Domains(lists) => Circuit::unroll(&machines::listed(lists, domains), domains, guard)?,
        Rule::Stretch(stretch) => Circuit::unroll(&Stretches::new(stretch, symbols, length), domains, guard)?,
        Rule::Matches(matches) => {
            let layers = matcher::layers(matches, domains, guard)?;
            Circuit::unroll(&matcher::Counted::new(layers, matches.band), domains, guard)?
        }
        Rule::Table(table) => tabled(table, domains, guard)?,
        Rule::Contiguity(block) => Circuit::unroll(&machines::contiguity(*block, symbols), domains, guard)?,
        Rule::Soft(soft) => softened(soft, domains, guard)?,
    };
    if holds { Ok(Logic::Circuit(circuit)) } else { complement(circuit, domains, guard) }
}

/// Sets in a table make its trie nondeterministic. Making it deterministic can take exponentially many nodes, and
/// the trie propagates just as well.
fn tabled(table: &Table, domains: &Domains, guard: &Guard) -> Result<Circuit> {
    let trie = Circuit::of_table(table, domains, guard)?;
    if table.entries.iter().all(|entry| entry.as_ref().is_some_and(|symbols| symbols.len() <= 1)) {
        return Ok(trie);
    }
    let minimal =
        guard.within(COMPLEMENT_BUDGET, |guard| Logic::Circuit(trie.clone()).language(domains, guard))?;
    Ok(minimal.unwrap_or(trie))
}

/// The totals below a sum's band, and those above it.
fn outside<W: Clone>(sum: &Sum<W>) -> impl Iterator<Item = Sum<W>> {
    let below = sum.band.min.checked_sub(1).map(|max| Band::hard(i64::MIN, max));
    let above = sum.band.max.checked_add(1).map(|min| Band::hard(min, i64::MAX));
    below.into_iter().chain(above).map(|band| Sum { weights: sum.weights.clone(), band })
}

fn as_circuit(logic: &Logic, domains: &Domains, guard: &Guard) -> Result<Option<Circuit>> {
    guard.within(MERGE_BUDGET, |guard| logic.to_circuit(domains, guard))
}

pub(super) fn complement(circuit: Circuit, domains: &Domains, guard: &Guard) -> Result<Logic> {
    let is_automaton = circuit.is_linear();
    let outside = Logic::Outside(circuit);
    if is_automaton {
        return outside.determinised(domains, guard).map(Logic::Circuit);
    }
    let determinised = guard.within(COMPLEMENT_BUDGET, |guard| outside.determinised(domains, guard))?;
    Ok(determinised.map_or(outside, Logic::Circuit))
}

/// Multiplies the parts together while the product is within budget, and leaves the others beside it.
pub(super) fn all(parts: Vec<Logic>, domains: &Domains, guard: &Guard) -> Result<Logic> {
    let mut kept: Vec<Logic> = vec![];
    let mut failures = 0;
    for part in parts {
        let merged = match kept.first().filter(|_| failures < 2) {
            Some(first) => guard.within(MERGE_BUDGET, |guard| {
                intersection(&first.to_circuit(domains, guard)?, &part.to_circuit(domains, guard)?, guard)
            })?,
            None => None,
        };
        match merged {
            Some(circuit) => kept[0] = Logic::Circuit(circuit),
            None => {
                failures += usize::from(!kept.is_empty());
                kept.push(part);
            }
        }
    }
    Ok(if kept.len() == 1 { kept.remove(0) } else { Logic::All(kept) })
}

pub(super) fn any(mut parts: Vec<Logic>, domains: &Domains, guard: &Guard) -> Result<Logic> {
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    let mut circuits = vec![];
    let mut others = vec![];
    for part in parts {
        match as_circuit(&part, domains, guard)? {
            Some(circuit) => circuits.push(circuit),
            None => others.push(part),
        }
    }
    let union = Logic::Circuit(Circuit::union(&circuits, domains, guard)?);
    if others.is_empty() {
        return Ok(union);
    }
    others.push(union);
    Ok(Logic::Any(others))
}

fn softened(soft: &Soft, domains: &Domains, guard: &Guard) -> Result<Circuit> {
    let mut circuit = match soft.distance {
        Distance::Hamming => {
            at_length(&soft.rule, domains.len(), domains, guard)?.with_substitutions(domains, guard)?
        }
        Distance::Edit => edited(&soft.rule, soft.max, domains, guard)?,
    };
    if let Some(max) = soft.max {
        circuit = circuit.capped(max as i64, guard)?;
    }
    circuit.scaled(soft.weight, guard)
}

/// All the rule's words of a length. The allowed word need not lie within the cells' domains.
fn at_length(rule: &Rule, length: usize, domains: &Domains, guard: &Guard) -> Result<Circuit> {
    circuit_of(rule, &Domains::filled(length, domains.symbols(), true), guard)
}

fn edited(rule: &Rule, max: Option<usize>, domains: &Domains, guard: &Guard) -> Result<Circuit> {
    let symbols = domains.symbols();
    let is_language = |rule: &Rule| match rule {
        Rule::Grammar(grammar) => !grammar.has_conditions(),
        _ => matches!(rule, Rule::Automaton(_) | Rule::Ring(_)),
    };
    let bnf = match rule {
        Rule::Grammar(grammar) if is_language(rule) => Bnf::of_grammar(grammar, symbols, guard)?,
        Rule::Automaton(automaton) => Bnf::of_automaton(automaton, false, symbols, guard)?,
        Rule::Ring(automaton) => Bnf::of_automaton(automaton, true, symbols, guard)?,
        Rule::Or(parts) if max.is_some() || parts.iter().all(is_language) => {
            let parts =
                parts.iter().map(|part| edited(part, max, domains, guard)).collect::<Result<Vec<_>>>()?;
            return Circuit::union(&parts, domains, guard);
        }
        _ => return edited_by_length(rule, max, domains, guard),
    };
    Circuit::of_grammar(&bnf.with_edits(max.map(|max| max as i64)), domains, guard)
}

/// For a rule that has a circuit at each length, but no one grammar for them all.
fn edited_by_length(rule: &Rule, max: Option<usize>, domains: &Domains, guard: &Guard) -> Result<Circuit> {
    let length = domains.len();
    let mut reach = max.unwrap_or(usize::MAX);
    let mut union = Circuit::union(&[], domains, guard)?;
    let mut target = length.saturating_sub(reach);
    while target <= length.saturating_add(reach) {
        if max.is_none() && union.root.is_none() && target > 2 * length + EXTRA_LENGTH {
            let cause = format!(
                "no allowed word has {} symbols or fewer; give the edit distance a \"max\"",
                target - 1
            );
            return Err(Error::Unsupported(cause));
        }
        let words = at_length(rule, target, domains, guard)?;
        if words.root.is_some() {
            // No sequence is further than this from that word, so a much longer word is never the nearest.
            reach = reach.min(length.max(target));
            union = Circuit::union(&[union, words.with_edits(domains, reach, guard)?], domains, guard)?;
        }
        target += 1;
    }
    Ok(union)
}
