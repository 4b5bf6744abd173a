//! The command line: exit codes, output, files and stopping.

use serde_json::json;

use crate::support::Desk;

/// More pigeons than holes, in a form that takes a SAT solver for ever.
fn pigeons(holes: usize) -> String {
    let alphabet: Vec<String> = (0..holes).map(|hole| format!("h{hole}")).collect();
    let each = alphabet.iter().map(|hole| json!({"among": {"symbols": [hole], "max": 1}, "on": "columns"}));
    json!({"alphabet": alphabet, "length": 1, "rows": holes + 1, "constraints": each.collect::<Vec<_>>()})
        .to_string()
}

#[test]
fn exit_codes() {
    let desk = Desk::new();
    desk.write("hard.json", pigeons(24));
    desk.sh("gramsat solve missing.json").exits(1).says("missing.json");
    desk.sh("gramsat solve grammars/brackets.grammar").exits(1).says("--length");
    desk.sh("gramsat encode instances/shop.csv").exits(1).says("--rows");
    desk.sh("gramsat solve instances/shop.csv --rows none").exits(2);
    desk.sh("gramsat solve instances/shop.csv -o roster.pdf").exits(2).says(".html");
    desk.sh("gramsat solve grammars/brackets.grammar --length 3 --all").exits(3);
    let infeasible =
        desk.sh("gramsat solve grammars/brackets.grammar --length 3 --json --no-explain").exits(3).json();
    assert_eq!(infeasible, json!({"status": "infeasible", "objective": null, "bound": null, "rows": []}));
    assert_eq!(
        desk.sh("gramsat solve hard.json --no-symmetry --time-limit 0 --json").exits(4).json()["status"],
        "unknown"
    );
}

#[test]
fn an_interrupt_returns_the_best_roster() {
    let desk = Desk::new();
    let script = "mkfifo progress
        gramsat solve instances/supermarket.csv --json 2> progress > out.json & pid=$!
        { grep -q -m1 best; kill -INT $pid; cat > /dev/null; } < progress; wait $pid && gramsat check instances/supermarket.csv out.json";
    desk.sh(script).exits(0).says("valid");
    assert!(desk.read("out.json").contains("\"feasible\""));
}

#[test]
fn one_thread_repeats_and_formulas_are_the_same_bytes() {
    let desk = Desk::new();
    let formulas = ["dimacs", "opb", "wcnf", "lp", "asp"]
        .map(|format| format!("encode instances/staff.json --bound 500 --format {format}"));
    for command in formulas.into_iter().chain(["solve instances/shop.csv --threads 1 --seed 7 --json".into()])
    {
        let [first, second] = [(); 2].map(|()| desk.sh(&format!("gramsat {command}")).exits(0).out);
        assert!(first == second && !first.is_empty(), "{command}");
    }
}

#[test]
fn lists_stop_when_asked() {
    let desk = Desk::new();
    assert_eq!(
        desk.sh("gramsat solve grammars/brackets.grammar --length 40 --all --max-solutions 3 --json")
            .exits(0)
            .out
            .lines()
            .count(),
        3
    );
    for command in ["encode instances/shop.csv --rows 5", "solve grammars/brackets.grammar --length 40 --all"]
    {
        assert_eq!(desk.sh(&format!("set -o pipefail; gramsat {command} | head -1")).exits(0).err, "");
    }
}

#[test]
fn a_failed_check_names_the_row_the_position_and_the_rule() {
    let desk = Desk::new();
    let mut result = desk.sh("gramsat solve instances/kiosk.csv --json").json();
    result["rows"][1][4] = "till".into();
    desk.write("edited.json", result.to_string());
    desk.sh("gramsat check instances/kiosk.csv edited.json")
        .exits(3)
        .says("row 2, position 6 (01:15)")
        .says("shift rules")
        .says("rule Work");
    result["rows"][1][4] = "til".into();
    desk.write("edited.json", result.to_string());
    desk.sh("gramsat check instances/kiosk.csv edited.json").exits(3).says("did you mean `till`");
    desk.sh("gramsat check instances/kiosk.csv edited.json --rows 4").exits(3).says("3 rows");
}

