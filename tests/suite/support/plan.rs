//! Plans as folders of CSV files, and random ones.

use fastrand::Rng;
use gramsat::{Model, ReadOptions};

use super::{Desk, Run};

/// Each sheet's name and text.
#[derive(Clone, Debug, Default)]
pub struct Plan(pub Vec<(&'static str, String)>);

/// Day 0 is Friday 5 February 2027, so that a short plan has a weekend.
pub fn date(day: i64) -> String {
    (chrono::NaiveDate::from_ymd_opt(2027, 2, 5).unwrap() + chrono::TimeDelta::days(day)).to_string()
}

/// The days from day 0 to the Fridays before London's clocks go forward and back.
pub const SPRING: i64 = 49;
pub const AUTUMN: i64 = 266;

impl Plan {
    /// A random plan, moved so that its first weekend may have a change of the clocks.
    pub fn in_any_season(mut self, rng: &mut Rng) -> Plan {
        let later = rng.choice([0, SPRING, AUTUMN]).unwrap();
        for (_, text) in &mut self.0 {
            *text = text.replace("time zone,UTC", "time zone,Europe/London");
            for day in (-3..12).rev() {
                *text = text.replace(&date(day), &date(day + later));
            }
        }
        self
    }

    pub fn with(mut self, sheet: &'static str, text: impl Into<String>) -> Plan {
        self.0.retain(|(name, _)| *name != sheet);
        self.0.push((sheet, text.into()));
        self
    }

    /// From each sheet's name and its lines, with `|` between them.
    pub fn of(sheets: &[(&'static str, &str)]) -> Plan {
        Plan(sheets.iter().map(|&(name, lines)| (name, lines.replace('|', "\n"))).collect())
    }

    /// Solves it in a folder called `plan`.
    pub fn solve(&self, desk: &Desk, flags: &str) -> Run {
        self.write(desk, "plan");
        desk.sh(&format!("gramsat solve plan --threads 1 --time-limit 600 {flags}"))
    }

    /// What `--json` prints, once the cost is proved the least.
    #[track_caller]
    pub fn solved(&self) -> serde_json::Value {
        let answer = self.solve(&Desk::new(), "--json").exits(0).json();
        assert_eq!(answer["status"], "optimal", "{self:#?}");
        answer
    }

    pub fn write(&self, desk: &Desk, folder: &str) {
        _ = std::fs::remove_dir_all(desk.path(folder));
        std::fs::create_dir(desk.path(folder)).unwrap();
        for (name, text) in &self.0 {
            desk.write(&format!("{folder}/{name}.csv"), text);
        }
    }

    pub fn read(&self) -> gramsat::Result<Model> {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in &self.0 {
            std::fs::write(folder.path().join(format!("{name}.csv")), text).unwrap();
        }
        gramsat::read(folder.path(), &ReadOptions::default())
    }

    /// With every kind of rule and request, most of them soft so that rosters exist.
    pub fn random(rng: &mut Rng, people: usize, days: i64, is_named: bool) -> Plan {
        let activities = if rng.bool() { &["A"][..] } else { &["A", "B"] };
        let plan = Plan::default()
            .with("demand", demand(rng, days, activities, is_named))
            .with("staff", staff(rng, people, activities))
            .with("requests", requests(rng, people, days, is_named))
            .with("rules", rules(rng, people, is_named));
        let night = pick(rng, &["22:00,06:00", "20:00,08:00"]);
        if is_named { plan.with("shifts", format!("Shift,From,To\nE,06:00,14:00\nN,{night}")) } else { plan }
    }
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn demand(rng: &mut Rng, days: i64, activities: &[&str], is_named: bool) -> String {
    let (title, times): (_, &[&str]) = match rng.usize(..3) {
        1.. if is_named => ("Shift", &["E", "N"]),
        0 => ("From,To", &["00:00,07:00", "07:00,21:00", "21:00,00:00"]),
        1 => ("From,To", &["08:00,11:00", "11:00,16:00"]),
        _ => ("From,To", &["18:00,22:00", "22:00,03:00"]),
    };
    let mut lines = vec![format!("Date,{title},{}", activities.join(","))];
    for (day, time) in (0..days).flat_map(|day| times.iter().map(move |time| (day, time))) {
        let counts: Vec<_> =
            activities.iter().map(|_| pick(rng, &["0", "0", "1", "1", "2", "1..2", "0..1"])).collect();
        lines.push(format!("{},{time},{}", date(day), counts.join(",")));
    }
    lines.join("\n")
}

fn staff(rng: &mut Rng, people: usize, activities: &[&str]) -> String {
    let person = |number| {
        let skill = if rng.usize(..4) == 0 { pick(rng, activities) } else { "" };
        let (least, most) = (pick(rng, &["", "", "4"]), pick(rng, &["", "10", "17.5", "40"]));
        format!("\nP{number},{skill},{least},{most},{}", pick(rng, &["10", "12.5", "9.99"]))
    };
    "Name,Skills,Min hours,Max hours,Wage".to_owned() + &(0..people).map(person).collect::<String>()
}

fn requests(rng: &mut Rng, people: usize, days: i64, is_named: bool) -> String {
    let count = rng.usize(..6);
    let request = |_| {
        let wishes = ["off", "leave", "work", "A", "available", "N", "not N", "\"E, N\""];
        let wish = pick(rng, &wishes[..if is_named { wishes.len() } else { 5 }]);
        let times = if wish.contains('N') {
            ","
        } else {
            pick(rng, &[",", ",", "09:00,11:00", "23:00,02:00", "01:00,05:00", "08:00,14:00"])
        };
        let is_history = ["off", "work", "N"].contains(&wish);
        let day = date(rng.i64(if is_history { -3 } else { 0 }..days));
        let weight = if wish == "available" { "" } else { pick(rng, &["", "7", "30", "200", "1.25"]) };
        format!("\nP{},{day},{wish},{times},{weight}", rng.usize(..people))
    };
    "Name,Date,Request,From,To,Weight".to_owned() + &(0..count).map(request).collect::<String>()
}

fn rules(rng: &mut Rng, people: usize, is_named: bool) -> String {
    const ALWAYS_HARD: &[&str] = &[
        "rest between shifts,2",
        "rest between shifts,20",
        "rest between shifts,30",
        "overtime,1.5",
        "longest shift,9",
        "cost of shortfall,25",
        "cost of shortfall,25",
        "rest between shifts,0",
        "week starts,Sun",
        "weekend,Fri-Sun",
        "average hours over,2",
        "leave hours,6",
        "rest before leave,3",
    ];
    const CHOSEN: &[&str] = &[
        "shortest shift,2",
        "shortest task,2",
        "break after,3",
        "break after,4\nbreak length,60",
        "start step,120",
        "break after,3\nsecond break after,6",
        "break after,4\nshortest stretch,2",
        "break after,3\npaid breaks,yes",
        "split shifts,1..3",
        "split shifts,2..4,,7",
    ];
    const WEIGHTED: &[&str] = &[
        "most days a week,2",
        "most days in a row,1",
        "most days in a row,2",
        "fewest days in a row,2",
        "fewest days in a row,3",
        "fewest days off in a row,2",
        "most weekends,0",
        "most weekends,1",
        "whole weekends,yes",
        "on duty,1",
        "apart,",
        "beside,P0",
        "even hours,3",
        "even weekends,0",
        "never,work off work",
        "never,work{2} off{2}",
        "most hours a week,12",
        "most hours,20",
        "most hours in 2 days,11",
        "most hours in 1 day,7.5",
        "fewest hours,5",
        "weekly rest,40",
        "most weekends in a row,1",
    ];
    const NAMED: &[&str] = &[
        "most N,1",
        "most N in a row,1",
        "even N,0",
        "fewest N,1",
        "most N a week,1",
        "fewest N in a row,2",
        "days off after N,2",
        "days between N,2",
        "same shift all week,yes",
        "never,N E | E off N",
    ];
    let mut lines: Vec<String> = vec![];
    for _ in 0..rng.usize(..7) {
        let line = match rng.usize(..5) {
            0 => pick(rng, ALWAYS_HARD).into(),
            1 if !is_named => pick(rng, CHOSEN).into(),
            kind => {
                let rule = pick(rng, if kind == 1 { NAMED } else { WEIGHTED });
                let who = if rule == "apart," || rng.bool() {
                    String::new()
                } else {
                    format!("P{}", rng.usize(..people))
                };
                format!("{rule},{who},{}", pick(rng, &["", "3", "40", "0.5"]))
            }
        };
        lines.extend((!lines.contains(&line)).then_some(line));
    }
    format!("Rule,Value,Who,Weight\ntime zone,UTC\n{}", lines.join("\n"))
}
