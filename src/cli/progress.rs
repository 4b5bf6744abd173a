//! Shows a search's progress on standard error: one live line on a terminal, plain lines elsewhere.

use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use gramsat::{Model, Progress};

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
        (_, Some(best)) => format!("best {}", cost(model, best)),
        _ => "solution found".into(),
    });
    parts.extend(progress.bound.map(|bound| format!("bound {}", cost(model, bound))));
    let gap = |(cost, bound): (i64, i64)| {
        format!("gap {:.1}%", 100.0 * (cost - bound) as f64 / (cost.abs() as f64).max(1.0))
    };
    parts.extend(progress.objective.zip(progress.bound).map(gap));
    parts.join("  ")
}

/// Runs until the sender is dropped. Nothing can be done about a failed write, so none is reported.
pub fn show(updates: Receiver<Progress>, start: Instant, model: &Model) {
    let is_live = stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    let (mut latest, mut shown, mut shown_at) = (Progress::default(), Progress::default(), start);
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
                (shown, shown_at) = (latest, Instant::now());
            }
        }
        if is_last {
            return;
        }
    }
}
