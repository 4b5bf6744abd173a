//! Writes demand by slot, with the shift rules, as an instance.

use std::ops::Range;
use std::path::Path;

use super::days::{DAY_OFF, Filling, Horizon, Settled};
use crate::automata::Moves;
use crate::base::{Error, Limits, Result};
use crate::instance::{
    self, Constraint, Costs, Document, Every, Lengths, Max, Named, PerPosition, Reading, RowList, Source,
    Statement, Symbols,
};
use crate::language::build::Rules;
use crate::language::grammar::parse_grammar;
use crate::language::names::Vocabulary;
use crate::model::clock::{Clock, DAY, FirstDay, HOUR, Minute};
use crate::model::{Condition, Expr, Grammar, merged_ranges};

const BUILT_IN_RULES: &str = include_str!("../../grammars/shift.grammar");
/// The symbols of the built-in rules, each with its label.
const BUILT_IN_SYMBOLS: [(&str, &str); 3] = [("b", "break"), ("l", "lunch"), ("r", "rest")];
const BREAK: usize = 0;
const OFF: usize = 2;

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
}

impl SlotDemand {
    /// `file` is a grammar to use in place of the built-in one.
    pub(super) fn to_instance(&self, file: Option<&Path>) -> Result<Document> {
        let grid = &self.grid;
        let mut document = Document {
            length: Lengths::Exactly(self.length()),
            rows: Some(RowList::Min),
            clock: Some(instance::Clock::new(grid.first_day, grid.start, grid.minutes)),
            windows: Named::from_iter([("open", self.open(file.is_some()))]),
            minimize: vec![Costs { costs: self.by_activity(|_| PerPosition::All(1)), ..Costs::default() }],
            ..self.with_symbols()
        };
        let rules = match file {
            Some(file) => self.rules_of_file(file)?,
            None => Statement::Grammar(self.built_in_rules(&document)?).alone(),
        };
        document.constraints = vec![rules.named("shift rules"), self.cover().named("demand")];
        Ok(document)
    }

    fn length(&self) -> usize {
        self.needed.first().map_or(0, Vec::len)
    }

    fn slots_in_a_day(&self) -> usize {
        (DAY / self.grid.minutes) as usize
    }

    /// The number of a built-in symbol.
    fn symbol(&self, built_in: usize) -> usize {
        self.activities.len() + built_in
    }

    /// An instance with nothing but the symbols, their sets and their labels.
    fn with_symbols(&self) -> Document {
        let mut document = Document::default();
        let mut alphabet = self.activities.clone();
        document.sets.insert("activities".into(), Symbols::Listed(self.activities.clone()));
        for (name, label) in BUILT_IN_SYMBOLS {
            // Where an activity has the same name, the rules reach their own symbol through a set of one.
            let mut symbol = name.to_owned();
            while alphabet.contains(&symbol) {
                symbol.push('_');
            }
            if symbol != name {
                document.sets.insert(name.into(), Symbols::Listed(vec![symbol.clone()]));
            }
            document.labels.insert(symbol.clone(), label.into());
            alphabet.push(symbol);
        }
        Document { alphabet: Some(Symbols::Listed(alphabet)), ..document }
    }

    fn by_activity<T>(&self, value: impl Fn(&[People]) -> T) -> Named<T> {
        self.activities.iter().zip(&self.needed).map(|(name, needed)| (name, value(needed))).collect()
    }

    fn cover(&self) -> Constraint {
        let signed = |people: u64| i64::try_from(people).unwrap_or(i64::MAX);
        let minima = self.by_activity(|needed| {
            PerPosition::Each(needed.iter().map(|people| signed(people.min)).collect())
        });
        let maxima = self.by_activity(|needed| {
            PerPosition::Each(needed.iter().map(|people| people.max.map(signed)).collect())
        });
        let has_maxima = self.needed.iter().flatten().any(|people| people.max.is_some());
        Constraint { max: has_maxima.then_some(Max::ByKey(maxima)), ..Statement::Demand(minima).alone() }
    }

    /// The ranges of the window `open`. A user's rules are for one day, and so their window is too.
    fn open(&self, has_own_rules: bool) -> Vec<(usize, usize)> {
        let grid = &self.grid;
        let period = match &grid.open {
            None => self.length(),
            Some(_) if has_own_rules => self.slots_in_a_day(),
            Some(spans) => {
                return spans.iter().map(|span| (grid.slot(span.start) + 1, grid.slot(span.end))).collect();
            }
        };
        let busy = (0..self.length()).filter(|&slot| self.needed.iter().any(|needed| needed[slot].min > 0));
        let positions = busy.map(|slot| slot % period + 1);
        positions.clone().min().zip(positions.max()).into_iter().collect()
    }

