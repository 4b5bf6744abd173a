//! Plans: what their rules mean, and what their mistakes are told.

use fastrand::Rng;
use gramsat::{Model, Status};

use crate::support::plan::{Plan, date};
use crate::support::{Desk, for_seeds, seeded_search, words};

/// `check` compares the instance's verdict with the audit of the plan's own rules, and fails if only the instance
/// accepts. If only the audit does, the breach is in the instance's words.
fn cost(model: &Model, rows: &[Vec<String>], plan: &Plan) -> Option<i64> {
    let verdict = gramsat::check(model, rows).unwrap_or_else(|error| panic!("{error}\n{rows:?}\n{plan:#?}"));
    let stray = verdict.violations.iter().find(|own| own.message.contains("is broken"));
    assert!(stray.is_none(), "{stray:?}\n{rows:?}\n{plan:#?}");
    verdict.cost
}

/// Through a CSV file, which gives a row the symbols of its days and its tally.
fn completed(model: &Model, header: &str, rows: &[Vec<String>], desk: &Desk) -> Vec<Vec<String>> {
    let length = header.matches(',').count();
    let lines = rows.iter().enumerate().map(|(row, cells)| format!("\nP{row},{}", cells[..length].join(",")));
    desk.write("roster.csv", header.to_owned() + &lines.collect::<String>());
    gramsat::read_solution(model, desk.path("roster.csv")).unwrap()
}

fn header(length: usize) -> String {
    (1..=length).fold("name".into(), |header, at| format!("{header},{at}"))
}

fn shown_symbols(model: &Model) -> Vec<&String> {
    model.alphabet().iter().filter(|name| !name.starts_with("weekend") && !name.ends_with('_')).collect()
}

#[test]
fn small_wards_against_brute_force() {
    let desk = Desk::new();
    for_seeds(40, |rng| {
        let plan = Plan::random(rng, 2, 3, true);
        let model = plan.read().unwrap_or_else(|error| panic!("{error}\n{plan:#?}"));
        let symbols = shown_symbols(&model);
        if symbols.len() > 3 {
            return;
        }
        let roster = |cells: Vec<usize>| {
            let rows: Vec<Vec<String>> =
                cells.chunks(3).map(|row| row.iter().map(|&own| symbols[own].clone()).collect()).collect();
            completed(&model, &header(3), &rows, &desk)
        };
        let least = words(3, 6).filter_map(|cells| cost(&model, &roster(cells), &plan)).min();
        let outcome = gramsat::solve(&model, &seeded_search(), |_| {}).unwrap();
        assert_eq!(outcome.objective, least, "{plan:#?}");
        assert_eq!(outcome.status, if least.is_some() { Status::Optimal } else { Status::Infeasible });
    });
}

/// Overwrites a short run, or moves a day.
fn disturb(rng: &mut Rng, rows: &mut [Vec<String>], symbols: &[&String], length: usize, day: usize) {
    let (row, at) = (rng.usize(..rows.len()), rng.usize(..length));
    let (source, from) = (rows[rng.usize(..rows.len())].clone(), rng.usize(..length / day) * day);
    let (symbol, to) = (symbols[rng.usize(..symbols.len())], at / day * day);
    match rng.usize(..3) {
        0 => rows[row][at..length.min(at + rng.usize(1..=1 + day / 4))].fill(symbol.clone()),
        1 => rows[row][to..length.min(to + day)].fill("off".into()),
        _ => (to..length.min(to + day)).for_each(|own| rows[row][own] = source[from + own - to].clone()),
    }
}

