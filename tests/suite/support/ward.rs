//! Tiny wards with named shifts, and their least cost by brute force. It follows the manual, and uses nothing of gramsat's.

use std::ops::Range;

use fastrand::Rng;

use super::plan::{AUTUMN, Plan, SPRING, date};
use super::words;

const OFF: usize = 0;
const EARLY: usize = 1;
const NIGHT: usize = 2;
const NAMES: [&str; 3] = ["off", "E", "N"];
/// The early shift has an hour's break.
const UNPAID: [i64; 3] = [0, 1, 0];
const SHORTFALL: i64 = 25;
/// So many days before the plan are looked at. History is only in the last three.
const BEFORE: i64 = 8;

#[derive(Clone, Copy, Debug)]
enum Rule {
    MostAWeek(Option<usize>, i64),
    MostInARow(Option<usize>, i64),
    FewestInARow(Option<usize>, i64),
    FewestOffInARow(i64),
    Most(i64),
    Fewest(i64),
    OffAfterNight(i64),
    BetweenNights(i64),
    Never(&'static str),
    MostHoursAWeek(i64),
    MostHours(i64),
    MostHoursIn { days: i64, most: i64 },
    FewestHours(i64),
    WeeklyRest(i64),
    MostWeekends(i64),
    WeekendsInARow(i64),
    WholeWeekends,
    SameShift,
}

impl Rule {
    fn random(rng: &mut Rng) -> Rule {
        let shift = rng.bool().then_some(NIGHT);
        let patterns = ["N off work", "work work work", "off work off", "E N", "off off N"];
        let rules = [
            Rule::MostAWeek(shift, rng.i64(1..4)),
            Rule::MostInARow(shift, rng.i64(1..4)),
            Rule::FewestInARow(shift, rng.i64(2..4)),
            Rule::FewestOffInARow(rng.i64(2..4)),
            Rule::Most(rng.i64(0..3)),
            Rule::Fewest(rng.i64(1..3)),
            Rule::OffAfterNight(rng.i64(1..4)),
            Rule::BetweenNights(rng.i64(1..4)),
            Rule::Never(rng.choice(patterns).unwrap()),
            Rule::MostHoursAWeek(rng.i64(10..30)),
            Rule::MostHours(rng.i64(10..40)),
            Rule::MostHoursIn { days: rng.i64(1..5), most: rng.i64(8..30) },
            Rule::FewestHours(rng.i64(5..30)),
            Rule::WeeklyRest(rng.i64(30..70)),
            Rule::MostWeekends(rng.i64(0..2)),
            Rule::WeekendsInARow(1),
            Rule::WholeWeekends,
            Rule::SameShift,
        ];
        rng.choice(rules).unwrap()
    }

