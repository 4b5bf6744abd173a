//! Writes results: to standard output, or to a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail};
use gramsat::{Model, Stop, View};

/// The temporary files that have been made, for a signal to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(vec![]);

/// The first Ctrl-C requests `stop`, if there is one. Otherwise it ends the process, and leaves no file behind.
pub fn handle_interrupts(mut stop: Option<Stop>) {
    let mut first = None::<std::time::Instant>;
    // Without a handler, a signal still ends the process.
    _ = ctrlc::set_handler(move || match stop.take() {
        Some(stop) => {
            stop.request();
            first = Some(std::time::Instant::now());
        }
        // `timeout` and some shells send one interrupt twice: to the process and to its group.
        None if first.is_some_and(|first| first.elapsed().as_millis() < 500) => {}
        None => {
            let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
            unfinished.iter().for_each(|path| _ = fs::remove_file(path));
            std::process::exit(130);
        }
    });
}

pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref()).and_then(|()| out.flush()).context("cannot write to standard output")
}

/// Text for standard output, as wide as the window and in colour where that is wanted.
pub fn terminal_view() -> View {
    let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    let window = terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| usize::from(width.0));
    let width = window.or_else(|| variable("COLUMNS")?.parse().ok()).unwrap_or(100);
    let color = io::stdout().is_terminal()
        && variable("NO_COLOR").is_none()
        && variable("TERM").as_deref() != Some("dumb");
    View::Text { width, color }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The extension that tells the format, before any `.gz` or `.xz`.
pub fn format_extension(path: &Path) -> String {
    match extension(path).as_str() {
        "gz" | "xz" => extension(&path.with_extension("")),
        own => own.to_owned(),
    }
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|about| (about.dev(), about.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| fs::canonicalize(path).ok();
    identity(a).is_some_and(|own| {
        Some(own) == identity(if b == Path::new("-") { Path::new("/dev/stdin") } else { b })
    })
}

pub enum Destination {
    StandardOutput,
    File(PathBuf),
}

impl Destination {
    /// Fails now, and not after a long search, if the file cannot or must not be written.
    pub fn new(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Destination::StandardOutput);
        };
        if inputs.iter().any(|input| is_same_file(path, input)) {
            bail!("{}: this is an input, and will not be overwritten; choose another name", path.display());
        }
        if path.is_dir() {
            bail!("{}: this is a folder, not a file", path.display());
        }
        if !is_device(path) {
            temporary_beside(path).with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(Destination::File(path.to_owned()))
    }

    pub fn write(&self, produce: impl FnOnce(&mut (dyn Write + Send)) -> gramsat::Result<()>) -> Result<()> {
        self.draft(produce)?.publish()
    }

    pub fn draft(
        &self,
        produce: impl FnOnce(&mut (dyn Write + Send)) -> gramsat::Result<()>,
    ) -> Result<Draft> {
        let (result, name) = match self {
            Destination::StandardOutput => {
                (produce(&mut io::stdout()).map(|()| Draft(None)), "to standard output".to_owned())
            }
            Destination::File(path) => (draft_file(path, produce), path.display().to_string()),
        };
        match result {
            Err(gramsat::Error::Io(cause)) => Err(cause).context(format!("cannot write {name}")),
            other => Ok(other?),
        }
    }
}

/// A whole file that is not yet under its name. Dropped, it is gone.
pub struct Draft(Option<(tempfile::NamedTempFile, PathBuf)>);

impl Draft {
    pub fn publish(self) -> Result<()> {
        let Some((file, target)) = self.0 else { return Ok(()) };
        file.persist(&target)
            .map(drop)
            .map_err(|own| own.error)
            .with_context(|| format!("cannot write {}", target.display()))
    }
}

/// Such as /dev/null or a named pipe, which must be written to and not replaced.
fn is_device(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|about| !about.is_file())
}

/// A temporary file, and the path that it is to replace: that of a link's target.
fn temporary_beside(path: &Path) -> io::Result<(tempfile::NamedTempFile, PathBuf)> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = tempfile::Builder::new().prefix(".gramsat-").make_in(folder, |name| File::create_new(name))?;
    if let Ok(old) = fs::metadata(&target) {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok((file, target))
}

fn draft_file(
    path: &Path,
    produce: impl FnOnce(&mut (dyn Write + Send)) -> gramsat::Result<()>,
) -> gramsat::Result<Draft> {
    if is_device(path) {
        return compressed(path, &mut File::create(path)?, produce).map(|()| Draft(None));
    }
    let (mut file, target) = {
        let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        temporary_beside(path).inspect(|(file, _)| unfinished.push(file.path().to_owned()))?
    };
    compressed(path, file.as_file_mut(), produce).map(|()| Draft(Some((file, target))))
}

fn compressed(
    path: &Path,
    file: &mut File,
    produce: impl FnOnce(&mut (dyn Write + Send)) -> gramsat::Result<()>,
) -> gramsat::Result<()> {
    match extension(path).as_str() {
        "gz" => {
            let mut packer = flate2::write::GzEncoder::new(file, flate2::Compression::new(3));
            produce(&mut packer)?;
            packer.finish()?;
        }
        "xz" => {
            let mut packer = lzma_rust2::XzWriter::new(file, lzma_rust2::XzOptions::with_preset(1))?;
            produce(&mut packer)?;
            packer.finish()?;
        }
        _ => produce(file)?,
    }
    Ok(())
}

/// A symbol that would be misread among others is quoted.
pub fn plain_symbols(symbols: &[String]) -> String {
    let is_odd = |c: char| c.is_whitespace() || c.is_control();
    symbols
        .iter()
        .map(|name| if name.contains(is_odd) { format!("{name:?}") } else { name.clone() })
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn plain_rows(rows: &[Vec<String>]) -> String {
    rows.iter().map(|row| plain_symbols(row)).collect::<Vec<_>>().join("\n")
}

/// In money, for a plan.
pub fn cost(model: &Model, objective: i64) -> String {
    model.money(objective).map_or(objective.to_string(), |money| format!("{money:.2}"))
}
