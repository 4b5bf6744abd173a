//! Feeds one reader, which the variable `READER` names. See `scripts/fuzz.sh`.

#![no_main]

use std::sync::LazyLock;

use gramsat::{Limit, Limits, Model, Outcome, Parser, ReadOptions};

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("READER").expect("set READER"));
static SCRATCH: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
static STAFF: LazyLock<Model> = LazyLock::new(|| {
    gramsat::parse(include_bytes!("../../instances/staff.json"), "staff.json", &ReadOptions::default())
        .unwrap()
});

static PLANS: LazyLock<[Model; 2]> = LazyLock::new(|| {
    ["bookshop", "care-home"]
        .map(|name| gramsat::read(format!("instances/{name}"), &ReadOptions::default()).unwrap())
});
static ROTA: LazyLock<Outcome> = LazyLock::new(|| {
    let rows = gramsat::read_solution(&PLANS[1], "tests/released/0.2.0/care-home-rota.csv").unwrap();
    gramsat::outcome_of(&PLANS[1], &rows).unwrap()
});
static SMALL: LazyLock<Model> =
    LazyLock::new(|| gramsat::read("tests/released/0.2.0/small.json", &ReadOptions::default()).unwrap());

/// Small enough that no input takes long.
fn limits() -> Limits {
    let mut limits = Limits::default();
    for limit in [Limit::Rows, Limit::States, Limit::Circuit, Limit::Formula] {
        limits.set(limit, if limit == Limit::Rows { 100 } else { 20_000 }).unwrap();
    }
    limits.set(Limit::Length, 3000).unwrap();
    limits.set(Limit::Days, 20).unwrap();
    limits.set(Limit::Cells, 20_000).unwrap();
    limits.set(Limit::Unpacked, 1_000_000).unwrap();
    limits
}

fn saved(name: &str, contents: &[u8]) -> std::path::PathBuf {
    let path = SCRATCH.path().join(name);
    std::fs::write(&path, contents).unwrap();
    path
}

/// Parts between form feeds, in the order of `names`.
fn parts<'a>(data: &'a [u8], names: &[&'a str]) -> impl Iterator<Item = (&'a str, &'a [u8])> {
    names.to_vec().into_iter().zip(data.split(|&byte| byte == 0x0c).chain(std::iter::repeat(&[][..])))
}

/// The fuzzer could never keep an archive's checksums right, so it writes the parts and this packs them.
fn packed(data: &[u8], names: &[&str]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(vec![]));
    for (name, part) in parts(data, names) {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, part).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A plan and its instance must agree on a roster in which nobody works.
fn plan(data: &[u8]) {
    for (name, part) in parts(data, &["demand.csv", "staff.csv", "shifts.csv", "requests.csv", "rules.csv"]) {
        saved(name, part);
    }
    let Ok(model) = gramsat::read(SCRATCH.path(), &options()) else { return };
    let gramsat::Rows::Fixed(rows) = model.rows() else { unreachable!() };
    let verdict = gramsat::check(&model, &vec![vec!["off".to_owned(); model.length()]; rows]);
    assert!(!matches!(verdict, Err(gramsat::Error::Internal(_))), "{verdict:?}");
}

fn options() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.limits = limits();
    options
}

fn rota(data: &[u8]) {
    let path = saved("rota", data);
    for plan in &*PLANS {
        _ = gramsat::with_history(plan, &path);
        _ = gramsat::with_absences(plan, &path);
        if let Ok(rows) = gramsat::read_solution(plan, &path) {
            gramsat::check(plan, &rows).unwrap();
        }
    }
}

/// What is written over an earlier calendar must itself be read back.
fn calendar(data: &[u8]) {
    let Ok(merged) = gramsat::calendar(&PLANS[1], &ROTA, None, &String::from_utf8_lossy(data)) else {
        return;
    };
    gramsat::calendar(&PLANS[1], &ROTA, None, &merged).unwrap();
}

/// A formula to add to, a form feed, and its cells.
fn base(data: &[u8]) {
    let paths: Vec<_> = parts(data, &["base.cnf", "cells"]).map(|(name, part)| saved(name, part)).collect();
    let mut base = gramsat::Base::new(&paths[0]);
    base.cells = Some(paths[1].clone());
    let mut options = gramsat::EncodeOptions::default();
    options.into = Some(base);
    _ = gramsat::encode(&SMALL, &options, std::io::sink());
}

/// A formula, a form feed, and an answer.
fn decode(data: &[u8]) {
    let (formula, answer) = data.split_at(data.iter().position(|&byte| byte == 0x0c).unwrap_or(0));
    _ = gramsat::decode(saved("formula", formula), saved("answer", answer), &limits());
}

/// Whatever is read must come back from its own JSON.
fn input(data: &[u8], extension: &str, options: &ReadOptions) -> Option<Model> {
    let model = gramsat::parse(data, SCRATCH.path().join("input").with_extension(extension), options).ok()?;
    let again = gramsat::parse(gramsat::instance_json(&model).as_bytes(), "again.json", options);
    assert!(matches!(again, Ok(_) | Err(gramsat::Error::Limit { .. })), "{again:?}");
    Some(model)
}

/// The two parsers must agree on it.
fn language(data: &[u8], extension: &str) {
    let mut options = options();
    options.length = Some(4);
    let Some(model) = input(data, extension, &options) else { return };
    let [cyk, earley] = [Parser::Cyk, Parser::Earley].map(|parser| gramsat::filter(&model, parser).ok());
    assert!(cyk.is_none() || earley.is_none() || cyk == earley);
    let counted = gramsat::count(&model, &gramsat::Stop::default());
    assert!(!matches!(counted, Err(gramsat::Error::Internal(_))), "{counted:?}");
}

const XLSX: [&str; 4] =
    ["_rels/.rels", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/worksheets/sheet1.xml"];
const ODS: [&str; 3] = ["mimetype", "META-INF/manifest.xml", "content.xml"];

libfuzzer_sys::fuzz_target!(|data: &[u8]| match READER.as_str() {
    "solution" => _ = gramsat::read_solution(&STAFF, saved("solution", data)),
    "rota" => rota(data),
    "plan" => plan(data),
    "calendar" => calendar(data),
    "base" => base(data),
    "decode" => decode(data),
    "xlsx" => _ = gramsat::parse(&packed(data, &XLSX), "book", &options()),
    "ods" => _ = gramsat::parse(&packed(data, &ODS), "book", &options()),
    notation @ ("grammar" | "automaton" | "abnf" | "ebnf" | "gbnf" | "regex" | "y") =>
        language(data, notation),
    format => _ = input(data, format, &options()),
});
