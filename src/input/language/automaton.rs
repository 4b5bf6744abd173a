//! Reads automata.

use super::grammar::{amount, quoted};
use super::names::Vocabulary;
use super::notation::{MOST_DOUBTS, advice_on_label, doubt_at, taken_for_symbol};
use crate::base::{Error, Limit, Limits, Numbering, Result, hint, nearest};
use crate::model::{Automaton, Transition};

struct Field {
    text: String,
    offset: usize,
    is_quoted: bool,
}

impl Field {
    fn is(&self, keyword: &str) -> bool {
        !self.is_quoted && self.text == keyword
    }
}

/// Whether the text has the look of an automaton.
pub(in crate::input) fn is_automaton(text: &str) -> bool {
    text.lines().any(|line| matches!(line.split_whitespace().next(), Some("start" | "accept")))
}

/// A ring has no use for `start` and `accept`, and may leave them out.
pub(in crate::input) fn parse(
    text: &str,
    is_ring: bool,
    vocabulary: &mut Vocabulary,
    limits: &Limits,
) -> Result<Automaton> {
    let fail = |field: &Field, cause: String| Error::pointing(text, field.offset, cause);
    let mut states = Numbering::default();
    let mut transitions = vec![];
    let mut starts = vec![];
    let mut accepts = None::<Vec<Vec<Field>>>;
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        let mut fields = fields(text, offset, line)?;
        offset += line.len();
        match fields.as_slice() {
            [] => {}
            [first, ..] if first.is("start") => starts.extend(fields.drain(1..)),
            [first, ..] if first.is("accept") => accepts.get_or_insert_default().push(fields.split_off(1)),
            [from, symbol, to, rest @ ..] if rest.is_empty() || (rest.len() == 2 && rest[0].is("cost")) => {
                let cost = rest.last().map(|cost| amount(&cost.text, limits, |cause| fail(cost, cause)));
                let from = states.add(&from.text);
                let to = states.add(&to.text);
                let symbols = label(text, symbol, vocabulary)?;
                let cost = cost.transpose()?.unwrap_or(0);
                transitions.extend(symbols.into_iter().map(|symbol| Transition { from, symbol, to, cost }));
                limits.check(Limit::Circuit, transitions.len(), "the automaton's transitions")?;
            }
            [first, ..] => {
                let keyword = nearest(&first.text, ["start", "accept"]);
                let hint = keyword.map(|word| format!("; did you mean `{word}`?")).unwrap_or_default();
                let forms = "`start STATES`, `accept STATES`, `FROM SYMBOL TO` or `FROM SYMBOL TO cost N`";
                return Err(fail(first, format!("expected {forms}{hint}")));
            }
        }
    }
    limits.check(Limit::States, states.names.len(), "the automaton")?;
    if !is_ring && (starts.is_empty() || accepts.is_none()) {
        let missing = if starts.is_empty() { "start" } else { "accept" };
        let hint = nearest(missing, states.iter()).map(|near| format!("; is `{near}` a misspelling?"));
        return Err(Error::input(format!(
            "the automaton has no `{missing}` state{}",
            hint.unwrap_or_default()
        )));
    }
    let lines = accepts.unwrap_or_default();
    let mut accepts = vec![];
    for line in &lines {
        accepts.extend(final_states(text, line, &states, limits)?);
    }
    if let Some((field, _)) = accepts.iter().find(|&&(_, cost)| is_ring && cost != 0) {
        return Err(fail(
            field,
            "a ring has no end, so its states have no costs; put them on transitions".into(),
        ));
    }
    // A state with no transition is harmless, unless it is a slip for one that has.
    let connected = states.clone();
    for field in starts
        .iter()
        .chain(accepts.iter().map(|&(field, _)| field))
        .filter(|field| connected.get(&field.text).is_none())
    {
        let known = connected.iter().take(1000);
        let is_word = field.text.chars().filter(|c| c.is_alphabetic()).count() > 2;
        let is_slip = |near: &str| is_word && !near.contains(|c: char| c.is_ascii_digit());
        let cause = format!("no transition has the state `{}`{}", field.text, hint(&field.text, known));
        if nearest(&field.text, connected.iter().take(1000)).is_some_and(is_slip) {
            return Err(fail(field, cause));
        }
        vocabulary.warnings.push(cause);
    }
    let starts = starts.iter().map(|field| states.add(&field.text)).collect();
    let finals: Vec<(usize, i64)> =
        accepts.iter().map(|&(field, cost)| (states.add(&field.text), cost)).collect();
    let mut accepting = vec![None; states.names.len()];
    for (state, cost) in finals {
        accepting[state] = Some(accepting[state].map_or(cost, |other: i64| other.min(cost)));
    }
    let automaton = Automaton { states: states.to_vec(), starts, accepting, transitions };
    vocabulary.warnings.extend(dead_ends(&automaton));
    Ok(automaton)
}