    fn line(self) -> String {
        let subject = |shift: Option<usize>| shift.map_or("days", |shift| NAMES[shift]);
        match self {
            Rule::MostAWeek(shift, most) => format!("most {} a week,{most}", subject(shift)),
            Rule::MostInARow(shift, most) => format!("most {} in a row,{most}", subject(shift)),
            Rule::FewestInARow(shift, fewest) => format!("fewest {} in a row,{fewest}", subject(shift)),
            Rule::FewestOffInARow(fewest) => format!("fewest days off in a row,{fewest}"),
            Rule::Most(most) => format!("most N,{most}"),
            Rule::Fewest(fewest) => format!("fewest N,{fewest}"),
            Rule::OffAfterNight(days) => format!("days off after N,{days}"),
            Rule::BetweenNights(days) => format!("days between N,{days}"),
            Rule::Never(pattern) => format!("never,{pattern}"),
            Rule::MostHoursAWeek(hours) => format!("most hours a week,{hours}"),
            Rule::MostHours(hours) => format!("most hours,{hours}"),
            Rule::MostHoursIn { days, most } => format!("most hours in {days} days,{most}"),
            Rule::FewestHours(hours) => format!("fewest hours,{hours}"),
            Rule::WeeklyRest(hours) => format!("weekly rest,{hours}"),
            Rule::MostWeekends(most) => format!("most weekends,{most}"),
            Rule::WeekendsInARow(most) => format!("most weekends in a row,{most}"),
            Rule::WholeWeekends => "whole weekends,yes".into(),
            Rule::SameShift => "same shift all week,yes".into(),
        }
    }
}

#[derive(Debug)]
struct Person {
    wage: i64,
    /// In hours a week. Both are multiples of five.
    least: i64,
    most: i64,
    /// In tenths.
    fte: i64,
    nights_so_far: i64,
    /// A day before the plan, and its shift.
    history: Vec<(i64, usize)>,
    leave: Vec<i64>,
    /// A day, what is wanted on it, and the weight. With none, it is a must.
    requests: Vec<(i64, usize, Option<i64>)>,
    rules: Vec<(Rule, Option<i64>)>,
}

#[derive(Debug)]
pub struct Ward {
    /// Of day 0, as days after a Friday.
    weekday: i64,
    /// The hours by which the clocks go forward on the Sunday after that Friday.
    clock_change: i64,
    /// The hour of the next day at which the night ends, which may be after noon.
    night_end: i64,
    /// By day, for the early shift and the night.
    demand: Vec<[i64; 2]>,
    staff: Vec<Person>,
    /// The first day on which a week starts.
    week_start: i64,
    has_long_weekend: bool,
    rest: i64,
    rest_before_leave: Option<i64>,
    leave_hours: Option<i64>,
    weeks_averaged: usize,
    has_overtime: bool,
    /// The widest spread of nights, and its weight.
    even_nights: Option<(i64, Option<i64>)>,
}

/// A rota's hours owed, its cost, and the people missing from each shift.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Outcome {
    pub owed: i64,
    pub cost: i64,
    pub missing: Vec<i64>,
}

fn weight(rng: &mut Rng) -> Option<i64> {
    rng.choice([None, Some(3), Some(40), Some(150)]).unwrap()
}

fn text(number: Option<i64>) -> String {
    number.map_or(String::new(), |number| number.to_string())
}

/// What so many breaches cost, or `None` if they are of a must.
fn priced(breaches: i64, weight: Option<i64>) -> Option<i64> {
    if breaches <= 0 { Some(0) } else { weight.map(|weight| weight * breaches) }
}

fn count<T>(items: impl Iterator<Item = T>) -> i64 {
    items.count() as i64
}

impl Person {
    fn random(rng: &mut Rng, days: i64) -> Person {
        let history =
            (-3..0).map(|day| (day, rng.usize(..8))).filter(|(_, shift)| [EARLY, NIGHT].contains(shift));
        Person {
            history: history.collect(),
            wage: rng.i64(8..14),
            least: rng.choice([0, 0, 10, 20]).unwrap(),
            most: rng.choice([20, 30, 60]).unwrap(),
            fte: rng.choice([10, 10, 5, 8]).unwrap(),
            nights_so_far: rng.i64(0..2),
            leave: (0..days).filter(|_| rng.usize(..8) == 0).collect(),
            requests: (0..rng.usize(..3)).map(|_| (rng.i64(0..days), rng.usize(..3), weight(rng))).collect(),
            rules: (0..rng.usize(1..5)).map(|_| (Rule::random(rng), weight(rng))).collect(),
        }
    }
}

