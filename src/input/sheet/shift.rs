//! Writes one day's demand and the shift rules as an instance.

use std::path::Path;

use serde_json::{Map, Value, json};

use crate::base::{Error, Limits, Result};
use crate::input::language::grammar::parse_grammar;
use crate::input::language::names::Vocabulary;

const BUILT_IN_RULES: &str = include_str!("../../../grammars/shift.grammar");
pub(in crate::input) const SLOT_MINUTES: usize = 15;
pub(in crate::input) const SLOTS: usize = 24 * 60 / SLOT_MINUTES;

pub(in crate::input) struct DayDemand {
    pub activities: Vec<String>,
    /// By activity, then slot.
    pub needed: Vec<Vec<u64>>,
}

/// `rules` is a grammar file to use in place of the built-in one.
pub(in crate::input) fn to_instance(demand: &DayDemand, rules: Option<&Path>) -> Result<Value> {
    let DayDemand { activities, needed } = demand;
    let length = needed.first().map_or(0, Vec::len);
    let busy: Vec<usize> = (1..=length).filter(|slot| needed.iter().any(|day| day[slot - 1] > 0)).collect();
    let open: Vec<_> = busy.first().zip(busy.last()).into_iter().collect();

    let (mut alphabet, mut sets, mut labels) = (activities.clone(), Map::new(), Map::new());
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
    let rules = match rules {
        Some(path) => {
            json!({"file": path.to_str().ok_or_else(|| Error::input("the grammar's path is not Unicode"))?})
        }
        None => BUILT_IN_RULES.into(),
    };
    let by_activity = |value: &dyn Fn(usize) -> Value| -> Map<String, Value> {
        activities.iter().enumerate().map(|(index, name)| (name.clone(), value(index))).collect()
    };
    Ok(json!({
        "version": 1,
        "alphabet": alphabet,
        "length": length,
        "rows": "min",
        "clock": {"start": "00:00", "minutes": SLOT_MINUTES},
        "labels": labels,
        "sets": sets,
        "windows": {"open": open},
        "constraints": [
            {"name": "shift rules", "grammar": rules},
            {"name": "demand", "demand": by_activity(&|index| needed[index].clone().into())},
        ],
        "minimize": [{"costs": by_activity(&|_| 1.into())}],
    }))
}

/// The built-in rules' own symbols, each with the text of its `# label SYMBOL TEXT` comment.
fn built_in_symbols() -> Result<Vec<(String, Option<&'static str>)>> {
    let (sets, windows) = (vec![("activities".into(), vec![])], vec![("open".into(), vec![])]);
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
