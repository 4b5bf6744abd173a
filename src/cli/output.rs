//! Results as text for standard output.

use std::io::{self, IsTerminal};

use crate::{Model, View};
use anyhow::Result;

use super::destination::Destination;
use crate::base::{in_quotes, one_word};

pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    Destination::standard_output().write(|out| Ok(out.write_all(text.as_ref())?))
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

/// A symbol that would be misread among others is quoted.
fn plain_symbols(symbols: &[String]) -> String {
    symbols.iter().map(|name| one_word(name)).collect::<Vec<_>>().join(" ")
}

/// Such as `{a b}`.
pub fn plain_set(symbols: &[String]) -> String {
    let member =
        |name: &String| if name.contains(['{', '}']) { in_quotes(name) } else { one_word(name).into() };
    format!("{{{}}}", symbols.iter().map(member).collect::<Vec<_>>().join(" "))
}

pub fn plain_rows(rows: &[Vec<String>]) -> String {
    rows.iter().map(|row| plain_symbols(row)).collect::<Vec<_>>().join("\n")
}

/// In money, for a plan.
pub fn cost(model: &Model, objective: i64) -> String {
    model.bill(objective).map_or(objective.to_string(), |bill| format!("{:.2}", bill.money))
}
