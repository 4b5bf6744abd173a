//! Whatever the prices, no bound passes the optimum and pruning loses no solution within its target.

use serde_json::json;

use super::Pricer;
use crate::base::{Guard, Result, Stop, Worker};
use crate::check::Checker;
use crate::lower::Problem;
use crate::model::{Model, Word};
use crate::solve::priced::decomposition::{Build, Decomposition};
use crate::solve::priced::tests::NO_FOLDING;
use crate::solve::priced::tuning::build::FOLDING;

const LENGTH: usize = 3;
const ROWS: usize = 3;

fn random_model(rng: &mut fastrand::Rng) -> Model {
    let languages =
        ["a* b[cost -2]? a*", "(a | b b[cost 1])*", "b* a+[len ..2] b*", ".*", "(a b?)* | b a[cost 3] ."];
    let mut list = |low, high| (0..LENGTH).map(|_| rng.i64(low..high)).collect::<Vec<_>>();
    let mut demand = json!({"demand": {"a": list(0, 3)}, "exact": true, "under": {"a": list(0, 6)}, "over": {"a": list(0, 3)}});
    let costs =
        [json!({"costs": {"a": list(-3, 4)}}), json!({"costs": {"b": list(-3, 4)}, "on": {"rows": [3]}})];
    for key in ["under", "over"].into_iter().filter(|_| rng.usize(..3) == 0) {
        demand[key] = json!({});
    }
    let mut language =
        |rows: &[usize]| json!({"regex": languages[rng.usize(..languages.len())], "on": {"rows": rows}});
    let mut constraints = vec![language(&[1, 2]), language(&[3]), demand];
    let across = [
        json!({"balance": {"weights": {"a": 1}}, "weight": 2}),
        json!({"among": {"symbols": ["a"], "min": 1, "max": 2}}),
        json!({"linear": {"weights": {"a": 3, "b": 1}, "max": 4}, "over": 1, "every": {"length": 2, "step": 1}}),
        json!({"beside": ["b"], "on": {"rows": [3, 1]}}),
        json!({"regex": "(a a | . b[cost 1])*", "on": {"cells": [[1, 1], [3, 1], [1, 2], [3, 3]]}}),
        json!({"linear": {"weights": {"a": 2, "b": -1}, "max": 3}, "over": 1, "squared": true, "on": "all"}),
        json!({"among": {"symbols": ["b"], "min": 1, "max": 1}, "under": -2, "over": 1, "on": "columns"}),
    ];
    constraints.extend(across.into_iter().filter(|_| rng.usize(..4) == 0));
    let instance = json!({"alphabet": ["a", "b"], "length": LENGTH, "rows": ROWS, "constraints": constraints, "minimize": costs});
    crate::input::of_formula(&instance.to_string(), &Default::default()).unwrap()
}

fn solutions(model: &Model, guard: &Guard) -> Result<Vec<(Vec<Word>, i64)>> {
    let mut checker = Checker::new(model);
    let mut found = vec![];
    for bits in 0..1usize << (ROWS * LENGTH) {
        let rows: Vec<Word> =
            (0..ROWS).map(|row| (0..LENGTH).map(|at| bits >> (row * LENGTH + at) & 1).collect()).collect();
        found.extend(checker.check(&rows, guard)?.cost.map(|cost| (rows, cost)));
    }
    Ok(found)
}

fn value_in(decomposition: &Decomposition, rows: &[Word], worker: &Worker) -> Option<i64> {
    let roster = Pricer::new(decomposition)
        .parse_rows(decomposition.completed(rows).iter().enumerate(), worker)
        .unwrap();
    decomposition
        .value(&roster)
        .filter(|_| !decomposition.is_infeasible && roster.len() == decomposition.roster_size())
}

#[test]
fn any_prices_are_safe() {
    let mut pruned_away = 0;
    for seed in 0..150 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let model = random_model(&mut rng);
        let property = |guard: &Guard| {
            let solutions = solutions(&model, guard)?;
            let worker = &Worker::new(guard, seed);
            let problem = &Problem::for_pricing(&model, ROWS, guard)?;
            let folding = if seed % 2 == 0 { FOLDING } else { NO_FOLDING };
            let relaxed =
                Build { model: &model, problem, head_count: None, folding, threads: 1 }.run(guard)?;
            let decomposition = relaxed.decomposition.unwrap().presolved_root(guard)?;
            let Some(optimum) = solutions.iter().map(|(_, cost)| *cost).min() else { return Ok(()) };
            for size in [0.5, 3.0, 3.0, 1e30] {
                let prices: Vec<f64> =
                    decomposition.linkings.iter().map(|_| size * (2.0 * rng.f64() - 0.7)).collect();
                let mut pricer = Pricer::new(&decomposition);
                let target = optimum + rng.i64(0..3);
                assert!(pricer.judge(prices.clone(), worker)?.bound <= optimum, "seed {seed}");
                let pruned = pricer.pruned(&prices, target, worker)?;
                for (rows, cost) in &solutions {
                    let value = value_in(&pruned, rows, worker);
                    assert!(*cost > target || value == Some(*cost), "seed {seed}: {rows:?} was lost");
                    pruned_away += usize::from(value.is_none());
                }
            }
            Ok(())
        };
        Guard::run(&model.limits, &Stop::default(), property).unwrap();
    }
    assert!(pruned_away > 1000, "pruning removed only {pruned_away} solutions");
}
