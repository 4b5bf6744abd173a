//! Circuits and automata as Graphviz DOT.

use std::io::{BufWriter, Write};

use crate::base::unmistakable;
use crate::base::{Error, Guard, Result, Stop};
use crate::circuit::{Circuit, EMPTY};
use crate::lower::Problem;
use crate::model::{Automaton, Kind, Model, Rows, Rule};

/// What to draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Graph {
    /// Each constraint's AND/OR graph at the model's length.
    Circuit,
    /// Each automaton, as it was written.
    Automaton,
    /// Like [`Graph::Circuit`], with each grammar as its minimal automaton.
    Unfolded,
}

fn label(text: &str) -> String {
    format!("\"{}\"", unmistakable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

fn cost_note(cost: i64) -> String {
    if cost == 0 { String::new() } else { format!(" (cost {cost})") }
}

/// Writes one graph, with a cluster for each circuit or automaton.
pub fn write_dot(model: &Model, graph: Graph, out: impl Write + Send) -> Result<()> {
    Guard::run(&model.limits, &Stop::default(), |guard| {
        let mut clusters: Vec<(usize, Vec<u8>)> = vec![];
        if graph != Graph::Automaton {
            let rows = if let Rows::Fixed(rows) = model.rows { rows } else { model.rows_named().max(1) };
            let mut problem = Problem::new(model, rows, guard)?;
            if graph == Graph::Unfolded {
                problem = problem.unfolded(model, guard)?;
            }
            for (constraint, circuit) in problem.circuits() {
                clusters.push((constraint, draw_circuit(model, circuit, clusters.len())?));
            }
        }
        for (index, constraint) in model.constraints.iter().enumerate().filter(|_| graph == Graph::Automaton)
        {
            let Kind::Each(rule) = &constraint.kind else { continue };
            for atom in rule.atoms() {
                let (Rule::Automaton(automaton) | Rule::Ring(automaton)) = atom else { continue };
                clusters.push((index, draw_automaton(model, automaton, clusters.len())?));
            }
        }
        if clusters.is_empty() {
            let what = if graph == Graph::Automaton { "has an automaton" } else { "is built into a circuit" };
            return Err(Error::Unsupported(format!("there is nothing to draw: no constraint {what}")));
        }
        let mut out = BufWriter::new(out);
        writeln!(
            out,
            "digraph gramsat {{\n  rankdir={};",
            if graph == Graph::Circuit { "TB" } else { "LR" }
        )?;
        for (number, (constraint, body)) in clusters.iter().enumerate() {
            writeln!(
                out,
                "  subgraph cluster_{number} {{\n    label={};",
                label(model.constraints[*constraint].title.trim_matches('"'))
            )?;
            out.write_all(body)?;
            writeln!(out, "  }}")?;
        }
        writeln!(out, "}}")?;
        Ok(out.flush()?)
    })
}

fn draw_automaton(model: &Model, automaton: &Automaton, id: usize) -> Result<Vec<u8>> {
    let mut out = vec![];
    for (state, name) in automaton.states.iter().enumerate() {
        let shape = if automaton.accepting[state].is_some() { "doublecircle" } else { "circle" };
        writeln!(out, "    q{id}_{state} [shape={shape}, label={}];", label(name))?;
    }
    for start in &automaton.starts {
        writeln!(out, "    s{id}_{start} [shape=point];\n    s{id}_{start} -> q{id}_{start};")?;
    }
    for t in &automaton.transitions {
        let text = format!("{}{}", model.alphabet[t.symbol], cost_note(t.cost));
        writeln!(out, "    q{id}_{} -> q{id}_{} [label={}];", t.from, t.to, label(&text))?;
    }
    Ok(out)
}

/// OR nodes are ellipses, AND gates dots, and leaves boxes.
fn draw_circuit(model: &Model, circuit: &Circuit, id: usize) -> Result<Vec<u8>> {
    let mut out = vec![];
    let live = circuit.live(&crate::circuit::Domains::filled(circuit.length, circuit.symbols, true));
    let mut names = vec![String::new(); circuit.nodes()];
    for (node, name) in circuit.nonterminals() {
        names[node as usize].extend([name, " "]);
    }
    if circuit.root.is_none() {
        writeln!(out, "    n{id} [shape=plain, label=\"no word\"];")?;
    }
    for node in (1..circuit.nodes() as u32).filter(|&node| live[node as usize]) {
        let span = circuit.span(node);
        let (shape, text) = match (circuit.as_leaf(node), circuit.state(node)) {
            (Some((position, symbol)), _) => ("box", format!("{}: {}", position + 1, model.alphabet[symbol])),
            (_, Some(state)) => ("ellipse", format!("{state} at {}", span.start + 1)),
            _ => ("ellipse", format!("{}..{}", span.start + 1, span.start + span.len)),
        };
        let text = format!("{}{text}", names[node as usize]);
        writeln!(out, "    n{id}_{node} [shape={shape}, label={}];", label(&text))?;
        for index in circuit.gate_range(node) {
            let gate = circuit.gate(index);
            let note = label(cost_note(circuit.cost(index)).trim());
            let note = if circuit.cost(index) == 0 { String::new() } else { format!(" [label={note}]") };
            if gate.right == EMPTY {
                writeln!(out, "    n{id}_{node} -> n{id}_{}{note};", gate.left)?;
            } else {
                writeln!(out, "    g{id}_{index} [shape=point];\n    n{id}_{node} -> g{id}_{index}{note};")?;
                writeln!(out, "    g{id}_{index} -> {{n{id}_{} n{id}_{}}};", gate.left, gate.right)?;
            }
        }
    }
    Ok(out)
}
