//! What a search found, and its reports.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::ensure;
use gramsat::View;
use pyo3::prelude::*;

use crate::worker;
use gramsat::cli::forms::Output;

const TEXT_WIDTH: usize = 110;

#[pyclass(frozen, module = "gramsat._native")]
pub struct Outcome {
    model: Arc<gramsat::Model>,
    outcome: Arc<gramsat::Outcome>,
}

impl Outcome {
    pub fn new(model: Arc<gramsat::Model>, outcome: gramsat::Outcome) -> Self {
        Outcome { model, outcome: outcome.into() }
    }

    fn render(&self, py: Python<'_>, view: View) -> PyResult<String> {
        let model = self.model.clone();
        let outcome = self.outcome.clone();
        worker::run(py, None, move |_| Ok(gramsat::render(&model, &outcome, view)?))
    }
}

#[pymethods]
impl Outcome {
    fn json(&self, py: Python<'_>) -> PyResult<String> {
        self.render(py, View::Json)
    }

    fn html(&self, py: Python<'_>) -> PyResult<String> {
        self.render(py, View::Html)
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        self.render(py, View::Text { width: TEXT_WIDTH, color: false })
    }

    fn notes(&self) -> Vec<String> {
        self.outcome.notes.clone()
    }

    fn solver_failure(&self) -> Option<String> {
        self.outcome.solver_failure.clone()
    }

    /// Returns what became of the files that were in the way.
    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        let model = self.model.clone();
        let outcome = self.outcome.clone();
        worker::run(py, None, move |_| {
            let mut notes = vec![];
            for output in Output::all(std::slice::from_ref(&path), false, &model, &[])? {
                ensure!(
                    output.can_show(&outcome),
                    "{} is not written, since no solution was found",
                    path.display()
                );
                notes.extend(output.draft(&model, &outcome)?.publish_silently()?);
            }
            Ok(notes)
        })
    }

    fn write_summary(&self, py: Python<'_>, path: PathBuf) -> PyResult<Option<String>> {
        let model = self.model.clone();
        let outcome = self.outcome.clone();
        worker::run(py, None, move |_| {
            Output::summary(&path, &model, &[], &[])?.draft(&model, &outcome)?.publish_silently()
        })
    }
}
