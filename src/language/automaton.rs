//! Reads automata.

use super::foreign::{as_operator, as_shorthand, two_readings};
use super::grammar::{amount, quote, quoted};
use super::names::Vocabulary;
use crate::automata::EmptyMove;
use crate::base::{Error, Limit, Limits, Numbering, Result, hint, nearest};
use crate::model::{Automaton, Transition};

/// A name is compared with this many others at most, so that a generated automaton is read in linear time.
const MOST_COMPARED: usize = 1000;
/// Likewise, only so many states are looked at for slips.
const MOST_SUSPECTS: usize = 20;

/// What people call a state that is meant to lead nowhere.
const SINKS: [&str; 7] = ["dead", "sink", "trap", "fail", "reject", "error", "bad"];

/// Where an automaton's text stands.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    /// A ring has no use for `start` and `accept`, and may leave them out.
    pub is_ring: bool,
    /// A person types a file. Text within an instance is more often a program's.
    pub is_file: bool,
}

#[derive(Clone)]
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
pub(crate) fn is_automaton(text: &str) -> bool {
    text.lines().any(|line| matches!(line.split_whitespace().next(), Some("start" | "accept")))
}

pub(crate) fn parse(
    text: &str,
    setting: Setting,
    vocabulary: &mut Vocabulary,
    limits: &Limits,
) -> Result<Automaton> {
    let mut reader = Reader {
        text,
        setting,
        vocabulary,
        limits,
        states: Numbering::default(),
        first_mentions: vec![],
        transitions: vec![],
        empty_moves: vec![],
        starts: vec![],
        accept_lines: vec![],
    };
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        reader.read_line(fields(text, offset, line)?)?;
        offset += line.len();
    }
    reader.finish()
}

struct Reader<'a> {
    text: &'a str,
    setting: Setting,
    vocabulary: &'a mut Vocabulary,
    limits: &'a Limits,
    /// Those that the transitions have.
    states: Numbering,
    /// By state.
    first_mentions: Vec<Field>,
    transitions: Vec<Transition>,
    empty_moves: Vec<EmptyMove>,
    starts: Vec<Field>,
    accept_lines: Vec<Vec<Field>>,
}