impl Ward {
    pub fn random(rng: &mut Rng, people: usize, days: i64) -> Ward {
        Ward {
            weekday: rng.i64(-3..3),
            clock_change: rng.i64(-1..=1),
            night_end: rng.choice([8, 8, 14]).unwrap(),
            demand: (0..days).map(|_| [rng.i64(0..=people as i64), rng.i64(0..2)]).collect(),
            staff: (0..people).map(|_| Person::random(rng, days)).collect(),
            week_start: rng.i64(-6..4).max(0),
            has_long_weekend: rng.usize(..4) == 0,
            rest: rng.choice([0, 11, 11, 14]).unwrap(),
            rest_before_leave: rng.choice([None, Some(0), Some(12)]).unwrap(),
            leave_hours: rng.choice([None, Some(7)]).unwrap(),
            weeks_averaged: rng.usize(1..3),
            has_overtime: rng.bool(),
            even_nights: (people > 1 && rng.bool()).then(|| (rng.i64(0..2), weight(rng))),
        }
    }

    fn date(&self, day: i64) -> String {
        date([AUTUMN, 0, SPRING][(self.clock_change + 1) as usize] + self.weekday + day)
    }

    /// When the wall clock shows an hour of a day, in hours that really pass.
    fn moment(&self, day: i64, hour: i64) -> i64 {
        let wall = 24 * day + hour;
        if wall > 24 * (2 - self.weekday) + 2 { wall - self.clock_change } else { wall }
    }

    fn span(&self, day: i64, shift: usize) -> Range<i64> {
        let (start, end) = [(0, 0), (6, 14), (20, 24 + self.night_end)][shift];
        self.moment(day, start)..self.moment(day, end)
    }

    fn has_demand(&self, day: i64) -> bool {
        let on = |day: i64| self.demand.get(day as usize).copied().unwrap_or([0, 0]);
        on(day) != [0, 0] || (self.night_end > 12 && on(day - 1)[1] > 0)
    }

    pub fn plan(&self) -> Plan {
        let mut demand = "Date,E,N".to_owned();
        for (day, [early, night]) in (0..).zip(&self.demand) {
            demand += &format!("|{},{early},{night}", self.date(day));
        }
        let mut staff = "Name,Wage,Min hours,Max hours,FTE,N so far".to_owned();
        let mut requests = "Name,Date,Request,Weight".to_owned();
        let mut rules = self.common_rules();
        for (number, person) in self.staff.iter().enumerate() {
            let Person { wage, least, most, fte, nights_so_far, .. } = person;
            staff += &format!("|P{number},{wage},{least},{most},{fte}0%,{nights_so_far}");
            let history = person.history.iter().map(|&(day, shift)| (day, NAMES[shift], None));
            let leave = person.leave.iter().map(|&day| (day, "leave", None));
            let wishes = person.requests.iter().map(|&(day, shift, weight)| (day, NAMES[shift], weight));
            for (day, request, weight) in history.chain(leave).chain(wishes) {
                requests += &format!("|P{number},{},{request},{}", self.date(day), text(weight));
            }
            for (rule, weight) in &person.rules {
                rules += &format!("|{},P{number},{}", rule.line(), text(*weight));
            }
        }
        let shifts = &format!("Shift,From,To,Break|E,06:00,14:00,60|N,20:00,{:02}:00,", self.night_end);
        Plan::of(&[
            ("demand", &demand),
            ("staff", &staff),
            ("shifts", shifts),
            ("requests", &requests),
            ("rules", &rules),
        ])
    }

    fn common_rules(&self) -> String {
        let weekdays = ["Fri", "Sat", "Sun", "Mon", "Tue", "Wed", "Thu"];
        let lines = [
            Some("Rule,Value,Who,Weight".to_owned()),
            Some("time zone,Europe/London,,".to_owned()),
            Some(format!("cost of shortfall,{SHORTFALL},,")),
            Some(format!(
                "week starts,{},,",
                weekdays[(self.weekday + self.week_start).rem_euclid(7) as usize]
            )),
            Some(format!("rest between shifts,{},,", self.rest)),
            Some(format!("average hours over,{},,", self.weeks_averaged)),
            self.has_long_weekend.then(|| "weekend,Fri-Sun,,".into()),
            self.has_overtime.then(|| "overtime,2,,".into()),
            match self.rest_before_leave {
                None => Some("rest before leave,none,,".into()),
                Some(0) => None,
                Some(hours) => Some(format!("rest before leave,{hours},,")),
            },
            self.leave_hours.map(|hours| format!("leave hours,{hours},,")),
            self.even_nights.map(|(spread, weight)| format!("even N,{spread},,{}", text(weight))),
        ];
        lines.into_iter().flatten().collect::<Vec<_>>().join("|")
    }