/// The states of an `accept` line with their costs. `cost N` is for the states since the last one.
fn final_states<'a>(
    text: &str,
    line: &'a [Field],
    states: &Numbering,
    limits: &Limits,
) -> Result<Vec<(&'a Field, i64)>> {
    // Where transitions have a state called `cost`, the word is that state.
    let is_keyword = |field: &Field| field.is("cost") && states.get("cost").is_none();
    let mut finals = vec![];
    let mut rest = line;
    while let Some(at) = rest.iter().position(is_keyword).filter(|&at| at > 0 && at + 1 < rest.len()) {
        let number = &rest[at + 1];
        let cost = amount(&number.text, limits, |cause| Error::pointing(text, number.offset, cause))?;
        finals.extend(rest[..at].iter().map(|field| (field, cost)));
        rest = &rest[at + 2..];
    }
    finals.extend(rest.iter().map(|field| (field, 0)));
    Ok(finals)
}

/// The symbols that a transition reads.
fn label(text: &str, field: &Field, vocabulary: &mut Vocabulary) -> Result<Vec<usize>> {
    let known = vocabulary.symbols.names.len();
    if field.is(".") && !vocabulary.is_open && vocabulary.symbols.get(".").is_none() {
        return Ok((0..known).collect());
    }
    let symbols =
        vocabulary.members(&field.text).map_err(|cause| Error::pointing(text, field.offset, cause))?;
    let is_new = vocabulary.symbols.names.len() > known;
    if is_new && !field.is_quoted && vocabulary.warnings.len() < MOST_DOUBTS {
        let doubt = advice_on_label(&field.text).map(|advice| taken_for_symbol(&field.text, advice));
        vocabulary.warnings.extend(doubt.map(|doubt| doubt_at(text, field.offset, &doubt)));
    }
    Ok(symbols)
}

/// A state that is entered, but neither left nor accepted, and is one slip from another.
///
/// Programs write such states too, with numbers that tell them apart. So a slip must be in the letters.
fn dead_ends(automaton: &Automaton) -> impl Iterator<Item = String> {
    let mut is_live: Vec<bool> = automaton.accepting.iter().map(Option::is_some).collect();
    let mut entries = vec![0; automaton.states.len()];
    for transition in &automaton.transitions {
        is_live[transition.from] = true;
        entries[transition.to] += 1;
    }
    let letters = |name: &str| name.replace(|c: char| !c.is_alphabetic(), "");
    let (live, dead): (Vec<usize>, Vec<usize>) = (0..is_live.len()).partition(|&state| is_live[state]);
    let is_lone = dead.len() == 1;
    dead.into_iter().filter(move |&state| entries[state] > 0).take(20).filter_map(move |state| {
        let name = &automaton.states[state];
        let others = || live.iter().map(|&live_state| automaton.states[live_state].as_str());
        let is_numbered = others().any(|other| letters(other) == letters(name));
        let is_sink = ["dead", "sink", "trap", "fail", "reject", "error", "bad"]
            .contains(&name.to_lowercase().as_str());
        match nearest(name, others().take(1000)) {
            _ if is_sink || (is_numbered && !(is_lone && live.len() <= 20)) => None,
            Some(near) => Some(format!("the state `{name}` leads nowhere; did you mean `{near}`?")),
            None => Some(format!("the state `{name}` leads nowhere, and is not accepted")),
        }
    })
}

fn fields(text: &str, line_offset: usize, line: &str) -> Result<Vec<Field>> {
    let mut fields = vec![];
    let mut rest = line.trim_start();
    while !rest.is_empty() && !rest.starts_with('#') {
        let offset = line_offset + line.len() - rest.len();
        let in_quotes = quoted(rest).transpose().map_err(|cause| Error::pointing(text, offset, cause))?;
        let is_quoted = in_quotes.is_some();
        let (name, size) = in_quotes.unwrap_or_else(|| {
            let size = rest.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(rest.len());
            (rest[..size].to_owned(), size)
        });
        fields.push(Field { text: name, offset, is_quoted });
        rest = rest[size..].trim_start();
    }
    Ok(fields)
}
