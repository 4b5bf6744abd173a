//! The worked examples in grammars/ and instances/ give their known answers.

use serde_json::json;

use crate::support::Desk;

/// Every solution, with its symbols run together and its rows split by `/`.
fn solutions(desk: &Desk, input: &str) -> Vec<String> {
    let spelled = |line: &str| {
        let rows: Vec<Vec<String>> =
            serde_json::from_value(serde_json::from_str::<serde_json::Value>(line).unwrap()["rows"].take())
                .unwrap();
        rows.iter().map(|row| row.concat()).collect::<Vec<_>>().join("/")
    };
    let mut all: Vec<String> =
        desk.sh(&format!("gramsat solve {input} --all --json")).exits(0).out.lines().map(spelled).collect();
    all.sort();
    all
}

fn count(desk: &Desk, input: &str) -> String {
    desk.sh(&format!("gramsat count {input}")).exits(0).out.trim().to_owned()
}

#[test]
fn small_languages() {
    let desk = Desk::new();
    assert_eq!(solutions(&desk, "grammars/a_then_b.grammar --length 3"), ["aab", "abb"]);
    assert_eq!(solutions(&desk, "instances/one_b.json"), ["ab", "ba"]);
    assert_eq!(solutions(&desk, "instances/padded_palindrome.json"), ["abba", "nbbn"]);
    assert_eq!(solutions(&desk, "grammars/brackets.grammar --length 4"), ["[[]]", "[][]"]);
    assert_eq!(solutions(&desk, "instances/brackets.json"), ["[][]"]);
    assert_eq!(solutions(&desk, "instances/arithmetic.json"), ["3+14", "3214"]);
    assert_eq!(desk.sh("gramsat solve instances/on_call.json --json").json()["objective"], 10);
    desk.sh("gramsat solve instances/alternating.json").exits(3).says("alternate all the way round");
    let shifts = solutions(&desk, "grammars/three_shifts.automaton --length 5");
    assert!(
        shifts.contains(&"wwwbb".into())
            && shifts.iter().all(|word| !word.contains("wwww") && !word.contains("wwwbw"))
    );
    assert_eq!(shifts.len(), 28);
}

#[test]
fn filtering() {
    let desk = Desk::new();
    for parser in ["cyk", "earley"] {
        let domains = |input| {
            desk.sh(&format!("gramsat filter {input} --json --parser {parser}")).json()["domains"].take()
        };
        assert_eq!(domains("grammars/a_then_b.grammar --length 3"), json!([[["a"], ["a", "b"], ["b"]]]));
        assert_eq!(domains("instances/one_b.json"), json!([[["a", "b"], ["a", "b"]]]));
        assert_eq!(
            domains("instances/padded_palindrome.json"),
            json!([[["n", "a"], ["b"], ["b"], ["n", "a"]]])
        );
        assert_eq!(domains("grammars/brackets.grammar --length 3"), json!(null));
    }
}

#[test]
fn counts_too_large_to_list() {
    let desk = Desk::new();
    let catalan_100 = "896519947090131496687170070074100632420837521538745909320";
    desk.write("ambiguous.grammar", "S -> S S | '[' S ']' | ε")
        .write("two.grammar", "S -> '[' S ']' S | '(' S ')' S | ε");
    desk.write("nfa.grammar", "S -> a* (b|c)* c (b|c){30} a*");
    assert_eq!(count(&desk, "grammars/brackets.grammar --length 200"), catalan_100);
    assert_eq!(count(&desk, "ambiguous.grammar --length 200"), catalan_100);
    assert_eq!(
        count(&desk, "two.grammar --length 200"),
        (catalan_100.parse::<gramsat::BigUint>().unwrap() << 100u8).to_string()
    );
    assert_eq!(count(&desk, "grammars/two_palindromes.grammar --length 101"), (51u64 << 50).to_string());
    assert_eq!(
        count(&desk, "nfa.grammar --length 60"),
        (31..=60).map(|block| (61 - block) << (block - 1)).sum::<u128>().to_string()
    );
}

#[test]
fn puzzles() {
    let desk = Desk::new();
    assert_eq!(
        solutions(&desk, "instances/nonogram.json"),
        ["oxxoxxo/xxxxxxx/xxxxxxx/oxxxxxo/ooxxxoo/oooxooo"]
    );
    assert!(solutions(&desk, "instances/twenty_four.json").contains(&"8/(3-8/3)".into()));
    // Six places for one pair of brackets, six orders of the digits, and three operators.
    assert_eq!(count(&desk, "instances/twenty_four.json"), (6 * 6 * 64).to_string());
    // Two orders of the leaders, 24 of the members, and three places to split them.
    assert_eq!(count(&desk, "instances/teams.json"), "144");
    // The Petersen graph has 120 colourings in three colours.
    assert_eq!(count(&desk, "instances/colouring.json"), "20");
}

#[test]
fn rosters() {
    let desk = Desk::new();
    for (input, rows, cost) in [
        ("shop.csv", 5, 116),
        ("kiosk.csv", 3, 58),
        ("staff.json", 5, 495),
        ("rotating.json", 5, 0),
        ("ward.txt", 4, 0),
    ] {
        let result = desk.sh(&format!("gramsat solve instances/{input} --json -o out.json")).exits(0).json();
        assert_eq!(
            (&result["status"], result["rows"].as_array().unwrap().len(), &result["objective"]),
            (&json!("optimal"), rows, &json!(cost))
        );
        desk.sh(&format!("gramsat check instances/{input} out.json")).exits(0).says(&format!("cost {cost}"));
        desk.sh(&format!(
            "gramsat convert instances/{input} > same.json && gramsat check same.json out.json"
        ))
        .exits(0)
        .says(&format!("cost {cost}"));
    }
    let short_days = desk
        .sh("gramsat solve instances/kiosk.csv --grammar grammars/short_day.grammar --json")
        .exits(0)
        .json();
    assert!(
        short_days["rows"]
            .as_array()
            .unwrap()
            .iter()
            .all(|row| !row.as_array().unwrap().contains(&json!("b")))
    );
}

#[test]
fn formulas_grow_linearly() {
    let clauses = |constraint: serde_json::Value, length: usize| {
        let model = crate::support::model(&json!({"length": length, "constraints": [constraint]}));
        gramsat::inspect(&model, &gramsat::EncodeOptions::default()).unwrap()[0].clauses
    };
    let [short, middle, long] =
        [100, 1000, 10_000].map(|n| clauses(json!({"grammar": "S -> a S | b T | a\nT -> a S | c T | c"}), n));
    assert_eq!(long - middle, 10 * (middle - short));
    let [fifteen, thirty] =
        [15, 30].map(|k| clauses(json!({"regex": format!("a* (b|c)* c (b|c){{{k}}} a*")}), 200));
    assert!(fifteen < thirty && thirty < 2 * fifteen, "{fifteen} and {thirty}");
}
