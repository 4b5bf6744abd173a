//! Grammars, expressions and automata in other people's notation.

use gramsat::Stop;
use serde_json::{Value, json};

use crate::support::{Desk, NAMES, for_seeds, model, try_model, words};

fn instance(kind: &str, text: &str, alphabet: &str) -> Value {
    let mut instance = json!({"length": 3, "constraints": [{kind: text}]});
    if !alphabet.is_empty() {
        instance["alphabet"] = alphabet.chars().map(String::from).collect();
    }
    instance
}

fn count(instance: &Value) -> String {
    gramsat::count(&model(instance), &Stop::default()).unwrap().to_string()
}

#[test]
fn another_notation_is_refused_with_its_place_and_what_to_write() {
    let arithmetic = "E -> E + T | T\nT -> T*F | F\nF -> ( E ) | n";
    for (kind, text, alphabet, said) in [
        ("grammar", arithmetic, "n+*()", "line 1, column 8: `+` could be a symbol, or a repetition"),
        ("grammar", "T -> T*F | F\nF -> n", "n*", "line 1, column 7: `*` could be"),
        ("grammar", "T -> T*F | F\nF -> n", "", "write '*'"),
        ("grammar", arithmetic, "", "write '+'"),
        ("grammar", "E -> n + n", "", "write '+'"),
        ("grammar", "code ::= \"x\" *bit\nbit ::= \"0\" | \"1\"", "", "write '*'"),
        ("grammar", "S -> ( S ) S | ε", "()", "write '('"),
        ("grammar", "S -> ( S ) | x", "", "write '('"),
        ("grammar", "S -> d . d", "d.", "write '.'"),
        ("grammar", "S -> a S a | a # a", "a#", "column 16: `#` could be a symbol, or begin a comment"),
        ("grammar", "S -> a S a | #", "", "write '#'"),
        ("grammar", "S -> 'a'..'c'", "abc", "a range"),
        ("grammar", "S -> 0 | 1 | ... | 9", "", "a range"),
        ("grammar", "S -> a-z", "", "a range"),
        ("regex", "a+? b", "ab", "lazy"),
        ("regex", "a{1,2}? b", "ab", "lazy"),
        ("grammar", "S -> aSb | ε", "", "column 6: `aSb` could be a symbol, or several names"),
        ("grammar", "S -> 0S1 | ε", "", "`0 S 1`"),
        ("grammar", "S -> AB\nA -> a\nB -> b", "", "`A B`"),
        ("regex", "(a|b)*abb", "", "`a b b`"),
        ("regex", "(0|1)*101", "", "`1 0 1`"),
        ("regex", "(a|b|c) [^ab]", "", "`a b`"),
        ("grammar", "S -> a S b | eps", "", "the empty word, which is written ε"),
        ("grammar", "S -> a S b | ϵ", "", "the empty word, which is written ε"),
        ("grammar", "S -> a S b | %empty", "", "the empty word ε"),
        ("grammar", "<sum> ::= <num> plus <nm>\n<num> ::= 0", "", "the rule `<num>`"),
        ("grammar", "Day -> Work work\nWork -> a", "", "or the rule `Work`"),
        ("grammar", "<pair> ::= <bit><bit>\n<bit> ::= 0", "", "`<bit> <bit>`"),
        ("grammar", "pair ::= bit , bit\nbit ::= '0' | '1'", "", "EBNF"),
        ("grammar", "pair ::= bit bit ;\nbit ::= 0 | 1 ;", "", "its `;` an operator"),
        ("grammar", "S -> x | a / b", "", "a choice is written a | b"),
        ("grammar", "S -> x | / | a / b", "", "a choice is written a | b"),
        ("grammar", "S -> a // b", "", "a comment #"),
        ("grammar", "S ::= a | b /* letters */", "", "write '/'"),
        ("grammar", "bits ::= ('0' | '1')+\nroot ::= '1' bits", "", "line 2, column 1: the start could be"),
        ("regex", "^ (a | b)+ $", "", "`^` could be"),
        ("regex", "!a ~b", "", "write '!a'"),
        ("regex", r"\d \d", "", r"write '\\d'"),
        ("regex", r"'\u0041'", "", r"\u{20AC}"),
        ("regex", r"'\u{d800}'", "", r"\u{20AC}"),
        ("automaton", "start p\naccept q\np eps q", "", "line 3, column 3: `eps` could be"),
        ("automaton", "start p\naccept p\np a,b p", "", "a transition for each"),
        ("automaton", "start p\naccept p\np 0..1 p", "", "a range"),
        ("automaton", "start p\naccept p\np a/x p", "", "write 'a/x'"),
        ("automaton", "start p\naccept p\np . p", "", "alphabet must be declared"),
        ("automaton", "start p\naccept p,q\np a q", "a", "no transition has the state `p,q`"),
        ("automaton", "start p\naccept q\np ε q\nq 'ε' q", "", "write '' for an empty move"),
        ("automaton", "start p\naccept p\np a p\np ε q cost -1\nq ε p", "a", "lowers the cost"),
    ] {
        let error = try_model(&instance(kind, text, alphabet)).expect_err(text).to_string();
        assert!(error.contains(said), "{text}: {error}");
    }
}

