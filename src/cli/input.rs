//! Loads a command's input, and names it in errors.

use anyhow::Result;
use gramsat::{Error, Model, ReadOptions};

use super::args::InputArgs;
use super::say;

pub fn load(args: &InputArgs) -> Result<Model> {
    let mut options = ReadOptions::default();
    (options.length, options.rows, options.grammar) = (args.length, args.rows, args.grammar.clone());
    options.limits = args.limits.limits()?;
    let model = gramsat::read(&args.path, &options)?;
    model.warnings().iter().for_each(|warning| say(format_args!("warning: {warning}")));
    Ok(model)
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
