//! What is too large is refused by name, within 4 GB.

use serde_json::json;

use crate::support::Desk;

fn assert_over(desk: &Desk, command: &str, limit: &str) {
    let run =
        desk.sh(&format!("ulimit -v 4000000; gramsat {command}")).exits(1).says(&format!("{limit} limit"));
    assert_eq!(run.out, "");
}

#[test]
fn sizes() {
    let desk = Desk::new();
    desk.write("cubic.grammar", "S -> S S | a | b");
    for command in ["solve", "count", "filter", "filter --parser earley"] {
        assert_over(&desk, &format!("{command} cubic.grammar --length 100000"), "circuit");
    }
    assert_over(&desk, "encode cubic.grammar --length 100000 --compact", "circuit");
    desk.sh("ulimit -v 1000000; gramsat encode cubic.grammar --length 500")
        .exits(1)
        .says("as clauses, is over the formula");
    let windows = json!({"among": {"symbols": ["a"], "max": 3}, "every": {"length": 100_000, "step": 1}});
    desk.write("every.json", json!({"length": 200_000, "constraints": [windows]}).to_string());
    desk.write("rows.json", json!({"rows": [vec!["a"; 200_000]]}).to_string());
    assert_over(&desk, "solve every.json", "circuit");
    assert_over(&desk, "check every.json rows.json", "circuit");
    assert_over(&desk, "solve cubic.grammar --length 1000000000000", "length");
    assert_over(&desk, "solve cubic.grammar --length 3 --rows 1000000000000", "rows");
    assert_over(&desk, "encode cubic.grammar --length 900000 --rows 90000", "circuit");
    assert_over(&desk, "encode cubic.grammar --length 60 --rows 1000 --limit formula=1000000", "formula");
    assert_over(desk.write("many.csv", "time,till\n9:00,1000000000\n"), "solve many.csv", "rows");
}

#[test]
fn nesting_and_repetition() {
    let (desk, deep) = (Desk::new(), 100_000);
    for (grammar, limit) in [
        (format!("S -> {}a{}", "(".repeat(deep), ")".repeat(deep)), "nesting"),
        (format!("S -> a{}", "?".repeat(deep)), "nesting"),
        ("S -> a{99999999999999999999999}".into(), "repetition"),
        ("S -> a{9999}{9999}{9999}".into(), "states"),
        ("S -> ε{9999}{9999}{9999} a".into(), "states"),
    ] {
        assert_over(desk.write("g.grammar", grammar), "solve g.grammar --length 4", limit);
    }
    assert_over(desk.write("deep.json", "{\"not\": ".repeat(deep)), "solve deep.json", "nesting");
    desk.write("g.grammar", format!("S -> {}a{}", "(".repeat(900), ")+".repeat(900)));
    assert_eq!(desk.sh("gramsat count g.grammar --length 2 --limit nesting=2000").exits(0).out, "1\n");
}

#[test]
fn an_automaton_that_explodes() {
    let desk = Desk::new();
    let late = json!({"regex": "(a|b)* a (a|b){40} a (a|b)*"});
    desk.write("not.json", json!({"length": 200, "constraints": [{"not": late}]}).to_string());
    desk.write("plain.json", json!({"length": 200, "constraints": [late]}).to_string());
    assert_over(&desk, "encode not.json", "states");
    assert_over(&desk, "count plain.json --limit states=10000", "states");
    desk.sh("gramsat solve plain.json").exits(0);
    let matches = json!({"matches": {"regex": "a (a|b){40} a", "max": 3}});
    desk.write("matches.json", json!({"length": 200, "constraints": [matches]}).to_string());
    assert_over(&desk, "solve matches.json --limit circuit=1000000", "circuit");
    desk.write("mirror.grammar", "S -> a S a | b S b | c S c | ε");
    assert_over(&desk, "encode mirror.grammar --length 60 --unfold --limit states=10000", "states");
}

#[test]
fn a_table_is_refused_while_it_is_read() {
    let desk = Desk::new();
    let table = json!({"table": vec![["a", "b"]; 400]});
    desk.write("table.json", json!({"length": 2, "constraints": [table]}).to_string());
    desk.sh("gramsat count table.json --limit circuit=1000").exits(1).says("line 1: the number of values");
    assert_eq!(desk.sh("gramsat count table.json --limit circuit=2000").exits(0).out, "1\n");
}

