//! What each rule, column and layout of a plan means: alone with a known cost, and together against brute force.
//!
//! Unless a test says otherwise, a shift costs 80 from A and 160 from B, and an unfilled hour costs 100.

use crate::support::plan::Plan;
use crate::support::ward::{Outcome, Ward};
use crate::support::{for_seeds, seeded_search};

#[test]
fn rules_together_against_brute_force() {
    let solvable = std::cell::Cell::new(0);
    for_seeds(400, |rng| {
        let (people, days) = if rng.bool() { (2, rng.i64(3..6)) } else { (1, rng.i64(7..10)) };
        let ward = Ward::random(rng, people, days);
        let model = ward.plan().read().unwrap_or_else(|error| panic!("{error}\n{:#?}", ward.plan()));
        let outcome = gramsat::solve(&model, &seeded_search(), |_| {}).unwrap();
        let bill = outcome.objective.and_then(|objective| model.bill(objective));
        let cost = bill.map(|bill| (bill.owed_hours as i64, bill.money as i64));
        let all = ward.outcomes();
        let status = if all.is_empty() { gramsat::Status::Infeasible } else { gramsat::Status::Optimal };
        let least_of = |all: Vec<&Outcome>| all.iter().map(|rota| (rota.owed, rota.cost)).min();
        if outcome.status == gramsat::Status::Feasible {
            // Min hours had taken cover away, so the rota fills all that a cheapest one fills which ignores it.
            let cheapest = all.iter().map(|rota| rota.cost).min();
            let mut free = all.iter().filter(|rota| Some(rota.cost) == cheapest);
            let fills =
                |rota: &Outcome, free: &Outcome| rota.missing.iter().zip(&free.missing).all(|(a, b)| a <= b);
            let is_best =
                free.any(|free| least_of(all.iter().filter(|rota| fills(rota, free)).collect()) == cost);
            assert!(
                is_best && cost >= least_of(all.iter().collect()),
                "{:#?}\n{:?}",
                ward.plan(),
                outcome.rows
            );
        } else {
            assert_eq!(
                (cost, outcome.status),
                (least_of(all.iter().collect()), status),
                "{:#?}\n{:?}",
                ward.plan(),
                outcome.rows
            );
        }
        solvable.set(solvable.get() + usize::from(cost.is_some()));
    });
    assert!(solvable.get() > 200, "{}", solvable.get());
}

/// From Monday 1 March, a letter a day: one person on Day, Night or Split, or a dot for nobody.
pub fn ward(days: &str) -> Plan {
    let row = |(day, letter): (i64, char)| {
        let shift = ["Day,1", "Night,1", "Split,1", "Day,0"]["DNS.".find(letter).unwrap()];
        format!("|{},{shift}", crate::support::plan::date(24 + day))
    };
    let demand = "Date,Shift,Care".to_owned() + &(0..).zip(days.chars()).map(row).collect::<String>();
    Plan::of(&[
        ("demand", &demand),
        ("staff", "Name,Wage|A,10|B,20"),
        ("shifts", "Shift,From,To|Day,08:00,16:00|Night,22:00,06:00"),
    ])
}

/// A alone, at chosen times on 1 March.
fn till(hours: &str) -> Plan {
    let demand = "Date,From,To,Till".to_owned()
        + &hours.split('|').map(|row| format!("|2027-03-01,{row}")).collect::<String>();
    Plan::of(&[("demand", &demand), ("staff", "Name,Wage|A,10")])
}

impl Plan {
    pub fn and(self, sheet: &'static str, lines: &str) -> Plan {
        self.with(sheet, lines.replace('|', "\n"))
    }

    pub fn asking(self, requests: &str) -> Plan {
        self.and("requests", &format!("Name,Date,Request,From,To,Weight|{requests}"))
    }

    #[track_caller]
    pub fn costs(self, rules: &str, cost: i64) {
        let plan = self.and("rules", &format!("Rule,Value,Who,Weight|cost of shortfall,100|{rules}"));
        assert_eq!(plan.solved()["cost"], cost as f64, "{plan:#?}");
    }
}

