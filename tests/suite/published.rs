//! Grammars as they are published, characters, ranges of lengths, and counts at real sizes.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use gramsat::{BigUint, Model, Selection, Status, Stop};
use serde_json::{Value, json};

use crate::support::notations::{MANY, Part, Rules, words_up_to};
use crate::support::{Desk, NAMES, Word, benchmark, for_seeds, model, numbered, one_thread, try_model};

const CHARACTERS: u64 = 0x110000 - 0x800;

fn count(model: &Model) -> BigUint {
    gramsat::count(model, &Stop::default()).unwrap()
}

fn grammar(notation: &str, text: &str) -> Value {
    json!({"grammar": {"text": text, "notation": notation}})
}

fn count_of(notation: &str, text: &str, length: Value) -> BigUint {
    count(&model(&json!({"length": length, "constraints": [grammar(notation, text)]})))
}

fn all_rows(model: &Model) -> Vec<Vec<String>> {
    let mut rows = vec![];
    let each = |outcome: gramsat::Outcome| {
        rows.extend(outcome.rows);
        ControlFlow::Continue(())
    };
    assert!(gramsat::solve_all(model, &one_thread(), each).unwrap());
    rows
}

fn samples(model: &Model, many: usize) -> Vec<String> {
    let mut drawn = vec![];
    gramsat::sample(model, 1, &Stop::default(), |outcome| {
        drawn.push(outcome.rows[0].concat());
        if drawn.len() < many { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })
    .unwrap();
    drawn
}

/// The count, the list, the shortest solution and the checker all agree with these words.
fn assert_has_just(instance: &Value, wanted: &BTreeSet<Word>, longest: usize) {
    let model = model(instance);
    let listed: BTreeSet<Word> = all_rows(&model).into_iter().map(|row| numbered(&[row])).collect();
    assert_eq!(&listed, wanted, "{instance}");
    assert_eq!(count(&model), wanted.len().into(), "{instance}");
    let best = gramsat::solve(&model, &one_thread(), |_| {}).unwrap();
    assert_eq!(best.rows.first().map(Vec::len), wanted.iter().map(Vec::len).min(), "{instance}");
    for word in words_up_to(longest + 1) {
        let row = word.iter().map(|&symbol| NAMES[symbol].to_owned()).collect();
        assert_eq!(
            gramsat::check(&model, &[row]).unwrap().violations.is_empty(),
            wanted.contains(&word),
            "{instance}"
        );
    }
}

#[test]
fn each_notation_has_the_words_and_trees_of_brute_force() {
    for_seeds(60, |rng| {
        let pattern = Rules(vec![Part::random(rng, 0, 3)]);
        let rules = Rules::random(rng);
        for (rules, notations) in
            [(pattern, &["regex"][..]), (rules, &["gramsat", "abnf", "ebnf", "gbnf", "y"])]
        {
            let trees: BTreeMap<Word, u64> =
                words_up_to(4).map(|word| (word.clone(), rules.trees(&word)[0])).collect();
            let wanted =
                trees.iter().filter(|(_, trees)| **trees > 0).map(|(word, _)| word.clone()).collect();
            for &notation in notations {
                let alphabet =
                    if matches!(notation, "gramsat" | "y") { json!(["a", "b"]) } else { json!("[ab]") };
                let instance = json!({"alphabet": alphabet, "length": [0, 4], "constraints": [grammar(notation, &rules.text(notation))]});
                assert_has_just(&instance, &wanted, 4);
                let mut selection = Selection::default();
                selection.trees = true;
                match selection.count(&model(&instance), &Stop::default()) {
                    Ok(found) if trees.values().all(|&trees| trees < MANY) => {
                        assert_eq!(found, trees.values().sum::<u64>().into(), "{instance}")
                    }
                    Ok(found) => assert!(found >= MANY.into(), "{instance}"),
                    Err(error) => assert!(error.to_string().contains("endless trees"), "{instance}"),
                }
            }
        }
    });
}

#[test]
fn a_difference_takes_away_a_regular_language() {
    for_seeds(60, |rng| {
        let (kept, dropped) = (Rules::random(rng), Rules(vec![Part::random(rng, 0, 3)]));
        let text = format!(
            "all ::= root - gone\n{}{}",
            dropped.text("ebnf").replace("root", "gone"),
            kept.text("ebnf")
        );
        let wanted = words_up_to(4).filter(|word| kept.has(word) && !dropped.has(word)).collect();
        assert_has_just(
            &json!({"alphabet": "[ab]", "length": [0, 4], "constraints": [grammar("ebnf", &text)]}),
            &wanted,
            4,
        );
    });
}

#[test]
fn a_rule_sees_the_word_and_no_padding() {
    for_seeds(80, |rng| {
        let (rules, other) = (Rules::random(rng), Rules(vec![Part::random(rng, 0, 2)]));
        let (shortest, most) = (rng.usize(0..=3), rng.usize(0..=2));
        let bs = |word: &Word| word.iter().sum::<usize>();
        type Test<'a> = &'a dyn Fn(&Word) -> bool;
        let sides: [(Value, Test); 7] = [
            (json!({"among": {"symbols": ["b"], "max": most}}), &|word| bs(word) <= most),
            (json!({"linear": {"weights": {"a": -1, "b": 2}, "min": most}}), &|word| {
                3 * bs(word) >= word.len() + most
            }),
            (json!({"pattern": other.text("regex")}), &|word| other.has(word)),
            (json!({"not": {"pattern": other.text("regex")}}), &|word| !other.has(word)),
            (json!({"stretch": {"lengths": {"a": [2, 3]}}}), &|word| {
                word.split(|&s| s == 1).all(|run| [0, 2, 3].contains(&run.len()))
            }),
            (json!({"not": {"table": [["a"], [null, "b"]]}}), &|word| !matches!(word[..], [0] | [_, 1])),
            (json!({"domains": [null, ["b"], null, ["a"]]}), &|word| {
                word.get(1) != Some(&0) && word.get(3) != Some(&1)
            }),
        ];
        let (side, holds) = &sides[rng.usize(..sides.len())];
        let wanted =
            words_up_to(4).filter(|word| word.len() >= shortest && rules.has(word) && holds(word)).collect();
        let constraints = [&grammar("abnf", &rules.text("abnf")), side];
        assert_has_just(
            &json!({"alphabet": "[ab]", "length": [shortest, 4], "constraints": constraints}),
            &wanted,
            4,
        );
    });
}

#[test]
fn a_range_gives_the_shortest_of_the_cheapest() {
    for stretch in [json!([]), json!([{"stretch": {"lengths": {"a": [1, 9]}}}])] {
        let constraints =
            [&[json!({"regex": "a b* | c{3,} | c c a"})], stretch.as_array().unwrap().as_slice()].concat();
        let instance =
            json!({"length": [0, 6], "constraints": constraints, "minimize": [{"costs": {"a": 2}}]});
        let best = gramsat::solve(&model(&instance), &one_thread(), |_| {}).unwrap();
        assert_eq!(
            (best.status, best.objective, best.bound, best.rows.concat().concat()),
            (Status::Optimal, Some(0), Some(0), "ccc".into())
        );
    }
    let brackets = |length| count_of("gramsat", "S -> a S b S | ε", length);
    assert_eq!([json!(0), json!([0, 6]), json!([3, 6])].map(brackets), [1u8, 9, 7].map(BigUint::from));
}

#[test]
fn the_marks_of_each_notation() {
    let yacc = "%{\nint depth; /* %% */\n%}\n%token NUM \"number\"\n%left '+'\n%%\n\
        e[sum]: e '+' { depth++; } e { puts(\"}\"); } | \"number\" | '-' NUM %prec '+' | error\n%%\nint main() {}\n";
    for (notation, text, length, words) in [
        ("abnf", "word = \"ab\" / %s\"cd\"\nword =/ 2DIGIT ; more\n", 2, 4 + 1 + 100),
        ("abnf", "a = \"1\" 0<anything>\nb = <any text>\n", 1, 1),
        ("abnf", "   A = %d97.98 /\n       1*2(%b1-11)\n   DIGIT = <RFC 5234>\n", 2, 1 + 9),
        (
            "ebnf",
            "[1] Text ::= Char* - (Char* ']]>' Char*) /* as in XML */\n[2] Char ::= [#x5D>x] [ WFC: Legal ]\n",
            3,
            26,
        ),
        ("ebnf", "@terminals\na ::= [12]\nb ::= 'x' # more", 1, 2),
        ("gbnf", "bits ::= [01]+\nroot ::= \"10\" bits\n", 4, 4),
        ("gbnf", "root ::= [\\x41-\\u0043]{1,2} (\n \"\\\"\" | .\n)?", 2, 3 * CHARACTERS),
        ("regex", "^[a-c]{2}-?[0-9]+?$\n", 4, 9 * 10 + 9 * 100),
        ("regex", "(?x) (?i:a) a # a comment\n  .", 3, 2 * (CHARACTERS - 1)),
        ("regex", "[^\"]{3}", 3, (CHARACTERS - 1).pow(3)),
        ("y", yacc, 2, 1),
        ("y", yacc, 3, 1),
        ("y", "%token a\n%start s\n%%\nt: ;\ns: a | 'a' | \"a\" | '\\n';", 1, 4),
    ] {
        assert_eq!(count_of(notation, text, json!(length)), words.into(), "{text}");
    }
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    let refusal = |instance: Value| try_model(&instance).unwrap_err().to_string();
    for (notation, text, cause) in [
        ("abnf", "b = <any text>\n", "line 1, column 5: <any text> is prose"),
        ("abnf", "a = \"x\"\nThe next rule\n", "line 2, column 1: expected a rule"),
        ("abnf", "a = \"x\"\na = \"y\"", "defined twice"),
        ("abnf", "a = 1#\"x\"", "HTTP's"),
        ("abnf", "a = 999999\"x\"", "repetition limit"),
        ("ebnf", "a ::= 'x'* - b\nb ::= '(' b ')' | 'x'", "B must be regular"),
        ("ebnf", "a = 'x';", "ISO 14977"),
        ("gbnf", "root ::= (\"a\" # )\nb ::= \"b\"", "line 1, column 10: this `(` is never closed"),
        ("gbnf", "root ::= <think>", "token of a language model"),
        ("gbnf", "a ::= \"a\"", "no rule `root`"),
        ("regex", "(a+)\\1", "backreference"),
        ("regex", "a\\bc", "word boundary"),
        ("regex", "a\nb\n", "line break"),
        ("y", "%%\ns: NUM;", "%token NUM"),
    ] {
        let found = refusal(json!({"length": 2, "constraints": [grammar(notation, text)]}));
        assert!(found.contains(cause), "{found}");
    }
    for (constraint, cause) in [
        (json!({"grammar": "word = 1*ALPHA"}), "the extension .abnf"),
        (json!({"and": [{"pattern": ".*"}, {"alldifferent": true}]}), "tells every character apart"),
        (json!({"and": [{"pattern": ".*"}, {"contiguity": "ab"}]}), "`ab` is not one character"),
        (json!({"demand": {"a": 1}}), "needs one length"),
        (json!({"regex": "a", "on": "columns"}), "needs one length"),
    ] {
        let found = refusal(json!({"length": [1, 2], "constraints": [constraint]}));
        assert!(found.contains(cause), "{found}");
    }
}

#[test]
fn characters_in_other_constraints() {
    let digits = json!({"among": {"symbols": ["digit"], "min": 2, "max": 2}});
    for (constraints, words) in [
        (json!([{"pattern": "[a-z0-9]*"}, digits, {"among": {"symbols": ["7"], "max": 0}}]), 3 * 9 * 9 * 26),
        (json!([{"pattern": "[a-e]*"}, {"alldifferent": true}]), 5 * 4 * 3),
        (json!([{"grammar": "S -> d d '-' for d in digit"}]), 10),
        (json!([{"soft": {"pattern": "[ab]c[0-9]"}, "max": 1}]), 20 + 93 * 10 + 2 * 94 * 10 + 2 * 85),
    ] {
        let model = model(
            &json!({"alphabet": "[ -~]", "length": 3, "sets": {"digit": "[0-9]"}, "constraints": constraints}),
        );
        assert_eq!((count(&model), all_rows(&model).len()), (BigUint::from(words), words), "{constraints}");
    }
}

#[test]
fn samples_are_uniform_over_characters_and_not_over_trees() {
    let ambiguous = "s = %x61-63 / %x61 / %x61 / \"0\" / \"(\" s s \")\"\n";
    for (length, words) in [(json!(1), 4), (json!([0, 4]), 4 + 16)] {
        let mut times = BTreeMap::<String, usize>::new();
        for word in samples(
            &model(&json!({"length": length, "constraints": [grammar("abnf", ambiguous)]})),
            400 * words,
        ) {
            *times.entry(word).or_default() += 1;
        }
        assert!(times.len() == words && times.values().all(|times| (320..480).contains(times)), "{times:?}");
    }
    let sums =
        json!({"length": 5, "constraints": [grammar("gbnf", "root ::= root \"+\" root | [ab] | [xyz]{5}")]});
    let with_sums = samples(&model(&sums), 5020).iter().filter(|word| word.contains('+')).count();
    assert!((120..200).contains(&with_sums), "{with_sums} of 5020, where 8 of 251 words have two trees");
}

#[test]
fn words_go_in_and_come_out_as_text() {
    let desk = Desk::new();
    desk.write("a.regex", "a b[c]").write("s.regex", "\"[^\"]*\"").write("r.txt", "top = 1*2x\nx = \"1\"\n");
    assert_eq!(desk.sh("gramsat solve a.regex --length 4 --all").exits(0).out, "a bc\n");
    assert_eq!(desk.sh("gramsat solve s.regex --length ..2 --all").exits(0).out, "\"\\\"\\\"\"\n");
    desk.write("blank.regex", "ab\n  \n").sh("gramsat check blank.regex --word ab").exits(0);
    desk.write("stray.regex", "ab \n").sh("gramsat check stray.regex --word ab").exits(1).says("a stray");
    desk.sh("gramsat check s.regex --word '\"é\"'").exits(0);
    desk.sh("gramsat check s.regex --word '\"é\"' --alphabet '[ -~]'").exits(3);
    desk.sh("gramsat check grammars/brackets.grammar --word '[ ] ['").exits(3).says("cannot end here");
    desk.sh(
        "gramsat solve a.regex --length ..6 -o a.csv -o a.html && gramsat check a.regex --length ..6 a.csv",
    )
    .exits(0);
    assert_eq!(desk.sh("gramsat count r.txt --notation abnf --rule x --length ..5").exits(0).out, "1\n");
    let formula = desk.sh("gramsat encode s.regex --length 50").exits(0).says("c not for model counting").out;
    let variables: usize =
        formula.split("p cnf ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(variables < 300, "a class is one variable, and there are {variables}");
}

#[test]
fn a_range_comes_back_from_a_formula() {
    let desk = Desk::new();
    desk.write("a.regex", "x[0-9]").sh("gramsat encode a.regex --length ..4 -o a.cnf").exits(0);
    let formula = desk.read("a.cnf");
    let clause = |line: &str| {
        line.split(' ')
            .map_while(|lit| lit.parse().ok().filter(|&lit| lit != 0))
            .map(varisat::Lit::from_dimacs)
            .collect::<Vec<_>>()
    };
    let mut solver = varisat::Solver::new();
    for line in formula.lines().filter(|line| !line.starts_with(['c', 'p'])) {
        varisat::ExtendFormula::add_clause(&mut solver, &clause(line));
    }
    assert!(solver.solve().unwrap());
    desk.write("answer", format!("{:?}", solver.model().unwrap()));
    assert_eq!(desk.sh("gramsat decode a.cnf answer --json").exits(0).json()["rows"], json!([["x", "0"]]));
}

#[test]
fn long_words_need_no_table_of_spans() {
    let bytes = json!({"alphabet": (0..256).collect::<Vec<_>>(), "length": 200, "constraints": [{"automaton": "start e\naccept e\ne . o\no . e"}]});
    assert_eq!(count(&model(&bytes)), BigUint::from(256u32).pow(200));
    let nested = json!({"grammar": "S -> a S b S | c S | ε"});
    let catalan = |n: u32| {
        (n + 2..=2 * n).map(BigUint::from).product::<BigUint>()
            / (1..=n).map(BigUint::from).product::<BigUint>()
    };
    let few = json!({"length": 101, "constraints": [nested, {"among": {"symbols": ["c"], "max": 2}}]});
    assert_eq!(count(&model(&few)), catalan(50) * 101u8);
    assert_eq!(samples(&model(&json!({"length": 1000, "constraints": [nested]})), 2)[1].len(), 1000);
    let long = model(&json!({"length": 1001, "constraints": [nested], "minimize": [{"costs": {"c": 3}}]}));
    assert_eq!(gramsat::solve(&long, &one_thread(), |_| {}).unwrap().objective, Some(3));
}

#[test]
fn published_grammars_have_their_known_counts() {
    let Some(table) = benchmark("grammars/words.tsv") else { return };
    let (folder, desk) = (table.trim_end_matches("words.tsv"), Desk::new());
    for line in std::fs::read_to_string(&table).unwrap().lines().skip(1) {
        let [file, rule, length, words] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let rule = if rule == "-" { String::new() } else { format!("--rule {rule}") };
        assert_eq!(
            desk.sh(&format!("gramsat count '{folder}{file}' --length {length} {rule}")).exits(0).out.trim(),
            words
        );
    }
    desk.sh(&format!("gramsat count '{folder}uri.abnf' --length 1000")).exits(0);
    desk.sh(&format!("gramsat sample '{folder}json.abnf' --length 200 -n 20")).exits(0);
}
