//! The rota is for the staff and the summary for the planner, and what the planner types into a rota survives.

use calamine::{Reader, Xlsx};

use crate::plan_rules::ward;
use crate::support::Desk;

fn text_of(desk: &Desk, name: &str) -> String {
    if !name.ends_with(".xlsx") {
        return desk.read(name);
    }
    let mut book: Xlsx<_> = calamine::open_workbook(desk.path(name)).unwrap();
    let sheets = book.worksheets();
    sheets.iter().flat_map(|(_, cells)| cells.used_cells()).map(|cell| format!("{}\n", cell.2)).collect()
}

#[test]
fn private_matters_are_only_in_the_summary() {
    let desk = Desk::new();
    let plan = ward("")
        .and("demand", "Date,Shift,Care|2027-03-01,Night,3")
        .and("staff", "Name,Wage,Tags|Ann,17.35,pregnant|Bob,23.15,|Cy,31.4,")
        .and("rules", "Rule,Value,Who|most Night,0,pregnant")
        .asking("Bob,2027-03-01,sick");
    for summary in ["s.html", "s.xlsx", "s.txt"] {
        plan.solve(&desk, &format!("-o r.html -o r.xlsx -o r.svg -o r.ics --summary {summary}")).exits(0);
        let text = text_of(&desk, summary);
        assert!(["pregnant", "251.20", "Weekends"].iter().all(|word| text.contains(word)), "{text}");
    }
    desk.sh("gramsat encode plan -o plan.cnf").exits(0);
    for file in ["r.html", "r.xlsx", "r.svg", "r.ics", "plan.cnf"] {
        let text = text_of(&desk, file);
        assert!(
            !["pregnant", "251.2", "sick", ">leave", "\nleave"].iter().any(|word| text.contains(word)),
            "{file}"
        );
    }
    assert!(text_of(&desk, "r.xlsx").contains("away") && !desk.read("plan.cnf").contains("Bob"));
    plan.solve(&desk, "-o s.html --summary ./s.html").exits(2);
}

#[test]
fn a_damaged_calendar_is_refused_and_left_as_it_is() {
    let desk = Desk::new();
    let plan = ward("D");
    plan.solve(&desk, "-o r.ics").exits(0);
    let whole = desk.read("r.ics");
    for damaged in [whole.replace("END:VEVENT", ""), whole.replace("CALSCALE:GREGORIAN", "END")] {
        desk.write("r.ics", &damaged);
        plan.solve(&desk, "-o r.ics").exits(1).says("r.ics").says("is damaged");
        assert_eq!(desk.read("r.ics"), damaged);
    }
}

#[test]
fn a_calendar_that_an_editor_has_saved_keeps_its_events() {
    let desk = Desk::new();
    let plan = ward("D");
    plan.solve(&desk, "-o r.ics").exits(0);
    let edited = desk.read("r.ics").replace("SEQUENCE:0", "SEQUENCE:7").replace("\r\n", "\n");
    desk.write("r.ics", format!("\u{feff}{edited}"));
    plan.solve(&desk, "-o r.ics").exits(0);
    let updated = desk.read("r.ics");
    assert!(updated.contains("SEQUENCE:7") && !updated.contains("SEQUENCE:0"), "{updated}");
}

#[test]
fn an_infeasible_plan_has_a_summary() {
    let desk = Desk::new();
    ward("D").asking("A,2027-03-01,Day|A,2027-03-01,off").solve(&desk, "--summary s.txt").exits(3);
    assert!(desk.read("s.txt").starts_with("infeasible") && desk.read("s.txt").contains("A asks for off"));
}

#[test]
fn a_plan_alone_is_a_command() {
    let desk = Desk::new();
    ward("D").write(&desk, "march");
    desk.sh("gramsat march && gramsat check march march-rota.xlsx").exits(0).says("valid: cost 80.00");
    assert!(
        desk.read("march-summary.html").contains("80.00")
            && desk.read("march-rota.html").contains("08:00-16:00")
    );
    ward("D").and("staff", "Name,Wage|A,<ten>").write(&desk, "march");
    desk.sh("gramsat march/").exits(1);
    assert!(desk.read("march-summary.html").contains("cell B2: `&lt;ten&gt;`"));
}

#[test]
fn a_typed_absence_survives_one_repair_after_another() {
    let desk = Desk::new();
    desk.write("rota.csv", "Name,2027-03-01,2027-03-02\nA,Day,sick\nB,,");
    assert_eq!(ward("DD").solve(&desk, "--near rota.csv -o once.xlsx --json").exits(0).json()["cost"], 240.0);
    let both = ward("DD").asking("B,2027-03-02,off");
    let answer = both.solve(&desk, "--near once.xlsx --json").exits(0).json();
    assert_eq!(answer["unfilled"].as_array().unwrap().len(), 1);
}

#[test]
fn a_shifts_name_is_enough_for_somebody_with_one_skill() {
    let desk = Desk::new();
    let plan = ward("").and("demand", "Date,Shift,RN,HCA|2027-03-01,Day,1,1");
    plan.and("staff", "Name,Wage,Skills|A,10,RN|B,20,HCA").write(&desk, "plan");
    desk.write("rota.csv", "Name,2027-03-01\nA,Day\nB,Day");
    desk.sh("gramsat check plan rota.csv").exits(0).says("valid: cost 240.00\n");
}
