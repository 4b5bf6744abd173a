//! The `new` command.

use std::path::Path;

use crate::SamplePlan;
use anyhow::{Context, Result, bail};

use super::args::{NewArgs, PlanKind};
use super::destination::{Destination, folder_of};
use super::signals::handle_interrupts;
use super::{Exit, UsageError, say};

pub fn run(args: NewArgs) -> Result<Exit> {
    let path = &args.file;
    let is_folder = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        None => true,
        Some(extension) if extension == "xlsx" => false,
        _ => bail!(UsageError(format!(
            "{}: a plan is an .xlsx file, or a folder with no extension",
            path.display()
        ))),
    };
    if path.exists()
        && !std::fs::read_dir(path).is_ok_and(|mut entries| is_folder && entries.next().is_none())
    {
        bail!("{}: this exists, and will not be overwritten; choose another name", path.display());
    }
    handle_interrupts(None);
    let sample = match args.kind {
        PlanKind::Shop => SamplePlan::Shop,
        PlanKind::Ward => SamplePlan::Ward,
        PlanKind::OnCall => SamplePlan::OnCall,
    };
    if is_folder {
        write_folder(path, &sample.files()?).with_context(|| format!("cannot write {}", path.display()))?;
    } else {
        let bytes = sample.workbook()?;
        Destination::at(path)?.write(|out| Ok(out.write_all(&bytes)?))?;
    }
    say(format_args!(
        "wrote {0}, a made-up plan; edit it, then run: gramsat solve {0} -o rota.html",
        path.display()
    ));
    Ok(Exit::Done)
}

/// The folder appears whole or not at all.
fn write_folder(path: &Path, files: &[(String, Vec<u8>)]) -> Result<()> {
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let scratch = tempfile::Builder::new().prefix(".gramsat-").tempdir_in(folder_of(path))?;
    let folder = scratch.path().join("plan");
    std::fs::create_dir(&folder)?;
    files.iter().try_for_each(|(name, contents)| std::fs::write(folder.join(name), contents))?;
    Ok(std::fs::rename(folder, path)?)
}
