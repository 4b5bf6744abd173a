//! Runs the library on a thread of its own, while the caller's thread heeds Ctrl-C and runs the callbacks.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use gramsat::{Progress, Stop};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::exception;

/// How often Python gets to run its signal handlers.
const PULSE: Duration = Duration::from_millis(50);

/// Work that has been told to stop is waited for this long. A read may block for ever, and is then left behind.
const PATIENCE: Duration = Duration::from_millis(600);

enum Message<T> {
    Progress(Progress),
    Done(anyhow::Result<T>),
}

/// What `work` returns. It is given a stop that falls due after `seconds`, or when the caller is interrupted.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    seconds: Option<f64>,
    work: impl FnOnce(Stop) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    run_with_progress(py, seconds, |stop, _| work(stop), |_| Ok(()))
}

/// Like [`run`]. What `work` reports goes to `listen`, whose exception stops it.
pub fn run_with_progress<T: Send + 'static>(
    py: Python<'_>,
    seconds: Option<f64>,
    work: impl FnOnce(Stop, &(dyn Fn(&Progress) + Sync)) -> anyhow::Result<T> + Send + 'static,
    listen: impl FnMut(Progress) -> PyResult<()>,
) -> PyResult<T> {
    let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let stop = Stop::default().after(limit.unwrap_or(Duration::MAX));
    let (sender, mut receiver) = mpsc::channel();
    let for_work = stop.clone();
    std::thread::Builder::new().spawn(move || {
        let result = work(for_work, &|progress| _ = sender.send(Message::Progress(*progress)));
        _ = sender.send(Message::Done(result));
    })?;
    let result = wait(py, &mut receiver, listen);
    if result.is_err() {
        stop.request();
        let deadline = Instant::now() + PATIENCE;
        py.detach(
            move || {
                while receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())).is_ok() {}
            },
        );
    }
    result
}

fn wait<T: Send>(
    py: Python<'_>,
    receiver: &mut Receiver<Message<T>>,
    mut listen: impl FnMut(Progress) -> PyResult<()>,
) -> PyResult<T> {
    loop {
        // Only a unique reference to a receiver may go where the lock is released.
        let unique = &mut *receiver;
        match py.detach(move || unique.recv_timeout(PULSE)) {
            Ok(Message::Done(result)) => return result.map_err(exception),
            Ok(Message::Progress(progress)) => listen(progress)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("internal error, please report it: gramsat panicked"));
            }
        }
        py.check_signals()?;
    }
}
