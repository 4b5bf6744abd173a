//! Every command agrees with brute force on random constraints.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use gramsat::{Method, Parser, Status, Stop};

use crate::support::cnf::Cnf;
use crate::support::matrix::{Matrix, filtered, supports};
use crate::support::rule::Rule;
use crate::support::{for_seeds, model, numbered, seeded_search, words};

/// Returns whether there is a solution.
pub fn assert_agrees(matrix: &Matrix) -> bool {
    let (json, model, solutions) = (&matrix.json, model(&matrix.json), matrix.solutions());
    for cells in words(matrix.symbols, matrix.rows * matrix.length)
        .step_by(1 + solutions.len() / 8)
        .take(24)
        .chain(solutions.keys().take(8).cloned())
    {
        let verdict =
            gramsat::check(&model, &matrix.spell(&cells)).unwrap_or_else(|error| panic!("{error}: {json}"));
        let cost = verdict.violations.is_empty().then(|| verdict.cost.unwrap_or(0));
        assert_eq!(cost, solutions.get(&cells).copied(), "check {cells:?}: {json}");
    }

    let mut listed = BTreeMap::new();
    let each = |outcome: gramsat::Outcome| {
        assert!(
            listed.insert(numbered(&outcome.rows), outcome.objective.unwrap_or(0)).is_none(),
            "listed twice: {json}"
        );
        ControlFlow::Continue(())
    };
    assert!(
        gramsat::solve_all(&model, &seeded_search(), each).unwrap_or_else(|error| panic!("{error}: {json}"))
    );
    assert_eq!(listed, solutions, "solve --all: {json}");
    if let Some(&bound) = solutions.values().nth(solutions.len() / 2) {
        let mut options = seeded_search();
        options.bound = Some(bound);
        let mut cheap = BTreeSet::new();
        let each = |outcome: gramsat::Outcome| {
            cheap.insert(numbered(&outcome.rows));
            ControlFlow::Continue(())
        };
        assert!(gramsat::solve_all(&model, &options, each).unwrap());
        assert!(
            cheap.iter().eq(solutions.keys().filter(|cells| solutions[*cells] <= bound)),
            "--bound {bound}: {json}"
        );
    }
    assert_eq!(gramsat::count(&model, &Stop::default()).unwrap(), solutions.len().into(), "count: {json}");

    let cnf = Cnf::new(&model, |options| (options.gac, options.break_symmetry) = (false, false));
    assert_eq!(cnf.models(), solutions.keys().cloned().collect::<BTreeSet<_>>(), "encode --no-gac: {json}");

    let left = filtered(&model, Parser::Cyk);
    assert_eq!(left, filtered(&model, Parser::Earley), "the parsers differ: {json}");
    if json["constraints"].as_array().unwrap().len() == 1
        && matrix.rows == 1
        && json["constraints"][0].get("demand").is_none()
        && json["constraints"][0].get("lex").is_none()
    {
        assert_eq!(left, supports(solutions.keys()), "filter: {json}");
    }
    let is_kept = |cells: &Vec<usize>| {
        left.as_ref().is_some_and(|left| cells.iter().zip(left).all(|(symbol, cell)| cell.contains(symbol)))
    };
    assert!(solutions.keys().all(is_kept), "filter lost a solution: {json}");

    assert_optimum(&model, solutions.values().min().copied(), &json.to_string());
    !solutions.is_empty()
}

/// Both methods prove the optimum, and no bound on the way passes it.
pub fn assert_optimum(model: &gramsat::Model, optimum: Option<i64>, context: &str) {
    for method in [Method::Priced, Method::Plain] {
        let (mut options, mut highest) = (seeded_search(), None);
        options.method = method;
        let outcome = gramsat::solve(model, &options, |progress| highest = highest.max(progress.bound));
        let outcome = outcome.unwrap_or_else(|error| panic!("{method:?}: {error}: {context}"));
        assert_eq!(
            outcome.status,
            if optimum.is_some() { Status::Optimal } else { Status::Infeasible },
            "{method:?}: {context}"
        );
        assert_eq!(
            outcome.has_solution().then(|| outcome.objective.unwrap_or(0)),
            optimum,
            "{method:?}: {context}"
        );
        assert!(
            optimum.is_none() || highest <= optimum,
            "{method:?} claimed a bound of {highest:?}: {context}"
        );
    }
}

/// Fails if the generator has drifted into making only trivial cases.
pub fn assert_mixed(cases: u64, matrix: impl Fn(&mut fastrand::Rng) -> Matrix) {
    let tally = std::cell::Cell::new([0, 0]);
    for_seeds(cases, |rng| {
        let mut counts = tally.get();
        counts[usize::from(assert_agrees(&matrix(rng)))] += 1;
        tally.set(counts);
    });
    assert!(
        tally.get().iter().all(|&count| count > cases / 20),
        "without and with solutions: {:?}",
        tally.get()
    );
}

#[test]
fn random_grammars() {
    assert_mixed(400, |rng| {
        let mut matrix = Matrix::new(rng.usize(2..4), 1, rng.usize(1..6));
        let setting = matrix.setting(&matrix.each_row(), rng.bool());
        matrix.require(Rule::of_kind("grammar", rng, setting, &|_, _| unreachable!()), matrix.each_row());
        matrix
    });
}

#[test]
fn random_tables_patterns_and_runs() {
    assert_mixed(600, |rng| {
        let mut matrix = Matrix::new(rng.usize(2..4), 1, rng.usize(1..6));
        let kind = ["table", "matches", "matches", "runs", "linear by position"][rng.usize(..5)];
        let setting = matrix.setting(&matrix.each_row(), rng.bool());
        matrix.require(Rule::of_kind(kind, rng, setting, &|_, _| unreachable!()), matrix.each_row());
        matrix
    });
}

#[test]
fn random_nested_constraints() {
    assert_mixed(900, |rng| {
        let mut matrix = Matrix::new(rng.usize(1..4), 1, rng.usize(1..5));
        let scope = matrix.random_scope(rng);
        let setting = matrix.setting(&scope, rng.bool());
        matrix.require(Rule::random(rng, setting, 2), scope);
        matrix
    });
}
