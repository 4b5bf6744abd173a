//! Reads the value of `never`: a regular expression whose words are kinds of day.

use super::names::Names;
use crate::base::{Error, Limits, hint};
use crate::language::grammar::{names_in, parse_regex, quote};
use crate::language::names::Vocabulary;
use crate::model::Expr;
use crate::plan::forms::{Pattern, Test};
use crate::plan::sheet::table::plain;
use crate::plan::terms::Work;

/// A symbol that no word names. It is only in a complement, and so gives one away.
const UNNAMED: usize = 0;

pub(super) fn read(cell: &str, names: &Names) -> Result<Pattern, String> {
    let text = with_names_quoted(cell, names);
    let mut vocabulary = Vocabulary::default();
    vocabulary.symbols.add("");
    let mut kinds = vec![None];
    for word in names_in(&text).map_err(cause)? {
        if vocabulary.symbols.add(&word) == kinds.len() {
            kinds.push(kind_of_day(&word, names)?);
        }
    }
    let mut expression = parse_regex(&text, &mut vocabulary, &Limits::default()).map_err(cause)?;
    let mut tests = vec![];
    make_tests(&mut expression, &kinds, &mut tests);
    Pattern::new(expression, tests).map_err(|cause| format!("here {cause}"))
}

fn cause(error: Error) -> String {
    match error {
        Error::Input(error) => error.message,
        other => other.to_string(),
    }
}

/// A name such as `Long day` is one word, with quotes or without.
fn with_names_quoted(cell: &str, names: &Names) -> String {
    let is_one_word = |name: &str| names_in(name).is_ok_and(|words| words == [name]);
    let mut awkward: Vec<&str> =
        names.kinds().into_iter().map(|(name, _)| name).filter(|name| !is_one_word(name)).collect();
    awkward.sort_by_key(|name| std::cmp::Reverse(name.len()));
    let mut text = String::new();
    let mut rest = cell;
    while let Some(next) = rest.chars().next() {
        let is_here = |name: &&&str| {
            rest.get(..name.len()).is_some_and(|start| start.to_lowercase() == name.to_lowercase())
                && !rest[name.len()..].starts_with(char::is_alphanumeric)
        };
        let may_begin = !text.ends_with(|c: char| c.is_alphanumeric() || "'\"‘“".contains(c));
        let name = awkward.iter().find(is_here).filter(|_| may_begin);
        text += &name.map_or(next.to_string(), |name| quote(name));
        rest = &rest[name.map_or(next.len_utf8(), |name| name.len())..];
    }
    text
}

/// `None` for a day off.
fn kind_of_day(word: &str, names: &Names) -> Result<Option<Work>, String> {
    match (plain(word).as_str(), names.kind(word)) {
        ("off", _) => Ok(None),
        ("work", _) => Ok(Some(Work::Any)),
        (_, Some(work)) => Ok(Some(names.simplified(work))),
        (_, None) if word.contains([',', ';']) => {
            Err(format!("`{word}` has a comma; put only spaces between days"))
        }
        (_, None) => {
            let known = ["off", "work"].into_iter().chain(names.kinds().into_iter().map(|(name, _)| name));
            Err(format!("`{word}` is not off, work, a shift or an activity{}", hint(word, known)))
        }
    }
}

/// Puts a test in the place of each set of words. `kinds` is by word.
fn make_tests(expression: &mut Expr, kinds: &[Option<Work>], tests: &mut Vec<Test>) {
    let test = match expression {
        Expr::AnySymbol => Test { kinds: vec![], is_negated: true },
        Expr::Symbols(words) => {
            let is_negated = words.contains(&UNNAMED);
            let listed = (UNNAMED + 1..kinds.len()).filter(|word| words.contains(word) != is_negated);
            Test { kinds: listed.map(|word| kinds[word].clone()).collect(), is_negated }
        }
        Expr::Sequence(parts) | Expr::Choice(parts) => {
            return parts.iter_mut().for_each(|part| make_tests(part, kinds, tests));
        }
        Expr::Repeat { body, .. } | Expr::Span(body, _) | Expr::Cost(body, _) => {
            return make_tests(body, kinds, tests);
        }
        Expr::Nonterminal(_) => return,
    };
    *expression = Expr::Symbols(vec![tests.len()]);
    tests.push(test);
}
