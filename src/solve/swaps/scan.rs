//! Scores a word from scratch, for the logic that cannot be followed from one move to the next.

use super::score::{Range, Score, Spread};
use crate::circuit::Circuit;
use crate::lower::Logic;
use crate::model::{Beside, Sum, Weighing};

pub(super) fn score(logic: &Logic, word: &[usize]) -> Score {
    let broken_if = |is_broken: bool| Score::breach(f64::from(is_broken));
    match logic {
        Logic::Circuit(circuit) => nearest_word(circuit, word),
        Logic::Outside(circuit) => broken_if(nearest_word(circuit, word).breach == 0.0),
        Logic::All(parts) => parts.iter().fold(Score::default(), |all, part| all + score(part, word)),
        Logic::Any(parts) => {
            parts.iter().map(|part| score(part, word)).reduce(better).unwrap_or(broken_if(true))
        }
        Logic::Through(indices, inner) => {
            score(inner, &indices.iter().map(|&index| word[index]).collect::<Vec<_>>())
        }
        Logic::Sum(sum) => of_sum(sum, word),
        Logic::Linear(sum) => of_sum(sum, word),
        Logic::Balance(balance, width) => Spread::new(balance, word.len() / width)
            .score(word.chunks(*width).map(|part| total(&balance.weights, part))),
        Logic::Beside(beside) => of_beside(beside, word),
        Logic::Precedence(order) => {
            let first = |symbol: usize| word.iter().position(|&taken| taken == symbol).unwrap_or(usize::MAX);
            Score::breach(order.windows(2).filter(|pair| first(pair[1]) < first(pair[0])).count() as f64)
        }
        Logic::AllDifferent => {
            Score::breach((0..word.len()).filter(|&at| word[..at].contains(&word[at])).count() as f64)
        }
        Logic::Lex { strict } => broken_if(
            word.chunks(2).find(|pair| pair[0] != pair[1]).map_or(*strict, |pair| pair[0] > pair[1]),
        ),
    }
}

/// The smaller breach, and then the lower cost.
fn better(a: Score, b: Score) -> Score {
    if b < a { b } else { a }
}

/// The fewest substitutions that give a word of the circuit, and what that word costs.
fn nearest_word(circuit: &Circuit, word: &[usize]) -> Score {
    let Some(root) = circuit.root else { return Score::breach(1.0) };
    let mut best = Vec::with_capacity(circuit.nodes());
    best.push(Score::default());
    best.extend(word.iter().flat_map(|&taken| {
        (0..circuit.symbols).map(move |symbol| Score::breach(f64::from(symbol != taken)))
    }));
    for node in circuit.inner() {
        let ways = circuit.gates(node).map(|(gate, cost)| {
            best[gate.left as usize] + best[gate.right as usize] + Score::cost(cost as f64)
        });
        best.extend(ways.reduce(better));
    }
    best[root.node as usize] + Score::cost(root.cost as f64)
}

fn total(weights: &impl Weighing, word: &[usize]) -> f64 {
    word.iter().enumerate().map(|(at, &symbol)| weights.at(at).of(symbol) as f64).sum()
}

fn of_sum(sum: &Sum<impl Weighing>, word: &[usize]) -> Score {
    Range::new(&sum.band, sum.weights.heaviest()).score(total(&sum.weights, word))
}

fn of_beside(Beside { groups, under }: &Beside, word: &[usize]) -> Score {
    let is_alone = |group: &&Vec<usize>| {
        group.contains(&word[0]) && !word[1..].iter().any(|other| group.contains(other))
    };
    let alone = groups.iter().filter(is_alone).count() as f64;
    under.map_or(Score::breach(alone), |cost| Score::cost(alone * cost as f64))
}
