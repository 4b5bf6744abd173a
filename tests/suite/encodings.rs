//! Each choice of encoding against brute force, and the flags that come with them.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use gramsat::{AtMostOne, Cardinality, EncodeOptions, Encodings, Error, Method, PseudoBoolean};
use serde_json::{Value, json};

use crate::matrices::random_matrix;
use crate::support::cnf::Cnf;
use crate::support::matrix::Matrix;
use crate::support::{Desk, Word, for_seeds, model, one_thread, words};

pub fn random_encodings(rng: &mut Rng) -> Encodings {
    fn pick<T: Copy>(choices: &[T], rng: &mut Rng) -> Option<T> {
        choices.get(rng.usize(..=choices.len())).copied()
    }
    let mut encodings = Encodings::default();
    encodings.cardinality = pick(Cardinality::ALL, rng);
    encodings.at_most_one = pick(AtMostOne::ALL, rng);
    encodings.pseudo_boolean = pick(PseudoBoolean::ALL, rng);
    encodings
}

/// A generalised totalizer has a variable for every partial sum, and large weights have too many of those.
fn is_small(matrix: &Matrix, options: &EncodeOptions, dearest: Option<i64>) -> bool {
    let mut cramped = gramsat::ReadOptions::default();
    cramped.limits.set(gramsat::Limit::Formula, 500_000).unwrap();
    let model = gramsat::parse(matrix.json.to_string().as_bytes(), "test.json", &cramped).unwrap();
    let mut options = options.clone();
    options.bound = dearest.or(Some(0));
    !matches!(gramsat::inspect(&model, &options), Err(Error::Limit { .. }))
}

/// Any mix of the flags that shape a formula, and the solutions that it should then have.
pub fn random_options(matrix: &Matrix, rng: &mut Rng) -> (EncodeOptions, BTreeSet<Word>) {
    let solutions = matrix.solutions();
    let mut options = EncodeOptions::default();
    options.break_symmetry = false;
    options.encodings = random_encodings(rng);
    options.gac = rng.bool();
    options.compact = rng.bool();
    options.unfold = rng.bool();
    options.bound = rng.choice(solutions.values()).map(|cost| cost - rng.i64(0..2)).filter(|_| rng.bool());
    if !is_small(matrix, &options, solutions.values().copied().max()) {
        options.encodings.pseudo_boolean = None;
    }
    let is_wanted = |cost: i64| options.bound.is_none_or(|bound| cost <= bound);
    let wanted = solutions.into_iter().filter(|(_, cost)| is_wanted(*cost)).map(|(word, _)| word).collect();
    (options, wanted)
}

pub fn matrix_with_costs(rng: &mut Rng) -> Matrix {
    let mut matrix = random_matrix(rng);
    matrix.costs(rng, matrix.each_row());
    matrix
}

#[test]
fn every_mix_of_flags_has_the_same_solutions() {
    for_seeds(600, |rng| {
        let matrix = matrix_with_costs(rng);
        let (options, wanted) = random_options(&matrix, rng);
        let cnf = Cnf::new(&model(&matrix.json), |usual| *usual = options.clone());
        assert_eq!(cnf.models(), wanted, "{options:?}: {}", matrix.json);
    });
}

#[test]
fn plain_search_reaches_the_optimum_in_every_encoding() {
    for_seeds(200, |rng| {
        let matrix = matrix_with_costs(rng);
        let mut options = one_thread();
        options.method = Method::Plain;
        options.encodings = random_options(&matrix, rng).0.encodings;
        let outcome = gramsat::solve(&model(&matrix.json), &options, |_| {})
            .unwrap_or_else(|error| panic!("{error}: {:?}: {}", options.encodings, matrix.json));
        let optimum = matrix.solutions().into_values().min();
        assert_eq!(
            (outcome.objective, outcome.bound),
            (optimum, optimum),
            "{:?}: {}",
            options.encodings,
            matrix.json
        );
    });
}

/// The weights have a total of over a billion, but only a few thousand sums.
#[test]
fn a_totalizer_is_not_refused_for_a_few_huge_weights() {
    let weights = [vec![1; 80], vec![2; 60], vec![3; 14], vec![2523; 6], vec![379_729_770; 4]].concat();
    let linear = json!({"linear": {"weights": {"a": weights}, "max": 800_000_000}});
    let json = json!({"alphabet": ["a", "b"], "length": weights.len(), "constraints": [linear]});
    let mut options = one_thread();
    options.method = Method::Plain;
    options.encodings.pseudo_boolean = Some(PseudoBoolean::Gte);
    assert_eq!(gramsat::solve(&model(&json), &options, |_| {}).unwrap().status, gramsat::Status::Optimal);
}

