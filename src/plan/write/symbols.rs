//! The alphabet of a plan, and the sets of it that constraints name.

use serde_json::{Map, Value, json};

use crate::base::Numbering;
use crate::input::language::grammar::quote;
use crate::model::clock::time_of_day;
use crate::plan::terms::{Meaning, Plan};

/// The set that reports take for work.
const WORK: &str = "activities";

pub(super) struct Symbols<'a> {
    plan: &'a Plan,
    pub names: Vec<String>,
    pub sets: Map<String, Value>,
}

pub(super) fn meanings(plan: &Plan, has_parity: bool) -> Vec<Meaning> {
    let shifts: Vec<_> =
        if plan.has_named_shifts() { (0..plan.shifts.len()).map(Some).collect() } else { vec![None] };
    let parities: &[_] = if has_parity { &[Some(0), Some(1)] } else { &[None] };
    let mut meanings = vec![];
    for (&parity, &shift) in
        parities.iter().flat_map(|parity| shifts.iter().map(move |shift| (parity, shift)))
    {
        meanings.extend((0..plan.activities.len()).map(|activity| Meaning::Work { activity, shift, parity }));
    }
    meanings.extend(plan.staff.iter().any(|person| person.shape.pause.is_some()).then_some(Meaning::Break));
    meanings.push(Meaning::Off);
    meanings.extend([true, false].map(Meaning::Tally).into_iter().filter(|_| plan.tally() > 0));
    meanings
}

fn label(plan: &Plan, meaning: Meaning) -> String {
    match meaning {
        Meaning::Work { activity, shift: None, .. } => plan.activities[activity].clone(),
        Meaning::Work { shift: Some(shift), .. } if plan.activities.len() == 1 => {
            plan.shifts[shift].name.clone()
        }
        Meaning::Work { activity, shift: Some(shift), .. } => {
            format!("{} {}", plan.shifts[shift].name, plan.activities[activity])
        }
        Meaning::Break => "break".into(),
        Meaning::Off => "off".into(),
        Meaning::Tally(true) => "weekend worked".into(),
        Meaning::Tally(false) => "weekend free".into(),
    }
}

fn unused(mut name: String, is_taken: impl Fn(&str) -> bool) -> String {
    while is_taken(&name) {
        name.push('_');
    }
    name
}

impl<'a> Symbols<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let mut names = Numbering::default();
        for &meaning in &plan.meanings {
            names.add(&unused(label(plan, meaning), |name| name == WORK || names.get(name).is_some()));
        }
        let mut symbols = Symbols { plan, names: names.names, sets: Map::new() };
        symbols.sets.insert(WORK.into(), symbols.work(|_, _| true).into());
        symbols
    }

    pub fn such(&self, test: impl Fn(Meaning) -> bool) -> Vec<String> {
        let symbols = self.names.iter().zip(&self.plan.meanings);
        symbols.filter(|(_, meaning)| test(**meaning)).map(|(name, _)| name.clone()).collect()
    }

    /// Those for work whose activity and shift pass the test.
    pub fn work(&self, test: impl Fn(usize, Option<usize>) -> bool) -> Vec<String> {
        self.such(|meaning| matches!(meaning, Meaning::Work { activity, shift, .. } if test(activity, shift)))
    }

    /// Those for one of these shifts on its day, and for the activity if one is given.
    pub fn on_days(&self, shifts: &[(usize, usize)], wanted: Option<usize>) -> Vec<String> {
        self.such(|meaning| {
            let Meaning::Work { activity, shift, parity } = meaning else { return false };
            let is_it =
                |&(day, own): &(usize, usize)| shift == Some(own) && parity.is_none_or(|odd| odd == day % 2);
            wanted.is_none_or(|wanted| wanted == activity) && shifts.iter().any(is_it)
        })
    }

    /// As a grammar writes it.
    pub fn quoted(&self, meaning: Meaning) -> String {
        self.plan.symbol(meaning).map(|symbol| quote(&self.names[symbol])).unwrap_or_default()
    }

    /// A name under which `demand` and `beside` count these symbols.
    pub fn key(&mut self, name: &str, members: Vec<String>) -> String {
        if let [only] = &members[..] {
            return only.clone();
        }
        let members = Value::from(members);
        if let Some((known, _)) = self.sets.iter().find(|(_, own)| **own == members) {
            return known.clone();
        }
        // The space keeps it apart from the names in grammars.
        let is_taken = |name: &str| self.sets.contains_key(name) || self.names.iter().any(|own| own == name);
        let name = unused(format!("any {name}"), is_taken);
        self.sets.insert(name.clone(), members);
        name
    }

    /// The instance's `shifts` and `labels`.
    pub fn times_and_labels(&self) -> (Value, Value) {
        let (mut times, mut labels) = (Map::new(), Map::new());
        for (name, &meaning) in self.names.iter().zip(&self.plan.meanings) {
            if let Meaning::Work { shift: Some(shift), .. } = meaning {
                let shift = &self.plan.shifts[shift];
                times.insert(
                    name.clone(),
                    json!({"start": time_of_day(shift.span.start), "minutes": shift.minutes()}),
                );
            }
            let label = label(self.plan, meaning);
            labels.extend((label != *name).then(|| (name.clone(), label.into())));
        }
        (times.into(), labels.into())
    }
}
