//! Reading a model, and all that can be asked of it.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use gramsat::{
    AtMostOne, Base, Cardinality, EncodeOptions, Encodings, Frame, Limit, Method, Parser, Progress,
    PseudoBoolean, ReadOptions, Regular, Selection, SolveOptions, Solver, Status,
};
use pyo3::prelude::*;

use crate::outcome::Outcome;
use crate::questions::{self, AmbiguityParts, AnswerParts};
use crate::worker;
use gramsat::cli::TIME_TO_EXPLAIN;
use gramsat::cli::destination::{Destination, format_extension};
use gramsat::cli::forms::formula_format;

type Rows = Vec<Vec<String>>;

/// A name, headings, rows and their labels.
type FrameParts = (String, Vec<String>, Rows, Vec<String>);

/// The objective, the cost in money, each violation's row, position and message, and the remarks.
type VerdictParts = (Option<i64>, Option<f64>, Vec<(Option<usize>, Option<usize>, String)>, Vec<String>);

fn by_name<T: Copy + Display>(name: &str, choices: &[T]) -> Result<T> {
    let names = || choices.iter().map(T::to_string).collect::<Vec<_>>().join(", ");
    let found = choices.iter().copied().find(|choice| choice.to_string() == name);
    found.with_context(|| format!("`{name}` is not one of {}", names()))
}

