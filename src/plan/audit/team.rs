//! Judges what holds between people: the demand, and the rules on who works with whom and how evenly.

use std::ops::Range;

use super::{Audit, Cause, Findings, Unfilled};
use crate::base::plural;
use crate::model::clock::{DAY, Minute, duration};
use crate::plan::money::Money;
use crate::plan::terms::{Period, Policy, Term, for_minutes};

/// A piece of time, or a named shift on its day.
#[derive(Clone)]
struct Occasion {
    span: Range<Minute>,
    named: Option<usize>,
}

impl<'a> Audit<'a> {
    /// What a person does throughout an occasion. A break is nothing.
    fn activity(&self, person: usize, Occasion { span, named }: &Occasion) -> Option<usize> {
        let shifts = &self.shifts[person];
        // Shifts that break the rules may overlap, but only with the one before.
        let begun = shifts.partition_point(|shift| shift.span.start <= span.start);
        let near = shifts[begun.saturating_sub(2)..begun].iter();
        let mut stretches =
            near.filter(|own| named.is_none() || own.named == *named).flat_map(|own| &own.stretches);
        stretches.find(|(own, _)| own.start <= span.start && span.end <= own.end)?.1
    }

    fn at_work(&self, people: &[usize], occasion: &Occasion) -> usize {
        people.iter().filter(|&&person| self.activity(person, occasion).is_some()).count()
    }

    fn in_pieces(&self, span: &Range<Minute>) -> Vec<Occasion> {
        self.plan.pieces(span).into_iter().map(|span| Occasion { span, named: None }).collect()
    }

    /// Those on which people can be together.
    fn occasions(&self) -> Vec<Occasion> {
        let plan = self.plan;
        if !plan.has_named_shifts() {
            return self.in_pieces(&plan.clock.span(&(0..plan.length)));
        }
        let of_day = |day| {
            plan.shifts
                .iter()
                .enumerate()
                .map(move |(own, shift)| Occasion { span: shift.on(day), named: Some(own) })
        };
        (0..plan.days() as i64).flat_map(of_day).collect()
    }

    /// The occasions with a count above 0. Slots that follow each other with the same count are one.
    fn counted(&self, occasions: Vec<Occasion>, count: impl Fn(&Occasion) -> u64) -> Vec<(Occasion, u64)> {
        let mut all: Vec<_> =
            occasions.into_iter().map(|own| (count(&own), own)).filter(|own| own.0 > 0).collect();
        all.dedup_by(|(count, next), (kept_count, kept)| {
            let goes_on =
                !self.plan.has_named_shifts() && count == kept_count && kept.span.end == next.span.start;
            kept.span.end = if goes_on { next.span.end } else { kept.span.end };
            goes_on
        });
        all.into_iter().map(|(count, own)| (own, count)).collect()
    }

    fn occasion_in_words(&self, Occasion { span, named }: &Occasion) -> String {
        match *named {
            Some(shift) => format!(
                "{} on {}",
                self.plan.shifts[shift].name,
                self.plan.calendar.day_name(span.start / DAY)
            ),
            None => self.plan.calendar.period(span),
        }
    }

    pub(super) fn judge_demand(&self, found: &mut Findings<'a>) {
        for &Period { ref span, shift, activity, min, max } in &self.plan.demand {
            let occasions = shift.map_or_else(
                || self.in_pieces(span),
                |_| vec![Occasion { span: span.clone(), named: shift }],
            );
            let present = |own: &Occasion| {
                (0..self.rows.len()).filter(|&person| self.activity(person, own) == Some(activity)).count()
                    as u64
            };
            let name = &self.plan.activities[activity];
            for (own, people) in self.counted(occasions.clone(), |own| min.saturating_sub(present(own))) {
                let (when, minutes) = (self.occasion_in_words(&own), own.span.end - own.span.start);
                let cost =
                    self.plan.shortfall.rate().map(|rate| for_minutes(rate, minutes) * Money::from(people));
                let text = format!("{when}: {name} needs {min}, and has {}", min - people);
                found.add(Cause::Shortfall, None, Some(own.span.start), text, cost);
                let work = minutes.saturating_mul(people as i64);
                found.unfilled.push(Unfilled {
                    span: own.span,
                    when,
                    what: name.clone(),
                    people,
                    work,
                    is_whole_shift: shift.is_some(),
                });
            }
            let Some(max) = max else { continue };
            for (own, excess) in self.counted(occasions, |own| present(own).saturating_sub(max)) {
                let text = format!(
                    "{}: {name} has {}, and the most is {max}",
                    self.occasion_in_words(&own),
                    max + excess
                );
                found.add(Cause::Rule("demand"), None, Some(own.span.start), text, None);
            }
        }
    }

