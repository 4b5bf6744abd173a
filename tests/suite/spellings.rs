//! Sets, numbers and complements in the place of symbols, rosters to start from, and the faults in each.

use gramsat::{SolveOptions, Status, Stop};
use serde_json::{Value, json};

use crate::matrices::random_matrix;
use crate::support::{Desk, for_seeds, model, one_thread, try_model, words};

fn with(constraint: Value) -> Value {
    json!({"alphabet": ["a", "b", "c"], "sets": {"ab": ["a", "b"], "c": ["a"]}, "length": 3, "constraints": [constraint]})
}

fn count(instance: &Value) -> usize {
    gramsat::count(&model(instance), &Stop::default()).unwrap().try_into().unwrap()
}

#[test]
fn a_set_stands_for_each_of_its_symbols() {
    for (constraint, words) in [
        (json!({"among": {"symbols": ["ab"], "min": 3}}), 8),
        (json!({"domains": [["ab"], ["c"], null]}), 6),
        (json!({"linear": {"weights": {"ab": 1, "b": 1}, "min": 5}}), 4),
        (json!({"automaton": "start p\naccept q\np ab q\nq . q"}), 18),
        (json!({"regex": "[^a] [^ab] [^'c' b]"}), 2),
        (json!({"stretch": {"lengths": {"ab": [2, 2]}}}), 9),
        (json!({"stretch": {"changes": [["ab", "c"]]}}), 15),
        (json!({"stretch": {"changes": [["ab", "c"], ["a", "b"]]}}), 10),
        (json!({"cyclic": {"stretch": {"lengths": {"ab": [2, 2]}}}, "form": "ring"}), 13),
        (json!({"cyclic": {"matches": {"regex": "ab ab", "max": 0}}, "form": "ring"}), 7),
    ] {
        assert_eq!(count(&with(constraint.clone())), words, "{constraint}");
    }
    let mut instance = with(json!({"regex": "a b 'c'"}));
    instance["minimize"] = json!([{"costs": {"ab": 2, "c": 10}}]);
    assert_eq!(gramsat::solve(&model(&instance), &one_thread(), |_| {}).unwrap().objective, Some(14));
}

#[test]
fn soft_runs_go_round_a_ring() {
    let ring = model(&with(
        json!({"cyclic": {"stretch": {"lengths": {"ab": [2, 2]}}, "under": 10, "over": 1}, "form": "ring"}),
    ));
    for (word, cost) in [("acb", 0), ("acc", 10), ("aba", 3)] {
        assert_eq!(
            gramsat::check(&ring, &[word.chars().map(String::from).collect()]).unwrap().cost,
            Some(cost)
        );
    }
}

#[test]
fn a_complement_waits_for_the_whole_alphabet() {
    assert_eq!(
        count(&json!({"length": 2, "constraints": [{"regex": "[^a] ."}, {"regex": ". (b | c | d)"}]})),
        9
    );
}

#[test]
fn whole_numbers_are_symbols() {
    let constraints =
        json!([{"table": [[0, 1], [1, null], ["0", -1]]}, {"among": {"symbols": [-1], "max": 0}}]);
    assert_eq!(count(&json!({"alphabet": [0, 1, -1], "length": 2, "constraints": constraints})), 3);
}

#[test]
fn a_table_is_a_minimal_diagram() {
    let tuples: Vec<_> = words(2, 8).filter(|word| word.iter().sum::<usize>() % 2 == 0).collect();
    let table = model(&json!({"alphabet": [0, 1], "length": 8, "constraints": [{"table": tuples}]}));
    // Two states in each layer. Those of the last have one way on, and need no node.
    assert_eq!(gramsat::inspect(&table, &Default::default()).unwrap()[0].gates, 2 + 6 * 4);
}

#[test]
fn each_bad_use_is_named_with_its_place() {
    let balance = |key: &str, list: Value| json!({"balance": {"weights": {"a": 1}}, key: list});
    for (constraint, message) in [
        (json!({"table": [["a", "b"]]}), "constraints[1].table[1]: the list has length 2"),
        (
            json!({"table": [["a", "b", "abc"]]}),
            "table[1][3]: `abc` is not in the alphabet, and is no set; did you mean `ab`?",
        ),
        (json!({"linear": {"weights": {"a": [1, 2]}, "max": 1}}), "weights.a: the list has length 2"),
        (balance("shares", json!([0])), "shares[1]: expected a share from 1 up"),
        (balance("offsets", json!([1, 2])), "offsets: the list has length 2, for 1 sequence"),
        (json!({"matches": {"regex": "a"}}), "matches: give \"min\" or \"max\""),
        (json!({"matches": {"regex": "a[cost 1]", "max": 0}}), "regex: a pattern has no costs"),
        (json!({"regex": "a [^]"}), "list the symbols"),
        (json!({"regex": "[^a"}), "has no `]`"),
        (
            json!({"regex": "a", "every": {"length": 1, "start": 0}}),
            "every.start: expected a number from 1 up",
        ),
        (json!({"automaton": "start p\naccept p cost x\np a p"}), "line 2"),
        (
            json!({"stretch": {"lengths": {"a": [1, 2]}}, "under": -1}),
            "under: expected a number that is not negative",
        ),
    ] {
        let error = try_model(&with(constraint)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_bare_language_may_be_given_its_alphabet() {
    let desk = Desk::new();
    desk.write("any.automaton", "start p\naccept p\np . p\n");
    assert_eq!(desk.sh("gramsat count any.automaton --length 2 --alphabet x,y,z").out, "9\n");
    desk.sh("gramsat count any.automaton --length 2").exits(1).says("the alphabet must be declared");
    desk.sh("gramsat count instances/brackets.json --alphabet x").exits(1).says("--alphabet is for a bare");
}

#[test]
fn a_search_begins_from_any_roster_and_ends_at_the_optimum() {
    for_seeds(150, |rng| {
        let mut matrix = random_matrix(rng);
        matrix.costs(rng, matrix.each_row());
        let solutions = matrix.solutions();
        let dearest = solutions.iter().max_by_key(|(_, cost)| **cost).map(|(cells, _)| cells.clone());
        let random = (0..matrix.rows * matrix.length).map(|_| rng.usize(..matrix.symbols)).collect();
        let start = dearest.filter(|_| rng.bool()).unwrap_or(random);
        let mut options: SolveOptions = one_thread();
        options.start = Some(matrix.spell(&start));
        let mut first = None;
        let outcome =
            gramsat::solve(&model(&matrix.json), &options, |progress| _ = first.get_or_insert(*progress))
                .unwrap();
        assert_eq!(outcome.objective, solutions.values().min().copied(), "{}", matrix.json);
        if let Some(&cost) = solutions.get(&start) {
            assert_eq!(first.and_then(|progress| progress.objective), Some(cost));
        }
    });
}

#[test]
fn a_legal_start_is_kept_when_there_is_no_time() {
    let desk = Desk::new();
    let best = desk.sh("gramsat solve instances/kiosk.csv --json -o old.json").json();
    let again =
        desk.sh("gramsat solve instances/kiosk.csv --json --start old.json --time-limit 0").exits(0).json();
    assert_eq!((&again["rows"], &again["status"]), (&best["rows"], &json!(Status::Feasible.to_string())));
    assert_eq!(
        desk.sh("gramsat solve instances/kiosk.csv --json --start old.json").json()["status"],
        "optimal"
    );
}
