//! The table that `solve --stats` prints.

use crate::{Finds, Ledger};

/// The count, and the seconds to the first and to the last.
fn cells(finds: Finds) -> String {
    let seconds = |time: std::time::Duration| format!("{:.3}", time.as_secs_f64());
    let (first, last) =
        finds.times.map_or(("-".into(), "-".into()), |(first, last)| (seconds(first), seconds(last)));
    format!("{:>8} {first:>8} {last:>8}", finds.count)
}

pub fn lines(ledger: &Ledger) -> Vec<String> {
    let earnings = ledger.earnings();
    let all_work = earnings.iter().map(|(_, earnings)| earnings.work).sum::<u64>().max(1);
    let mut lines = vec![
        "stats: member   part           work, %  rosters  first,s   last,s   bounds  first,s   last,s".into(),
    ];
    for (technique, earnings) in earnings {
        let share = 100.0 * earnings.work as f64 / all_work as f64;
        let member = technique.member();
        lines.push(format!(
            "stats: {member:8} {technique:13} {share:8.1} {} {}",
            cells(earnings.solutions),
            cells(earnings.bounds)
        ));
    }
    lines
}