#[test]
fn the_instance_and_the_audit_agree_on_longer_plans() {
    let (desk, valid) = (Desk::new(), std::cell::Cell::new(0));
    for_seeds(70, |rng| {
        let (days, is_named) = (rng.i64(2..11), rng.bool());
        let plan = Plan::random(rng, 3, days, is_named).in_any_season(rng);
        let model = plan.read().unwrap_or_else(|error| panic!("{error}\n{plan:#?}"));
        let options = seeded_search();
        let stop = options.stop.clone();
        let outcome =
            gramsat::solve(&model, &options, |now| now.rows.into_iter().for_each(|_| stop.request()));
        let outcome = outcome.unwrap_or_else(|error| panic!("{error}\n{plan:#?}"));
        let Some(first) = outcome.rows.first() else { return };
        let length = first.iter().filter(|name| !name.starts_with("weekend")).count();
        let (mut rows, day) = (outcome.rows, if is_named { 1 } else { length / days as usize });
        for _ in 0..40 {
            let mut changed = rows.clone();
            disturb(rng, &mut changed, &shown_symbols(&model), length, day);
            changed = completed(&model, &header(length), &changed, &desk);
            if cost(&model, &changed, &plan).is_some() {
                valid.set(valid.get() + usize::from(changed != rows));
                rows = changed;
            }
        }
    });
    assert!(valid.get() > 200, "{}", valid.get());
}

pub fn kiosk() -> Plan {
    let day = date(0);
    Plan::default()
        .with("demand", format!("Date,From,To,Till\n{day},09:00,13:00,1\n{day},13:00,17:00,2"))
        .with("staff", "Name,Wage\nA,10\nB,12.50")
}

#[test]
fn costs_are_money_and_too_few_staff_leave_work_unfilled() {
    let answer = kiosk().solved();
    assert_eq!(answer["cost"], 8.0 * 10.0 + 4.0 * 12.5);
    let first = r#"{"name":"A","start":"2027-02-05T09:00","end":"2027-02-05T17:00","activity":"Till"}"#;
    assert_eq!(
        (answer["shifts"][0].to_string().as_str(), answer["unfilled"].to_string().as_str()),
        (first, "[]")
    );

    let alone = kiosk().with("staff", "Name,Wage\nA,10").with("rules", "Rule,Value\ncost of shortfall,11");
    let answer = alone.solved();
    assert_eq!(answer["cost"], 80.0 + 44.0);
    let unfilled = r#"[{"start":"2027-02-05T13:00","end":"2027-02-05T17:00","activity":"Till","people":1}]"#;
    assert_eq!(answer["unfilled"].to_string(), unfilled);
    // At less than the wage, nobody is worth calling in.
    assert_eq!(alone.with("rules", "Rule,Value\ncost of shortfall,9").solved()["cost"], 12.0 * 9.0);
}

#[test]
fn filling_comes_before_any_weight() {
    let plan = kiosk().with("requests", format!("Name,Date,Request,Weight\nB,{},off,1000000", date(0)));
    assert_eq!(plan.solved()["cost"], 1_000_130.0);
}

#[test]
fn people_with_no_wage_get_no_needless_hours() {
    let answer = kiosk().with("staff", "Name\nA\nB\nC\nD").solved();
    let cells = answer["rows"].as_array().unwrap().iter().flat_map(|row| row.as_array().unwrap());
    assert_eq!((cells.filter(|cell| *cell == "Till").count(), answer["cost"].as_f64()), (12, Some(0.0)));
}

#[test]
fn breaks_overtime_and_history() {
    let plan = kiosk().with("demand", format!("Date,From,To,Till\n{},20:00,04:00,1", date(0)));
    let rules =
        "Rule,Value\nbreak after,6\nbreak length,60\novertime,1.5\ncost of shortfall,100\nshortest shift,7";
    let plan = plan.with("staff", "Name,Wage,Max hours\nA,10,5").with("rules", rules);
    assert_eq!(plan.solved()["cost"], 70.0 + 2.0 * 5.0 + 100.0);
    let history = format!("Name,Date,Request,From,To\nA,{},work,23:00,10:00", date(-1));
    assert_eq!(plan.with("requests", history).solved()["shifts"][0]["start"], "2027-02-05T21:00");
}

