//! Lowers a rule on a word of any length, which padding follows to the end of the row.

use super::Logic;
use super::rule::{circuit_of, complement, junction, signed};
use crate::automata::{Runs, Steps};
use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains};
use crate::grammars::Bnf;
use crate::model::{Automaton, Rule, Transition};

/// The padding is the last symbol of the domains.
pub(super) fn lower(rule: &Rule, domains: &Domains, guard: &Guard) -> Result<Logic> {
    let logic = on_word(rule, true, domains, guard)?;
    if matches!(rule, Rule::Grammar(_) | Rule::Automaton(_)) {
        return Ok(logic);
    }
    let padding = domains.symbols() - 1;
    let next = |_, &has_ended: &bool, symbol| (symbol == padding || !has_ended).then_some(symbol == padding);
    let shape = Steps { symbols: padding + 1, start: false, next, accepts: |_: &bool| true };
    Ok(Logic::All(vec![Logic::Circuit(Circuit::unroll(&shape, domains, guard)?), logic]))
}

/// Like [`signed`]. It is only right for sequences in which no symbol follows the padding.
fn on_word(rule: &Rule, holds: bool, domains: &Domains, guard: &Guard) -> Result<Logic> {
    let padding = domains.symbols() - 1;
    let circuit = match rule {
        Rule::Not(inner) => return on_word(inner, !holds, domains, guard),
        Rule::And(parts) | Rule::Or(parts) => return junction(rule, parts, holds, on_word, domains, guard),
        // These pass over a symbol that they do not name.
        Rule::Sum(_) | Rule::Contiguity(_) | Rule::Precedence(_) => {
            return signed(rule, holds, domains, guard);
        }
        Rule::Budget(inner, max) => {
            on_word(inner, true, domains, guard)?.to_circuit(domains, guard)?.within_budget(*max, guard)?
        }
        Rule::Automaton(automaton) => {
            Circuit::unroll(&Runs::new(&with_padding(automaton, padding), false), domains, guard)?
        }
        Rule::Grammar(grammar) => {
            let mut bnf = Bnf::of_grammar(grammar, padding, guard)?.padded();
            bnf.names = grammar.nonterminals();
            Circuit::of_grammar(&bnf, domains, guard)?
        }
        _ => at_each_length(rule, domains, guard)?,
    };
    if holds { Ok(Logic::Circuit(circuit)) } else { complement(circuit, domains, guard) }
}

fn with_padding(automaton: &Automaton, padding: usize) -> Automaton {
    let mut padded = automaton.clone();
    let to = padded.states.len();
    padded.states.push("(ended)".into());
    padded.accepting.push(Some(0));
    for (from, &cost) in padded.accepting.iter().enumerate() {
        padded.transitions.extend(cost.map(|cost| Transition { from, symbol: padding, to, cost }));
    }
    padded
}

fn at_each_length(rule: &Rule, domains: &Domains, guard: &Guard) -> Result<Circuit> {
    let padding = domains.symbols() - 1;
    let mut union = Circuit::union(&[], domains, guard)?;
    for length in
        (0..=domains.len()).filter(|&length| length == domains.len() || domains.allows(length, padding))
    {
        let of_word = Domains::of_test(length, padding, |cell, symbol| domains.allows(cell, symbol));
        let words = circuit_of(rule, &of_word, guard)?.padded(domains, guard)?;
        union = Circuit::union(&[union, words], domains, guard)?;
    }
    Ok(union)
}