#[test]
fn every_range_of_a_count_is_exact() {
    for length in 1..=9 {
        for (min, max) in (0..=length).flat_map(|min| (min..=length).map(move |max| (min, max))) {
            let among = json!({"among": {"symbols": ["b"], "min": min, "max": max}});
            let model = model(&json!({"alphabet": ["a", "b"], "length": length, "constraints": [among]}));
            let wanted: BTreeSet<_> =
                words(2, length).filter(|word| (min..=max).contains(&word.iter().sum())).collect();
            for &choice in Cardinality::ALL {
                let cnf = Cnf::new(&model, |options| options.encodings.cardinality = Some(choice));
                assert_eq!(cnf.models(), wanted, "{choice}: {min} to {max} of {length}");
            }
        }
    }
}

fn clause_lines(formula: &str) -> Vec<&str> {
    formula.lines().filter(|line| !line.starts_with(['c', 'p'])).collect()
}

#[test]
fn each_choice_writes_clauses_of_its_own() {
    let weights: Value = "abcdefghi"
        .chars()
        .zip([0, 3, 5, 11, 17, 23, 30, 41, 44])
        .map(|(name, weight)| (name.to_string(), json!(weight)))
        .collect();
    let alphabet: Vec<_> = weights.as_object().unwrap().keys().collect();
    let rules = json!([{"among": {"symbols": ["a", "b"], "min": 2, "max": 3}}, {"linear": {"weights": weights, "max": 52}}]);
    let desk = Desk::new();
    desk.write("m.json", json!({"alphabet": alphabet, "length": 4, "constraints": rules}).to_string());
    let listed =
        |flags: &str| desk.sh(&format!("gramsat solve m.json --all --json {flags} | sort")).exits(0).out;
    let solutions = listed("");
    assert!(solutions.lines().count() > 100);
    for (flag, values) in [
        ("--card", "totalizer sequential network"),
        ("--amo", "pairwise ladder commander bimander bitwise product"),
        ("--pb", "gte adder dpw"),
    ] {
        let mut formulas = HashSet::new();
        for choice in values.split(' ').map(|value| format!("{flag} {value}")) {
            let formula = desk.sh(&format!("gramsat encode m.json {choice}")).exits(0).says(&choice).out;
            assert!(formulas.insert(clause_lines(&formula).concat()), "{choice}");
            assert_eq!(listed(&choice), solutions, "{choice}");
        }
    }
}

#[test]
fn a_network_keeps_a_large_count_small() {
    let among = json!({"among": {"symbols": ["a"], "min": 1000, "max": 1000}});
    let model = model(&json!({"alphabet": ["a", "b"], "length": 2000, "constraints": [among]}));
    let cnf = Cnf::new(&model, |options| options.encodings.cardinality = Some(Cardinality::Network));
    assert!(cnf.clauses.len() < 400_000);
    // The cells are shown to model counters on one line, since some take no second.
    let shown = cnf.comments("p");
    assert_eq!(shown.iter().map(|line| line.len() - 2).collect::<Vec<_>>(), [4000]);
}

#[test]
fn an_unfolded_grammar_is_the_minimal_automaton() {
    let model = model(&json!({"length": 6, "constraints": [{"grammar": "S -> a S b S | ε"}]}));
    let cnf = Cnf::new(&model, |options| options.unfold = true);
    assert_eq!(cnf.models().len(), 5);
    // A state for each depth of nesting that can still be closed.
    assert_eq!(cnf.comments("state").len(), 1 + 1 + 2 + 2 + 2 + 1);
    assert!(cnf.comments("nonterminal").is_empty());
}

#[test]
fn an_automaton_past_the_limit_is_refused() {
    let palindromes = json!({"length": 60, "constraints": [{"grammar": "S -> a S a | b S b | ε"}]});
    let mut options = EncodeOptions::default();
    options.unfold = true;
    let refusal = gramsat::encode(&model(&palindromes), &options, std::io::sink()).unwrap_err();
    assert!(matches!(refusal, Error::Limit { limit: gramsat::Limit::States, .. }), "{refusal}");
}

fn desk_with_prices() -> Desk {
    let desk = Desk::new();
    let rules = json!([{"among": {"symbols": ["a"], "max": 2}}, {"grammar": "S -> . S | ."}]);
    let costs = json!([{"costs": {"a": 3, "b": 5, "c": 7}}]);
    desk.write(
        "m.json",
        json!({"alphabet": ["a", "b", "c"], "length": 4, "constraints": rules, "minimize": costs})
            .to_string(),
    );
    desk.write("mine.cnf", "p cnf 9 2\n2 9 0\n-9 0\n");
    desk
}

