//! Ambiguity, comparison, budgets and bounds, and the strength of the further encodings.

use std::collections::BTreeSet;

use fastrand::Rng;
use gramsat::{Model, PseudoBoolean, QuestionOptions, Regular, Selection, Side, Stop};
use serde_json::{Value, json};

use crate::support::cnf::Cnf;
use crate::support::notations::{Part, Rules, words_up_to};
use crate::support::{Desk, NAMES, Word, for_seeds, model, numbered, words};

fn language(rules: &Rules, notation: &str, length: Value) -> Model {
    let grammar = json!({"grammar": {"text": rules.text(notation), "notation": notation}});
    model(&json!({"alphabet": ["a", "b"], "length": length, "constraints": [grammar]}))
}

fn options(rng: &mut Rng) -> QuestionOptions {
    let mut options = QuestionOptions::default();
    (options.threads, options.within) = (rng.usize(1..=2), rng.bool());
    options
}

#[test]
fn the_shortest_ambiguity_is_that_of_brute_force() {
    for_seeds(300, |rng| {
        let rules = Rules::random(rng);
        let (used, text) = (rules.used(), rules.text("ebnf"));
        let shortest = words_up_to(5)
            .find(|word| used.iter().any(|&rule| rules.trees(word)[rule] > 1))
            .map(|word| word.len());
        let answer =
            gramsat::ambiguous(&language(&rules, "ebnf", json!([0, 5])), &options(rng), |_| {}).unwrap();
        assert_eq!(answer.found.first().map(|found| found.word.len()), shortest, "{text}");
        assert_eq!(answer.clear_up_to, shortest.map_or(Some(5), |length| length.checked_sub(1)), "{text}");
        for found in answer.found.iter().filter(|found| found.sentence.len() < 9) {
            assert!(rules.trees(&numbered(std::slice::from_ref(&found.sentence)))[0] > 1, "{text}");
        }
        if let Some(length @ 1..) = shortest {
            let alone =
                gramsat::ambiguous(&language(&rules, "ebnf", json!(length)), &options(rng), |_| {}).unwrap();
            assert_eq!(alone.found.len(), 1, "{text}");
        }
    });
}

#[test]
fn the_shortest_difference_is_that_of_brute_force() {
    for_seeds(300, |rng| {
        let first = Rules::random(rng);
        let mut second = first.clone();
        let (rule, more) = (rng.usize(..first.0.len()), Part::random(rng, first.0.len(), 2));
        second.0[rule] = if rng.bool() { more } else { Part::Choice(vec![more, first.0[rule].clone()]) };
        let (options, shortest) = (options(rng), rng.usize(..3));
        let differs =
            |word: &Word| first.has(word) != second.has(word) && (first.has(word) || !options.within);
        let [ours, theirs] = [(&first, "abnf"), (&second, "gbnf")]
            .map(|(rules, notation)| language(rules, notation, json!([shortest, 5])));
        let answer = gramsat::compare(&ours, &theirs, &options, |_| {}).unwrap();
        let texts = first.text("abnf") + &second.text("gbnf");
        let wanted = words_up_to(5).find(|word| word.len() >= shortest && differs(word));
        assert_eq!(
            answer.found.first().map(|found| found.word.len()),
            wanted.map(|word| word.len()),
            "{texts}"
        );
        for found in &answer.found {
            let word = numbered(std::slice::from_ref(&found.word));
            assert!(differs(&word) && first.has(&word) == (found.only_in == Side::First), "{texts}");
        }
        assert!(!answer.is_clear_at_every_length || !words_up_to(6).any(|word| differs(&word)), "{texts}");
    });
}

