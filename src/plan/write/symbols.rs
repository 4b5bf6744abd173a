//! The alphabet of a plan, and the sets of it that constraints name.

use std::ops::Range;

use crate::base::Numbering;
use crate::instance::{Named, PerPosition, ShiftTime, Source};
use crate::model::Expr;
use crate::model::clock::time_of_day;
use crate::plan::terms::{Job, Meaning, Measure, Plan};

/// The set that reports take for work.
const WORK: &str = "activities";

pub(crate) struct Symbols<'a> {
    plan: &'a Plan,
    pub(super) names: Vec<String>,
    pub(super) sets: Named<Vec<String>>,
}

pub(super) fn meanings(plan: &Plan) -> Vec<Meaning> {
    let mut meanings = vec![];
    let mut add_jobs = |shift, phase, is_opener| {
        meanings.extend(
            (0..plan.activities.len())
                .map(|activity| Meaning::Work(Job { activity, shift, phase, is_opener })),
        );
    };
    for phase in 0..plan.cycle {
        for shift in 0..plan.shifts.len() {
            add_jobs(Some(shift), phase, false);
        }
    }
    if !plan.has_named_shifts() {
        add_jobs(None, 0, false);
        for _ in plan.staff.iter().filter(|person| person.terms.shape.rest == 0).take(1) {
            add_jobs(None, 0, true);
        }
    }
    for is_paid in [false, true] {
        let mut terms = plan.staff.iter().map(|person| &person.terms);
        let is_taken = terms.any(|terms| terms.shape.pause.is_some() && terms.has_paid_breaks == is_paid);
        meanings.extend(is_taken.then_some(Meaning::Break { is_paid }));
    }
    meanings.push(Meaning::Off);
    meanings.extend(
        (0..plan.tallies.len()).flat_map(|tally| [true, false].map(|counts| Meaning::Tally(tally, counts))),
    );
    meanings
}

fn label(plan: &Plan, meaning: Meaning) -> String {
    match meaning {
        Meaning::Work(Job { activity, shift, .. }) => match shift.map(|shift| &plan.shifts[shift].name) {
            None => plan.activities[activity].clone(),
            Some(name) if plan.activities.len() == 1 => name.clone(),
            Some(name) => format!("{name} {}", plan.activities[activity]),
        },
        Meaning::Break { .. } => "break".into(),
        Meaning::Off => "off".into(),
        Meaning::Tally(tally, counts) => {
            let noun = match &plan.tallies[tally] {
                Measure::Weekends => "weekend".into(),
                Measure::Days(work) => work.noun(plan),
            };
            format!("{noun} {}", if counts { "worked" } else { "free" })
        }
    }
}

fn unused(mut name: String, is_taken: impl Fn(&str) -> bool) -> String {
    while is_taken(&name) {
        name.push('_');
    }
    name
}

impl<'a> Symbols<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        let mut names = Numbering::default();
        for &meaning in &plan.meanings {
            names.add(&unused(label(plan, meaning), |name| name == WORK || names.get(name).is_some()));
        }
        let mut symbols = Symbols { plan, names: names.to_vec(), sets: Named::default() };
        let work = symbols.jobs(|_| true);
        symbols.sets.insert(WORK.into(), work);
        symbols
    }

    pub(super) fn such(&self, test: impl Fn(Meaning) -> bool) -> Vec<String> {
        let symbols = self.names.iter().zip(&self.plan.meanings);
        symbols.filter(|(_, meaning)| test(**meaning)).map(|(name, _)| name.clone()).collect()
    }

    /// Those for work that passes the test.
    pub(super) fn jobs(&self, test: impl Fn(Job) -> bool) -> Vec<String> {
        self.such(|meaning| meaning.job().is_some_and(&test))
    }

    /// One cell with this meaning.
    pub fn cell(&self, meaning: Meaning) -> Expr {
        self.plan.symbol(meaning).map_or_else(Expr::nothing, Expr::symbol)
    }

    pub(super) fn language<T>(&self, language: T) -> Source<T> {
        Source::built(language, &self.names)
    }

    /// The weights that are not all 0, by name, for a sequence of these positions. `weight` takes a position and a symbol.
    pub fn table(
        &self,
        positions: Range<usize>,
        weight: impl Fn(usize, usize) -> i64,
    ) -> Named<PerPosition<i64>> {
        let times = positions.start..positions.end.min(self.plan.length);
        let entry = |(symbol, name): (usize, &String)| {
            let usual = weight(positions.start, symbol);
            let weights = match times.clone().all(|at| weight(at, symbol) == usual) {
                true if usual == 0 => return None,
                true => PerPosition::All(usual),
                false => PerPosition::Each(positions.clone().map(|at| weight(at, symbol)).collect()),
            };
            Some((name.clone(), weights))
        };
        self.names.iter().enumerate().filter_map(entry).collect()
    }

    /// A name under which `demand` and `beside` count these jobs.
    pub fn key(&mut self, name: &str, test: impl Fn(Job) -> bool) -> String {
        let members = self.jobs(test);
        if let [only] = &members[..] {
            return only.clone();
        }
        if let Some((known, _)) = self.sets.iter().find(|(_, set)| **set == members) {
            return known.clone();
        }
        // The space keeps it apart from the names in grammars.
        let is_taken =
            |name: &str| self.sets.contains_key(name) || self.names.iter().any(|other| other == name);
        let name = unused(format!("any {name}"), is_taken);
        self.sets.insert(name.clone(), members);
        name
    }

    /// The instance's `labels`.
    pub(super) fn labels(&self) -> Named<String> {
        let labels = self
            .names
            .iter()
            .zip(&self.plan.meanings)
            .map(|(name, &meaning)| (name, label(self.plan, meaning)));
        labels.filter(|(name, label)| *name != label).collect()
    }

    /// The instance's `shifts`.
    pub(super) fn times(&self) -> Named<ShiftTime> {
        let time = |(symbol, name): (usize, &String)| {
            let shift = &self.plan.shifts[self.plan.meanings[symbol].job()?.shift?];
            Some((
                name.clone(),
                ShiftTime { start: Some(time_of_day(shift.hours().start)), minutes: shift.usual_paid() },
            ))
        };
        self.names.iter().enumerate().filter_map(time).collect()
    }
}
