//! Loads a command's input, and names it in errors.

use std::time::Duration;

use crate::{Error, Model, ReadOptions};
use anyhow::{Context, Result};

use super::args::InputArgs;
use super::say;

/// Reading may take this long, however short the time limit.
const LEAST_TIME_TO_READ: Duration = Duration::from_secs(1);

pub fn load(args: &InputArgs) -> Result<Model> {
    load_in_time(args, None)
}

/// A read may block for ever, as on a pipe. So it has a thread of its own, which is left behind if time runs out.
pub fn load_in_time(args: &InputArgs, limit: Option<Duration>) -> Result<Model> {
    let options = ReadOptions {
        length: args.length,
        alphabet: args
            .alphabet
            .as_ref()
            .map(|list| list.split(',').map(|name| name.trim().to_owned()).collect()),
        rows: args.rows,
        grammar: args.grammar.clone(),
        limits: args.limits.limits()?,
    };

    let path = args.path.clone();
    let after = args.after.clone();
    let read = move || {
        let model = crate::read(path, &options)?;
        after.into_iter().try_fold(model, |plan, rota| crate::with_history(&plan, rota))
    };
    let (sender, receiver) = std::sync::mpsc::channel();
    let reader = std::thread::Builder::new().spawn(move || _ = sender.send(read()))?;
    let patience = limit.map_or(Duration::MAX, |limit| limit.max(LEAST_TIME_TO_READ));
    let model = match receiver.recv_timeout(patience) {
        Ok(model) => model?,
        Err(_) if reader.is_finished() => anyhow::bail!("{}: reading it failed", args.path.display()),
        Err(_) => {
            return Err(Error::Stopped)
                .context(format!("{}: the time ran out while it was read", args.path.display()));
        }
    };
    for warning in model.warnings() {
        say(format_args!("warning: {warning}"));
    }
    Ok(model)
}

/// For a model with no solution: a misread name is the usual cause, and shows in the alphabet.
pub fn mention_alphabet(model: &Model) {
    const MOST_SHOWN: usize = 20;
    if !model.is_alphabet_inferred() {
        return;
    }
    let shown: Vec<String> =
        model.alphabet().iter().take(MOST_SHOWN).map(|name| format!("`{name}`")).collect();
    let more = if model.alphabet().len() > MOST_SHOWN { " and more" } else { "" };
    say(format_args!(
        "note: there is no solution, and the alphabet was taken to be {}{more}",
        shown.join(", ")
    ));
}

/// Names the input in an error that is about it.
pub fn about(args: &InputArgs) -> impl Fn(Error) -> anyhow::Error {
    |error| match error {
        Error::Limit { .. } | Error::Unsupported(_) => {
            anyhow::Error::new(error).context(args.path.display().to_string())
        }
        _ => error.into(),
    }
}

/// Likewise for an error that may be of another kind.
pub fn within(args: &InputArgs) -> impl Fn(anyhow::Error) -> anyhow::Error {
    |error| error.downcast().map_or_else(|other| other, about(args))
}