#[test]
fn the_commands_say_what_they_found_and_how_far_they_got() {
    let desk = Desk::new();
    desk.write("sum.grammar", "S -> let E | T\nE -> E '+' E | n\nT -> t | t")
        .write("mirror.grammar", "S -> a S a | b S b | a | b | ε");
    let all = desk.sh("gramsat ambiguous sum.grammar --length ..9 --all --json -q").exits(3).out;
    let found: Vec<Value> = all.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        (found.len(), &found[0]["rule"], &found[1]["sentence"]),
        (2, &json!("T"), &json!(["let", "n", "+", "n", "+", "n"]))
    );
    assert_ne!(found[0]["trees"][0], found[0]["trees"][1]);
    desk.sh("gramsat ambiguous sum.grammar --length 5").exits(3).says("they part here");
    desk.sh("gramsat ambiguous mirror.grammar --length ..12")
        .exits(0)
        .says("unambiguous up to length 12")
        .says("clear up to length 3");
    desk.sh("gramsat ambiguous grammars/brackets.grammar --length ..12")
        .exits(0)
        .says("unambiguous at every length");
    let stopped =
        desk.sh("gramsat ambiguous mirror.grammar --length ..900 --time-limit 0 --json").exits(4).json();
    assert_eq!(stopped["ambiguous"], Value::Null);

    desk.write("left.grammar", "S -> '(' L ')' | x\nL -> L ',' S | S")
        .write("right.y", "%%\nS: '(' L ')' | 'x'; L: S | S ',' L;");
    desk.sh("gramsat compare left.grammar right.y --length ..99").exits(0).says("equal at every length");
    desk.write("a.regex", "1?[0-9]").write("b.abnf", "n = DIGIT / %x31-32 DIGIT");
    let difference = desk.sh("gramsat compare a.regex b.abnf --length ..5 --json").exits(3).json();
    assert_eq!(
        (&difference["only_in"], &difference["word"][0], &difference["clear_up_to"]),
        (&json!("second"), &json!("2"), &json!(1))
    );
    desk.sh("gramsat compare a.regex b.abnf --length ..5 --within").exits(0);
    for (question, has_model) in [
        ("ambiguous sum.grammar --length 5", true),
        ("ambiguous sum.grammar --length 3", false),
        ("compare a.regex b.abnf --length 2", true),
        ("compare a.regex b.abnf --length 1", false),
    ] {
        desk.sh(&format!("gramsat {question} -o q.cnf")).exits(0);
        let mut solver = varisat::Solver::new();
        solver.add_dimacs_cnf(desk.read("q.cnf").as_bytes()).unwrap();
        assert_eq!(solver.solve().unwrap(), has_model, "{question}");
    }
}

/// An automaton over three symbols that may be nondeterministic. Each transition is from, symbol, to and cost.
struct Machine(Vec<(usize, usize, usize, i64)>);

impl Machine {
    fn random(rng: &mut Rng, states: usize, costs: std::ops::RangeInclusive<i64>) -> Self {
        Machine(
            (0..4 * states)
                .map(|_| (rng.usize(..states), rng.usize(..3), rng.usize(..states), rng.i64(costs.clone())))
                .collect(),
        )
    }

    fn json(&self) -> Value {
        let lines = self
            .0
            .iter()
            .map(|&(from, symbol, to, cost)| format!("\nq{from} {} q{to} cost {cost}", NAMES[symbol]));
        json!({"automaton": format!("start q0\naccept q0 q1{}", lines.collect::<String>())})
    }

    fn cost(&self, state: usize, word: &[usize]) -> Option<i64> {
        let Some((&first, rest)) = word.split_first() else { return (state < 2).then_some(0) };
        let steps = self.0.iter().filter(|step| (step.0, step.1) == (state, first));
        steps.filter_map(|step| Some(step.3 + self.cost(step.2, rest)?)).min()
    }
}

fn random_domains(rng: &mut Rng, length: usize) -> Vec<Vec<usize>> {
    (0..length).map(|_| (0..3).filter(|_| rng.usize(..4) > 0).collect()).collect()
}

/// The symbols of the words within the domains, or `None` if there is no such word.
fn supports(words: &BTreeSet<Word>, domains: &[Vec<usize>]) -> Option<Vec<Vec<usize>>> {
    let within: Vec<&Word> = words
        .iter()
        .filter(|word| word.iter().zip(domains).all(|(symbol, domain)| domain.contains(symbol)))
        .collect();
    let at = |at: usize| (0..3).filter(|&symbol| within.iter().any(|word| word[at] == symbol)).collect();
    (!within.is_empty()).then(|| (0..domains.len()).map(at).collect())
}

/// Like [`Cnf::propagated`], where a cell with no variable left is a conflict.
fn propagated(cnf: &Cnf, domains: &[Vec<usize>]) -> Option<Vec<Vec<usize>>> {
    cnf.propagated(domains).filter(|left| left.iter().all(|cell| !cell.is_empty()))
}

fn row(constraint: Value, length: usize) -> Value {
    json!({"alphabet": ["a", "b", "c"], "length": length, "constraints": [constraint]})
}

#[test]
fn a_budget_has_the_cheap_words_and_is_gac() {
    for_seeds(100, |rng| {
        let (machine, max) = (Machine::random(rng, 3, -1..=3), rng.i64(-2..=6));
        let cheap: BTreeSet<Word> =
            words(3, 4).filter(|word| machine.cost(0, word).is_some_and(|cost| cost <= max)).collect();
        let budget = model(&row(json!({"budget": machine.json(), "max": max}), 4));
        let (cnf, domains) = (Cnf::new(&budget, |_| {}), random_domains(rng, 4));
        assert_eq!(cnf.models(), cheap);
        assert_eq!(propagated(&cnf, &domains), supports(&cheap, &domains));
        let best = gramsat::solve(&budget, &crate::support::one_thread(), |_| {}).unwrap();
        assert_eq!((best.has_solution(), best.objective), (!cheap.is_empty(), None));
    });
}

