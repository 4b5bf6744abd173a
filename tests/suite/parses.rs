//! A grammar's nonterminals: their literals in a formula, and parse trees.

use fastrand::Rng;
use gramsat::{Model, ParseNode};
use serde_json::json;

use crate::support::cnf::Cnf;
use crate::support::grammar::{Flavour, Grammar};
use crate::support::matrix::Matrix;
use crate::support::{Desk, for_seeds, model, words};

fn random_grammar(rng: &mut Rng) -> (Grammar, Matrix, Model) {
    let mut matrix = Matrix::new(2, 1, rng.usize(2..6));
    let flavour =
        Flavour { symbols: 2, names: rng.usize(1..4), has_costs: rng.bool(), has_conditions: rng.bool() };
    let grammar = Grammar::random(rng, flavour);
    matrix.json["constraints"] = json!([{"grammar": grammar.text()}]);
    let model = model(&matrix.json);
    (grammar, matrix, model)
}

fn number(name: &str) -> usize {
    name.trim_start_matches('N').parse().unwrap()
}

/// Children lie within their parent, one after another.
fn is_nested(nodes: &[ParseNode]) -> bool {
    nodes.iter().enumerate().skip(1).all(|(index, node)| {
        let before = nodes[..index].iter().rfind(|other| other.depth <= node.depth).unwrap();
        let parent = nodes[..index].iter().rfind(|other| other.depth + 1 == node.depth).unwrap();
        parent.from <= node.from && node.to <= parent.to && (before == parent || before.to < node.from)
    })
}

#[test]
fn a_literal_implies_its_nonterminal_and_is_allowed_by_each_parse() {
    for_seeds(500, |rng| {
        let (grammar, matrix, model) = random_grammar(rng);
        let cnf = Cnf::new(&model, |options| options.gac = rng.bool());
        let mut allowed = std::collections::BTreeSet::new();
        for comment in cnf.comments("nonterminal") {
            let [from, to, name] = [2, 3, 4].map(|field| number(&comment[field]));
            for word in cnf.models_with(&[comment[0].parse().unwrap()]) {
                assert!(grammar.table(&word)[name][from - 1][to].is_some(), "{comment:?}: {}", matrix.json);
                allowed.insert((word, name, from, to));
            }
        }
        for word in words(2, matrix.length) {
            let parses = gramsat::parse_trees(&model, &matrix.spell(&word)).unwrap();
            assert_eq!(parses.len(), usize::from(grammar.cost(&word).is_some()), "{word:?}: {}", matrix.json);
            let Some(parse) = parses.first() else { continue };
            assert_eq!(
                (parse.nodes[0].name.as_str(), parse.nodes[0].from, parse.nodes[0].to),
                ("N0", 1, word.len())
            );
            assert!(is_nested(&parse.nodes), "{parse:?}");
            for ParseNode { name, from, to, .. } in &parse.nodes {
                assert!(
                    grammar.table(&word)[number(name)][from - 1][*to].is_some(),
                    "{parse:?}: {}",
                    matrix.json
                );
                let place = (word.clone(), number(name), *from, *to);
                assert!(from > to || allowed.contains(&place), "{place:?}: {}", matrix.json);
            }
        }
    });
}

#[test]
fn a_nonterminal_in_a_cycle_has_its_literals() {
    let grammar = "S -> (ε | .) E[cost 1] S+ | ε\nE -> ε";
    let model = model(&json!({"alphabet": ["a", "b"], "length": 3, "constraints": [{"grammar": grammar}]}));
    let cnf = Cnf::new(&model, |_| {});
    let comments = cnf.comments("nonterminal");
    let spans: std::collections::BTreeSet<_> =
        comments.iter().map(|comment| comment[2..4].join("..")).collect();
    assert_eq!(Vec::from_iter(spans), ["1..1", "1..2", "1..3", "2..2", "2..3", "3..3"]);
}

#[test]
fn check_shows_the_cheapest_tree() {
    let desk = Desk::new();
    let grammar = "S -> A B E | C[cost 1]\nA -> a A | a\nB -> b B | b\nC -> .*\nE -> ε";
    desk.write(
        "m.json",
        json!({"length": 3, "constraints": [{"regex": ".*"}, {"grammar": grammar}]}).to_string(),
    );
    desk.write("rows.json", r#"{"rows": [["a", "b", "b"]]}"#);
    let shown = "valid: cost 0\nconstraint 2, sequence 1:\n  S 1..3: a b b\n    A 1..1: a\n    B 2..3: b b\n      B 3..3: b\n    E: ε\n";
    assert_eq!(desk.sh("gramsat check m.json rows.json --parse").exits(0).out, shown);
    let node = |name, from, to, children| json!({"name": name, "from": from, "to": to, "children": children});
    let inner = node("B", 3, 3, json!([]));
    let children =
        json!([node("A", 1, 1, json!([])), node("B", 2, 3, json!([inner])), node("E", 4, 3, json!([]))]);
    assert_eq!(
        desk.sh("gramsat check m.json rows.json --parse --json").exits(0).json()["parses"],
        json!([{"constraint": 2, "sequence": 1, "tree": node("S", 1, 3, children)}])
    );
    desk.sh("gramsat inspect m.json --dot").exits(0).says("label=\"B 2..3\"");
    assert!(!desk.sh("gramsat encode m.json --compact").exits(0).out.contains("c nonterminal"));
}
