//! The sheet Help of a new plan. It explains the columns and every rule, and holds the choices of the drop-down lists.

use crate::plan::rules::{self, N_DAYS, SHIFT, TOPICS};

const HEADINGS: [&str; 7] = [
    "Sheet",
    "Heading or rule",
    "Example",
    "Means",
    "A weight is for",
    "Rules to choose from",
    "Requests to choose from",
];
const RULES: usize = 5;
const REQUESTS: usize = 6;

#[rustfmt::skip]
const COLUMNS: &[[&str; 4]] = &[
    ["All", "", "", "The people and figures here are made up. Replace them with your own. This sheet is not read."],
    ["Demand", "Date", "Mon-Fri", "a date, or weekdays. A dated row takes the place of its shift's row for that weekday"],
    ["Demand", "From, To", "09:00", "a To that is not after its From is on the next day. Or name a Shift from a sheet Shifts"],
    ["Demand", "any other column", "2..3", "an activity or a shift. 2 is at least two people, and 2..3 also sets a maximum"],
    ["Demand", "Till preferred", "3", "the whole cover that is wanted, beside the least"],
    ["Staff", "Skills", "Till, Shelves", "activities. Empty is all"],
    ["Staff", "Min hours, Max hours", "37.5", "paid hours a week"],
    ["Staff", "Wage", "14.20", "for an hour"],
    ["Staff", "Tags", "senior", "groups, for a rule's Who or a request's Name"],
    ["Staff", "FTE", "80%", "the person's share in each rule that begins with even"],
    ["Staff", "From, Until", "2027-03-15", "the first and the last date of employment"],
    ["Staff", "Night so far", "2", "is added to the person's count in even Night. Likewise weekends so far and hours so far"],
    ["Shifts", "Shift, From, To", "Night", "optional. Without this sheet, gramsat chooses the times. A shift that is listed twice is split"],
    ["Shifts", "Break", "30", "unpaid minutes"],
    ["Shifts", "Tags", "heavy", "groups of shifts, which rules and requests may name"],
    ["Requests", "Request", "not Night", "off, leave, available, work, shifts or an activity. One before the first day is history"],
    ["Requests", "Date, Until", "Tue", "a date, the first and last of several, or weekdays"],
    ["Requests", "From, To", "14:00", "optional: only for these hours"],
    ["Requests, Rules", "Weight", "30", "empty means must. A number is what each breach costs"],
    ["Rules", "Who", "senior", "names or tags, and exceptions such as not B. Empty is everyone"],
];

/// `kinds` are the plan's shifts, or else its activities.
pub(super) fn rows(kinds: &[String]) -> Vec<Vec<String>> {
    let mut rows = vec![HEADINGS.map(str::to_owned).to_vec()];
    rows.extend(COLUMNS.iter().map(|row| row.map(str::to_owned).to_vec()));
    for (topic, rules) in TOPICS {
        let sheet = format!("Rules: {}", topic.to_lowercase());
        rows.extend(rules.iter().map(|rule| {
            [&sheet, rule.name, rule.example, rule.help, rule.breach().unwrap_or("")]
                .map(str::to_owned)
                .to_vec()
        }));
    }
    let spelled = |name: &str| {
        if name.contains(SHIFT) {
            kinds.iter().map(|kind| name.replace(SHIFT, kind)).collect()
        } else {
            vec![name.replace(N_DAYS, "7 days")]
        }
    };
    fill(&mut rows, RULES, rules::all().flat_map(|rule| spelled(rule.name)));
    fill(
        &mut rows,
        REQUESTS,
        ["off", "leave", "sick", "available", "work", SHIFT, "not SHIFT"].into_iter().flat_map(spelled),
    );
    rows
}

fn fill(rows: &mut Vec<Vec<String>>, column: usize, choices: impl Iterator<Item = String>) {
    for (line, choice) in (1..).zip(choices) {
        rows.resize(rows.len().max(line + 1), vec![]);
        rows[line].resize(HEADINGS.len(), String::new());
        rows[line][column] = choice;
    }
}

/// The range of this sheet that lists what a column with that heading may hold.
pub(super) fn choices(heading: &str, rows: &[Vec<String>]) -> Option<String> {
    let (_, column) =
        [("Rule", RULES), ("Request", REQUESTS)].into_iter().find(|(listed, _)| *listed == heading)?;
    let last = rows.iter().rposition(|row| row.get(column).is_some_and(|cell| !cell.is_empty()))? + 1;
    let letter = char::from(b'A' + column as u8);
    Some(format!("=Help!${letter}$2:${letter}${last}"))
}