fn selection(trees: bool, bound: Option<i64>) -> Selection {
    let mut selection = Selection::default();
    selection.trees = trees;
    selection.bound = bound;
    selection
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Reading {
    length: Option<usize>,
    shortest: Option<usize>,
    alphabet: Option<Vec<String>>,
    characters: Option<String>,
    notation: Option<String>,
    rule: Option<String>,
    rows: Option<usize>,
    has_fewest_rows: bool,
    grammar: Option<PathBuf>,
    activities: Option<Vec<String>>,
    limits: HashMap<String, u64>,
}

impl Reading {
    fn options(self) -> Result<ReadOptions> {
        let mut options = ReadOptions::default();
        options.length = self.length;
        options.shortest = self.shortest;
        options.alphabet = self.alphabet;
        options.characters = self.characters;
        options.notation = self.notation.map(|name| name.parse()).transpose()?;
        options.rule = self.rule;
        options.rows =
            self.rows.map(gramsat::Rows::Fixed).or(self.has_fewest_rows.then_some(gramsat::Rows::Min));
        options.grammar = self.grammar;
        options.activities = self.activities;
        for (name, value) in self.limits {
            options.limits.set(by_name(&name, Limit::ALL)?, value)?;
        }
        Ok(options)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Choices {
    card: Option<String>,
    amo: Option<String>,
    pb: Option<String>,
    regular: Option<String>,
}

impl Choices {
    fn encodings(self) -> Result<Encodings> {
        let mut encodings = Encodings::default();
        encodings.cardinality = self.card.map(|name| by_name(&name, Cardinality::ALL)).transpose()?;
        encodings.at_most_one = self.amo.map(|name| by_name(&name, AtMostOne::ALL)).transpose()?;
        encodings.pseudo_boolean = self.pb.map(|name| by_name(&name, PseudoBoolean::ALL)).transpose()?;
        encodings.regular = self.regular.map(|name| by_name(&name, Regular::ALL)).transpose()?;
        Ok(encodings)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Solving {
    time_limit: Option<f64>,
    threads: Option<usize>,
    seed: u64,
    method: Option<String>,
    solver_command: Option<String>,
    near: Option<Rows>,
    start: Option<Rows>,
    explain: bool,
    choices: Choices,
}

impl Solving {
    fn options(self) -> Result<SolveOptions> {
        let mut options = SolveOptions::default();
        options.threads = self.threads.unwrap_or(options.threads);
        options.seed = self.seed;
        options.method = match self.method.as_deref() {
            None => Method::Auto,
            Some("priced") => Method::Priced,
            Some("plain") => Method::Plain,
            Some("swaps") => Method::Swaps,
            Some("cuts") => Method::Cuts,
            Some("learning") => Method::Learning,
            Some(other) => anyhow::bail!("`{other}` is not one of priced, plain, swaps, learning, cuts"),
        };
        options.solver = self.solver_command.map_or(Solver::Varisat, Solver::Command);
        options.near = self.near;
        options.start = self.start;
        options.encodings = self.choices.encodings()?;
        Ok(options)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Writing {
    path: Option<PathBuf>,
    format: Option<String>,
    bound: Option<i64>,
    gac: bool,
    symmetry: bool,
    compact: bool,
    unfold: bool,
    opb_2024: bool,
    wcnf_header: bool,
    into: Option<PathBuf>,
    cells: Option<PathBuf>,
    when: Option<i32>,
    choices: Choices,
}

impl Writing {
    fn options(self) -> Result<EncodeOptions> {
        let format = self.format.or(self.path.as_deref().map(format_extension));
        let mut options = EncodeOptions::default();
        options.format = formula_format(None, &format.unwrap_or_default())?;
        options.bound = self.bound;
        options.gac = self.gac;
        options.break_symmetry = self.symmetry;
        options.compact = self.compact;
        options.unfold = self.unfold;
        options.opb_2024 = self.opb_2024;
        options.wcnf_header = self.wcnf_header;
        options.encodings = self.choices.encodings()?;
        options.into = self.into.map(Base::new);
        if let Some(base) = &mut options.into {
            base.cells = self.cells;
            base.when = self.when;
        }
        Ok(options)
    }
}

#[pyclass(frozen, module = "gramsat._native")]
pub struct Model(Arc<gramsat::Model>);

impl Model {
    fn made_by(
        py: Python<'_>,
        reading: Reading,
        read: impl FnOnce(&ReadOptions) -> gramsat::Result<gramsat::Model> + Send + 'static,
    ) -> PyResult<Self> {
        worker::run(py, None, move |_| Ok(Model(read(&reading.options()?)?.into())))
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, reading: Reading) -> PyResult<Self> {
        Model::made_by(py, reading, |options| gramsat::read(path, options))
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, text: String, reading: Reading) -> PyResult<Self> {
        Model::made_by(py, reading, move |options| gramsat::parse(text.as_bytes(), "instance.json", options))
    }

    #[staticmethod]
    fn from_frames(py: Python<'_>, frames: Vec<FrameParts>, reading: Reading) -> PyResult<Self> {
        let frame = |(name, headings, rows, labels): FrameParts| {
            let mut frame = Frame::new(name, headings, rows);
            frame.labels = labels;
            frame
        };
        let frames: Vec<Frame> = frames.into_iter().map(frame).collect();
        Model::made_by(py, reading, move |options| gramsat::read_frames(&frames, options))
    }

    fn shape(&self) -> (Vec<String>, usize, Option<usize>) {
        let rows = if let gramsat::Rows::Fixed(rows) = self.0.rows() { Some(rows) } else { None };
        (self.0.alphabet().to_vec(), self.0.length(), rows)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn summary(&self) -> Vec<String> {
        self.0.summary().to_vec()
    }

    fn to_json(&self) -> String {
        gramsat::instance_json(&self.0)
    }

    fn with_absences(&self, py: Python<'_>, rota: PathBuf) -> PyResult<Self> {
        let model = self.0.clone();
        worker::run(py, None, move |_| Ok(Model(gramsat::with_absences(&model, rota)?.into())))
    }

    fn read_roster(&self, py: Python<'_>, path: PathBuf, is_earlier: bool) -> PyResult<Rows> {
        let model = self.0.clone();
        let read = if is_earlier { gramsat::read_earlier_roster } else { gramsat::read_solution };
        worker::run(py, None, move |_| Ok(read(&model, path)?))
    }

    fn solve(
        &self,
        py: Python<'_>,
        solving: Solving,
        listener: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Outcome> {
        let model = self.0.clone();
        let seconds = solving.time_limit.or(model.usual_time_limit().map(|limit| limit.as_secs_f64()));
        let search = move |stop, report: &(dyn Fn(&Progress) + Sync)| {
            let explains = solving.explain;
            let mut options = solving.options()?;
            options.stop = stop;
            let mut outcome = gramsat::solve(&model, &options, report)?;
            if outcome.status == Status::Infeasible && explains {
                options.stop = options.stop.after_work_of(TIME_TO_EXPLAIN);
                outcome.conflict = gramsat::explain(&model, &options)?;
            }
            Ok(Outcome::new(model, outcome))
        };
        let listen = |Progress { objective, bound, rows, rows_bound, .. }| {
            listener
                .iter()
                .try_for_each(|listener| listener.call1((objective, bound, rows, rows_bound)).map(drop))
        };
        worker::run_with_progress(py, seconds, search, listen)
    }

    fn check(&self, py: Python<'_>, rows: Rows) -> PyResult<VerdictParts> {
        let model = self.0.clone();
        let verdict = worker::run(py, None, move |_| Ok(gramsat::check(&model, &rows)?))?;
        let violations = verdict.violations.into_iter().map(|v| (v.row, v.position, v.message)).collect();
        Ok((verdict.cost, verdict.cost.and_then(|cost| self.0.money(cost)), violations, verdict.remarks))
    }

    fn filter(&self, py: Python<'_>, bound: Option<i64>) -> PyResult<Option<Vec<Rows>>> {
        let model = self.0.clone();
        worker::run(py, None, move |_| Ok(selection(false, bound).filter(&model, Parser::Cyk)?))
    }

    /// In bytes, lowest first. Python limits the digits that it reads.
    fn count(
        &self,
        py: Python<'_>,
        seconds: Option<f64>,
        trees: bool,
        bound: Option<i64>,
    ) -> PyResult<Vec<u8>> {
        let model = self.0.clone();
        worker::run(py, seconds, move |stop| Ok(selection(trees, bound).count(&model, &stop)?.to_bytes_le()))
    }

    fn sample(
        &self,
        py: Python<'_>,
        count: usize,
        seed: u64,
        seconds: Option<f64>,
        trees: bool,
        bound: Option<i64>,
    ) -> PyResult<Vec<Rows>> {
        let model = self.0.clone();
        worker::run(py, seconds, move |stop| {
            let mut drawn = vec![];
            selection(trees, bound).sample(&model, seed, &stop, &mut |outcome| {
                drawn.extend((drawn.len() < count).then_some(outcome.rows));
                if drawn.len() < count { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            Ok(drawn)
        })
    }

    fn ambiguous(
        &self,
        py: Python<'_>,
        seconds: Option<f64>,
        threads: Option<usize>,
        each_rule: bool,
    ) -> PyResult<AnswerParts<AmbiguityParts>> {
        let model = self.0.clone();
        worker::run(py, seconds, move |stop| {
            let answer =
                gramsat::ambiguous(&model, &questions::options(stop, threads, each_rule, false), |_| {})?;
            Ok(questions::parts(answer, questions::ambiguity))
        })
    }

    fn compare(
        &self,
        py: Python<'_>,
        other: &Model,
        seconds: Option<f64>,
        threads: Option<usize>,
        within: bool,
    ) -> PyResult<AnswerParts<(Vec<String>, bool)>> {
        let (first, second) = (self.0.clone(), other.0.clone());
        worker::run(py, seconds, move |stop| {
            let answer =
                gramsat::compare(&first, &second, &questions::options(stop, threads, false, within), |_| {})?;
            Ok(questions::parts(answer, questions::difference))
        })
    }

    /// The formula, unless it went to a file, and the warnings.
    fn encode(&self, py: Python<'_>, writing: Writing) -> PyResult<(Option<String>, Vec<String>)> {
        let model = self.0.clone();
        worker::run(py, None, move |stop| {
            let path = writing.path.clone();
            let inputs: Vec<PathBuf> = writing.into.iter().chain(&writing.cells).cloned().collect();
            let mut options = writing.options()?;
            options.stop = stop;
            let (sender, warnings) = std::sync::mpsc::channel();
            options.warn_to = Some(sender);
            let Some(path) = path else {
                let mut bytes = vec![];
                gramsat::encode(&model, &options, &mut bytes)?;
                return Ok((Some(String::from_utf8(bytes)?), warnings.try_iter().collect()));
            };
            let destination = Destination::new(Some(&path), &model, &inputs)?;
            let kept = destination.draft(|out| gramsat::encode(&model, &options, out))?.publish_silently()?;
            Ok((None, warnings.try_iter().chain(kept).collect()))
        })
    }
}
