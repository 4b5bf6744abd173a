//! Where a result goes. A file appears whole or not at all, and a link, a pipe or a descriptor is written through.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use crate::Model;
use anyhow::{Context, Result, bail};
use tempfile::NamedTempFile;

use super::{keeping, say, signals};
use crate::files::text::decode;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Writes a result's bytes.
pub trait Producer: FnOnce(&mut (dyn Write + Send)) -> crate::Result<()> {}
impl<T: FnOnce(&mut (dyn Write + Send)) -> crate::Result<()>> Producer for T {}

pub struct Destination {
    /// As the user gave it.
    name: PathBuf,
    target: Target,
}

enum Target {
    StandardOutput,
    /// A device, a pipe or an open descriptor, which must be written to and not replaced.
    Stream(PathBuf),
    /// With its links followed.
    File(PathBuf),
}

/// A result that is whole, but for a file not yet under its name. Dropped, that file is gone.
pub enum Draft {
    File(NamedTempFile, PathBuf),
    Sent,
    /// The other end of a pipe was closed. That is the reader's choice, and changes no exit code.
    Unread,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The extension that tells the format, before any `.gz` or `.xz`.
pub fn format_extension(path: &Path) -> String {
    match extension(path).as_str() {
        "gz" | "xz" => extension(&path.with_extension("")),
        other => other.to_owned(),
    }
}

/// Empty if there is no such file, or it is no plain text.
pub fn text_in(path: &Path) -> String {
    fs::read(path).ok().and_then(|bytes| decode(bytes).ok()).unwrap_or_default()
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn is_same_file(output: &Path, input: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|about| (about.dev(), about.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| fs::canonicalize(path).ok();
    let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    identity(output).is_some() && identity(output) == identity(input)
}

fn is_descriptor(path: &Path) -> bool {
    let lists_descriptors = |folder: PathBuf| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    };
    fs::canonicalize(folder_of(path)).is_ok_and(lists_descriptors)
}

impl Target {
    /// Follows links one at a time, since the last may lead to a descriptor, or to a file that is not there yet.
    fn of(name: &Path) -> io::Result<Target> {
        let mut path = name.to_owned();
        for _ in 0..MOST_LINKS {
            if is_descriptor(&path) {
                return fs::metadata(&path).map(|_| Target::Stream(path));
            }
            match fs::read_link(&path) {
                Ok(next) => path = folder_of(&path).join(next),
                Err(_) if fs::metadata(&path).is_ok_and(|about| !about.is_file()) => {
                    return Ok(Target::Stream(path));
                }
                Err(_) => return signals::temporary_file_in(folder_of(&path)).map(|_| Target::File(path)),
            }
        }
        Err(io::Error::other("its links go round in a circle"))
    }
}

impl Destination {
    pub fn standard_output() -> Self {
        Destination { name: "to standard output".into(), target: Target::StandardOutput }
    }

    /// Fails now, and not after a long search, if the file cannot be written.
    pub fn at(path: &Path) -> Result<Self> {
        if path.is_dir() {
            bail!("{}: this is a folder, not a file", path.display());
        }
        let target = Target::of(path).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Destination { name: path.to_owned(), target })
    }

    /// For a result about a model, whose files and `other_inputs` must stay as they are.
    pub fn new(path: Option<&Path>, model: &Model, other_inputs: &[PathBuf]) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Destination::standard_output());
        };
        if model.files().iter().chain(other_inputs).any(|input| is_same_file(path, input)) {
            bail!("{}: this is an input, and will not be overwritten; choose another name", path.display());
        }
        let destination = Destination::at(path)?;
        if matches!(&destination.target, Target::File(file) if model.would_read(file)) {
            bail!(
                "{}: the plan would read this as one of its sheets; choose another name or folder",
                path.display()
            );
        }
        Ok(destination)
    }

    pub fn is_standard_output(&self) -> bool {
        matches!(self.target, Target::StandardOutput)
    }

    /// What the file holds before it is written.
    pub fn text_now(&self) -> String {
        let Target::File(path) = &self.target else { return String::new() };
        text_in(path)
    }

    /// Says that there is nothing to write, lest an earlier result be taken for this one.
    pub fn report_unwritten(&self, cause: &str) {
        let is_stale = matches!(&self.target, Target::File(path) if path.exists());
        let remark = if is_stale { "; the file of that name is from before this run" } else { "" };
        say(format_args!("warning: {} is not written, since {cause}{remark}", self.name.display()));
    }

    pub fn write(&self, produce: impl Producer) -> Result<()> {
        self.draft(produce)?.publish()
    }

    pub fn draft(&self, produce: impl Producer) -> Result<Draft> {
        match self.produced(produce) {
            Err(crate::Error::Io(cause)) if cause.kind() == ErrorKind::BrokenPipe => {
                if !matches!(self.target, Target::StandardOutput) {
                    say(format_args!(
                        "warning: {} is cut short, since its reader has left",
                        self.name.display()
                    ));
                }
                Ok(Draft::Unread)
            }
            Err(crate::Error::Io(cause)) => {
                Err(cause).context(format!("cannot write {}", self.name.display()))
            }
            result => Ok(result?),
        }
    }

    fn produced(&self, produce: impl Producer) -> crate::Result<Draft> {
        match &self.target {
            Target::StandardOutput => {
                produce(&mut io::stdout())?;
                io::stdout().flush()?;
                Ok(Draft::Sent)
            }
            Target::Stream(path) => self.packed(&mut open_stream(path)?, produce).map(|()| Draft::Sent),
            Target::File(path) => {
                let mut file = signals::temporary_file_in(folder_of(path))?;
                if let Ok(old) = fs::metadata(path) {
                    file.as_file().set_permissions(old.permissions())?;
                }
                self.packed(file.as_file_mut(), produce)?;
                Ok(Draft::File(file, path.clone()))
            }
        }
    }

    fn packed(&self, out: &mut (dyn Write + Send), produce: impl Producer) -> crate::Result<()> {
        match extension(&self.name).as_str() {
            "gz" => {
                let mut packer = flate2::write::GzEncoder::new(out, flate2::Compression::new(3));
                produce(&mut packer)?;
                packer.finish()?.flush()?;
            }
            "xz" => {
                let mut packer = lzma_rust2::XzWriter::new(out, lzma_rust2::XzOptions::with_preset(1))?;
                produce(&mut packer)?;
                packer.finish()?.flush()?;
            }
            _ => produce(out).and_then(|()| Ok(out.flush()?))?,
        }
        Ok(())
    }
}

