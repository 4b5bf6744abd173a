//! Writes a nurse's sequence rules as automata.

use super::OFF;
use crate::input::language::grammar::quote;

/// The limits on runs of working days and of days off.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Runs {
    pub longest: usize,
    pub shortest: usize,
    pub rest: usize,
}

/// Runs of the right length, with no shift after one that bans it. A run at either end may be short.
pub(super) fn runs(shifts: &[String], bans: &[Vec<usize>], Runs { longest, shortest, rest }: Runs) -> String {
    // Shifts that ban the same ones lead to the same state, named after the first of them.
    let leader = |shift: usize| bans.iter().position(|other| *other == bans[shift]).unwrap_or(shift);
    let working = |shift: usize, days: usize, is_first: bool| {
        quote(&format!(
            "{}:{days}{}",
            shifts[leader(shift)],
            if is_first && days < shortest { ":first" } else { "" }
        ))
    };
    let resting = |days: usize| format!("off{}", days.min(rest.max(1)));
    let (mut states, mut lines) =
        (vec!["begin".to_owned()], vec![format!("begin {OFF} {}", resting(rest.max(1)))]);
    let work = |lines: &mut Vec<String>, from: &str, banned: &[usize], days: usize, is_first: bool| {
        for shift in (0..shifts.len()).filter(|shift| days <= longest && !banned.contains(shift)) {
            lines.push(format!("{from} {} {}", quote(&shifts[shift]), working(shift, days, is_first)));
        }
    };
    work(&mut lines, "begin", &[], 1, true);
    for days in 1..=rest.max(1) {
        states.push(resting(days));
        lines.push(format!("{} {OFF} {}", resting(days), resting(days + 1)));
    }
    work(&mut lines, &resting(rest.max(1)), &[], 1, false);
    for shift in (0..shifts.len()).filter(|&shift| leader(shift) == shift) {
        let stages = (1..=longest).flat_map(|days| [(days, false), (days, true)]);
        for (days, is_first) in stages.filter(|&(days, is_first)| !is_first || days < shortest) {
            let state = working(shift, days, is_first);
            work(&mut lines, &state, &bans[shift], days + 1, is_first);
            if is_first || days >= shortest {
                lines.push(format!("{state} {OFF} {}", resting(1)));
            }
            states.push(state);
        }
    }
    format!("start begin\naccept {}\n{}\n", states.join(" "), lines.join("\n"))
}

/// Reads each Saturday and its Sunday in turn, and counts the weekends with any work.
pub(super) fn weekends(shifts: &[String], most: usize) -> String {
    let (mut states, mut lines) = (vec![], vec![]);
    for count in 0..=most {
        let [before, free, worked] = ["before", "free", "worked"].map(|stage| format!("{stage}{count}"));
        lines.extend([format!("{before} {OFF} {free}"), format!("{free} {OFF} {before}")]);
        lines.push(format!("{worked} {OFF} {before}"));
        for shift in shifts.iter().map(|shift| quote(shift)) {
            lines.push(format!("{worked} {shift} {before}"));
            if count < most {
                lines.push(format!("{before} {shift} worked{}", count + 1));
                lines.push(format!("{free} {shift} before{}", count + 1));
            }
        }
        states.extend([before, free, worked]);
    }
    format!("start before0\naccept {}\n{}\n", states.join(" "), lines.join("\n"))
}
