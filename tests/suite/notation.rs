//! Grammars, expressions and automata in other people's notation.

use serde_json::json;

use crate::support::{Desk, model};

fn warnings(kind: &str, text: &str, alphabet: &str) -> Vec<String> {
    let mut instance = json!({"length": 3, "constraints": [{kind: text}]});
    if !alphabet.is_empty() {
        instance["alphabet"] = alphabet.chars().map(String::from).collect();
    }
    model(&instance).warnings().to_vec()
}

#[test]
fn another_notation_draws_a_warning_with_its_place() {
    let arithmetic = "E -> E + T | T\nT -> T*F | F\nF -> ( E ) | n";
    for (kind, text, alphabet, said) in [
        ("grammar", arithmetic, "n+*()", "line 1, column 8: this `+` repeats"),
        ("grammar", arithmetic, "n+*()", "line 2, column 7: this `*` repeats"),
        ("grammar", arithmetic, "n+*()", "write '('"),
        ("grammar", arithmetic, "", "write '+'"),
        ("grammar", "S -> ( S ) S | ε", "()", "write '('"),
        ("grammar", "S -> d . d", "d.", "write '.'"),
        ("grammar", "S -> a S a | a # a", "a#", "column 16: `#` starts a comment"),
        ("grammar", "S -> a S a | #", "", "write '#'"),
        ("grammar", "S -> 'a'..'c'", "abc", "no range"),
        ("grammar", "S -> 0 | 1 | ... | 9", "", "no range"),
        ("grammar", "S -> a-z", "", "no ranges"),
        ("regex", "a+? b", "ab", "not lazy"),
        ("regex", "a{1,2}? b", "ab", "not lazy"),
        (
            "grammar",
            "S -> aSb | ε",
            "",
            "column 6: `aSb` is taken for a symbol; put spaces between names, as in `a S b`",
        ),
        ("grammar", "S -> 0S1 | ε", "", "`0 S 1`"),
        ("regex", "(a|b)*abb", "", "`a b b`"),
        ("regex", "(0|1)*101", "", "`1 0 1`"),
        ("grammar", "S -> a S b | eps", "", "the empty word is ε"),
        ("grammar", "S -> a S b | ϵ", "", "the empty word is ε"),
        ("grammar", "<sum> ::= <num> plus <nm>\n<num> ::= 0", "", "the rule `<num>`"),
        ("grammar", "<pair> ::= <bit><bit>\n<bit> ::= 0", "", "`<bit> <bit>`"),
        ("grammar", "pair ::= bit , bit ;\nbit ::= 0 | 1 ;", "", "EBNF"),
        ("grammar", "S -> a // b", "", "a comment begins with #"),
        ("regex", "^ (a | b)+ $", "", "`$` is taken"),
        ("regex", r"\d \d", "", "no classes"),
        ("automaton", "start p\naccept q\np ε q", "", "line 3, column 3: `ε` is taken"),
        ("automaton", "start p\naccept p\np a,b p", "", "a transition for each"),
        ("automaton", "start p\naccept p\np 0..1 p", "", "a transition for each"),
        ("automaton", "start p\naccept p\np . p", "", "alphabet is declared"),
    ] {
        let warnings = warnings(kind, text, alphabet);
        assert!(warnings.iter().any(|warning| warning.contains(said)), "{text}: {warnings:?}");
    }
}

#[test]
fn right_text_draws_no_warning() {
    for (kind, text, alphabet) in [
        ("grammar", "E -> E '+' T | T\nT -> '(' E ')' | n+ (n | '*')?", "n+*()"),
        ("grammar", "S -> dayShift S | off  # any days", ""),
        ("grammar", "List -> item , List | item", ""),
        ("grammar", "S -> A+ b A*\nA -> a", ""),
        ("grammar", "S -> 'aSb' | 'eps'", ""),
        ("regex", ".* '#' .*", ".#"),
        ("regex", "(a | b)* a+ b", "ab+*()"),
        ("regex", "a . . a | (a+)? b*?", "ab"),
        ("regex", "0 | 1 | 2 | 3 | 4 | 5 | 10 | 12", ""),
        ("regex", "9-17 off+", ""),
        ("automaton", "start p\naccept p\np 'a,b' p\np , p\np -1 p", ""),
        ("automaton", "start p\naccept p\np . p\np ε p", ".ε"),
    ] {
        assert_eq!(warnings(kind, text, alphabet), [""; 0], "{text}");
    }
}

#[test]
fn the_shipped_examples_draw_no_warning() {
    for entry in ["grammars", "instances"].into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap()) {
        let path = entry.unwrap().path();
        let mut options = gramsat::ReadOptions::default();
        options.length = path.starts_with("grammars").then_some(4);
        // Some grammars need an instance's sets, and are read through that instance.
        let Ok(model) = gramsat::read(&path, &options) else { continue };
        assert_eq!(model.warnings(), [""; 0], "{}", path.display());
    }
}

#[test]
fn an_empty_language_names_its_inferred_alphabet() {
    let desk = Desk::new();
    desk.write("m.grammar", "S -> ab | ba");
    desk.sh("gramsat count m.grammar --length 2").exits(0).says("taken to be `ab`, `ba`");
    desk.sh("gramsat solve m.grammar --length 2").exits(3).says("taken to be `ab`, `ba`");
    desk.sh("gramsat filter m.grammar --length 2").exits(3).says("taken to be `ab`, `ba`");
    assert!(!desk.sh("gramsat count m.grammar --length 1").err.contains("taken to be"));
}

#[test]
fn a_flag_that_misleads_draws_a_warning() {
    let desk = Desk::new();
    desk.write("m.automaton", "start s\naccept f\ns a p\ns b q\np a f\nq a f\n");
    desk.sh("gramsat encode m.automaton --length 2 --no-gac -o m.cnf").exits(0).says("`state`");
    let instance = json!({"alphabet": ["w", "o"], "length": 6, "rows": 3, "minimize": [{"costs": {"w": 1}}],
        "constraints": [{"grammar": "S -> o* w w w o*"}, {"demand": {"w": 1}}]});
    desk.write("m.json", instance.to_string());
    desk.sh("gramsat solve m.json --no-gac").exits(0).says("--method plain");
    assert!(!desk.sh("gramsat solve m.json --no-gac --method plain").err.contains("warning"));
}
