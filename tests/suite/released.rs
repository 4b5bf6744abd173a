//! The promises to users. This file compiles and passes against 0.1.0 too, so nothing in it may change.
//!
//! `tests/released` holds synthetic inputs, what 0.1.0 wrote for them, and other solvers' answers to its formulas.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::Command;

use gramsat::{
    Constraint, EncodeOptions, Error, Format, Graph, Instance, Limit, Limits, Method, Parser, Progress,
    ReadOptions, Rows, Scope, SolveOptions, Solver, Status, Stop, View,
};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

#[test]
fn a_program_against_the_library() -> gramsat::Result<()> {
    let instance = Instance::new(&["on", "off"], 3).set("any", &["on", "off"]).window("late", &[2..=3]);
    let instance = instance.limits(Limits::default()).rows(Rows::Fixed(2));
    let model = instance
        .require(Constraint::or([
            Constraint::regex("on on off"),
            Constraint::grammar("S -> off any+[in late]"),
        ]))
        .require(
            Constraint::and([Constraint::among(&["on"], 0..=2), !Constraint::regex("off*")]).named("some"),
        )
        .require(Constraint::demand("on", &[1, 1, 1]))
        .minimize(&[("on", 2)], Scope::EachRow)
        .build()?;
    assert_eq!((model.alphabet().len(), model.length(), model.rows()), (2, 3, Rows::Fixed(2)));
    assert!(model.warnings().is_empty() && model.files().is_empty());

    let mut options = SolveOptions::default();
    (options.threads, options.seed, options.method, options.solver) = (1, 7, Method::Auto, Solver::Varisat);
    (options.gac, options.break_symmetry, options.stop) = (true, true, Stop::default());
    let mut last = Progress::default();
    let outcome = gramsat::solve(&model, &options, |progress| last = *progress)?;
    let exit = match outcome.status {
        Status::Optimal | Status::Feasible => 0,
        Status::Infeasible => 3,
        Status::Unknown => 4,
    };
    assert_eq!((exit, outcome.objective, outcome.bound, last.objective), (0, Some(6), Some(6), Some(6)));
    assert!(outcome.to_json().starts_with(r#"{"status":"optimal","objective":6,"bound":6,"rows":[["#));
    assert_eq!(gramsat::check(&model, &outcome.rows)?.cost, Some(6));
    assert_eq!(gramsat::render(&model, &outcome, View::Json)?, outcome.to_json() + "\n");
    assert!(gramsat::render(&model, &outcome, View::Csv)?.starts_with("name,1,2,3\r\n"));

    let mut listed = 0u8;
    let count = |_| {
        listed += 1;
        ControlFlow::Continue(())
    };
    assert!(gramsat::solve_all(&model, &options, count)?);
    assert_eq!((gramsat::count(&model, &Stop::default())?, listed), (gramsat::BigUint::from(4u8), 4));
    assert_eq!(gramsat::filter(&model, Parser::Cyk)?, gramsat::filter(&model, Parser::Earley)?);

    let (mut encoding, mut bytes) = (EncodeOptions::default(), vec![]);
    (encoding.format, encoding.bound, encoding.opb_2024) = (Format::Opb, Some(6), false);
    gramsat::encode(&model, &encoding, &mut bytes)?;
    gramsat::write_dot(&model, Graph::Circuit, &mut bytes)?;
    assert!(bytes.starts_with(b"* #variable=") && gramsat::inspect(&model, &encoding)?[0].clauses > 0);

    let mut reading = ReadOptions::default();
    reading.limits.set(Limit::Length, 2)?;
    let refusal = gramsat::parse(gramsat::instance_json(&model).as_bytes(), "model.json", &reading);
    assert!(matches!(refusal, Err(Error::Limit { limit: Limit::Length, value: 2, .. })));
    Ok(())
}

#[test]
fn stored_files_open() -> gramsat::Result<()> {
    for (input, roster, cost) in [
        ("cafe.json", "roster.csv", 18),
        ("cafe.json", "roster.json", 18),
        ("demand.csv", "demand-roster.csv", 24),
    ] {
        let model = gramsat::read(stored(input), &ReadOptions::default())?;
        assert_eq!(
            gramsat::check(&model, &gramsat::read_solution(&model, stored(roster))?)?.cost,
            Some(cost)
        );
    }
    for formula in ["cafe.cnf", "cafe.opb", "cafe.lp"] {
        let decoded =
            gramsat::decode(stored(formula), stored(&format!("{formula}.answer")), &Limits::default())?;
        assert_eq!(decoded.outcome.objective, Some(18));
    }
    let mut options = ReadOptions::default();
    options.length = Some(5);
    for (language, words) in [("day.grammar", 2u8), ("rested.automaton", 13)] {
        assert_eq!(
            gramsat::count(&gramsat::read(stored(language), &options)?, &Stop::default())?,
            words.into()
        );
    }
    Ok(())
}

#[test]
fn a_script_against_the_command() {
    for (arguments, code, start) in [
        (
            "solve cafe.json --json -q --threads 1 --time-limit 600",
            0,
            r#"{"status":"optimal","objective":18,"bound":18,"rows":"#,
        ),
        (
            "solve cafe.json --json --rows 1",
            3,
            r#"{"status":"infeasible","objective":null,"bound":null,"rows":[],"conflict":"#,
        ),
        ("check cafe.json roster.csv --json", 0, r#"{"valid":true,"objective":18,"violations":[]}"#),
        ("solve missing.json", 1, ""),
        ("solve", 2, ""),
    ] {
        let run = Command::new(env!("CARGO_BIN_EXE_gramsat"))
            .args(arguments.split(' '))
            .current_dir(stored(""))
            .output()
            .unwrap();
        assert!(
            run.status.code() == Some(code) && run.stdout.starts_with(start.as_bytes()),
            "{arguments}: {run:?}"
        );
    }
}