#[test]
fn a_mistake_names_its_cell_and_the_fix() {
    let day = date(0);
    for (sheet, text, message) in [
        (
            "staff",
            "Name,Wgae\nA,10",
            "staff.csv: line 1: cell B1: there is no column `Wgae`; did you mean `Wage`?",
        ),
        (
            "staff",
            "Name,Skills\nA,Tll",
            "cell B2: `Tll` is no activity on the Demand sheet; did you mean `Till`?",
        ),
        ("staff", "Name,Wage\nA,12,50", "cell C2: `50` has no heading"),
        ("staff", "Name,Wage\nA,#DIV/0!", "cell B2: `#DIV/0!` is a spreadsheet's error"),
        ("staff", "Name,Wage\nA,about 12", "cell B2: `about 12` is not an amount of money"),
        ("staff", "Name\nA\n a ", "cell A3: `a` is listed twice"),
        ("staff", "Name,Min hours,Max hours\nA,30,20", "cell B2: the least, 30 hours, is above"),
        ("rule", "Rule,Value\napart,", "a plan has no file `rule`; did you mean `Rules`?"),
        (
            "rules",
            "Rule,Value\nlongest shfit,8",
            "cell A2: there is no rule `longest shfit`; did you mean `longest shift`?",
        ),
        ("rules", "Rule,Value,Weight\nlongest shift,8,5", "cell C2: `longest shift` cannot have a weight"),
        ("rules", "Rule,Value,Who\non duty,1,keys", "cell C2: `keys` is no name or tag"),
        ("rules", "Rule,Value\nnever,work of work", "did you mean `off`?"),
        ("rules", "Rule,Value\nweek starts,Mnday", "cell B2: `Mnday`"),
        ("rules", "Rule,Value\nfirst day,2027-02-05\nlast day,2027-02-01", "cell B3"),
        ("staff", "Name,FTE\nA,half", "cell B2: `half`"),
        ("requests", &format!("Name,Date,Request,Weight\nA,{day},available,5"), "cell D2"),
        ("requests", &format!("Name,Date,Until,Request\nA,{day},{},off", date(-2)), "cell C2"),
        (
            "rules",
            "Rule,Value\nlongest shift,4\nshortest shift,5",
            "cell B3: 5 hours is more than the longest",
        ),
        ("rules", "Rule,Value\ntime step,60\nbreak after,4", "cell B3: a break of 30 minutes does not fit"),
        ("rules", "Rule,Value\ntime step,45", "cell B2: 13:00 does not fit steps of 45 minutes"),
        ("requests", &format!("Name,Date,Request\nA,{day},of"), "cell C2: `of` is not off, work"),
        (
            "requests",
            &format!("Name,Date,Request\nZed,{day},off"),
            "cell A2: `Zed` is not on the Staff sheet",
        ),
        ("requests", "Name,Date,Request\nA,5 Feb,off", "cell B2: `5 Feb` is not a whole date"),
        ("demand", "Date,From,To,Till\n05/02/2027,9:00,17:00,1", "5 February 2027 or 2 May 2027"),
    ] {
        let error = kiosk().with(sheet, text).read().map(drop).expect_err(text).to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn sheets_as_people_save_them() {
    let plan = kiosk()
        .with("staff", "Staff, week 5;;\n WAGE (€/h) ;name;Notes\n10,00 €;A;\n12,50;\"B, junior\";new\n;;")
        .with("rules", "who,VALUE,Rule\n\"B, junior\",7:30,Longest  Shift\n,13/02/2027,");
    let totalled = kiosk()
        .with("staff", "Name,Wage,Max hours\n,(EUR),(h)\nA,EUR 10/h,4E+01\nB,R$12.50,40\nTotal,22.5,80");
    assert_eq!(totalled.solved()["cost"], 130.0);
    let error = plan.read().unwrap_err().to_string();
    assert!(error.contains("rules.csv: line 3: cell C3: `Rule` is empty"), "{error}");
    assert_eq!(
        plan.with("rules", "who,VALUE,Rule\n\"B, junior\",7:30,Longest  Shift").solved()["cost"],
        130.0
    );
}

#[test]
fn a_converted_plan_and_its_formula_have_the_same_optimum() {
    let desk = Desk::new();
    kiosk().write(&desk, "plan");
    let objective = &kiosk().solved()["objective"];
    desk.sh("gramsat convert plan -o plan.json; cat plan.json").exits(0).says("Shift -> Work[len 3..8]");
    assert_eq!(
        &desk.sh("gramsat solve plan.json --json --method plain").exits(0).json()["objective"],
        objective
    );
    for format in ["cnf", "opb", "wcnf", "lp", "asp"] {
        desk.sh(&format!("gramsat encode plan -o plan.{format}")).exits(0);
    }
    desk.sh("gramsat solve plan -o plan/staff.csv").exits(1).says("is an input");
}

#[test]
fn new_plans_solve() {
    let desk = Desk::new();
    for (kind, sample, file) in [
        ("shop", "bookshop", "a.xlsx"),
        ("ward", "care-home", "b.xlsx"),
        ("ward", "care-home", "c"),
        ("on-call", "on-call", "d.xlsx"),
    ] {
        desk.sh(&format!("gramsat new {file} --kind {kind}")).exits(0);
        desk.sh(&format!("gramsat new {file}")).exits(1).says("will not be overwritten");
        let undated = |path: &str| {
            let model = gramsat::read(desk.path(path), &Default::default()).unwrap();
            assert_eq!(model.warnings(), [""; 0]);
            let mut instance: serde_json::Value =
                serde_json::from_str(&gramsat::instance_json(&model)).unwrap();
            (instance["minimize"].take(), instance["constraints"].as_array_mut().unwrap().pop())
        };
        assert_eq!(undated(file), undated(&format!("instances/{sample}")));
    }
    desk.sh("gramsat solve b.xlsx -o rota.xlsx && gramsat check b.xlsx rota.xlsx")
        .exits(0)
        .says("optimal")
        .says("valid");
}

#[test]
fn counting_says_what_would_mend_it() {
    let desk = Desk::new();
    let week = serde_json::json!({
        "alphabet": ["till", "off"], "length": 48, "rows": 3, "clock": {"minutes": 60},
        "constraints": [{"among": {"symbols": ["till"], "max": 6}, "every": {"length": 24}}, {"demand": {"till": 1}}],
    });
    desk.write("week.json", week.to_string()).write("brief.csv", "time,Till\n12:00,1\n13:00,1");
    desk.sh("gramsat solve week.json").exits(3).says("48 hours are needed, and the contracts allow 36");
    desk.sh("gramsat solve brief.csv")
        .exits(3)
        .says("the shortest shift is 3¼ hours, and it is open for 2 hours");

    kiosk().with("staff", "Name,Wage,Max hours\nA,10,4\nB,10,5").write(&desk, "plan");
    desk.sh("gramsat solve plan")
        .exits(0)
        .says("12 hours are needed, and the contracts allow 9")
        .says("3 hours unfilled");
    let days: String = (0..7).map(|day| format!("\n{},09:00,17:00,1", date(day))).collect();
    let plan =
        kiosk().with("demand", format!("Date,From,To,Till{days}")).with("staff", "Name,Min hours\nA,40");
    plan.clone().with("rules", "Rule,Value\nmost days a week,4").write(&desk, "plan");
    desk.sh("COLUMNS=200 gramsat solve plan").exits(0).says("so 8 hours owed");
    plan.with("rules", "Rule,Value\nmost days a week,4\nfewest hours,40").write(&desk, "plan");
    desk.sh("COLUMNS=200 gramsat solve plan").exits(3).says("A must work 40 hours").says("can work 32 hours");
}
