//! What the tests share: a brute-force oracle, random instances, a small SAT solver, and the command line.

pub mod band;
pub mod cnf;
pub mod grammar;
pub mod matrix;
pub mod notations;
pub mod opb;
pub mod plan;
pub mod rule;
pub mod ward;

use std::path::{Path, PathBuf};
use std::process::Command;

use gramsat::{Model, ReadOptions, SolveOptions};
use serde_json::Value;

pub const NAMES: [&str; 4] = ["a", "b", "c", "d"];

pub type Word = Vec<usize>;

/// Every word of a length.
pub fn words(symbols: usize, length: usize) -> impl Iterator<Item = Word> {
    let word =
        move |number: usize| (0..length as u32).rev().map(|at| number / symbols.pow(at) % symbols).collect();
    (0..symbols.pow(length as u32)).map(word)
}

pub fn numbered(rows: &[Vec<String>]) -> Word {
    rows.iter().flatten().map(|name| NAMES.iter().position(|own| own == name).unwrap()).collect()
}

/// Runs a property on seeds 0 to `cases`. `GRAMSAT_TEST_SCALE` multiplies their number.
pub fn for_seeds(cases: u64, property: impl Fn(&mut fastrand::Rng)) {
    let scale = std::env::var("GRAMSAT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    for seed in 0..cases * scale {
        property(&mut fastrand::Rng::with_seed(seed));
    }
}

pub fn try_model(instance: &Value) -> gramsat::Result<Model> {
    gramsat::parse(instance.to_string().as_bytes(), "test.json", &ReadOptions::default())
}

pub fn model(instance: &Value) -> Model {
    try_model(instance).unwrap_or_else(|error| panic!("{error}\n{instance}"))
}

pub fn one_thread() -> SolveOptions {
    let mut options = SolveOptions::default();
    options.threads = 1;
    options
}

/// For a comparison with brute force: one thread, so that a failure repeats, or `GRAMSAT_TEST_THREADS`.
pub fn seeded_search() -> SolveOptions {
    let mut options = SolveOptions::default();
    options.threads = std::env::var("GRAMSAT_TEST_THREADS").map_or(1, |threads| threads.parse().unwrap());
    options
}

/// Stops at the first solution, so that no verdict depends on the clock.
pub fn first_solution(model: &Model) -> gramsat::Outcome {
    let options = one_thread();
    let stop = |now: &gramsat::Progress| now.rows.into_iter().for_each(|_| options.stop.request());
    gramsat::solve(model, &options, stop).unwrap()
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A file of the public benchmarks, or `None` with a notice if they are not there.
pub fn benchmark(name: &str) -> Option<String> {
    let path =
        std::env::var_os("GRAMSAT_DATA").map(|data| Path::new(&data).join(name)).filter(|path| path.exists());
    if path.is_none() {
        // Written directly, since the test harness hides what a passing test prints.
        std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("skipped: {name} is absent; set GRAMSAT_DATA\n").as_bytes(),
        )
        .unwrap();
    }
    path.map(|path| path.to_str().unwrap().to_owned())
}

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "no `{text}` in\n{}{}",
            self.out,
            self.err
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}

fn copy(from: &Path, to: &Path) {
    if from.is_file() {
        return std::fs::copy(from, to).map(drop).unwrap();
    }
    std::fs::create_dir(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        copy(&entry.path(), &to.join(entry.file_name()));
    }
}

/// A scratch folder with copies of `grammars` and `instances`, in which `gramsat` is on the path.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Desk(tempfile::tempdir().unwrap());
        for folder in ["grammars", "instances"] {
            copy(&root().join(folder), &desk.path(folder));
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn sh(&self, script: &str) -> Run {
        let folder = Path::new(env!("CARGO_BIN_EXE_gramsat")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let output = Command::new("bash")
            .args(["-c", script])
            .current_dir(&self.0)
            .env("PATH", path)
            .env("TZ", "UTC")
            .env_remove("COLUMNS")
            .output()
            .unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run { code: output.status.code().unwrap_or(-1), out: text(&output.stdout), err: text(&output.stderr) }
    }
}
