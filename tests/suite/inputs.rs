//! Files as people save them, and the messages for those that are wrong.

use gramsat::ReadOptions;
use serde_json::{Value, json};

use crate::support::{Desk, model, root, try_model};

fn parse(contents: &[u8], name: &str) -> gramsat::Result<Value> {
    let mut options = ReadOptions::default();
    options.length = (name.ends_with("grammar") || name.ends_with("automaton")).then_some(3);
    Ok(serde_json::from_str(&gramsat::instance_json(&gramsat::parse(contents, name, &options)?)).unwrap())
}

fn demand(csv: impl AsRef<[u8]>) -> Value {
    parse(csv.as_ref(), "demand.csv").unwrap()["constraints"][1]["demand"].take()
}

#[track_caller]
fn assert_refused<T>(result: gramsat::Result<T>, parts: &[&str]) {
    let message = result.err().expect("it was accepted").to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

const PLAIN: &str = "time,café,till\n11:30,1.5,0\n12:00,2,1\n13:00,0,3\n";

#[test]
fn rows_fill_their_slots_and_fractions_round_up() {
    let table = demand(PLAIN);
    assert_eq!(table["café"].as_array().unwrap()[45..55], [0, 2, 2, 2, 2, 0, 0, 0, 0, 0]);
    assert_eq!(table["till"].as_array().unwrap()[45..55], [0, 0, 0, 1, 1, 0, 0, 3, 3, 0]);
    assert_eq!(
        demand("t,a\n8:30,1\n9:30,2\n")["a"].as_array().unwrap()[33..43],
        [0, 1, 1, 1, 1, 2, 2, 2, 2, 0]
    );
}

#[test]
fn every_way_to_save_a_table_reads_the_same() {
    let utf16 = |order: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{PLAIN}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let encodings = [
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        PLAIN.chars().map(|c| c as u8).collect(),
    ];
    let layouts = [
        format!("\u{feff}{PLAIN}"),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace(',', "\t"),
        PLAIN.replace(',', " , "),
        PLAIN.replace('\n', ",,\n\n"),
        format!("sep=;\n{}", PLAIN.replace(',', ";").replace('.', ",")),
        format!("Week 12, north shop\n,,\n{PLAIN}Total,3.5,4\n"),
        "time, \"café\", till\n11:30 AM,\"1,5\",\n12:00 PM,2,1\n1:00 pm,,3".into(),
        "time,café,Notes,till,Total\n11:30,1.5,delivery,0,1.5\n12:00,2,,1,3\n13:00,0,,3,3\n".into(),
        ",,café,till\n,11:30:00,1.5,0\n,13:00:00,0,3\n,12:00:00,2,1\n".into(),
    ];
    for variant in encodings.into_iter().chain(layouts.map(String::into_bytes)) {
        assert_eq!(demand(&variant), demand(PLAIN), "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn text_is_read_in_its_own_encoding() {
    for (encoding, activity) in [
        (encoding_rs::SHIFT_JIS, "接客と品出しのしごと"),
        (encoding_rs::WINDOWS_1251, "касса и торговый зал"),
        (encoding_rs::WINDOWS_1252, "étés"),
        (encoding_rs::WINDOWS_1252, "‘Anna’s’ till"),
        (encoding_rs::WINDOWS_1252, "£5 till"),
        (encoding_rs::WINDOWS_1252, "Šiška"),
    ] {
        let sheet = format!("time,{activity}\n9:00,1\n10:00,1");
        let model = gramsat::parse(&encoding.encode(&sheet).0, "d.csv", &Default::default()).unwrap();
        assert_eq!(model.alphabet()[0], activity);
    }
    let unmarked: Vec<u8> = PLAIN.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_refused(parse(&unmarked, "d.csv"), &["save it as UTF-8"]);
    let western = demand(b"time,CAF\xc9\x92S,recep\xe7\xe3o\n9:00,1,2\n");
    assert_eq!((&western["CAFÉ’S"][36], &western["recepção"][36]), (&json!(1), &json!(2)));
}

#[test]
fn only_true_notes_and_totals_are_left_out() {
    let table = demand("time,Notes,till,Total\n9:00,1,2,3\n");
    assert_eq!(["Notes", "till", "Total"].map(|name| table[name][36].as_u64()), [Some(1), Some(2), None]);
    assert_refused(parse(b"time,a,b,Sum\n9:00,1,2,4\n", "demand.csv"), &["`Sum`", "--activities"]);
}

#[test]
fn doubtful_tables_are_refused_with_their_cause() {
    for (csv, parts) in [
        ("time,a\n9:00,1\n\n9:00,2\n", &["line 4", "already on line 2"][..]),
        ("time,a\n9:07,1\n", &["cell A2", "five minutes"]),
        ("time,a\n9:00,1\n25:00,1\n", &["line 3", "past the end"]),
        ("time,a\n9:00,1,5\n", &["line 2", "decimal comma"]),
        ("time;a\n9:00;1.500\n", &["ambiguous"]),
        ("time,a\n9:00,-1\n", &["negative"]),
        ("time,a\n9:00,two\n", &["a: `two`"]),
        ("time,a,a\n9:00,1,1\n", &["two columns"]),
        ("9:00,1\n10:00,1\n", &["header"]),
    ] {
        assert_refused(parse(csv.as_bytes(), "demand.csv"), parts);
    }
}

#[test]
fn activities_may_be_called_anything() {
    let desk = Desk::new();
    let hours: String = (9..15).map(|hour| format!("{hour}:00,1,0,1,0\n")).collect();
    let solved = |header: &str| {
        desk.write("d.csv", format!("time,{header}\n{hours}"))
            .sh("gramsat solve d.csv --json")
            .exits(0)
            .json()
    };
    let (plain, clashing) = (solved("one,two,three,four"), solved("b,Work,r,activities"));
    assert_eq!(
        (&plain["objective"], &plain["rows_bound"]),
        (&clashing["objective"], &clashing["rows_bound"])
    );
    assert!(clashing["rows"].as_array().unwrap().iter().any(|row| row[36] == "r"));
}

#[test]
fn language_errors_point_at_the_place() {
    assert_refused(
        parse(b"S -> a\nT -> (b | c\n", "g.grammar"),
        &["line 2, column 6", "  | T -> (b | c\n  |      ^"],
    );
    for (text, parts) in [
        ("Start -> Wrok\nWork -> a", &["did you mean `Work`"][..]),
        ("S -> a{3,2}", &["backwards"]),
        ("S -> a[len 99999999999999999999..1]", &["backwards"]),
        ("S -> a[lenn 2]", &["did you mean `len`"]),
        ("S -> a[in open]", &["no window `open`"]),
        ("S -> * a", &["needs an item"]),
        ("S -> 'a", &["not closed"]),
        ("S -> a\nT b", &["line 2", "expected a rule"]),
    ] {
        assert_refused(parse(text.as_bytes(), "g.grammar"), parts);
    }
    assert_refused(
        parse(b"start rested\naccept restde\nrested b rested", "a.automaton"),
        &["line 2", "did you mean `rested`"],
    );
    assert_refused(parse(b"start q\nacept q\nq b q", "a.automaton"), &["did you mean `accept`"]);
    let barren = model(&json!({"length": 1, "constraints": [{"grammar": "S -> a | Loop\nLoop -> a Loop"}]}));
    assert!(barren.warnings()[0].contains("Loop derives nothing"));
}

#[test]
fn grammar_syntax() {
    let count = |grammar: &str| {
        let instance = json!({"alphabet": ["a", "b", "#"], "length": 3, "sets": {"two": ["a", "b"]}, "constraints": [{"grammar": grammar}]});
        gramsat::count(&model(&instance), &gramsat::Stop::default()).unwrap().to_string()
    };
    assert_eq!(count("S ::= x{3} for x in two\n | '#' '' two . # a comment"), "8");
    assert_eq!(count("S→L L\nL[len 1] -> a+\nL[len 2, start 2] -> b+"), "1");
    assert_eq!(count("S -> x y x for x in two for y in two"), "4");
}

#[test]
fn instance_errors_name_the_value() {
    let with = |constraint: Value| {
        try_model(&json!({"alphabet": ["till", "rest"], "length": 3, "constraints": [constraint]}))
    };
    let costly = json!({"regex": "till[cost 1]*"});
    assert_refused(try_model(&json!({"lenght": 3})), &["did you mean `length`"]);
    assert_refused(try_model(&json!({"version": 2})), &["version 1"]);
    assert_refused(parse(b"{\"length\": 1,\n\"length\": 2}", "i.json"), &["line 2", "given twice"]);
    assert_refused(with(json!({"amongg": {}})), &["constraints[1]", "did you mean `among`"]);
    assert_refused(with(json!({"contiguity": "til"})), &["did you mean `till`"]);
    assert_refused(with(json!({"demand": {"till": [1, 2]}})), &["demand.till", "length 2", "length 3"]);
    assert_refused(with(json!({"demand": {"till": [1, 2, 0.5]}})), &["till[3]", "whole number"]);
    assert_refused(with(json!({"regex": ".*", "on": {"rows": [2]}})), &["no row 2"]);
    assert_refused(with(json!({"not": costly})), &["cost has no meaning"]);
    assert_refused(with(json!({"or": [{"lex": "<"}]})), &["cannot stand inside"]);
    assert_refused(with(json!({"cyclic": costly, "form": "ring"})), &["automaton"]);
}

#[test]
fn a_cycle_that_gains_has_no_cheapest_derivation() {
    for grammar in ["S -> S[cost -1] | a", "S -> (ε[cost -1])* a"] {
        let model = model(&json!({"length": 1, "constraints": [{"grammar": grammar}]}));
        assert_refused(gramsat::solve(&model, &Default::default(), |_| {}), &["negative cost"]);
        assert_refused(gramsat::check(&model, &[vec!["a".into()]]), &["negative cost"]);
    }
}

#[test]
fn benchmark_formats() {
    let shoe = "1 2\nSHOE\nACT\t2\nSHIFT\t2\ndemand [\n\t[0, 1.25],\n\t[4.3e+00, 0] ]\novercost [\n[0, 0],\n[0, 0] ]";
    assert_eq!(
        parse(shoe.as_bytes(), "any").unwrap()["constraints"][1]["demand"],
        json!({"a1": [0, 5], "a2": [2, 0]})
    );
    assert_refused(parse(shoe.replace("1.25", "1, 1").as_bytes(), "any"), &["line 6", "ACT is 2"]);
    assert_refused(parse(&shoe.as_bytes()[..45], "any"), &["ends inside"]);

    let ward = std::fs::read_to_string(root().join("instances/ward.txt")).unwrap();
    assert_refused(parse(ward.replace("C,9", "Z,9").as_bytes(), "any"), &["no employee `Z`"]);
    assert_refused(parse(ward.replace("C,9", "C,14").as_bytes(), "any"), &["past the last day"]);
}

/// One day of Qu and Curtois's retail format, in which two people are needed from 09:00 to 15:00.
fn retail_day() -> String {
    let clock = |slot: usize| format!("{:02}:{:02}", slot / 4 % 24, slot % 4 * 15);
    let cover = (24..120).map(|slot| {
        let (least, most) = if (36..60).contains(&slot) { (2, 2) } else { (0, 0) };
        format!("{},{}-{},1,{least},{most}\n", 1 + slot / 96, clock(slot), clock(slot + 1))
    });
    let head = "SECTION_HORIZON\n1\n\nSECTION_TASKS\n1\n\nSECTION_STAFF\n1,360,600\n2,420,600\n3,405,600\n\nSECTION_COVER\n";
    cover.fold(head.into(), |text, line| text + &line)
}

#[test]
fn retail_files() {
    let day = retail_day();
    let result = Desk::new().write("day", &day).sh("gramsat solve day --json").exits(0).json();
    // They work 79 quarter-hours for 48 needed, and the other 31 need not overlap.
    assert_eq!((&result["objective"], &result["rows"][0].as_array().unwrap().len()), (&json!(31), &96));
    assert_refused(
        parse(day.replace("09:00-09:15,1", "09:00-09:15,2").as_bytes(), "any"),
        &["line 25", "task"],
    );
    assert_refused(parse(day.replace("2,420,600", "2,420").as_bytes(), "any"), &["line 9"]);
}

#[test]
fn errors_in_rules_across_rows() {
    let with = |constraint: Value| {
        try_model(&json!({"alphabet": ["till", "rest"], "length": 3, "rows": 2, "constraints": [constraint]}))
    };
    assert_refused(with(json!({"demand": {"till": 1}, "max": {"till": [1, 2]}})), &["max.till", "length 2"]);
    assert_refused(
        with(json!({"among": {"symbols": ["till"], "max": 1}, "squared": true})),
        &["squared", "no cost to square"],
    );
    assert_refused(with(json!({"regex": ".*", "under": 1})), &["under"]);
    assert_refused(with(json!({"regex": ".*", "every": {"length": 2, "step": 0}})), &["every.step"]);
    assert_refused(with(json!({"balance": {"weights": {"til": 1}}, "max": 1})), &["did you mean `till`"]);
    assert_refused(with(json!({"not": {"beside": ["till"]}})), &["cannot stand inside"]);
    let clock = json!({"date": "2027-02-30", "start": "06:00", "minutes": 15});
    assert_refused(try_model(&json!({"alphabet": ["a"], "length": 1, "clock": clock})), &["clock.date"]);
}

#[test]
fn a_decimal_cost_gets_a_factor_to_scale_by() {
    let wages = json!({"alphabet": ["a"], "length": 1, "minimize": [{"costs": {"a": 15.25}}]});
    assert_refused(try_model(&wages), &["costs.a", "times 100, this one is 1525"]);
    assert_refused(parse(b"S -> a[cost 0.5]", "g.grammar"), &["times 10, this one is 5"]);
}

#[test]
fn a_roster_may_have_a_units_row_or_a_code_fence() {
    let desk = Desk::new();
    desk.sh("gramsat solve instances/staff.json -o r.csv -o r.json").exits(0);
    let (table, object) = (desk.read("r.csv"), desk.read("r.json"));
    let units = table.replacen("\r\n", &format!("\r\n(text){}\r\n", ",(activity)".repeat(5)), 1);
    for text in [units, format!("```csv\n{table}```\n"), format!("```json\n{object}```\n")] {
        desk.write("r.txt", text).sh("gramsat check instances/staff.json r.txt").exits(0).says("cost 495");
    }
}