    pub(super) fn judge_team(&self, policy: &'a Policy, found: &mut Findings<'a>) {
        let (plan, who) = (self.plan, &policy.who);
        let mut report =
            |person: Option<usize>, faults: Vec<(Occasion, u64)>, text: &dyn Fn(u64) -> String| {
                for (own, count) in faults {
                    let minutes = own.span.end - own.span.start;
                    let each =
                        |weight| if plan.has_named_shifts() { weight } else { for_minutes(weight, minutes) };
                    let text = format!("{}: {}", self.occasion_in_words(&own), text(count));
                    found.breach(policy, (person, Some(own.span.start)), text, |weight| {
                        each(weight) * Money::from(count)
                    });
                }
            };
        match policy.term {
            Term::OnDuty(wanted) => {
                let busy = plan.busy().iter().flat_map(|span| self.in_pieces(span)).collect();
                let missing = self.counted(busy, |own| wanted.saturating_sub(self.at_work(who, own)) as u64);
                report(None, missing, &|count| format!("{count} too few at work"));
            }
            Term::Apart => {
                let extra =
                    self.counted(self.occasions(), |own| self.at_work(who, own).saturating_sub(1) as u64);
                report(None, extra, &|count| format!("{} are at work together", count + 1));
            }
            Term::Beside(ref others) => {
                for &person in who {
                    let is_alone = |own: &Occasion| self.at_work(&[person], own) > self.at_work(others, own);
                    let alone = self.counted(self.occasions(), |own| is_alone(own).into());
                    report(Some(person), alone, &|_| "works without company".into());
                }
            }
            Term::EvenHours(most) => {
                let paid = |person| self.paid(person, &(0..plan.days()));
                self.judge_spread(policy, most, (&paid, &duration, for_minutes), found);
            }
            Term::EvenWeekends(most) => {
                self.judge_count(policy, most, "weekend", |own| self.weekends_worked(own), found)
            }
            Term::EvenShifts { shift, most } => {
                let noun = format!("{} shift", plan.shifts[shift].name);
                self.judge_count(policy, most, &noun, |person| self.count_of(person, shift), found);
            }
            Term::Days(_) | Term::MostShifts { .. } | Term::MostShiftsInARow { .. } => {}
        }
    }

    fn judge_count(
        &self,
        policy: &'a Policy,
        most: usize,
        noun: &str,
        count: impl Fn(usize) -> usize,
        found: &mut Findings<'a>,
    ) {
        let (total, in_words) = (|person| count(person) as i64, |total| plural(total as usize, noun));
        self.judge_spread(
            policy,
            most as i64,
            (&total, &in_words, |weight, excess| weight * Money::from(excess)),
            found,
        );
    }

    fn judge_spread(
        &self,
        policy: &'a Policy,
        most: i64,
        (total, in_words, cost): Measure,
        found: &mut Findings<'a>,
    ) {
        let totals = policy.who.iter().map(|&person| (total(person), person));
        let Some(((low, idlest), (high, busiest))) = totals.clone().min().zip(totals.max()) else { return };
        if high - low > most {
            let text = format!(
                "works {}, and {} works {}",
                in_words(high),
                self.plan.staff[idlest].name,
                in_words(low)
            );
            found.breach(policy, (Some(busiest), None), text, |weight| cost(weight, high - low - most));
        }
    }
}

/// A person's total, how to say one, and what an excess costs at a weight.
type Measure<'a> = (&'a dyn Fn(usize) -> i64, &'a dyn Fn(i64) -> String, fn(Money, i64) -> Money);