#[test]
fn billions_of_samples_are_printed_as_they_are_drawn() {
    let desk = Desk::new();
    desk.write("one.grammar", "S -> a b");
    let run = desk.sh("ulimit -v 4000000; gramsat sample one.grammar --length 2 -n 9000000000 | head -2");
    assert_eq!(run.out, "a b\na b\n");
}

#[test]
fn costs_cannot_overflow() {
    let desk = Desk::new();
    let costing = |cost: serde_json::Value| {
        json!({"alphabet": ["a"], "length": 20_000, "minimize": [{"costs": {"a": cost}}]}).to_string()
    };
    assert_over(desk.write("i.json", costing(json!(i64::MAX))), "solve i.json", "cost");
    assert_over(desk.write("i.json", costing(json!(1e30))), "solve i.json", "cost");
    assert_over(desk.write("i.json", costing(json!(1_000_000_000_000i64))), "solve i.json", "cost");
    let result = desk
        .write("i.json", costing(json!(400_000_000_001i64)))
        .sh("gramsat solve i.json --json")
        .exits(0)
        .json();
    assert_eq!(result["objective"], 8_000_000_000_020_000i64);
    desk.sh("gramsat encode i.json --format asp").exits(1).says("32 bits");
}

#[test]
fn any_number_of_threads_runs_under_a_cap_on_address_space() {
    let desk = Desk::new();
    for threads in [16, 1024] {
        let solve = format!("gramsat solve instances/staff.json -q --threads {threads}");
        desk.sh(&format!("ulimit -v 3500000; {solve}")).exits(0).says("cost 495");
    }
}

#[test]
fn nested_rotations_are_refused_at_once() {
    let nested = |rule, _| json!({"cyclic": {"not": rule}, "form": "rotations"});
    let rule = (0..16).fold(json!({"regex": ".*"}), nested);
    let desk = Desk::new();
    desk.write("m.json", json!({"alphabet": ["a"], "length": 4, "constraints": [rule]}).to_string());
    desk.write("rows.json", r#"{"rows": [["a", "a", "a", "a"]]}"#);
    for command in ["solve m.json", "encode m.json", "count m.json", "check m.json rows.json"] {
        desk.sh(&format!("gramsat {command}")).exits(1).says("all rotations");
    }
}

/// Each would take many seconds, or hours, to reach the limit itself.
#[test]
fn what_plainly_cannot_fit_is_refused_from_its_beginning() {
    let within_work = |instance: serde_json::Value| {
        let stop = gramsat::Stop::default().after_work_of(std::time::Duration::from_secs(5));
        gramsat::count(&crate::support::model(&instance), &stop)
    };
    let brackets = json!({"length": 40_000, "constraints": [{"grammar": "S -> '[' S ']' S | ε"}]});
    assert!(matches!(within_work(brackets), Err(gramsat::Error::Limit { .. })));

    let desk = Desk::new();
    let matches = json!({"matches": {"regex": "a .{19} a", "max": 3}});
    desk.write(
        "m.json",
        json!({"alphabet": ["a", "b"], "length": 200, "constraints": [matches]}).to_string(),
    );
    assert_over(&desk, "encode m.json", "circuit");
    desk.sh("gramsat encode grammars/brackets.grammar --length 400 --limit circuit=2200000 --compact")
        .exits(1)
        .says("the CYK table is over");
    desk.sh("gramsat filter grammars/brackets.grammar --length 400 --limit circuit=3000000").exits(0);
}

#[test]
fn a_long_chain_of_rules_is_counted_without_an_automaton_for_each() {
    let rule = |number: usize| format!("r{number} ::= 'a' r{} | 'b'\n", number + 1);
    let desk = Desk::new();
    desk.write("chain.ebnf", (0..20_000).map(rule).collect::<String>() + "r20000 ::= 'c'");
    assert_eq!(desk.sh("ulimit -v 2000000; gramsat count chain.ebnf --length 1..6").exits(0).out, "6\n");
}

#[test]
fn a_decision_diagram_counts_as_states() {
    let weights: Vec<u64> = (1..60).map(|at| at * at * at * 7919 % 1_000_003).collect();
    let sum = json!({"linear": {"weights": {"a": weights}, "max": 9_000_000}});
    let desk = Desk::new();
    desk.write("sum.json", json!({"alphabet": ["a", "b"], "length": 59, "constraints": [sum]}).to_string());
    assert_over(&desk, "encode sum.json --pb bdd --limit states=10000", "states");
}
