//! Loads a command's input, and names it in errors.

use std::time::Duration;

use crate::{Error, Model, Notation, ReadOptions};
use anyhow::{Context, Result};

use super::args::{InputArgs, LanguageArgs};
use super::say;

/// Reading may take this long, however short the time limit.
const LEAST_TIME_TO_READ: Duration = Duration::from_secs(1);

pub fn load(args: &InputArgs) -> Result<Model> {
    load_in_time(args, None)
}

/// A read may block for ever, as on a pipe. So it has a thread of its own, which is left behind if time runs out.
pub fn load_in_time(args: &InputArgs, limit: Option<Duration>) -> Result<Model> {
    let LanguageArgs { length, alphabet, notation, rule } = args.language.clone();
    let (class, list) = match alphabet {
        Some(text) if is_class(&text, args) => (Some(text), None),
        list => (None, list),
    };
    let options = ReadOptions {
        length: length.map(|(_, longest)| longest),
        shortest: length.map(|(shortest, _)| shortest),
        alphabet: list.map(|list| list.split(',').map(|name| name.trim().to_owned()).collect()),
        characters: class,
        notation,
        rule,
        fallback_length: args.fallback_length,
        rows: args.rows,
        grammar: args.grammar.clone(),
        activities: args.activities.clone(),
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

/// Where cells hold symbols, `[,]` is a list of two.
fn is_class(alphabet: &str, args: &InputArgs) -> bool {
    let has_characters =
        args.language.notation.or(Notation::of_extension(&args.path)).is_some_and(Notation::has_characters);
    let is_bracketed = alphabet.starts_with('[') && alphabet.ends_with(']');
    match has_characters {
        true => is_bracketed || (alphabet.len() > 1 && alphabet.starts_with('\\') && !alphabet.contains(',')),
        false => is_bracketed && !alphabet.contains(','),
    }
}

/// For a model with no solution: a misread name is the usual cause, and shows in the alphabet.
pub fn mention_alphabet(model: &Model) {
    const MOST_SHOWN: usize = 20;
    if !model.is_alphabet_inferred() || model.is_text() {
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