    fn days(&self) -> i64 {
        self.demand.len() as i64
    }

    /// The runs of days that agree in a key.
    fn grouped(&self, first: i64, key: impl Fn(i64) -> Option<i64>) -> Vec<Range<i64>> {
        let days: Vec<i64> = (first..self.days()).filter(|&day| key(day).is_some()).collect();
        days.chunk_by(|&a, &b| key(a) == key(b)).map(|run| run[0]..run[run.len() - 1] + 1).collect()
    }

    fn weeks(&self) -> Vec<Range<i64>> {
        self.grouped(0, |day| Some((day - self.week_start).div_euclid(7)))
    }

    /// The days before the plan that are in the same week as the first of these.
    fn days_before(&self, week: &Range<i64>) -> Range<i64> {
        if week.start == 0 { -(-self.week_start).rem_euclid(7)..0 } else { 0..0 }
    }

    fn weekends(&self, first: i64) -> Vec<Range<i64>> {
        let weekdays = if self.has_long_weekend { 0..3 } else { 1..3 };
        let after_friday = |day: i64| self.weekday + day;
        self.grouped(first, |day| {
            weekdays.contains(&after_friday(day).rem_euclid(7)).then(|| after_friday(day).div_euclid(7))
        })
    }

    /// Every legal rota.
    pub fn outcomes(&self) -> Vec<Outcome> {
        let mut rosters: Vec<([i64; 2], Vec<Vec<usize>>)> = vec![([0, 0], vec![])];
        for person in &self.staff {
            let priced = |shifts: Vec<usize>| {
                let row = Row { ward: self, person, shifts: &shifts };
                Some(([row.owed(), row.cost()?], shifts))
            };
            let rows: Vec<_> = words(NAMES.len(), self.demand.len()).filter_map(priced).collect();
            let pairs = rosters.iter().flat_map(|roster| rows.iter().map(move |row| (roster, row)));
            rosters = pairs
                .map(|((sums, rows), (more, row))| {
                    ([sums[0] + more[0], sums[1] + more[1]], [&rows[..], std::slice::from_ref(row)].concat())
                })
                .collect();
        }
        let outcome = |([owed, cost], rows): &([i64; 2], Vec<Vec<usize>>)| {
            let (missing, hours): (Vec<i64>, Vec<i64>) = self.shortfalls(rows).unzip();
            let shortfall = SHORTFALL * hours.iter().sum::<i64>();
            Some(Outcome { owed: *owed, cost: cost + shortfall + self.unevenness(rows)?, missing })
        };
        rosters.iter().filter_map(outcome).collect()
    }

    /// For each shift of each day: the people missing, and their hours.
    fn shortfalls(&self, rows: &[Vec<usize>]) -> impl Iterator<Item = (i64, i64)> {
        let shifts = (0..self.demand.len()).flat_map(|day| [(day, EARLY), (day, NIGHT)]);
        shifts.map(|(day, shift)| {
            let present = count(rows.iter().filter(|row| row[day] == shift));
            let missing = (self.demand[day][shift - 1] - present).max(0);
            (missing, missing * count(self.span(day as i64, shift)))
        })
    }

