//! Writes demand by slot, with the shift rules, as an instance.

use std::ops::Range;
use std::path::Path;

use serde_json::{Map, Value, json};

use crate::base::{Error, Limits, Result};
use crate::input::days::{Horizon, Settled};
use crate::language::grammar::parse_grammar;
use crate::language::names::Vocabulary;
use crate::model::clock::{Clock, DAY, FirstDay, HOUR, Minute, time_of_day};

const BUILT_IN_RULES: &str = include_str!("../../grammars/shift.grammar");
pub(crate) const SLOT_MINUTES: Minute = 15;
/// Between the shifts of several days.
pub(crate) const REST: Minute = 11 * HOUR;

/// At least so many people, and perhaps at most so many.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct People {
    pub min: u64,
    pub max: Option<u64>,
}

pub(crate) struct SlotDemand {
    pub activities: Vec<String>,
    /// By activity, then slot.
    pub needed: Vec<Vec<People>>,
    pub grid: Grid,
}

pub(crate) struct Grid {
    pub first_day: FirstDay,
    pub start: Minute,
    pub minutes: Minute,
    /// The opening hours of several days. `None` for one day, which is open from its first demand to its last.
    pub open: Option<Vec<Range<Minute>>>,
}

impl Grid {
    pub const ONE_DAY: Grid =
        Grid { first_day: FirstDay::Unnamed, start: 0, minutes: SLOT_MINUTES, open: None };

    /// The number of slots before a minute.
    pub(crate) fn slot(&self, minute: Minute) -> usize {
        ((minute - self.start).max(0) / self.minutes) as usize
    }

    fn clock_json(&self) -> Value {
        let mut clock = json!({"start": time_of_day(self.start), "minutes": self.minutes});
        match self.first_day {
            FirstDay::Date(date) => clock["date"] = date.to_string().into(),
            FirstDay::Weekday(weekday) => clock["weekday"] = weekday.to_string().into(),
            FirstDay::Unnamed => {}
        }
        clock
    }
}

/// `rules` is a grammar file to use in place of the built-in one.
pub(crate) fn to_instance(demand: &SlotDemand, rules: Option<&Path>) -> Result<Value> {
    let SlotDemand { activities, needed, grid } = demand;
    let length = needed.first().map_or(0, Vec::len);
    let (open, mut shift_rules) = demand.rules(length, rules)?;
    shift_rules.shift_insert(0, "name".into(), "shift rules".into());

    let mut alphabet = activities.clone();
    let mut sets = Map::new();
    let mut labels = Map::new();
    sets.insert("activities".into(), activities.clone().into());
    for (name, label) in built_in_symbols()? {
        // Where an activity has the same name, the rules reach their own symbol through a set of one.
        let mut symbol = name.clone();
        while alphabet.contains(&symbol) {
            symbol.push('_');
        }
        if symbol != name {
            sets.insert(name, json!([symbol]));
        }
        labels.extend(label.map(|label| (symbol.clone(), label.into())));
        alphabet.push(symbol);
    }
    let by_activity = |value: &dyn Fn(usize) -> Value| -> Map<String, Value> {
        activities.iter().enumerate().map(|(index, name)| (name.clone(), value(index))).collect()
    };
    let minima = by_activity(&|index| needed[index].iter().map(|people| people.min).collect());
    let mut cover = json!({"name": "demand", "demand": minima});
    if needed.iter().flatten().any(|people| people.max.is_some()) {
        cover["max"] =
            by_activity(&|index| needed[index].iter().map(|people| json!(people.max)).collect()).into();
    }
    Ok(json!({
        "version": 1,
        "alphabet": alphabet,
        "length": length,
        "rows": "min",
        "clock": grid.clock_json(),
        "labels": labels,
        "sets": sets,
        "windows": {"open": open},
        "constraints": [shift_rules, cover],
        "minimize": [{"costs": by_activity(&|_| 1.into())}],
    }))
}