#[test]
fn files_appear_whole_or_not_at_all() {
    let desk = Desk::new();
    desk.write("old.cnf", "old").write("big.grammar", "S -> S S | a | b");
    desk.sh("trap '' XFSZ; ulimit -f 8; gramsat encode instances/shop.csv --rows 5 -o old.cnf")
        .exits(1)
        .says("old.cnf");
    let interrupted = "gramsat encode big.grammar --length 300 -o new.cnf.xz & pid=$!
        until [ -n \"$(find . -name '.gramsat-*' -size +0)\" ] || ! kill -0 $pid; do sleep 0.01; done; kill -INT $pid; wait $pid";
    desk.sh(interrupted).exits(130);
    assert_eq!(desk.read("old.cnf"), "old");
    assert_eq!(desk.sh("ls -A").out, "big.grammar\ngrammars\ninstances\nold.cnf\n");
    desk.sh("gramsat encode instances/shop.csv --rows 5 -o /dev/full").exits(1).says("No space");
}

#[test]
fn no_input_is_overwritten() {
    let desk = Desk::new();
    let before = desk.read("instances/shop.csv");
    desk.sh("gramsat solve instances/shop.csv -o instances/../instances/shop.csv")
        .exits(1)
        .says("is an input");
    desk.sh("ln -s instances/shop.csv link.csv; gramsat solve instances/shop.csv -o link.csv")
        .exits(1)
        .says("is an input");
    desk.sh("gramsat encode instances/one_b.json --format opb -o grammars/one_b.grammar")
        .exits(1)
        .says("is an input");
    assert_eq!(desk.read("instances/shop.csv"), before);
}

#[test]
fn conflicts_are_in_the_users_terms() {
    let desk = Desk::new();
    desk.write("rush.csv", "time,till\n11:45,1\n12:00,1\n12:15,3\n")
        .write("late.csv", "time,till\n19:00,1\n23:30,1\n23:45,1\n");
    desk.sh("gramsat solve rush.csv --employees 2").exits(3).says("till needs 3 at 12:15, with 2 employees");
    desk.sh("gramsat solve late.csv --grammar grammars/shift.grammar")
        .exits(3)
        .says("no legal day covers 23:45");
    desk.write("long.csv", "time,till\n08:00,1\n09:00,1\n19:00,1\n");
    let conflict = desk.sh("gramsat solve long.csv --employees 1 --json").exits(3).json()["conflict"].take();
    assert_eq!(conflict.as_array().unwrap().len(), 4, "the rules, two needs and the head count: {conflict}");

    let named = |name: &str, regex: &str| json!({"name": name, "regex": regex});
    let constraints = [
        named("starts with a", "a .*"),
        named("harmless", ". . ."),
        named("ends with b", ".* b"),
        named("no change", "a+ | b+"),
    ];
    desk.write("three.json", json!({"length": 3, "constraints": constraints}).to_string());
    let conflict = desk.sh("gramsat solve three.json --json").exits(3).json()["conflict"].take();
    assert_eq!(conflict, json!(["\"starts with a\"", "\"ends with b\"", "\"no change\""]));
}

#[test]
fn what_was_built_can_be_seen() {
    let desk = Desk::new();
    let header = desk.sh("gramsat encode instances/staff.json | grep '^p '").out;
    let total = desk
        .sh("gramsat inspect instances/staff.json --json")
        .exits(0)
        .json()
        .as_array()
        .unwrap()
        .last()
        .unwrap()
        .clone();
    assert_eq!(header, format!("p cnf {} {}\n", total["variables"], total["clauses"]));
    desk.sh("gramsat inspect grammars/brackets.grammar --length 4 --dot")
        .exits(0)
        .says("[shape=box, label=\"4: ]\"]");
    desk.sh("gramsat inspect instances/rotating.json --dot=automaton").exits(0).says("off (cost 1)");
    desk.sh("gramsat encode grammars/three_shifts.automaton --length 5 | grep -E '^c state [0-9]+ 1 4 4$'")
        .exits(0);
    desk.sh("gramsat completions bash").exits(0).says("--time-limit");
    desk.sh("mkdir man && gramsat man man && cat man/gramsat-solve.1").exits(0).says("time\\-limit");
}

#[test]
fn conflicts_name_rules_across_rows() {
    let constraints = json!([
        {"name": "mentor", "beside": ["on"], "on": {"rows": [2, 1]}},
        {"name": "fair", "balance": {"weights": {"on": 1}}, "max": 1},
        {"name": "one till", "demand": {"on": 1}, "max": {"on": 1}},
    ]);
    let clock = json!({"date": "2027-02-01", "start": "00:00", "minutes": 1440});
    let instance = json!({"alphabet": ["on", "off"], "length": 2, "rows": 2, "clock": clock, "constraints": constraints});
    let desk = Desk::new();
    let run = desk.write("i.json", instance.to_string()).sh("gramsat solve i.json").exits(3);
    run.says("\"mentor\"").says("\"fair\"").says("on needs exactly 1 at Tue 2 Feb");
}

#[test]
fn a_constraint_that_prices_leave_out_is_named() {
    let heavy = json!({"name": "odd weights", "linear": {"weights": {"a": 99_999_971, "b": 7}, "max": 200_000_000}, "on": "all"});
    let instance = json!({"alphabet": ["a", "b"], "length": 3, "rows": 2, "constraints": [heavy], "minimize": [{"costs": {"b": 1}}]});
    let run = Desk::new().write("i.json", instance.to_string()).sh("gramsat solve i.json --json").exits(0);
    assert_eq!(run.json()["objective"], 4);
    assert!(run.err.contains("note: \"odd weights\" is too large to price"), "{}", run.err);
}
