//! Reads the file that gives cells a user's own literals.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::cnf::Header;
use crate::base::unquoted;
use crate::base::{Error, Result, excerpt, hint, plural};
use crate::export::Job;
use crate::files::text::read_text;
use crate::formula::Lit;

/// A cell, a symbol and its literal.
type Entry = (usize, usize, Lit);

pub(super) fn read(path: &Path, job: &Job, header: Header) -> Result<Vec<Entry>> {
    let text = read_text(path, &job.model.limits)?;
    let symbols: FxHashMap<&str, usize> = job.model.alphabet.iter().map(String::as_str).zip(0..).collect();
    let mut first_lines = FxHashMap::default();
    let mut entries = vec![];
    for (line, number) in text.lines().zip(1..) {
        let Some(line) = without_comment(line) else { continue };
        let fail = |cause: String| Error::on_line(number, cause).in_file(path);
        let (cell, symbol, lit) = entry(line, job, &symbols, header).map_err(fail)?;
        if let Some(first) = first_lines.insert((cell, symbol), number) {
            return Err(fail(format!("this cell and symbol already have a literal, on line {first}")));
        }
        entries.push((cell, symbol, lit));
    }
    if entries.is_empty() {
        return Err(Error::input("the file gives no cell a literal").in_file(path));
    }
    Ok(entries)
}

/// A `cell` comment that was copied from a formula is an entry too.
fn without_comment(line: &str) -> Option<&str> {
    match first_word(line) {
        ("c", rest) => Some(first_word(rest)).filter(|(word, _)| *word == "cell").map(|(_, entry)| entry),
        (word, _) => Some(line).filter(|_| !word.is_empty() && !word.starts_with('#')),
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).unwrap_or((text, ""))
}

fn entry(
    line: &str,
    job: &Job,
    symbols: &FxHashMap<&str, usize>,
    header: Header,
) -> std::result::Result<Entry, String> {
    let (lit, rest) = first_word(line);
    let (row, rest) = first_word(rest);
    let (position, name) = first_word(rest);
    if name.is_empty() {
        return Err(format!("expected LITERAL ROW POSITION SYMBOL, and found `{}`", excerpt(line, 40)));
    }
    let lit = header.literal(lit)?;
    let row = index(row, "row", job.problem.rows)?;
    let position = index(position, "position", job.problem.length)?;
    let name = unquoted(name.trim());
    let Some(&symbol) = symbols.get(&*name) else {
        let hint = hint(&name, job.model.alphabet.iter().map(String::as_str));
        return Err(format!("`{}` is not in the alphabet{hint}", excerpt(&name, 40)));
    };
    Ok((row * job.problem.length + position, symbol, lit))
}

/// From a number that counts from 1.
fn index(word: &str, noun: &str, count: usize) -> std::result::Result<usize, String> {
    let number = word.parse::<usize>().ok().filter(|number| (1..=count).contains(number));
    number.map(|number| number - 1).ok_or_else(|| {
        format!("there is no {noun} `{}`: the model has {}, from 1", excerpt(word, 40), plural(count, noun))
    })
}
