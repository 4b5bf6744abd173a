//! Min hours and Max hours, with leave, short weeks and cover.

use serde_json::Value;

use crate::plan_rules::ward;
use crate::support::Desk;
use crate::support::plan::Plan;

const LONG: &str = "Shift,From,To|Day,08:00,20:00";

fn days_of(answer: &Value, name: &str) -> Vec<String> {
    let shifts = answer["shifts"].as_array().unwrap().iter().filter(|shift| shift["name"] == name);
    shifts.map(|shift| shift["start"].as_str().unwrap()[8..10].to_owned()).collect()
}

fn staffed(days: &str, staff: &str) -> Plan {
    ward(days).and("staff", &format!("Name,Min hours,Max hours,Wage|{staff}"))
}

#[test]
fn a_short_week_has_min_hours_by_sevenths_or_with_its_history() {
    assert_eq!(days_of(&staffed("DDDDDD", "A,0,48,10|B,24,40,20").solved(), "B").len(), 3);
    let late_start = || staffed("DD", "A,0,48,10|B,24,40,20").and("rules", "Rule,Value|week starts,Wed");
    assert_eq!(days_of(&late_start().solved(), "B").len(), 1);
    assert_eq!(days_of(&late_start().asking("B,2027-02-26,Day").solved(), "B").len(), 2);
    assert_eq!(days_of(&late_start().asking("B,2027-02-24 - 2027-02-26,Day").solved(), "B").len(), 0);
    assert_eq!(days_of(&late_start().asking("B,2027-02-24 - 2027-02-28,leave").solved(), "B").len(), 0);
}

#[test]
fn leave_and_sickness_are_not_worked_back() {
    let plan = || staffed("DDDDDDD", "A,36,36,10|B,0,84,20").and("shifts", LONG);
    assert!(days_of(&plan().asking("A,2027-03-01 - 2027-03-04,leave").solved(), "A").is_empty());
    let desk = Desk::new();
    plan().asking("A,2027-03-01 - 2027-03-03,Day").solve(&desk, "-o old.xlsx").exits(0);
    let repair = plan().asking("A,2027-03-03,sick").solve(&desk, "--near old.xlsx --from 2027-03-03 --json");
    assert_eq!(days_of(&repair.exits(0).json(), "A"), ["01", "02"]);
}

#[test]
fn an_exact_contract_is_met_as_nearly_as_it_can_be() {
    let plan = staffed(&"D".repeat(28), "A,37.5,37.5,20|B,0,60,10")
        .and("shifts", "Shift,From,To,Break|Day,07:30,20:00,60")
        .and("rules", "Rule,Value|average hours over,4");
    let desk = Desk::new();
    let answer = plan.solve(&desk, "--json --summary s.txt").exits(0).json();
    assert_eq!(
        (days_of(&answer, "A").len(), &answer["cost"]),
        (13, &Value::from(13.0 * 230.0 + 15.0 * 115.0))
    );
    assert!(desk.read("s.txt").contains("so 30 minutes owed"));
}

#[test]
fn a_contract_never_takes_cover_away() {
    let shifts = "Shift,From,To|Day,08:00,19:30|Short,09:00,16:30";
    for (rules, status) in [("", "optimal"), ("cost of shortfall,50", "feasible")] {
        let plan = staffed("DDD....", "A,37.5,37.5,10")
            .and("shifts", shifts)
            .and("rules", &format!("Rule,Value|{rules}"));
        let answer = plan.solve(&Desk::new(), "--json").json();
        assert_eq!(days_of(&answer, "A"), ["01", "02", "03"]);
        assert_eq!((&answer["cost"], &answer["status"]), (&Value::from(345.0), &Value::from(status)));
    }
}

#[test]
fn the_summary_names_shifts_that_only_a_contract_asks_for() {
    let desk = Desk::new();
    let plan = staffed("D......", "A,16,40,10").asking("A,2027-03-02 - 2027-03-06,off");
    plan.and("shifts", "Shift,From,To|Day,08:00,16:00").solve(&desk, "--summary s.txt").exits(0);
    let summary = desk.read("s.txt");
    assert!(
        summary.contains("request asks for: 1")
            && summary.contains("A: Day on Sun 7 Mar, to reach Min hours")
    );
}
