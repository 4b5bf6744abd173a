//! The exception for each of the library's errors.

use gramsat::Error;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyTimeoutError};
use pyo3::prelude::*;

pyo3::import_exception!(gramsat._errors, InputError);
pyo3::import_exception!(gramsat._errors, LimitError);

pub fn exception(error: impl Into<anyhow::Error>) -> PyErr {
    let error = error.into();
    let message = format!("{error:#}");
    if let Some(cause) = error.downcast_ref::<std::io::Error>() {
        return os_error(cause, message);
    }
    match error.downcast_ref::<Error>() {
        Some(Error::Input(place)) => {
            InputError::new_err((message, place.file.clone(), place.path.clone(), place.line, place.column))
        }
        Some(Error::Limit { .. }) => LimitError::new_err(message),
        Some(Error::Read { cause, .. } | Error::Io(cause)) => os_error(cause, message),
        Some(Error::Stopped) => PyTimeoutError::new_err(message),
        Some(Error::Unsupported(_)) | None => InputError::new_err(message),
        Some(_) => PyRuntimeError::new_err(message),
    }
}

/// By its number, Python picks a subclass such as `FileNotFoundError`. Without one, the fault is in the contents.
fn os_error(cause: &std::io::Error, message: String) -> PyErr {
    match cause.raw_os_error() {
        Some(number) => PyOSError::new_err((number, message)),
        None => InputError::new_err(message),
    }
}
