//! Feeds one reader, which the variable `READER` names. See `scripts/fuzz.sh`.

#![no_main]

use std::sync::LazyLock;

use gramsat::{Limit, Limits, Model, ReadOptions};

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("READER").expect("set READER"));
static SCRATCH: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
static STAFF: LazyLock<Model> = LazyLock::new(|| {
    gramsat::parse(include_bytes!("../../instances/staff.json"), "staff.json", &ReadOptions::default()).unwrap()
});

static PLANS: LazyLock<[Model; 2]> =
    LazyLock::new(|| ["bookshop", "care-home"].map(|name| gramsat::read(format!("instances/{name}"), &ReadOptions::default()).unwrap()));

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
    parts(data, &["demand.csv", "staff.csv", "shifts.csv", "requests.csv", "rules.csv"]).for_each(|(name, part)| _ = saved(name, part));
    let mut options = ReadOptions::default();
    options.limits = limits();
    let Ok(model) = gramsat::read(SCRATCH.path(), &options) else { return };
    let gramsat::Rows::Fixed(rows) = model.rows() else { unreachable!() };
    let verdict = gramsat::check(&model, &vec![vec!["off".to_owned(); model.length()]; rows]);
    assert!(!matches!(verdict, Err(gramsat::Error::Internal(_))), "{verdict:?}");
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| match READER.as_str() {
    "solution" => _ = gramsat::read_solution(&STAFF, saved("solution", data)),
    "rota" => PLANS.iter().for_each(|plan| {
        gramsat::read_solution(plan, saved("rota", data)).iter().for_each(|rows| _ = gramsat::check(plan, rows).unwrap())
    }),
    "plan" => plan(data),
    kind @ ("xlsx" | "ods") => {
        let xlsx = ["_rels/.rels", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/worksheets/sheet1.xml"];
        let names = if kind == "ods" { &["mimetype", "META-INF/manifest.xml", "content.xml"][..] } else { &xlsx };
        let mut options = ReadOptions::default();
        options.limits = limits();
        _ = gramsat::parse(&packed(data, names), "book", &options);
    }
    // A formula, a form feed, and an answer.
    "decode" => {
        let (formula, answer) = data.split_at(data.iter().position(|&byte| byte == 0x0c).unwrap_or(0));
        _ = gramsat::decode(saved("formula", formula), saved("answer", answer), &limits());
    }
    reader => {
        let mut options = ReadOptions::default();
        (options.limits, options.length) = (limits(), ["grammar", "automaton", "abnf", "ebnf", "gbnf", "regex", "y"].contains(&reader).then_some(4));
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
