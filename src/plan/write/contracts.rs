//! Skills, and hours a week.

use std::ops::Range;

use serde_json::{Map, Value, json};

use super::{Writer, cells};
use crate::base::gcd;
use crate::model::clock::WEEK;
use crate::model::clock::{DAY, Minute};
use crate::plan::terms::{Person, for_minutes};

impl Writer<'_> {
    pub(super) fn skills(&mut self) {
        self.add_for_each("skills", &self.everyone(), |writer, person| {
            let lacking = writer.symbols.work(|activity, _| !writer.plan.staff[person].skills[activity]);
            (!lacking.is_empty()).then(|| json!({"among": {"symbols": lacking, "max": 0}}))
        });
    }

    pub(super) fn hours(&mut self) {
        self.weekly("hours a week", &self.everyone(), |writer, person, is_whole| {
            let Person { least, most, overtime, .. } = writer.plan.staff[person];
            let (least, overtime) = (least.filter(|_| is_whole), most.and(overtime));
            least.or(most)?;
            // Where minutes above the most have a cost, a coarser count keeps the unit of cost coarse too.
            let grain = most.filter(|_| overtime.is_some()).map_or(1, |most| writer.grain(most));
            let mut total = json!({"weights": writer.in_grains(grain)});
            for (key, end) in [("min", least.map(|least| least + grain - 1)), ("max", most)] {
                end.into_iter().for_each(|end| total[key] = (end / grain).into());
            }
            let mut rule = json!({"linear": total});
            writer.soften(&mut rule, "over", overtime.map(|rate| for_minutes(rate, grain)));
            Some(rule)
        });
    }

    /// The most minutes that divide a limit and all work.
    pub(super) fn grain(&self, limit: Minute) -> Minute {
        self.minutes().fold(limit, |grain, (_, minutes)| gcd(grain, minutes))
    }

    pub(super) fn in_grains(&self, grain: Minute) -> Map<String, Value> {
        self.minutes().map(|(name, minutes)| (name.to_owned(), (minutes / grain).into())).collect()
    }

    /// A rule on each week of each person. It is told whether the week has all its days.
    pub(super) fn weekly(
        &mut self,
        name: &str,
        people: &[usize],
        rule: impl Fn(&Self, usize, bool) -> Option<Value>,
    ) {
        let plan = self.plan;
        let weeks: Vec<Range<usize>> = plan.weeks().collect();
        if let [only] = &weeks[..] {
            return self
                .add_for_each(name, people, |writer, person| rule(writer, person, only.len() == WEEK));
        }
        let width = (WEEK as Minute * DAY / plan.clock.minutes) as usize;
        let is_window = |week: &Range<usize>| {
            week.len() == WEEK
                && plan.positions(week) == (week.start / WEEK * width..(week.start / WEEK + 1) * width)
        };
        let mut windows = weeks.iter().take_while(|week| is_window(week)).count();
        if windows == (plan.length + plan.tally()) / width {
            self.add_for_each(name, people, |writer, person| {
                let mut rule = rule(writer, person, true)?;
                rule["every"] = json!({"length": width});
                Some(rule)
            });
        } else {
            windows = 0;
        }
        for (&person, week) in
            people.iter().flat_map(|person| weeks[windows..].iter().map(move |week| (person, week)))
        {
            let Some(mut rule) = rule(self, person, week.len() == WEEK) else { continue };
            rule["on"] = cells(&[person], plan.positions(week));
            self.add(
                &format!("{name} of {}, {}", plan.staff[person].name, plan.calendar.days_name(week)),
                rule,
            );
        }
    }
}