impl Reader<'_> {
    fn fail(&self, field: &Field, cause: impl Into<String>) -> Error {
        Error::pointing(self.text, field.offset, cause)
    }

    fn cost(&self, number: &Field) -> Result<i64> {
        amount(&number.text, self.limits, |cause| self.fail(number, cause))
    }

    fn state(&mut self, field: &Field) -> usize {
        let state = self.states.add(&field.text);
        if state == self.first_mentions.len() {
            self.first_mentions.push(field.clone());
        }
        state
    }

    fn read_line(&mut self, mut fields: Vec<Field>) -> Result<()> {
        match fields.as_slice() {
            [] => {}
            [first, ..] if first.is("start") => self.starts.extend(fields.drain(1..)),
            [first, ..] if first.is("accept") => self.accept_lines.push(fields.split_off(1)),
            [from, label, to] => self.add_transition(from, label, to, 0)?,
            [from, label, to, keyword, number] if keyword.is("cost") => {
                self.add_transition(from, label, to, self.cost(number)?)?;
            }
            [first, ..] => {
                let keyword = nearest(&first.text, ["start", "accept"]);
                let hint = keyword.map(|word| format!("; did you mean `{word}`?")).unwrap_or_default();
                let forms = "`start STATES`, `accept STATES`, `FROM SYMBOL TO` or `FROM SYMBOL TO cost N`";
                return Err(self.fail(first, format!("expected {forms}{hint}")));
            }
        }
        Ok(())
    }

    fn add_transition(&mut self, from: &Field, label: &Field, to: &Field, cost: i64) -> Result<()> {
        let from = self.state(from);
        let to = self.state(to);
        if label.text.is_empty() || (label.is("ε") && self.vocabulary.take_epsilon_as_empty()) {
            self.empty_moves.push(EmptyMove { from, to, cost });
            return Ok(());
        }
        for symbol in self.symbols(label)? {
            self.transitions.push(Transition { from, symbol, to, cost });
        }
        self.limits.check(Limit::Circuit, self.transitions.len(), "the automaton's transitions")
    }

    fn symbols(&mut self, label: &Field) -> Result<Vec<usize>> {
        let known = self.vocabulary.symbols.names.len();
        if label.is(".") && !self.vocabulary.is_open && self.vocabulary.symbols.get(".").is_none() {
            return Ok((0..known).collect());
        }
        let symbols = self.vocabulary.members(&label.text).map_err(|cause| self.fail(label, cause))?;
        let symbol = self.vocabulary.symbols.get(&label.text);
        if label.is_quoted || symbol.is_none_or(|symbol| self.vocabulary.is_declared(symbol)) {
            return Ok(symbols);
        }
        let as_habit = as_habit(&label.text).filter(|_| symbol >= Some(known));
        match as_operator(&label.text).as_deref().or(as_habit) {
            Some(other_reading) => Err(self.fail(label, two_readings(&label.text, other_reading))),
            None => Ok(symbols),
        }
    }

    fn finish(mut self) -> Result<Automaton> {
        self.limits.check(Limit::States, self.states.names.len(), "the automaton")?;
        self.require_start_and_accept()?;
        let finals = self.finals()?;
        if !self.vocabulary.trusts_text {
            self.refuse_unconnected(self.starts.iter().chain(finals.iter().map(|(field, _)| field)))?;
            self.refuse_misspelt_dead_end(&finals)?;
        }
        let starts = self.starts.iter().map(|field| self.states.add(&field.text)).collect();
        let finals: Vec<_> =
            finals.iter().map(|(field, cost)| (self.states.add(&field.text), *cost)).collect();
        let mut accepting = vec![None; self.states.names.len()];
        for (state, cost) in finals {
            accepting[state] = Some(accepting[state].map_or(cost, |other: i64| other.min(cost)));
        }
        let automaton =
            Automaton { states: self.states.to_vec(), starts, accepting, transitions: self.transitions };
        automaton.with_empty_moves(&self.empty_moves, self.limits)
    }

    fn require_start_and_accept(&self) -> Result<()> {
        let missing = match (self.starts.is_empty(), self.accept_lines.is_empty()) {
            _ if self.setting.is_ring => return Ok(()),
            (true, _) => "start",
            (_, true) => "accept",
            _ => return Ok(()),
        };
        let hint = nearest(missing, self.states.iter()).map(|near| format!("; is `{near}` a misspelling?"));
        Err(Error::input(format!("the automaton has no `{missing}` state{}", hint.unwrap_or_default())))
    }

    /// The accepted states with their costs. `cost N` is for the states on its line since the last one.
    fn finals(&self) -> Result<Vec<(Field, i64)>> {
        // Where transitions have a state called `cost`, the word is that state.
        let is_keyword = |field: &Field| field.is("cost") && self.states.get("cost").is_none();
        let mut finals = vec![];
        for line in &self.accept_lines {
            let mut rest = line.as_slice();
            while let Some(at) = rest.iter().position(is_keyword).filter(|&at| at > 0 && at + 1 < rest.len())
            {
                let cost = self.cost(&rest[at + 1])?;
                if self.setting.is_ring && cost != 0 {
                    let cause = "a ring has no end, so its states have no costs; put them on transitions";
                    return Err(self.fail(&rest[0], cause));
                }
                finals.extend(rest[..at].iter().map(|field| (field.clone(), cost)));
                rest = &rest[at + 2..];
            }
            finals.extend(rest.iter().map(|field| (field.clone(), 0)));
        }
        Ok(finals)
    }

    /// Whether nothing but a number tells the name from another state's, as in the automata that programs write.
    fn is_numbered(&self, name: &str) -> bool {
        let stem = |name: &str| name.replace(|letter: char| letter.is_ascii_digit(), "");
        self.states.iter().take(MOST_COMPARED).any(|other| other != name && stem(other) == stem(name))
    }

    /// A start or an accepted state that no transition has is a slip, or a list such as `p,q`.
    fn refuse_unconnected<'f>(&self, ends: impl Iterator<Item = &'f Field>) -> Result<()> {
        let unconnected = ends.filter(|field| !field.is_quoted && self.states.get(&field.text).is_none());
        let mut suspects = unconnected.take(MOST_SUSPECTS).filter(|_| !self.states.names.is_empty());
        let Some(field) = suspects.find(|field| !self.is_numbered(&field.text)) else { return Ok(()) };
        let name = &field.text;
        let hint = hint(name, self.states.iter().take(MOST_COMPARED));
        let cause =
            format!("no transition has the state `{name}` (for a state without any, write {})", quote(name));
        Err(self.fail(field, cause + &hint))
    }

    /// In a file, a state that leads nowhere and is a slip away from one that does was meant to be that one.
    fn refuse_misspelt_dead_end(&self, finals: &[(Field, i64)]) -> Result<()> {
        if !self.setting.is_file {
            return Ok(());
        }
        let mut is_live = vec![false; self.first_mentions.len()];
        let sources = self.transitions.iter().map(|transition| transition.from);
        let accepted = finals.iter().filter_map(|(field, _)| self.states.get(&field.text));
        for state in sources.chain(self.empty_moves.iter().map(|step| step.from)).chain(accepted) {
            is_live[state] = true;
        }
        let with_life = |wanted: bool| {
            let fields = self.first_mentions.iter().zip(&is_live);
            fields.filter(move |(_, is_live)| **is_live == wanted).map(|(field, _)| field)
        };
        for field in with_life(false).take(MOST_SUSPECTS) {
            let name = field.text.as_str();
            if field.is_quoted || SINKS.contains(&name.to_lowercase().as_str()) || self.is_numbered(name) {
                continue;
            }
            let live_names = with_life(true).take(MOST_COMPARED).map(|field| field.text.as_str());
            if let Some(near) = nearest(name, live_names) {
                let doubt = format!("`{name}` could be a slip for `{near}`, or a state that leads nowhere");
                return Err(self.fail(field, format!("{doubt}. For that, write {}", quote(name))));
            }
        }
        Ok(())
    }
}

/// The other reading of a label that is usual in textbooks.
fn as_habit(label: &str) -> Option<&'static str> {
    let parts = label.split([',', '|']).filter(|part| !part.is_empty()).count();
    let is_list = parts > 1 && !label.starts_with('(');
    let is_class = label.len() > 2 && label.starts_with(['[', '{']) && label.ends_with([']', '}']);
    if is_list || is_class {
        Some("several, for which you write a transition for each or name a set")
    } else if label == "." {
        Some("any symbol, for which the alphabet must be declared")
    } else {
        as_shorthand(label)
    }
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
