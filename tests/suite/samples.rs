//! `sample` is uniform over the solutions.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use gramsat::{Model, Stop};
use serde_json::json;

use crate::matrices::random_matrix;
use crate::support::{Desk, Word, for_seeds, model, numbered};

fn draws(model: &Model, count: usize) -> BTreeMap<Word, usize> {
    let mut drawn = BTreeMap::new();
    let mut left = count;
    let each = |outcome: gramsat::Outcome| {
        *drawn.entry(numbered(&outcome.rows)).or_default() += 1;
        left -= 1;
        if left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    gramsat::sample(model, 7, &Stop::default(), each).unwrap();
    drawn
}

/// Pearson's statistic stays below the value that chance passes once in a million times (Wilson and Hilferty).
fn assert_uniform(model: &Model, solutions: usize, context: &str) {
    const EACH: usize = 30;
    let drawn = draws(model, EACH * solutions.max(1));
    assert_eq!(drawn.len(), solutions, "{context}");
    let statistic: f64 =
        drawn.values().map(|&count| (count as f64 - EACH as f64).powi(2) / EACH as f64).sum();
    let freedom = solutions.max(2) as f64 - 1.0;
    let variance = 2.0 / (9.0 * freedom);
    assert!(
        statistic < freedom * (1.0 - variance + 4.75 * variance.sqrt()).powi(3),
        "{statistic}: {context}"
    );
}

#[test]
fn every_solution_of_a_random_matrix_is_as_likely() {
    for_seeds(120, |rng| {
        let matrix = random_matrix(rng);
        assert_uniform(&model(&matrix.json), matrix.solutions().len(), &matrix.json.to_string());
    });
}

#[test]
fn a_word_with_many_derivations_is_no_likelier() {
    for (grammar, words) in
        [("S -> S S | a S b | a b", 42), ("S -> a S b S | ε", 42), ("S -> A A A\nA -> a* | a* b a*", 176)]
    {
        assert_uniform(
            &model(&json!({"alphabet": ["a", "b"], "length": 10, "constraints": [{"grammar": grammar}]})),
            words,
            grammar,
        );
    }
}

#[test]
fn the_command_repeats_with_its_seed() {
    let desk = Desk::new();
    let sample =
        |flags: &str| desk.sh(&format!("gramsat sample grammars/brackets.grammar -n 5 --json {flags}"));
    let first = sample("--length 200 --seed 1").exits(0).out;
    assert_eq!(first.lines().filter(|line| line.contains("\"rows\"")).count(), 5);
    assert_eq!(first, sample("--length 200 --seed 1").out);
    assert_ne!(first, sample("--length 200 --seed 2").out);
    sample("--length 7").exits(3).says("no solution");
}