#[test]
fn weekdays_and_ranges_of_dates() {
    let demand = |rows: &str| ward("").and("demand", rows);
    let ten_days = "first day,2027-03-01|last day,2027-03-10";
    demand("Date,Shift,Care|Mon-Fri,Day,1|\"Sat, Sun\",Day,2").asking("A,Tue,off").costs(ten_days, 1280);
    let three_days = "first day,2027-03-01|last day,2027-03-03";
    demand("Date,Shift,Care|daily,Day,1|daily,Night,1|2027-03-02,Night,0").costs(three_days, 560);
    let requests = "Name,Date,End date,Request,Weight|A,2027-03-02,2027-03-04,off,30";
    demand("Date,Until,Shift,Care|2027-03-01,2027-03-04,Day,1").and("requests", requests).costs("", 410);
    ward("DDD").asking("A,2027-03-01 - 2027-03-03,off").costs("", 480);
    ward("DDDDD").costs("week starts,Wed|most days a week,2,A", 480);
    ward("DDDDDDD").costs("weekend,Fri-Sun|most weekends,0,A", 800);
    till("").and("demand", "Date,From,Until,Till|2027-03-01,09:00,13:00,1").costs("", 40);
}

#[test]
fn spans_of_several_days() {
    ward("DDD").asking("A,2027-03-01,off,2027-03-01 18:00,2027-03-03 07:00").costs("", 320);
    ward("DDD").asking("A,2027-03-01,off,Mon 06:00,Wed 18:00").costs("", 480);
    let call = ward("").and("shifts", "Shift,From,To|Weekend,Fri 17:00,Mon 08:00");
    call.and("demand", "Date,Shift,Cover|2027-03-05,Weekend,1").costs("", 630);
}

#[test]
fn layouts_of_demand() {
    let demand = |rows: &str| ward("").and("demand", rows);
    demand("Date,Day,Night|2027-03-01,1,1|2027-03-02,1,0").costs("", 320);
    let roles = demand("Date,Shift,Role,Required|2027-03-01,Day,Nurse,1|2027-03-01,Day,Aide,1");
    roles.and("staff", "Name,Wage,Skills|A,10,Aide|B,20,").costs("", 240);
    let three = "Name,Wage|A,10|B,20|C,30";
    let wished = demand("Date,Shift,Care,Care preferred|2027-03-01,Day,1,3").and("staff", three);
    wished.clone().costs("cost of missing preferred,25", 440);
    wished.costs("", 480);
    demand("Date,Shift,Required,Preferred|2027-03-01,Day,1,2").and("staff", three).costs("", 240);
}

#[test]
fn kinds_of_request() {
    ward("NN").asking("A,2027-03-01,not Night|B,2027-03-02,\"Day, Night\"").costs("", 320);
    ward("DDD").and("requests", "Name,2027-03-01,2027-03-02,2027-03-03|A,,off,|B,,,Day").costs("", 400);
    let pair = ward("").and("demand", "Date,Shift,Care|2027-03-01,Day,2");
    let tagged = pair.and("staff", "Name,Wage,Tags|A,10,junior|B,20,|C,30,");
    tagged.asking("\"junior, B\",2027-03-01,off,,,100").costs("", 420);
    ward("NNN").asking("A,2027-03-02,available").costs("", 400);
    let times = [(1, "08:00,12:00"), (1, "12:00,16:00"), (2, "08:00,12:00"), (2, "13:00,16:00")];
    ward("DD")
        .asking(&times.map(|(day, times)| format!("A,2027-03-0{day},available,{times}")).join("|"))
        .costs("", 240);
}

#[test]
fn a_name_comes_before_a_word_of_the_sheet() {
    let called_al = ward("")
        .and("demand", "Date,Shift,Care|2027-03-01,AL,1")
        .and("shifts", "Shift,From,To|AL,08:00,16:00");
    called_al.asking("B,2027-03-01,AL").costs("", 160);
    ward("D")
        .and("staff", "Name,Wage|\"Desk, North\",10|B,20")
        .asking("\"Desk, North\",2027-03-01,off")
        .costs("", 160);
}

#[test]
fn leave() {
    let week = |staff: &str| ward("DDDDDDD").and("staff", staff);
    let absences = "B,2027-03-01,AL|B,2027-03-02,leave,,,5|B,2027-03-03,holiday,08:00,16:00";
    week("Name,Wage,Min hours|A,10,|B,20,40").asking(absences).costs("", 880);
    week("Name,Wage,Max hours|A,10,40|B,20,").asking("A,2027-03-01,leave").costs("leave hours,12", 880);
    week("Name,Wage,Min hours|A,10,|B,20,48")
        .asking("B,2027-03-01 - 2027-03-06,leave")
        .costs("leave hours,8", 640);
    ward("NN.").asking("A,2027-03-03,leave").costs("rest before leave,0", 240);
}