    /// The most by which somebody's nights exceed their share at the lowest rate of anybody, rounded up.
    fn unevenness(&self, rows: &[Vec<usize>]) -> Option<i64> {
        let Some((widest, weight)) = self.even_nights else { return Some(0) };
        let share = |person: &Person| {
            let is_barred = person.rules.iter().any(|rule| matches!(rule, (Rule::Most(0), None)));
            if is_barred { 0 } else { person.fte * (self.days() - person.leave.len() as i64) }
        };
        let nights = |person: &Person, row: &[usize]| {
            person.nights_so_far + count(row.iter().filter(|&&shift| shift == NIGHT))
        };
        let counted: Vec<_> = self
            .staff
            .iter()
            .zip(rows)
            .map(|(person, row)| (share(person), nights(person, row)))
            .filter(|&(share, _)| share > 0)
            .collect();
        let excess = |(share, nights): &(i64, i64), (other_share, other_nights): &(i64, i64)| {
            nights - other_nights * share / other_share
        };
        let spread =
            counted.iter().flat_map(|person| counted.iter().map(move |other| excess(person, other))).max();
        priced(spread.unwrap_or(0) - widest, weight)
    }
}

/// One person's shifts.
struct Row<'a> {
    ward: &'a Ward,
    person: &'a Person,
    shifts: &'a [usize],
}