    /// Over several days, they hold for each day that is worked.
    fn rules_of_file(&self, file: &Path) -> Result<Constraint> {
        let name = file.to_str().ok_or_else(|| Error::input("the grammar's path is not Unicode"))?;
        let day = Statement::Grammar(Source::File(name.into(), Reading::default())).alone();
        if self.grid.open.is_none() {
            return Ok(day);
        }
        let every = Some(Every { length: self.slots_in_a_day(), ..Every::default() });
        Ok(Constraint { every, ..Constraint::or([day, Constraint::regex("r*")]) })
    }

    fn built_in_rules(&self, document: &Document) -> Result<Source<Grammar>> {
        let factor = (SLOT_MINUTES / self.grid.minutes) as usize;
        if factor == 1 && self.grid.open.is_none() {
            return Ok(Source::text(BUILT_IN_RULES));
        }
        let open = &document.windows["open"];
        let mut grammar = self.parsed_rules(open)?;
        for body in grammar.bodies.iter_mut().filter(|_| factor > 1) {
            body.rewrite(&mut |part| self.lengthen(part, factor, open));
        }
        if self.grid.open.is_some() {
            grammar = self.several_days(grammar, open)?;
        }
        let Some(Symbols::Listed(alphabet)) = &document.alphabet else {
            unreachable!("the symbols are listed")
        };
        Ok(Source::built(grammar, alphabet))
    }

    fn parsed_rules(&self, open: &[(usize, usize)]) -> Result<Grammar> {
        let built_in = BUILT_IN_SYMBOLS.iter().enumerate();
        let mut sets: Vec<_> =
            built_in.map(|(index, (name, _))| ((*name).to_owned(), vec![self.symbol(index)])).collect();
        sets.push(("activities".into(), (0..self.activities.len()).collect()));
        let windows = vec![("open".into(), merged_ranges(open))];
        let mut vocabulary = Vocabulary { sets, windows, ..Vocabulary::default() };
        parse_grammar(BUILT_IN_RULES, None, &mut vocabulary, &Limits::default())
    }

    /// Fits a part of the built-in rules to slots that are so many times shorter.
    fn lengthen(&self, part: &mut Expr, factor: usize, open: &[(usize, usize)]) {
        match part {
            Expr::Symbols(symbols) if *symbols == [self.symbol(BREAK)] => {
                *part = part.clone().exactly(factor)
            }
            Expr::Repeat { min, max: Some(max), .. } => {
                *min *= factor;
                *max *= factor;
            }
            Expr::Span(_, condition) => {
                let shortest = condition.len.start() * factor;
                let longer = match condition.len.end().checked_mul(factor) {
                    Some(longest) => Condition::any().len(shortest..=longest),
                    None => Condition::any().len(shortest..),
                };
                **condition = if condition.windows.is_empty() { longer } else { longer.within("open", open) };
            }
            _ => {}
        }
    }

    /// A built-in day without the rest around it is a shift.
    fn several_days(&self, one_day: Grammar, open: &[(usize, usize)]) -> Result<Grammar> {
        let any_rest = Expr::symbol(self.symbol(OFF)).times(1..);
        let rules = Rules::default();
        let mut longest = 0;
        for (index, mut body) in one_day.bodies.into_iter().enumerate() {
            body.rewrite(&mut |part| match part {
                Expr::Nonterminal(name) => *part = rules.name(&one_day.names[*name]),
                Expr::Sequence(parts) => {
                    *part = Expr::sequence(parts.drain(..).filter(|part| *part != any_rest))
                }
                Expr::Span(_, condition) if index == 0 => longest = longest.max(*condition.len.end()),
                _ => {}
            });
            rules.define(if index == 0 { "Shift" } else { &one_day.names[index] }, body);
        }
        let Grid { first_day, start, minutes, .. } = self.grid;
        let horizon = Horizon {
            clock: &Clock::new(first_day, start, minutes, self.length()),
            length: self.length(),
            off: self.symbol(OFF),
            longest,
            rest: (REST / minutes) as usize,
            open,
            settled: Settled::default(),
        };
        let any_days = Moves {
            starts: vec![()],
            from: &|()| vec![(DAY_OFF, (), 0), (DAY_OFF + 1, (), 0)],
            ending: &|()| Some(0),
        };
        let filling = Filling {
            rules,
            shift: &|rules, _, on_day| rules.name("Shift").such_that(horizon.when_open(on_day)),
            ending: &|_| Expr::EMPTY_WORD,
        };
        Ok(horizon.grammar(&horizon.automaton(&any_days, &Limits::default())?, filling))
    }
}
