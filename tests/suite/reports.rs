//! Rosters as text, tables and pictures.

use serde_json::json;

use crate::support::Desk;

const ODD: [&str; 4] = ["<script>alert(1)</script>", "=1+1", "say \"hi\", twice", "two\nlines"];

#[test]
fn odd_names_stay_plain_text() {
    let desk = Desk::new();
    let demand: serde_json::Map<_, _> = ODD.iter().map(|name| (name.to_string(), json!([1, 1]))).collect();
    desk.write(
        "odd.json",
        json!({"alphabet": ODD, "rows": ODD, "length": 2, "constraints": [{"demand": demand}]}).to_string(),
    );
    desk.sh("gramsat solve odd.json -o out.html -o out.svg -o out.csv && gramsat check odd.json out.csv")
        .exits(0);
    for markup in ["out.html", "out.svg"].map(|name| desk.read(name)) {
        assert!(
            !markup.contains("<script")
                && markup.contains("&lt;script&gt;")
                && markup.contains("say &quot;hi&quot;")
        );
    }
    let table = desk.read("out.csv");
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let names: Vec<String> = reader.records().map(|record| record.unwrap()[0].to_owned()).collect();
    assert_eq!(names, [ODD[0], "'=1+1", ODD[2], r#""two\nlines""#]);
}

#[test]
fn an_edited_spreadsheet_reads_back() {
    let desk = Desk::new();
    desk.sh("gramsat solve instances/staff.json -o roster.csv").exits(0);
    let roster = desk.read("roster.csv");
    let mut lines: Vec<&str> = roster.lines().collect();
    lines[1..].sort();
    let resaved = format!(
        "\u{feff}Week 3\n\n{}\n;;\n",
        lines.join("\n").replace(',', ";").replace("08:00", "8:00:00 AM")
    );
    desk.write("resaved.csv", resaved)
        .sh("gramsat check instances/staff.json resaved.csv")
        .exits(0)
        .says("cost 495");
    let rearranged =
        roster.lines().map(|line| line.split(',').rev().collect::<Vec<_>>().join(",") + ",remark\n");
    desk.write("resaved.csv", rearranged.collect::<String>())
        .sh("gramsat check instances/staff.json resaved.csv")
        .exits(0)
        .says("cost 495");
    desk.write("edited.csv", roster.replace("08:30", "08:00"))
        .sh("gramsat check instances/staff.json edited.csv")
        .exits(1)
        .says("no column 08:30");
    desk.write("edited.csv", roster.replace("Student,off", "Student,counter"));
    desk.sh("gramsat check instances/staff.json edited.csv")
        .exits(3)
        .says("(Student), position 1 (08:00)")
        .says("free from 14:00");
    desk.write("edited.csv", roster.replace("Student,", "Studnet,"))
        .sh("gramsat check instances/staff.json edited.csv")
        .exits(1)
        .says("`Student`");
    desk.write("edited.csv", roster.replace("Student,off", "Student,"))
        .sh("gramsat check instances/staff.json edited.csv")
        .exits(0)
        .says("cost 495");
}

#[test]
fn text_fits_the_window() {
    let model =
        gramsat::read(crate::support::root().join("instances/staff.json"), &Default::default()).unwrap();
    let outcome = gramsat::solve(&model, &Default::default(), |_| {}).unwrap();
    let text =
        |width, color| gramsat::render(&model, &outcome, gramsat::View::Text { width, color }).unwrap();
    for width in [24, 40, 80] {
        assert!(
            text(width, false).lines().all(|line| line.chars().count() <= width),
            "{}",
            text(width, false)
        );
    }
    assert!(
        text(80, false).contains("22.5 hours")
            && !text(80, false).contains('\x1b')
            && text(80, true).contains('\x1b')
    );
}

#[test]
fn breaches_name_the_day_and_count_in_hours() {
    let week = crate::support::model(&json!({
        "alphabet": ["till", "off"], "length": 6, "rows": ["Ann"], "sets": {"activities": ["till"]},
        "clock": {"date": "2027-02-01", "start": "22:00", "minutes": 90},
        "constraints": [{"grammar": "Plan -> off* till+[len 3..] off*"}, {"among": {"symbols": ["till"], "max": 1}}],
    }));
    let row = ["off", "till", "till", "off", "off", "off"].map(String::from).to_vec();
    let found = gramsat::check(&week, &[row]).unwrap().violations;
    assert!(found[0].message.starts_with("Ann, Tue 2 Feb 02:30: "), "{}", found[0]);
    assert!(
        found[0].message.contains("Mon 1 Feb 23:30-02:30 lasts 3 hours, and must last at least 4½ hours")
    );
    assert!(found[1].message.ends_with("that comes to 3 hours, and the most is 1½ hours"), "{}", found[1]);
}