#[test]
fn inspect_gives_the_size_of_what_encode_writes() {
    let desk = desk_with_prices();
    for flags in [
        "--compact --bound 18 --card sequential",
        "--unfold --no-gac --amo bitwise",
        "--into mine.cnf --when -3 --bound 20 --pb dpw",
        "--format wcnf --wcnf-header",
        "--format opb",
    ] {
        let formula = desk.sh(&format!("gramsat encode m.json {flags}")).exits(0).out;
        let header = formula.lines().find(|line| line.starts_with("p ") || line.starts_with("* #")).unwrap();
        let written: Vec<u64> = header.split(' ').filter_map(|word| word.parse().ok()).take(2).collect();
        let sizes = desk.sh(&format!("gramsat inspect m.json --json {flags}")).exits(0).json();
        let total = sizes.as_array().unwrap().last().unwrap();
        assert_eq!(json!(written), json!([total["variables"], total["clauses"]]), "{flags}");
    }
}

#[test]
fn a_flag_that_does_nothing_draws_a_warning() {
    let desk = desk_with_prices();
    for (format, flag) in [
        ("opb", "--card network"),
        ("lp", "--amo ladder"),
        ("asp", "--pb dpw"),
        ("dimacs", "--wcnf-header"),
        ("wcnf", "--opb-2024"),
    ] {
        desk.sh(&format!("gramsat encode m.json --format {format} {flag}"))
            .exits(0)
            .says(&format!("warning: {flag} does nothing for the format {format}"));
    }
    assert_eq!(desk.sh("gramsat encode m.json --format wcnf --card network --wcnf-header").exits(0).err, "");
    desk.sh("gramsat solve m.json --card network").exits(0).says("add --method plain");
}

/// A model of the clauses in which the cells spell `a a b b`, without the final 0.
fn a_model(formula: &str) -> Vec<String> {
    use varisat::ExtendFormula;
    let mut solver = varisat::Solver::new();
    let lits = |line: &str| -> Vec<_> {
        line.split(' ')
            .filter(|word| *word != "0")
            .map(|word| varisat::Lit::from_dimacs(word.parse().unwrap()))
            .collect()
    };
    for line in clause_lines(formula).into_iter().chain(["1", "4", "8", "11"]) {
        solver.add_clause(&lits(line));
    }
    assert!(solver.solve().unwrap());
    solver.model().unwrap().iter().map(|lit| lit.to_dimacs().to_string()).collect()
}

#[test]
fn decode_reads_a_model_with_no_status() {
    let desk = desk_with_prices();
    let lits = a_model(&desk.sh("gramsat encode m.json | tee m.cnf").exits(0).out);
    let spaced = lits.join(" ");
    for answer in [
        format!("{spaced} 0\n"),
        spaced.clone(),
        format!("c found\nv {spaced} 0\n"),
        format!("[{}]", lits.join(", ")),
        lits.join("\n"),
    ] {
        let outcome = desk.write("answer", &answer).sh("gramsat decode m.cnf answer --json").exits(0).json();
        assert_eq!((&outcome["status"], &outcome["objective"]), (&json!("feasible"), &json!(16)), "{answer}");
    }
    desk.write("answer", lits[..5].join(" ")).sh("gramsat decode m.cnf answer").exits(1).says("cut short");
}

#[test]
fn wcnf_with_a_header_has_the_same_clauses_and_decodes() {
    let desk = desk_with_prices();
    let new = desk.sh("gramsat encode m.json --format wcnf").exits(0).out;
    let old = desk.sh("gramsat encode m.json --format wcnf --wcnf-header | tee m.wcnf").exits(0).out;
    let top = old.lines().find(|line| line.starts_with("p wcnf")).unwrap().rsplit(' ').next().unwrap();
    assert_eq!(clause_lines(&old), clause_lines(&new.replace("\nh ", &format!("\n{top} "))));
    let hard: String =
        new.lines().filter_map(|line| Some(format!("{}\n", line.strip_prefix("h ")?))).collect();
    desk.write("answer", format!("s OPTIMUM FOUND\nv {} 0\n", a_model(&hard).join(" ")));
    let outcome = desk.sh("gramsat decode m.wcnf answer --json").exits(0).json();
    assert_eq!((&outcome["status"], &outcome["objective"]), (&json!("optimal"), &json!(16)));
}

#[test]
fn a_compact_soft_demand_grows_gently_with_the_rows() {
    let clauses = |rows: usize| {
        let demand = json!({"demand": {"a": 2}, "under": 5, "over": 1});
        let model =
            model(&json!({"alphabet": ["a", "b"], "length": 1, "rows": rows, "constraints": [demand]}));
        Cnf::new(&model, |options| (options.compact, options.bound) = (true, Some(3))).clauses.len()
    };
    assert!(clauses(1000) < 30 * clauses(100));
}
