//! The native part of the Python package. `gramsat/_native.pyi` describes it, and the package gives it its manners.

mod clauses;
mod errors;
mod model;
mod outcome;
mod questions;
mod worker;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| {
        let code = gramsat::cli::run(words);
        // Python ends the process, and knows nothing of Rust's buffer.
        _ = std::io::stdout().flush();
        code
    })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_function(wrap_pyfunction!(clauses::clauses, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