impl Row<'_> {
    fn cost(&self) -> Option<i64> {
        let Row { person, .. } = self;
        let is_leave_kept =
            person.leave.iter().all(|&day| !self.is_worked(day, 0) && self.is_rested_for(day));
        (is_leave_kept && self.is_rested()).then_some(())?;
        let is_refused =
            |day, shift| if shift == OFF { self.is_worked(day, 0) } else { self.on(day) != shift };
        let refused =
            person.requests.iter().map(|&(day, shift, weight)| priced(is_refused(day, shift).into(), weight));
        let broken =
            person.rules.iter().map(|&(rule, weight)| priced(self.breaches(rule, weight.is_none()), weight));
        let paid_hours = self.paid(self.plan_days()) + self.overtime()?;
        Some(person.wage * paid_hours + refused.chain(broken).sum::<Option<i64>>()?)
    }

    fn plan_days(&self) -> Range<i64> {
        0..self.ward.days()
    }

    /// The first day of which anything is known.
    fn first(&self) -> i64 {
        if self.person.history.is_empty() { 0 } else { -BEFORE }
    }

    fn on(&self, day: i64) -> usize {
        let earlier = self.person.history.iter().find(|earlier| earlier.0 == day).map(|earlier| earlier.1);
        usize::try_from(day).map_or(earlier.unwrap_or(OFF), |day| self.shifts[day])
    }

    /// Whether that shift is worked, or with none any shift.
    fn works(&self, shift: Option<usize>, day: i64) -> bool {
        shift.map_or(self.on(day) != OFF, |shift| self.on(day) == shift)
    }

    /// Whether a shift starts on the date, or one from a first day on is under way at its noon.
    fn is_worked(&self, day: i64, first: i64) -> bool {
        self.works(None, day) || (day > first && self.on(day - 1) == NIGHT && self.ward.night_end > 12)
    }

    fn paid(&self, days: Range<i64>) -> i64 {
        days.map(|day| count(self.ward.span(day, self.on(day))) - UNPAID[self.on(day)]).sum()
    }

    /// The hours of the shifts that start on these days.
    fn spans(&self, days: Range<i64>) -> Vec<Range<i64>> {
        days.filter(|&day| self.works(None, day)).map(|day| self.ward.span(day, self.on(day))).collect()
    }

    /// The hours too many in so many days from a moment, without those that the history alone has.
    fn excess_from(&self, start: i64, days: i64, most: i64) -> i64 {
        let within = |day: i64| {
            let hours =
                self.ward.span(day, self.on(day)).filter(|hour| (start..start + 24 * days).contains(hour));
            count(hours).min(self.paid(day..day + 1))
        };
        let left = (most - (-BEFORE..0).map(within).sum::<i64>()).max(0);
        (self.plan_days().map(within).sum::<i64>() - left).max(0)
    }

    fn is_rested(&self) -> bool {
        let spans = self.spans(-BEFORE..self.ward.days());
        spans.windows(2).all(|pair| pair[1].start < 0 || pair[1].start - pair[0].end >= self.ward.rest)
    }

    fn is_rested_for(&self, leave: i64) -> bool {
        let spans = self.spans(0..leave);
        self.ward
            .rest_before_leave
            .is_none_or(|hours| spans.iter().all(|span| span.end + hours <= self.ward.moment(leave, 0)))
    }

    /// For each block of weeks: the hours paid, the least and the most.
    fn contracts(&self) -> Vec<[i64; 3]> {
        let Row { ward, person, .. } = self;
        let less_leave = |weekly: i64, sevenths: i64, week: &Range<i64>| {
            let leave = count(person.leave.iter().filter(|&day| week.contains(day) && ward.has_demand(*day)));
            (weekly * sevenths - 7 * leave.min(5) * ward.leave_hours.unwrap_or(weekly / 5)).max(0)
        };
        let known = |week: &Range<i64>| {
            count(ward.days_before(week).filter(|_| self.first() < 0).chain(week.clone()))
        };
        let of_block = |weeks: &[Range<i64>]| {
            let done = self.paid(ward.days_before(&weeks[0]));
            let least: i64 = weeks.iter().map(|week| less_leave(person.least, known(week), week)).sum();
            let most: i64 = weeks.iter().map(|week| less_leave(person.most, 7, week)).sum();
            let paid = weeks.iter().map(|week| self.paid(week.clone())).sum();
            [paid, (least + 6) / 7 - done, (most / 7 - done).max(0)]
        };
        ward.weeks().chunks(ward.weeks_averaged).map(of_block).collect()
    }

    fn owed(&self) -> i64 {
        self.contracts().iter().map(|[paid, least, _]| (least - paid).max(0)).sum()
    }

    /// The hours above the contract, or `None` if it is broken.
    fn overtime(&self) -> Option<i64> {
        self.contracts()
            .iter()
            .map(|[paid, _, most]| priced(paid - most, self.ward.has_overtime.then_some(1)))
            .sum()
    }

    /// How many days up to this one have a property, without a gap.
    fn run_to(&self, day: i64, has: impl Fn(i64) -> bool) -> i64 {
        count((self.first()..=day).rev().take_while(|&day| has(day)))
    }

    /// A run that reaches back to the first day known is exempt.
    fn missing_from_runs(&self, fewest: i64, has: impl Fn(i64) -> bool) -> i64 {
        let ended = self.plan_days().filter(|&day| !has(day)).map(|day| (day, self.run_to(day - 1, &has)));
        ended
            .filter(|&(day, run)| run > 0 && day - run > self.first())
            .map(|(_, run)| (fewest - run).max(0))
            .sum()
    }

    fn had_night_within(&self, days: i64, day: i64) -> bool {
        (day - days..day).any(|day| self.on(day) == NIGHT)
    }

    fn ends_match(&self, pattern: &str, day: i64) -> bool {
        let fits =
            |word: &str, day: i64| word == NAMES[self.on(day)] || (word == "work" && self.works(None, day));
        pattern.rsplit(' ').zip(0..).all(|(word, back)| day - back >= self.first() && fits(word, day - back))
    }

    fn longest_rest(&self, week: &Range<i64>) -> i64 {
        let spans = self.spans(-1..self.ward.days());
        let is_free: Vec<bool> = (self.ward.moment(week.start, 0)..self.ward.moment(week.end, 0))
            .map(|hour| !spans.iter().any(|span| span.contains(&hour)))
            .collect();
        is_free.split(|is_free| !is_free).map(|rest| rest.len() as i64).max().unwrap_or(0)
    }

    fn breaches(&self, rule: Rule, is_must: bool) -> i64 {
        let days = self.plan_days();
        let weeks = self.ward.weeks().into_iter();
        let worked =
            |shift: Option<usize>, days: Range<i64>| count(days.filter(|&day| self.works(shift, day)));
        let weekends = self.ward.weekends(0);
        let dates_worked = |days: &Range<i64>| count(days.clone().filter(|&day| self.is_worked(day, 0)));
        let are_worked: Vec<bool> = weekends.iter().map(|weekend| dates_worked(weekend) > 0).collect();
        let is_night = |day: i64| self.on(day) == NIGHT;
        match rule {
            Rule::MostAWeek(shift, most) => {
                let left = |week: &Range<i64>| (most - worked(shift, self.ward.days_before(week))).max(0);
                weeks.map(|week| (worked(shift, week.clone()) - left(&week)).max(0)).sum()
            }
            Rule::MostInARow(shift, most) => {
                count(days.filter(|&day| self.run_to(day, |day| self.works(shift, day)) > most))
            }
            Rule::FewestInARow(shift, fewest) => self.missing_from_runs(fewest, |day| self.works(shift, day)),
            Rule::FewestOffInARow(fewest) => self.missing_from_runs(fewest, |day| self.on(day) == OFF),
            Rule::Most(most) => worked(Some(NIGHT), days) - most,
            Rule::Fewest(fewest) => fewest - worked(Some(NIGHT), days),
            Rule::OffAfterNight(gap) => {
                let is_new_work = |day: i64| self.works(None, day) && !(is_night(day) && is_night(day - 1));
                count(days.filter(|&day| is_new_work(day) && self.had_night_within(gap, day)))
            }
            Rule::BetweenNights(gap) => {
                count(days.filter(|&day| is_night(day) && self.had_night_within(gap, day)))
            }
            Rule::Never(pattern) => count(days.filter(|&day| self.ends_match(pattern, day))),
            Rule::MostHoursAWeek(most) => {
                let left = |week: &Range<i64>| (most - self.paid(self.ward.days_before(week))).max(0);
                weeks.map(|week| (self.paid(week.clone()) - left(&week)).max(0)).sum()
            }
            Rule::MostHours(most) => self.paid(days) - most,
            Rule::MostHoursIn { days, most } if is_must => (-24 * days..24 * (self.ward.days() + 1))
                .map(|start| self.excess_from(start, days, most))
                .sum(),
            Rule::MostHoursIn { days: length, most } => {
                let worked = (-BEFORE..days.end).filter(|&day| self.works(None, day));
                let starts = worked.map(|day| self.ward.span(day, self.on(day)).start + UNPAID[self.on(day)]);
                starts.map(|start| self.excess_from(start, length, most)).sum()
            }
            Rule::FewestHours(fewest) => fewest - self.paid(days),
            Rule::WeeklyRest(hours) => {
                count(weeks.filter(|week| count(week.clone()) == 7 && self.longest_rest(week) < hours))
            }
            Rule::MostWeekends(most) => count(are_worked.iter().filter(|&&is_worked| is_worked)) - most,
            Rule::WeekendsInARow(most) => {
                let first_day = |mut weekend: Range<i64>| weekend.find(|&day| self.is_worked(day, -BEFORE));
                let first_days: Vec<_> = self.ward.weekends(-BEFORE).into_iter().map(first_day).collect();
                let too_many =
                    first_days.split(Option::is_none).flat_map(|run| run.iter().skip(most as usize));
                count(too_many.filter(|&&day| day >= Some(0)))
            }
            Rule::WholeWeekends => count(
                weekends
                    .into_iter()
                    .filter(|weekend| (1..count(weekend.clone())).contains(&dates_worked(weekend))),
            ),
            Rule::SameShift => {
                let shifts = |week: Range<i64>| {
                    week.map(|day| self.on(day)).filter(|&shift| shift != OFF).collect::<Vec<_>>()
                };
                weeks.map(|week| count(shifts(week).windows(2).filter(|pair| pair[0] != pair[1]))).sum()
            }
        }
    }
}
