//! What release 0.2.0 stored opens whole.
//!
//! `tests/released/0.2.0` holds its synthetic example plans and a grammar, what it wrote for them and for `small.json`, and other
//! solvers' answers to its formulas. Nothing there may change.

use std::collections::BTreeSet;

use crate::support::{Desk, root};

const PLANS: [(&str, f64); 3] = [("bookshop", 1591.2), ("care-home", 11040.0), ("on-call", 0.0)];

fn desk() -> Desk {
    let desk = Desk::new();
    desk.sh(&format!("cp -r '{}'/* .", root().join("tests/released/0.2.0").display())).exits(0);
    desk
}

#[test]
fn each_rota_is_valid_at_its_cost() {
    let desk = desk();
    let mut checked = 0;
    for (plan, cost) in PLANS.into_iter().chain([("new-ward.xlsx", 11040.0)]) {
        let rotas =
            ["xlsx", "csv", "json"].map(|kind| format!("{}-rota.{kind}", plan.trim_end_matches(".xlsx")));
        for rota in rotas.iter().filter(|rota| desk.path(rota).exists()) {
            let run = desk.sh(&format!("gramsat check {plan} {rota} --json")).exits(0);
            assert_eq!((run.json()["cost"].as_f64(), run.err.as_str()), (Some(cost), ""), "{rota}");
            checked += 1;
        }
    }
    assert_eq!(checked, 8);
}

#[test]
fn its_example_with_a_bare_slash_has_the_same_words() {
    assert_eq!(desk().sh("gramsat count arithmetic.grammar --length 3").exits(0).out, "1410\n");
}

#[test]
fn a_rota_needs_no_repair() {
    let run = desk().sh("gramsat solve care-home --near care-home-rota.xlsx --json -q").exits(0);
    assert_eq!(run.json()["changes"], 0);
}

#[test]
fn each_calendar_is_updated_with_no_new_or_cancelled_event() {
    let desk = desk();
    for (plan, _) in PLANS {
        let calendar = format!("{plan}.ics");
        let ids = || -> BTreeSet<String> {
            desk.read(&calendar).lines().filter(|line| line.starts_with("UID:")).map(String::from).collect()
        };
        let before = ids();
        desk.sh(&format!("gramsat check {plan} {plan}-rota.xlsx -o {calendar}")).exits(0);
        assert!(before.len() > 20 && before == ids(), "{plan}");
        assert!(!desk.read(&calendar).contains("CANCELLED"), "{plan}");
    }
}

#[test]
fn a_formula_of_each_format_decodes_with_its_answer() {
    let desk = desk();
    for format in ["cnf", "opb", "wcnf", "lp", "asp"] {
        let result =
            desk.sh(&format!("gramsat decode small.{format} small.{format}.answer --json")).exits(0).json();
        let status = if format == "cnf" { "feasible" } else { "optimal" };
        assert_eq!(
            (result["status"].as_str(), result["objective"].as_i64()),
            (Some(status), Some(7)),
            "{format}"
        );
    }
}
