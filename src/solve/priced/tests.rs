//! Tests of the search that need its parts: sums kept beside their circuits, and the strength of the relaxation.

use fastrand::Rng;
use serde_json::{Value, json};

use super::context::Context;
use super::decomposition::{Build, Decomposition};
use super::prover::Prover;
use super::search_decomposition;
use super::tuning::build::Folding;
use crate::base::{Guard, Result, Worker};
use crate::lower::Problem;
use crate::model::Model;
use crate::solve::bounds::{Bounds, Goal, Known, Reporter};
use crate::solve::{Method, Search, SolveOptions, search};

pub(super) const NO_FOLDING: Folding = Folding { sums: 0, windows: 0, counters: 0, grammars: 0 };

const ROWS: usize = 2;
const LENGTH: usize = 9;

/// At most three pairs of positions, from the first, may have an `a`. Its states count those.
fn counting_automaton() -> String {
    let moves = (0..=3).flat_map(|count| {
        let counted = (count < 3).then(|| format!("first{count} a paid{0}\nsecond{count} a first{0}", count + 1));
        let others = ["b", "r"].map(|symbol| {
            format!("first{count} {symbol} second{count}\nsecond{count} {symbol} first{count}\npaid{count} {symbol} first{count}")
        });
        others.into_iter().chain(counted).chain([format!("paid{count} a first{count}\naccept first{count} second{count} paid{count}")])
    });
    std::iter::once("start first0".into()).chain(moves).collect::<Vec<String>>().join("\n")
}

fn random_model(rng: &mut Rng) -> Model {
    let languages = [
        json!({"grammar": "S -> r* (Shift Rest)* Shift? \nRest -> r+\nShift -> Task+[len 2..4, cost 1]\nTask -> a{1,3} | b b"}),
        json!({"grammar": "S -> r* Day S | r*\nDay -> (Work r Work)[len 3..5] r | Work[len 2..3, start 1..6, cost -1] r\nWork -> a+ | b+[cost 2]"}),
        json!({"grammar": "S -> a S b[cost 1] | S S | r | a r"}),
        json!({"regex": "(r | a a[cost -1] a? | b[cost 2] r)*"}),
        json!({"automaton": counting_automaton()}),
    ];
    let most = rng.i64(3..7);
    let sums = [
        json!({"among": {"symbols": ["a", "b"], "min": most - 2, "max": most}}),
        json!({"linear": {"weights": {"a": 2, "b": 3}, "min": most, "max": 2 * most}, "under": 2, "on": {"rows": [1]}}),
        json!({"among": {"symbols": ["a", "b"], "max": 2}, "over": 1, "squared": true, "every": {"length": 3}}),
        json!({"among": {"symbols": ["a", "b"], "max": 3}, "every": {"length": 5, "step": 1}}),
        json!({"linear": {"weights": {"a": 1, "b": -1}, "min": -1, "max": 2}, "on": {"rows": [2]}}),
    ];
    let mut constraints: Vec<Value> = vec![languages[rng.usize(..languages.len())].clone()];
    constraints.extend(sums.into_iter().filter(|_| rng.bool()));
    let mut list = |low, high| (0..LENGTH).map(|_| rng.i64(low..high)).collect::<Vec<_>>();
    constraints.push(json!({"demand": {"a": list(0, 3), "b": list(0, 2)}, "under": 4, "over": 1}));
    let costs = json!([{"costs": {"a": list(-1, 3)}, "on": {"rows": [1]}}]);
    let instance = json!({"alphabet": ["a", "b", "r"], "length": LENGTH, "rows": ROWS, "constraints": constraints, "minimize": costs});
    crate::input::of_formula(&instance.to_string(), &Default::default()).unwrap()
}

pub(super) fn decomposed(model: &Model, rows: usize, guard: &Guard) -> Result<(Problem, Decomposition)> {
    let problem = Problem::for_pricing(model, rows, guard)?;
    let relaxed =
        Build { model, problem: &problem, head_count: None, folding: NO_FOLDING, threads: 1 }.run(guard)?;
    assert!(relaxed.left_out.is_empty());
    Ok((problem, relaxed.decomposition.unwrap()))
}

/// What the search ends with, and whether any block had sums.
fn unfolded(model: &Model, options: &SolveOptions, guard: &Guard) -> Result<(Known, bool)> {
    let (ref problem, whole) = decomposed(model, ROWS, guard)?;
    let decomposition = whole.presolved_root(guard)?;
    let search = Search { model, options, reporter: &Reporter::new(&|_| {}) };
    let known = Bounds::run(search, Goal::Cost, Known::default(), guard, |bounds, guard| {
        bounds.expect_costs_of(problem);
        search_decomposition(problem, &decomposition, true, bounds, guard).map(drop)
    })?;
    Ok((known, decomposition.has_sums()))
}

#[test]
fn sums_beside_the_circuit_give_the_same_optimum() {
    let mut with_sums = 0;
    for seed in 0..60 {
        let model = random_model(&mut Rng::with_seed(seed));
        let options = SolveOptions { threads: 1, method: Method::Plain, ..SolveOptions::default() };
        let expected = Guard::run(&model.limits, &options.stop, |guard| {
            search(&model, &options, None, &mut |_| {}, guard)
        })
        .unwrap()
        .objective;
        let (known, has_sums) =
            Guard::run(&model.limits, &options.stop, |guard| unfolded(&model, &options, guard)).unwrap();
        assert!(known.is_proved(), "seed {seed}");
        assert_eq!(known.best.map(|best| best.value), expected, "seed {seed}");
        with_sums += usize::from(has_sums);
    }
    assert!(with_sums > 40, "only {with_sums} models had sums");
}

/// Half a trainee and half a mentor would cost 5.5 at each position.
#[test]
fn the_relaxation_knows_that_a_trainee_is_never_alone() {
    let instance = json!({
        "alphabet": ["off", "on"], "length": 4, "rows": 3,
        "constraints": [{"beside": ["on"]}, {"demand": {"on": 1}, "under": 100}],
        "minimize": [{"costs": {"on": 1}, "on": {"rows": [1]}}, {"costs": {"on": 10}, "on": {"rows": [2, 3]}}],
    });
    let model = &crate::input::of_formula(&instance.to_string(), &Default::default()).unwrap();
    let options = &SolveOptions::default();
    let relaxed_bound = |guard: &Guard| {
        let (ref problem, decomposition) = decomposed(model, 3, guard)?;
        let search = Search { model, options, reporter: &Reporter::new(&|_| {}) };
        Bounds::run(search, Goal::Cost, Known::default(), guard, |bounds, guard| {
            bounds.expect_costs_of(problem);
            let context = Context::new(problem, &decomposition, true, bounds);
            Prover::new(&context, &|_| Ok(()), &Worker::new(guard, 0)).relax().map(drop)
        })
    };
    assert_eq!(Guard::run(&model.limits, &options.stop, relaxed_bound).unwrap().bound, 40);
}