/// Opened anew, one of our own descriptors would lose its place in the file behind it.
fn open_stream(path: &Path) -> io::Result<Box<dyn Write + Send>> {
    let folder = fs::canonicalize(folder_of(path))?;
    let is_ours = fs::canonicalize("/dev/fd").is_ok_and(|ours| ours == folder);
    Ok(match path.file_name().and_then(|name| name.to_str()) {
        Some("1") if is_ours => Box::new(io::stdout()),
        Some("2") if is_ours => Box::new(io::stderr()),
        _ => Box::new(File::options().append(true).open(path)?),
    })
}

fn has_other_names(path: &Path) -> bool {
    #[cfg(unix)]
    return fs::metadata(path).is_ok_and(|about| std::os::unix::fs::MetadataExt::nlink(&about) > 1);
    #[cfg(not(unix))]
    return false;
}

impl Draft {
    /// Publishes it, and tells the user of a file that was in its way.
    pub fn publish(self) -> Result<()> {
        if let Some(note) = self.publish_silently()? {
            say(format_args!("note: {note}"));
        }
        Ok(())
    }

    /// Returns what became of a file that was in its way.
    pub fn publish_silently(self) -> Result<Option<String>> {
        let Draft::File(mut file, path) = self else { return Ok(None) };
        let kept = keeping::keep_if_needed(&path, file.path())
            .with_context(|| format!("{} is in the way, and cannot be kept", path.display()))?;
        // A new file under this name would leave its hard links with the old contents.
        let published = if has_other_names(&path) {
            file.rewind().and_then(|()| io::copy(&mut file, &mut File::create(&path)?)).map(drop)
        } else {
            file.persist(&path).map(drop).map_err(|failure| failure.error)
        };
        published.with_context(|| format!("cannot write {}", path.display()))?;
        Ok(kept.map(|kept| format!("the earlier {} is kept as {}", path.display(), kept.display())))
    }
}
