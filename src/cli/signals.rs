//! What Ctrl-C and the like do.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::Stop;

/// `timeout` and some shells send one interrupt twice within this time: to the process and to its group.
const ECHO: Duration = Duration::from_millis(500);

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(vec![]);

/// The temporary files that have been made, for a signal to remove.
fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes a temporary file that no signal leaves behind.
pub fn temporary_file_in(folder: &Path) -> std::io::Result<tempfile::NamedTempFile> {
    let mut unfinished = unfinished();
    let file = tempfile::Builder::new()
        .prefix(".gramsat-")
        .make_in(folder, |name| std::fs::File::create_new(name))?;
    unfinished.push(file.path().to_owned());
    Ok(file)
}

/// The first Ctrl-C requests `stop`, if there is one. Otherwise it ends the process, and leaves no file behind.
pub fn handle_interrupts(mut stop: Option<Stop>) {
    let mut first = None::<Instant>;
    let handler = move || match stop.take() {
        Some(stop) => {
            stop.request();
            first = Some(Instant::now());
        }
        None if first.is_some_and(|first| first.elapsed() < ECHO) => {}
        None => {
            let unfinished = unfinished();
            for path in unfinished.iter() {
                _ = std::fs::remove_file(path);
            }
            std::process::exit(130);
        }
    };
    // Without a handler, a signal still ends the process.
    keeping_ignored(|| _ = ctrlc::set_handler(handler));
}

/// Signals that were ignored at the start, as under `nohup`, stay so.
///
/// An interrupt is no such signal: a script's shell ignores it in each job that it starts in the background.
#[cfg(unix)]
fn keeping_ignored(install: impl FnOnce()) {
    // SAFETY: ignoring a signal runs no code, and `install` then replaces what this sets.
    let ignore = |signal: &libc::c_int| unsafe { libc::signal(*signal, libc::SIG_IGN) };
    let ignored: Vec<_> =
        [libc::SIGHUP, libc::SIGTERM].into_iter().filter(|signal| ignore(signal) == libc::SIG_IGN).collect();
    install();
    for signal in &ignored {
        ignore(signal);
    }
}

#[cfg(not(unix))]
fn keeping_ignored(install: impl FnOnce()) {
    install();
}
