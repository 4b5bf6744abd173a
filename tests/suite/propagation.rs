//! Unit propagation reaches GAC wherever docs/constraints.md says that it does.

use fastrand::Rng;
use gramsat::{EncodeOptions, PseudoBoolean};

use crate::encodings::random_encodings;
use crate::support::cnf::Cnf;
use crate::support::matrix::{Matrix, supports};
use crate::support::rule::{Rule, Setting};
use crate::support::{for_seeds, model};

/// Whether propagation leaves just the supported symbols, under random restrictions of the domains.
fn is_gac(matrix: &Matrix, change: impl FnOnce(&mut EncodeOptions), rng: &mut Rng) -> bool {
    let cnf = Cnf::new(&model(&matrix.json), |options| {
        options.break_symmetry = false;
        change(options);
    });
    let solutions = matrix.solutions();
    (0..12).all(|_| {
        let odds = rng.usize(2..7);
        let domains: Vec<Vec<usize>> = cnf
            .cells
            .iter()
            .map(|_| (0..matrix.symbols).filter(|_| rng.usize(..odds) > 0).collect())
            .collect();
        let within = solutions
            .keys()
            .filter(|cells| cells.iter().zip(&domains).all(|(symbol, domain)| domain.contains(symbol)));
        cnf.propagated(&domains) == supports(within)
    })
}

fn simple(kind: &str, rng: &mut Rng, setting: Setting) -> Rule {
    Rule::of_kind(kind, rng, setting, &|_, _| unreachable!())
}

/// One constraint on one row, whose parts are of the given kinds.
fn single(kind: &str, parts: &[&str], rng: &mut Rng) -> Matrix {
    let symbols = rng.usize(2..if kind == "precedence" { 5 } else { 4 });
    let mut matrix = Matrix::new(symbols, 1, rng.usize(1..if parts.is_empty() { 6 } else { 5 }));
    let setting = matrix.setting(&matrix.each_row(), rng.bool());
    let rule = Rule::of_kind(kind, rng, setting, &|rng, setting| {
        simple(parts[rng.usize(..parts.len())], rng, setting)
    });
    matrix.require(rule, matrix.each_row());
    matrix
}

fn assert_gac(cases: u64, matrix: impl Fn(&mut Rng) -> Matrix) {
    for_seeds(cases, |rng| {
        let matrix = matrix(rng);
        for compact in [false, true] {
            assert!(
                is_gac(&matrix, |options| options.compact = compact, rng),
                "compact: {compact}, {}",
                matrix.json
            );
        }
        let encodings = random_encodings(rng);
        let unfold = rng.bool();
        let change = |options: &mut EncodeOptions| {
            options.encodings = encodings;
            options.unfold = unfold;
        };
        assert!(is_gac(&matrix, change, rng), "{encodings:?}, unfold: {unfold}, {}", matrix.json);
    });
}

#[test]
fn languages() {
    for kind in ["grammar", "regex", "automaton", "ring"] {
        assert_gac(120, |rng| single(kind, &[], rng));
    }
}

#[test]
fn named_constraints() {
    for kind in ["domains", "among", "stretch", "contiguity", "precedence", "table", "matches"] {
        assert_gac(120, |rng| single(kind, &[], rng));
    }
}

#[test]
fn combinations() {
    for kind in ["and", "or", "not", "hamming", "edit", "wrap"] {
        assert_gac(80, |rng| single(kind, &["automaton", "regex", "grammar", "stretch"], rng));
    }
}

#[test]
fn lex_on_two_sequences() {
    assert_gac(150, |rng| {
        let mut matrix = Matrix::new(rng.usize(2..4), 2, rng.usize(1..4));
        matrix.lex(rng.bool(), matrix.each_row());
        matrix
    });
}

#[test]
fn demand_for_one_symbol() {
    assert_gac(100, |rng| {
        let mut matrix = Matrix::new(rng.usize(2..4), rng.usize(2..7), 1);
        matrix.demand(rng, matrix.each_row());
        matrix
    });
}

#[test]
fn the_smaller_encoding_propagates_less() {
    let mut rng = Rng::with_seed(1);
    assert!((0..200).any(|_| !is_gac(
        &single("automaton", &[], &mut rng),
        |options| options.gac = false,
        &mut rng
    )));
}

/// An upper bound on a sum over two symbols.
fn knapsack(rng: &mut Rng) -> Matrix {
    let weights: Vec<i64> = (0..rng.usize(3..8)).map(|_| rng.i64(1..20)).collect();
    let max = rng.i64(0..weights.iter().sum::<i64>());
    let mut matrix = Matrix::new(2, 1, weights.len());
    let json = serde_json::json!({"linear": {"weights": {"a": weights}, "max": max}});
    let total = move |word: &[usize]| {
        word.iter().zip(&weights).map(|(&symbol, weight)| weight * (1 - symbol as i64)).sum::<i64>()
    };
    matrix.require(Rule::new(json, move |word| (total(word) <= max).then_some(0)), matrix.each_row());
    matrix
}

#[test]
fn of_the_weighted_encodings_only_the_totalizer_and_the_diagram() {
    for &choice in PseudoBoolean::ALL {
        let mut rng = Rng::with_seed(1);
        let choose = |options: &mut EncodeOptions| options.encodings.pseudo_boolean = Some(choice);
        let is_always_gac = (0..200).all(|_| is_gac(&knapsack(&mut rng), choose, &mut rng));
        assert_eq!(is_always_gac, matches!(choice, PseudoBoolean::Gte | PseudoBoolean::Bdd), "{choice}");
    }
}
