//! Reads the Rules sheet by the table of rules. Every rule that names a person holds for them.

use std::sync::Arc;

use super::line::{FOR_CHOSEN_TIMES, RuleLine};
use super::names::Names;
use super::records::{Record, Table};
use super::settings::Settings;
use crate::base::Result;
use crate::plan::money::Money;
use crate::plan::rules::{Effect, Fact, Line};
use crate::plan::sheet::table::Sheet;
use crate::plan::terms::{Plan, Policy};

#[derive(Default)]
pub(super) struct Rules<'a> {
    pub settings: Settings<'a>,
    policies: Vec<(Record<'a>, Policy)>,
    /// The row of `cost of missing preferred`.
    preferred_cost: Option<Record<'a>>,
    /// Of all the rules that count.
    pub titles: Vec<String>,
    /// What the `even` rules count.
    pub subjects: Vec<String>,
}

pub(super) fn table<'a>(sheet: &'a Sheet, warnings: &mut Vec<String>) -> Result<Table<'a>> {
    Table::new(sheet, &["Rule", "Value"], &["Who", "Weight"], warnings)
}

impl<'a> Rules<'a> {
    pub fn read(table: Option<&'a Table<'a>>, names: &'a Names<'a>) -> Result<Self> {
        let mut rules = Rules::default();
        for record in table.into_iter().flat_map(Table::records) {
            let mut line = RuleLine::new(record, names)?;
            let is_for_chosen_times = match &line.rule.effect {
                Effect::Plan(fact) => *fact == Fact::TimeStep,
                Effect::Person(setting) => setting.key.is_for_chosen_times(),
                Effect::Split => true,
                Effect::Weighted(..) => false,
            };
            if is_for_chosen_times && !names.shifts.is_empty() {
                return Err(line.misfit(FOR_CHOSEN_TIMES));
            }
            let who = who(&line, names)?;
            rules.add(&mut line, who)?;
        }
        Ok(rules)
    }

    fn add(&mut self, line: &mut RuleLine<'a>, who: Vec<usize>) -> Result<()> {
        let record = line.record;
        let weight = weight(line)?;
        let is_for_somebody = !who.is_empty();
        match &line.rule.effect {
            Effect::Plan(Fact::PreferredCost) => self.preferred_cost = Some(record),
            Effect::Plan(_) => {}
            Effect::Person(setting) => self.settings.add(record, setting, who)?,
            Effect::Split => self.settings.add_split(record, weight, who)?,
            Effect::Weighted(_, form) => {
                let form = Arc::from(form(line)?);
                if !line.is_on || !is_for_somebody {
                    return Ok(());
                }
                self.subjects.extend(line.rule.name.starts_with("even").then(|| line.subject()));
                self.policies.push((record, Policy { title: line.title(), form, who, weight }));
            }
        }
        self.titles.extend(is_for_somebody.then(|| line.title()));
        Ok(())
    }

    pub fn apply(&self, plan: &mut Plan) -> Result<()> {
        plan.policies = self.policies.iter().map(|(_, policy)| policy.clone()).collect();
        self.settings.apply(plan)
    }

    /// One for each rule that can never matter.
    pub fn idle_warnings(&self, plan: &Plan) -> Vec<String> {
        let policies = self.policies.iter().filter_map(|(record, policy)| {
            Some(record.warning(
                "Rule",
                format!("this has no effect, since {}", policy.form.why_idle(policy, plan)?),
            ))
        });
        let has_no_preferred = plan.demand.iter().all(|period| period.preferred == period.min);
        let preferred = self.preferred_cost.filter(|_| has_no_preferred).map(|record| {
            record.warning("Rule", "this has no effect, since Demand prefers no more than it needs; add a column such as `Till preferred`")
        });
        self.settings.idle_warnings(plan).into_iter().chain(policies).chain(preferred).collect()
    }
}

fn who(line: &RuleLine, names: &Names) -> Result<Vec<usize>> {
    let staff = names.staff;
    match line.rule.effect {
        Effect::Plan(_) => match staff.listed(line.record, "Who")? {
            who if who.len() == staff.people.len() => Ok(who),
            _ => Err(line
                .record
                .fail("Who", format!("`{}` is the same for everyone; leave this empty", line.name))),
        },
        _ => staff.listed(line.record, "Who"),
    }
}

fn weight(line: &RuleLine) -> Result<Option<Money>> {
    match (line.record.weight()?, line.rule.breach()) {
        (Some(_), None) => {
            Err(line.record.fail("Weight", format!("`{}` cannot have a weight; leave this empty", line.name)))
        }
        (weight, _) => Ok(weight),
    }
}