/// The ranges of the window `open`, and the keys of a constraint.
type Rules = (Vec<(usize, usize)>, Map<String, Value>);

impl SlotDemand {
    fn rules(&self, length: usize, file: Option<&Path>) -> Result<Rules> {
        let grid = &self.grid;
        let day = (DAY / self.grid.minutes) as usize;
        let name =
            file.map(|path| path.to_str().ok_or_else(|| Error::input("the grammar's path is not Unicode")));
        let file = name.transpose()?.map(|name| json!({"file": name}));
        let busy = (0..length).filter(|&slot| self.needed.iter().any(|needed| needed[slot].min > 0));
        let within = |length: usize| {
            let slots = || busy.clone().map(|slot| slot % length + 1);
            slots().min().zip(slots().max()).into_iter().collect()
        };
        let built_in = scaled_rules((SLOT_MINUTES / grid.minutes) as usize);
        let (open, rules) = match (&grid.open, file) {
            (None, file) => (within(length), vec![("grammar", file.unwrap_or(built_in.into()))]),
            (Some(_), Some(file)) => {
                let day_or_none = json!([{"grammar": file}, {"regex": "r*"}]);
                (within(day), vec![("or", day_or_none), ("every", json!({"length": day}))])
            }
            (Some(spans), None) => {
                let open: Vec<_> =
                    spans.iter().map(|span| (grid.slot(span.start) + 1, grid.slot(span.end))).collect();
                let grammar = several_days(&built_in, grid, length, &open)?;
                (open, vec![("grammar", grammar.into())])
            }
        };
        Ok((open, rules.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()))
    }
}

/// The runs of digits, and those between them.
fn pieces(text: &str) -> impl Iterator<Item = &[u8]> {
    text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
}

/// The built-in rules for slots that are so many times shorter. Every number in them is a length, and a break is one slot.
fn scaled_rules(factor: usize) -> String {
    if factor == 1 {
        return BUILT_IN_RULES.into();
    }
    let scaled = |piece: &[u8]| {
        let piece = String::from_utf8_lossy(piece);
        piece.parse().map_or(piece.to_string(), |slots: usize| (slots * factor).to_string())
    };
    pieces(&without_comments(BUILT_IN_RULES).replace(" b ", " b{1} ")).map(scaled).collect()
}

fn without_comments(rules: &str) -> String {
    rules.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n")
}

/// A built-in day without the rest around it is a shift.
fn several_days(one_day: &str, grid: &Grid, length: usize, open: &[(usize, usize)]) -> Result<String> {
    let shift = without_comments(one_day).replace(" r+", "").replacen("Day ", "Shift", 1);
    let lengths = pieces(&shift).filter_map(|piece| String::from_utf8_lossy(piece).parse().ok());
    let clock = Clock::new(grid.first_day, grid.start, grid.minutes, length);
    let rest = (REST / grid.minutes) as usize;
    let longest = lengths.max().unwrap_or(0);
    Horizon { clock, length, off: "r", shifts: &shift, longest, rest, open, settled: Settled::default() }
        .grammar(&(), &Limits::default())
}

/// The built-in rules' own symbols, each with the text of its `# label SYMBOL TEXT` comment.
fn built_in_symbols() -> Result<Vec<(String, Option<&'static str>)>> {
    let sets = vec![("activities".into(), vec![])];
    let windows = vec![("open".into(), vec![])];
    let mut vocabulary = Vocabulary { is_open: true, sets, windows, ..Vocabulary::default() };
    parse_grammar(BUILT_IN_RULES, &mut vocabulary, &Limits::default())?;
    let mut names = vocabulary.symbols.names;
    names.sort();
    let labelled = |name: String| {
        let prefix = format!("# label {name} ");
        (name, BUILT_IN_RULES.lines().find_map(|line| line.strip_prefix(&prefix)))
    };
    Ok(names.into_iter().map(labelled).collect())
}