#[test]
fn fair_shares() {
    ward("DDDDDD").and("staff", "Name,Wage,FTE|A,10,|B,20,50%").costs("even Day,0", 640);
    let away = "B,2027-03-03 - 2027-03-04,leave|C,2027-03-01 - 2027-03-04,leave";
    ward("DDD.").and("staff", "Name,Wage,FTE|A,10,1|B,20,1|C,30,1").asking(away).costs("even hours,0", 320);
    ward("DD").and("staff", "Name,Wage,FTE|A,10,0.7|B,20,0.6").costs("even hours,0,,60", 309);
    ward("NNNN").and("staff", "Name,Wage,Night so far|A,10,2|B,20,").costs("even Night,0", 560);
}

#[test]
fn tags_breaks_and_parts_of_named_shifts() {
    let heavy = "Shift,From,To,Tags|Day,08:00,16:00,heavy|Night,22:00,06:00,heavy";
    ward("D.N.N").and("shifts", heavy).costs("most heavy,1,A", 400);
    ward("DDD").costs("most Care,2,A", 320);
    let two_days =
        ward("").and("demand", "Date,From,To,Care|2027-03-01,08:00,16:00,1|2027-03-02,08:00,16:00,1");
    let with_break = two_days.and("shifts", "Shift,From,To,Break|Day,08:00,16:00,30");
    with_break.and("staff", "Name,Wage,Max hours|A,10,15|B,20,").costs("", 150);
    let split = "Shift,From,To|Split,07:00,11:00|Split,17:00,21:00";
    ward("SSS").and("shifts", split).asking("A,2027-03-01,off,12:00,16:00").costs("", 320);
    till("07:00,21:00,1").and("shifts", split).costs("", 680);
}

#[test]
fn rules_on_hours() {
    let part_timer = |days: &str| ward(days).and("staff", "Name,Wage,Max hours|A,10,16|B,20,");
    part_timer("DDDDD.........").costs("average hours over,2|overtime,1.5", 440);
    part_timer("DDDD..........").costs("average hours over,2|most hours a week,20,,5", 380);
    ward("DDDD....DDD").costs("fewest hours,24,B|most hours,28,A,5", 820);
    ward("DDDDDDD").costs("weekly rest,48", 720);
}

#[test]
fn rules_on_days() {
    ward("N.D").costs("never,Night off work", 240);
    ward("DD").asking("A,2027-02-26,Day|A,2027-02-27,Day|A,2027-02-28,Day").costs("never,work{3},,30", 220);
    ward("D.D").costs("never,off work", 240);
    ward("NNN").costs("fewest Night,2,B", 400);
    ward("NNNNNNNNN").costs("most Night a week,2,A", 1120);
    ward("N.N.N").costs("fewest Night in a row,3,,30", 300);
    ward("NN.DD").costs("days off after Night,2,,50", 370);
    ward("NNNN").and("staff", "Name,Wage|A,10|B,20|C,30").costs("days between Night,2", 560);
    ward(".....D.......D.....D.").costs("most weekends in a row,1", 320);
    ward("D.N.D..N").costs("same shift all week,yes,,30", 380);
}

#[test]
fn rules_for_chosen_times() {
    till("08:30,09:30,0|09:30,12:30,1").costs("time step,30|start step,60", 35);
    till("08:00,18:00,1").costs("time step,30|longest shift,10|break after,4|second break after,8", 190);
    till("09:00,10:00,1|10:00,10:30,0|10:30,15:00,1").costs("break after,5|shortest stretch,2", 105);
    let with_lull = till("09:00,13:00,1|13:00,13:30,0|13:30,17:00,1");
    with_lull
        .and("staff", "Name,Wage,Max hours|A,10,7.5")
        .costs("break after,5|paid breaks,yes|overtime,2", 85);
    till("08:00,11:00,1|11:00,13:00,0|13:00,16:00,1").costs("time step,30|split shifts,2..5,,15", 75);
}

#[test]
fn the_edges_of_a_plan() {
    let desk = |rows: &str| till("").and("demand", &format!("Date,From,To,Desk|{rows}"));
    desk("2027-03-01,16:00,00:00,1|2027-03-02,00:00,08:00,1").costs("rest between shifts,0", 160);
    desk("2027-03-05,21:00,01:00,0|2027-03-06,01:00,05:00,1").costs("most weekends,0", 60);
    desk("2027-03-01,21:00,01:00,1|2027-03-02,01:00,05:00,0")
        .asking("A,2027-03-02,work,02:00,04:00")
        .costs("", 70);
    desk("2027-03-01,00:00,08:00,1").asking("A,2027-02-28,off,20:00,08:00").costs("", 800);
}
