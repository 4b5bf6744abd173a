//! One automaton over all cells, and rules taken round a ring.

use std::collections::BTreeSet;

use fastrand::Rng;
use gramsat::{Method, Status};
use serde_json::{Value, json};

use crate::support::cnf::Cnf;
use crate::support::{Desk, NAMES, for_seeds, model, seeded_search, words};

/// Cheap loops tempt the folded flow to fall apart.
fn random_automaton(rng: &mut Rng) -> String {
    let states = rng.usize(2..6);
    let moves = (0..rng.usize(states..3 * states)).map(|index| {
        let from = index % states;
        let (to, cost) = if rng.usize(..3) == 0 { (from, 0) } else { (rng.usize(..states), rng.i64(-1..6)) };
        format!("q{from} {} q{to} cost {cost}\n", NAMES[rng.usize(..3)])
    });
    let moves: String = moves.collect();
    format!("start q0\naccept q{} q{}\n{moves}", rng.usize(..states), rng.usize(..states))
}

#[test]
fn the_folded_flow_agrees_with_plain_search() {
    let statuses = std::cell::RefCell::new(BTreeSet::new());
    for_seeds(400, |rng| {
        let (rows, length, automaton) =
            (rng.usize(2..6), rng.usize(1..4), json!({"automaton": random_automaton(rng)}));
        let mut through = if rng.bool() { json!({"cyclic": automaton, "form": "ring"}) } else { automaton };
        through["on"] = "all".into();
        let mut list = |high: usize| (0..length).map(|_| rng.usize(..high)).collect::<Vec<_>>();
        let others = [
            json!({"demand": {"a": list(2), "b": list(2)}}),
            json!({"demand": {"a": list(3), "c": list(3)}, "under": 7, "over": 1}),
            json!({"among": {"symbols": ["b"], "min": 1, "max": 2}, "under": 4, "on": "columns"}),
        ];
        let costs = json!([{"costs": {"b": list(4), "c": 1}}]);
        let constraints: Vec<Value> = others.into_iter().filter(|_| rng.bool()).chain([through]).collect();
        let instance = json!({"alphabet": NAMES[..3], "length": length, "rows": rows, "constraints": constraints, "minimize": costs});
        let [folded, plain] = [Method::Auto, Method::Plain].map(|method| {
            let mut options = seeded_search();
            options.method = method;
            gramsat::solve(&model(&instance), &options, |_| {})
                .map(|outcome| (outcome.status, outcome.objective))
                .unwrap()
        });
        assert_eq!(folded, plain, "{instance}");
        statuses.borrow_mut().insert(plain.0 == Status::Optimal);
    });
    assert_eq!(statuses.borrow().len(), 2);
}

/// The rule must accept just the words that pass the test when they are repeated.
fn assert_ring(rule: Value, test: impl Fn(&str) -> bool) {
    for length in 1..=6 {
        let ring = json!({"alphabet": NAMES[..3], "length": length, "sets": {"work": ["a", "b"]}, "constraints": [{"cyclic": rule, "form": "ring"}]});
        let passes = |word: &Vec<usize>| {
            test(&word.iter().map(|&symbol| NAMES[symbol]).collect::<String>().repeat(12))
        };
        assert_eq!(
            Cnf::new(&model(&ring), |_| {}).models(),
            words(3, length).filter(passes).collect(),
            "{ring}"
        );
    }
}

#[test]
fn rules_round_a_ring() {
    let lacks = |parts: &'static [&str]| move |text: &str| parts.iter().all(|part| !text.contains(part));
    let stretch = json!({"stretch": {"lengths": {"a": [2, 3], "b": [2, null]}}});
    assert_ring(stretch.clone(), lacks(&["aaaa", "bab", "bac", "cab", "cac", "aba", "abc", "cba", "cbc"]));
    assert_ring(json!({"stretch": {"lengths": {"c": [0, 0]}}}), lacks(&["c"]));
    assert_ring(
        json!({"stretch": {"changes": [["a", "b"], ["b", "c"], ["c", "a"]]}}),
        lacks(&["ba", "cb", "ac"]),
    );
    assert_ring(json!({"not": {"regex": "b c? a | c{3}"}}), lacks(&["ba", "bca", "ccc"]));
    assert_ring(json!({"not": {"regex": "b c* b"}}), |text| !text.replace('c', "").contains("bb"));
    let blocks = json!({"regex": "work{2,3} c{1,2}"});
    let has_blocks = |text: &str| lacks(&["aaaa", "cac", "ccc"])(&text.replace('b', "a"));
    assert_ring(blocks.clone(), has_blocks);
    assert_ring(json!({"regex": "a+ b"}), lacks(&["bb", "c"]));
    assert_ring(json!({"and": [blocks, {"not": {"regex": "b a"}}]}), |text| {
        has_blocks(text) && !text.contains("ba")
    });
}

#[test]
fn the_example_and_a_long_ring() {
    let desk = Desk::new();
    desk.sh("gramsat solve instances/rotating_rules.json").exits(0);
    let mut instance: Value = serde_json::from_str(&desk.read("instances/rotating_rules.json")).unwrap();
    instance["rows"] = 180.into();
    instance["constraints"][1]["demand"] =
        json!({"day": 40, "late": [40, 40, 40, 60, 60, 60, 40], "night": 40});
    assert_eq!(gramsat::solve(&model(&instance), &seeded_search(), |_| {}).unwrap().status, Status::Optimal);
    // Each block of work is followed by two days off, so at most 7 days in 9 are worked.
    instance["constraints"][1]["demand"] = json!({"day": 60, "late": 41, "night": 40});
    assert_eq!(
        gramsat::solve(&model(&instance), &seeded_search(), |_| {}).unwrap().status,
        Status::Infeasible
    );
}