#[test]
fn right_text_reads_with_no_warning() {
    for (kind, text, alphabet) in [
        ("grammar", "E -> E '+' T | T\nT -> '(' E ')' | n+ (n | '*')?", "n+*()"),
        ("grammar", "S -> dayShift S | off  # any days", ""),
        ("grammar", "S -> s Work | 'work'\nWork -> a", ""),
        ("grammar", "List -> item , List | item", ""),
        ("grammar", "S -> A+ b A*\nA -> a", ""),
        ("grammar", "S -> (A)* ( a | b ) * c\nA -> a\nUnused -> A A", ""),
        ("grammar", "S -> 'aSb' | 'eps' | '/'", ""),
        ("grammar", "S -> ( S ) | x / x", "x/"),
        ("grammar", "S -> O P\nO -> - | /\nP -> (/ | x) | / | y", ""),
        ("regex", ".* '#' .*", ".#"),
        ("regex", "a*b*", ""),
        ("regex", "(a | b)* a+ b", "ab+*()"),
        ("regex", "a . . a | (a+)? b*?", "ab"),
        ("regex", "0 | 1 | 2 | 3 | 4 | 5 | 10 | 12", ""),
        ("regex", "9-17 off+", ""),
        ("automaton", "start p\naccept p\np 'a,b' p\np , p\np -1 p", ""),
        ("automaton", "start p\naccept p\np . p\np ε p", ".ε"),
        ("automaton", "start q0\naccept q1 q7 'lone'\nq0 a q1", ""),
    ] {
        assert_eq!(model(&instance(kind, text, alphabet)).warnings(), [""; 0], "{text}");
    }
}

#[test]
fn a_star_in_a_table_needs_an_alphabet() {
    let mut instance =
        json!({"length": 2, "constraints": [{"regex": "(0|1)*"}, {"not": {"table": [[0, "*"]]}}]});
    assert!(try_model(&instance).unwrap_err().to_string().contains("write null"));
    instance["alphabet"] = json!([0, 1, "*"]);
    assert_eq!(count(&instance), "4");
}

#[test]
fn quotes_take_escapes() {
    let grammar = r#"S -> '\t' "\r" '\n' '\x41' '\u{20AC}' '\'' '\\' '\d'"#;
    let model = model(&json!({"length": 8, "constraints": [{"grammar": grammar}]}));
    assert_eq!(model.alphabet(), ["\t", "\r", "\n", "A", "€", "'", "\\", "\\d"]);
}

#[test]
fn a_misspelt_state_is_refused_only_in_a_file() {
    let desk = Desk::new();
    let typed = "start p\naccept p\np a busy\np b bsy\nbusy a p\n";
    let count_file = |text: &str| desk.write("m.automaton", text).sh("gramsat count m.automaton --length 2");
    count_file(typed).exits(1).says("line 4, column 5: `bsy` could be a slip for `busy`");
    for meant in ["'bsy'", "busy2", "other", "dead"] {
        let run = count_file(&typed.replace("bsy", meant)).exits(0);
        assert_eq!((run.out.as_str(), run.err.as_str()), ("1\n", ""));
    }
    assert_eq!(count(&json!({"length": 2, "constraints": [{"automaton": typed}]})), "1");
}

#[test]
fn a_suffix_does_not_count_as_a_level_of_brackets() {
    let nested = |levels| "(a ".repeat(levels) + &")?".repeat(levels) + " b*";
    assert_eq!(count(&json!({"length": 150, "constraints": [{"regex": nested(200)}]})), "151");
    let error = try_model(&json!({"length": 1, "constraints": [{"regex": nested(201)}]})).unwrap_err();
    assert!(error.to_string().contains("nesting limit"));
}

#[test]
fn free_matches_in_a_ring_allow_every_word() {
    let ring = json!({"cyclic": {"matches": {"regex": "a b", "max": 0}, "over": 0}, "form": "ring"});
    assert_eq!(count(&json!({"alphabet": ["a", "b"], "length": 4, "constraints": [ring]})), "16");
}

/// A source, a symbol or none, a target and a cost.
type Move = (usize, Option<usize>, usize, i64);

/// The least cost of a run from state 0 to the last state, by relaxing every move until nothing changes.
fn cheapest_run(moves: &[Move], states: usize, word: &[usize]) -> Option<i64> {
    let mut costs = vec![vec![None; states]; word.len() + 1];
    costs[0][0] = Some(0);
    for at in 0..=word.len() {
        for &(from, symbol, to, cost) in moves.iter().cycle().take(moves.len() * (states + 1)) {
            if symbol.is_none() || symbol.as_ref() == word.get(at) {
                let next = at + usize::from(symbol.is_some());
                let reached = costs[at][from].map(|so_far: i64| so_far + cost);
                costs[next][to] = reached.into_iter().chain(costs[next][to]).min();
            }
        }
    }
    costs[word.len()][states - 1]
}

#[test]
fn empty_moves_agree_with_brute_force() {
    for_seeds(150, |random| {
        let states = random.usize(2..5);
        let mut random_move = || {
            let symbol = random.choice([None, Some(0), Some(1)]).unwrap();
            let least = if symbol.is_some() { -2 } else { 0 };
            (random.usize(..states), symbol, random.usize(..states), random.i64(least..4))
        };
        let moves: Vec<Move> = (0..7).map(|_| random_move()).collect();
        let mut text = format!("start q0\naccept q{}\n", states - 1);
        for (from, symbol, to, cost) in &moves {
            text += &format!("q{from} {} q{to} cost {cost}\n", symbol.map_or("ε", |symbol| NAMES[symbol]));
        }
        let model = model(&instance("automaton", &text, "ab"));
        for word in words(2, 3) {
            let row = word.iter().map(|&symbol| NAMES[symbol].to_owned()).collect();
            let verdict = gramsat::check(&model, &[row]).unwrap();
            let cost = verdict.violations.is_empty().then(|| verdict.cost.unwrap_or(0));
            assert_eq!(cost, cheapest_run(&moves, states, &word), "{text}{word:?}");
        }
    });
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