#[test]
fn a_bound_selects_the_cheap_solutions() {
    for_seeds(150, |rng| {
        let least = rng.i64(-1..=0);
        let (machine, wage, rows) =
            (Machine::random(rng, 2, least..=3), rng.i64(least..=2), rng.usize(1..=2));
        let mut instance = row(machine.json(), 3);
        (instance["rows"], instance["minimize"]) = (json!(rows), json!([{"costs": {"b": wage}}]));
        let mut selection = Selection::default();
        selection.bound = Some(rng.i64(-1..=7));
        let cost = |row: &[usize]| {
            Some(machine.cost(0, row)? + wage * row.iter().filter(|&&symbol| symbol == 1).count() as i64)
        };
        let is_cheap = |cells: &Word| {
            cells.chunks(3).map(cost).sum::<Option<i64>>().is_some_and(|cost| Some(cost) <= selection.bound)
        };
        let (cheap, model): (BTreeSet<Word>, _) =
            (words(3, 3 * rows).filter(is_cheap).collect(), model(&instance));
        assert_eq!(selection.count(&model, &Stop::default()).unwrap(), cheap.len().into(), "{instance}");
        let left = selection.filter(&model, gramsat::Parser::Cyk).unwrap();
        let left =
            left.map(|rows| rows.concat().into_iter().map(|cell| numbered(&[cell])).collect::<Vec<_>>());
        assert_eq!(left, supports(&cheap, &vec![vec![0, 1, 2]; 3 * rows]), "{instance}");
        let mut is_drawn_cheap = |outcome: gramsat::Outcome| {
            assert!(cheap.contains(&numbered(&outcome.rows)), "{instance}");
            std::ops::ControlFlow::Break(())
        };
        assert_eq!(
            selection.sample(&model, 0, &Stop::default(), &mut is_drawn_cheap).unwrap(),
            !cheap.is_empty()
        );
    });
}

#[test]
fn each_regular_encoding_is_as_strong_as_it_claims() {
    for_seeds(60, |rng| {
        let (states, dearest) = (rng.usize(2..=9), rng.i64(0..=2));
        let machine = Machine::random(rng, states, 0..=dearest);
        let accepted: BTreeSet<Word> = words(3, 5).filter(|word| machine.cost(0, word).is_some()).collect();
        let mut instance = row(machine.json(), 5);
        instance["minimize"] = json!([{"costs": {"a": 0}}]);
        let model = model(&instance);
        for &choice in Regular::ALL {
            let cnf = Cnf::new(&model, |options| options.encodings.regular = Some(choice));
            assert_eq!(cnf.models(), accepted, "{choice}");
            let bounded = Cnf::new(&model, |options| {
                (options.encodings.regular, options.bound) = (Some(choice), Some(3))
            });
            assert!(
                bounded.models().iter().eq(accepted.iter().filter(|word| machine.cost(0, word) <= Some(3))),
                "{choice}"
            );
            for _ in 0..8 {
                let domains = random_domains(rng, 5);
                let (found, wanted) = (propagated(&cnf, &domains), supports(&accepted, &domains));
                match choice {
                    Regular::Minimal => assert!(found.is_some() || wanted.is_none()),
                    Regular::Genminisat => assert_eq!(found.is_some(), wanted.is_some(), "{instance}"),
                    _ => assert_eq!(found, wanted, "{choice}"),
                }
                assert!(choice != Regular::Complete || cnf.finds_all_that_follows(rng), "{instance}");
            }
        }
    });
}

#[test]
fn a_sum_as_a_diagram_is_gac() {
    for_seeds(100, |rng| {
        let weights: Vec<i64> = (0..5).map(|_| rng.i64(-9..=20)).collect();
        let max = rng.i64(-5..=30);
        let total = |word: &Word| {
            word.iter()
                .zip(&weights)
                .filter(|(symbol, _)| **symbol == 1)
                .map(|(_, weight)| weight)
                .sum::<i64>()
        };
        let light: BTreeSet<Word> = words(3, 5).filter(|word| total(word) <= max).collect();
        let model = model(&row(json!({"linear": {"weights": {"b": weights}, "max": max}}), 5));
        let (cnf, domains) = (
            Cnf::new(&model, |options| options.encodings.pseudo_boolean = Some(PseudoBoolean::Bdd)),
            random_domains(rng, 5),
        );
        assert_eq!(cnf.models(), light);
        assert_eq!(propagated(&cnf, &domains), supports(&light, &domains));
    });
}
