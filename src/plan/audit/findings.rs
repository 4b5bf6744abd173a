//! What an audit finds: costs, and things that must not be.

use crate::check::Unfilled;
use crate::model::clock::Minute;
use crate::plan::money::Money;
use crate::plan::terms::{Period, Plan};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause<'a> {
    Wages,
    Overtime,
    Shortfall,
    /// Cover between the least and the preferred is missing.
    Preferred,
    /// A person has less than their Min hours.
    Owed,
    Request,
    Rule(&'a str),
}

pub(crate) struct Finding<'a> {
    pub cause: Cause<'a>,
    pub person: Option<usize>,
    pub when: Option<Minute>,
    pub text: String,
    /// `None` for what must not be.
    pub cost: Option<Money>,
    /// What it adds to the objective beyond its cost, to come before other things.
    pub rank: Money,
}

#[derive(Default)]
pub(crate) struct Findings<'a> {
    pub all: Vec<Finding<'a>>,
    /// Each with the period that it is part of.
    pub unfilled: Vec<(Unfilled, &'a Period)>,
}

impl<'a> Findings<'a> {
    pub(super) fn add(
        &mut self,
        cause: Cause<'a>,
        person: usize,
        when: Minute,
        text: String,
        cost: Option<Money>,
    ) {
        self.all.push(Finding { cause, person: Some(person), when: Some(when), text, cost, rank: 0 });
    }

    pub(super) fn forbid(&mut self, rule: &'a str, person: usize, when: Minute, text: String) {
        self.add(Cause::Rule(rule), person, when, text, None);
    }

    /// Whether no cover is missing, required or preferred.
    pub fn is_filled(&self) -> bool {
        !self.all.iter().any(|finding| matches!(finding.cause, Cause::Shortfall | Cause::Preferred))
    }

    /// With the ranks. `None` if something must not be.
    pub fn cost(&self) -> Option<Money> {
        self.all.iter().map(|finding| Some(finding.cost? + finding.rank)).sum()
    }
}

impl Finding<'_> {
    /// With the person and the rule.
    pub fn in_words(&self, plan: &Plan) -> String {
        let name = self.person.map(|person| format!("{}: ", plan.staff[person].name)).unwrap_or_default();
        let rule = if let Cause::Rule(title) = self.cause { format!(" ({title})") } else { String::new() };
        format!("{name}{}{rule}", self.text)
    }
}
