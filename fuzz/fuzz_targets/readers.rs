//! Feeds one reader, which the variable `READER` names. See `scripts/fuzz.sh`.

#![no_main]

use std::sync::LazyLock;

use gramsat::{Limit, Limits, Model, ReadOptions};

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("READER").expect("set READER"));
static SCRATCH: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
static STAFF: LazyLock<Model> = LazyLock::new(|| {
    gramsat::parse(include_bytes!("../../instances/staff.json"), "staff.json", &ReadOptions::default()).unwrap()
});

/// Small enough that no input takes long.
fn limits() -> Limits {
    let mut limits = Limits::default();
    for limit in [Limit::Length, Limit::Rows, Limit::States, Limit::Circuit, Limit::Formula] {
        limits.set(limit, if matches!(limit, Limit::Length | Limit::Rows) { 100 } else { 20_000 }).unwrap();
    }
    limits
}

fn saved(name: &str, contents: &[u8]) -> std::path::PathBuf {
    let path = SCRATCH.path().join(name);
    std::fs::write(&path, contents).unwrap();
    path
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| match READER.as_str() {
    "solution" => _ = gramsat::read_solution(&STAFF, saved("solution", data)),
    // A formula, a form feed, and an answer.
    "decode" => {
        let (formula, answer) = data.split_at(data.iter().position(|&byte| byte == 0x0c).unwrap_or(0));
        _ = gramsat::decode(saved("formula", formula), saved("answer", answer), &limits());
    }
    reader => {
        let mut options = ReadOptions::default();
        (options.limits, options.length) = (limits(), ["grammar", "automaton"].contains(&reader).then_some(4));
        if let Ok(model) = gramsat::parse(data, SCRATCH.path().join("input").with_extension(reader), &options) {
            // Whatever is read must come back from its own JSON.
            let again = gramsat::parse(gramsat::instance_json(&model).as_bytes(), "again.json", &options);
            assert!(matches!(again, Ok(_) | Err(gramsat::Error::Limit { .. })), "{again:?}");
            if options.length.is_some() {
                let [cyk, earley] = [gramsat::Parser::Cyk, gramsat::Parser::Earley].map(|parser| gramsat::filter(&model, parser).ok());
                assert!(cyk.is_none() || earley.is_none() || cyk == earley);
            }
        }
    }
});
