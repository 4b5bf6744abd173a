//! Shows a search's progress on standard error: one live line on a terminal, plain lines elsewhere.

use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::{Model, Progress};

use super::output::cost;

const REFRESH: Duration = Duration::from_millis(100);

fn line(progress: &Progress, start: Instant, model: &Model) -> String {
    let mut parts = vec![format!("{:6.1}s", start.elapsed().as_secs_f64())];
    parts.extend(progress.rows_bound.map(|bound| match progress.rows {
        Some(rows) => format!("rows {rows} (at least {bound})"),
        None => format!("rows at least {bound}"),
    }));
    parts.push(match (progress.rows, progress.objective) {
        (None, _) => "no solution yet".into(),
        (_, Some(best)) => format!("best {}{}", cost(model, best), missing(model, best)),
        _ => "solution found".into(),
    });
    parts
        .extend(progress.bound.into_iter().flat_map(|bound| bound_and_gap(model, progress.objective, bound)));
    parts.join("  ")
}

/// The cover that a plan's objective stands for, beside its money.
fn missing(model: &Model, objective: i64) -> String {
    let Some(bill) = model.bill(objective) else { return String::new() };
    let hours = [
        (bill.unfilled_hours, "unfilled"),
        (bill.missing_preferred_hours, "of preferred cover missing"),
        (bill.owed_hours, "owed"),
    ];
    hours
        .iter()
        .filter(|(hours, _)| *hours > 0.0)
        .map(|(hours, what)| format!(", {hours} h {what}"))
        .collect()
}

/// A bound on the money is of use only among rosters that miss as much cover.
fn bound_and_gap(model: &Model, best: Option<i64>, bound: i64) -> Vec<String> {
    let least_missing = missing(model, bound);
    if best.map_or(String::new(), |best| missing(model, best)) != least_missing {
        return least_missing
            .strip_prefix(", ")
            .map(|cover| format!("at least {cover}"))
            .into_iter()
            .collect();
    }
    let amount = |objective: i64| model.bill(objective).map_or(objective as f64, |bill| bill.money);
    let gap = |best: i64| {
        format!("gap {:.1}%", 100.0 * (amount(best) - amount(bound)) / amount(best).abs().max(1.0))
    };
    [format!("bound {}", cost(model, bound))].into_iter().chain(best.map(gap)).collect()
}

/// Runs until the sender is dropped. Nothing can be done about a failed write, so none is reported.
pub fn show(updates: Receiver<Progress>, start: Instant, model: &Model) {
    let is_live = stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    let mut latest = Progress::default();
    let mut shown = Progress::default();
    let mut shown_at = start;
    loop {
        let update = updates.recv_timeout(REFRESH);
        let is_last = update == Err(RecvTimeoutError::Disconnected);
        latest = update.unwrap_or(latest);
        if is_live {
            let width = terminal_size::terminal_size_of(stderr())
                .map_or(80, |(width, _)| usize::from(width.0))
                .saturating_sub(1);
            _ = write!(
                stderr(),
                "\r{:.width$}\x1b[K{}",
                line(&latest, start, model),
                if is_last { "\n" } else { "" }
            );
        } else {
            // Each better solution gets a line. A bound can creep up far more often than is worth a line each.
            let is_better = (latest.rows, latest.objective) != (shown.rows, shown.objective);
            if is_better || (latest != shown && (is_last || shown_at.elapsed() > 5 * REFRESH)) {
                super::say(line(&latest, start, model));
                shown = latest;
                shown_at = Instant::now();
            }
        }
        if is_last {
            return;
        }
    }
}
