//! Parse trees: which nonterminal derives which part of a sequence.

use super::network::{Network, RETURN};
use super::parse::Run;
use super::trail::{Event, Trail, Trails};
use super::verdict::Report;
use crate::base::{Guard, Result, Stop};
use crate::model::{Grammar, Kind, Model, Rule};

/// The cheapest parse of one sequence under one grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parse {
    /// The constraint, from 1.
    pub constraint: usize,
    /// Which of that constraint's sequences, from 1.
    pub sequence: usize,
    /// The sequence.
    pub symbols: Vec<String>,
    /// The tree's nonterminals, each before its children. It is a list because a tree may be as deep as it is long.
    pub nodes: Vec<ParseNode>,
}

/// A nonterminal in a parse tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseNode {
    /// The nonterminal.
    pub name: String,
    /// Its first position, from 1.
    pub from: usize,
    /// Its last position. If it derives the empty word, that is the one before `from`.
    pub to: usize,
    /// 0 for the root, and one more than its parent's for the others.
    pub depth: usize,
    /// In the trees of an ambiguity: the choices within its own rule, in order, from 1. Each is the number of an
    /// alternative, or in a repetition 1 for a further copy and 2 for no more.
    pub choices: Vec<usize>,
    /// In those trees too: the symbols and nonterminals that it takes. `⟨` and `⟩` enclose a repetition, and `·` parts
    /// its copies.
    pub items: Vec<String>,
}

impl ParseNode {
    pub(super) fn new(name: &str, from: usize, to: usize, depth: usize) -> Self {
        ParseNode { name: name.into(), from, to, depth, choices: vec![], items: vec![] }
    }
}

/// A parse tree of each sequence under each grammar that derives it. There are none if the rows do not have the
/// model's shape.
pub fn parse_trees(model: &Model, rows: &[Vec<String>]) -> Result<Vec<Parse>> {
    let mut report = Report { model, violations: vec![], cost: 0 };
    let cells = report.words(rows).concat();
    if !report.violations.is_empty() {
        return Ok(vec![]);
    }
    Guard::run(&model.limits, &Stop::default(), |guard| {
        let mut parses = vec![];
        for (index, grammar) in grammars(model) {
            let network = Network::of_grammar(grammar, guard)?;
            let run = Run {
                network: &network,
                alphabet: &model.alphabet,
                clock: None,
                from: network.start,
                to: RETURN,
                edits: None,
            };
            for (sequence, number) in
                model.constraints[index].place.sequences(rows.len(), model.length).iter().zip(1..)
            {
                let sequence = sequence.iter().filter(|&&cell| Some(cells[cell]) != model.padding());
                let word: Vec<usize> = sequence.clone().map(|&cell| cells[cell]).collect();
                let Some((trails, last)) = run.trace(&word, guard)? else { continue };
                let mut nodes = vec![];
                trails.add_nodes(last, word.len(), 0, grammar, &mut nodes, guard)?;
                parses.push(Parse {
                    constraint: index + 1,
                    sequence: number,
                    symbols: sequence
                        .map(|cell| rows[cell / model.length][cell % model.length].clone())
                        .collect(),
                    nodes,
                });
            }
        }
        Ok(parses)
    })
}

/// Each with the index of its constraint.
fn grammars(model: &Model) -> impl Iterator<Item = (usize, &Grammar)> {
    model.constraints.iter().enumerate().flat_map(|(index, constraint)| {
        let atoms = if let Kind::Each(rule) = &constraint.kind { rule.atoms() } else { vec![] };
        atoms.into_iter().filter_map(move |atom| match atom {
            Rule::Grammar(grammar) if !grammar.nonterminals().is_empty() => Some((index, grammar)),
            _ => None,
        })
    })
}

impl Trails {
    /// The nodes of a call that ended after `end` symbols.
    fn add_nodes(
        &self,
        trail: Trail,
        end: usize,
        mut depth: usize,
        grammar: &Grammar,
        nodes: &mut Vec<ParseNode>,
        guard: &Guard,
    ) -> Result<()> {
        guard.tick()?;
        for event in self.events(trail) {
            match event {
                Event::Returned { trail, position } => {
                    self.add_nodes(trail, position, depth, grammar, nodes, guard)?
                }
                Event::Reached { state, position } => {
                    let is_written = |&name: &usize| name < grammar.names.len() && !grammar.is_helper(name);
                    let Some(name) = state.checked_sub(1).filter(is_written) else { continue };
                    nodes.push(ParseNode::new(&grammar.names[name], position + 1, end, depth));
                    depth += 1;
                }
            }
        }
        Ok(())
    }
}
