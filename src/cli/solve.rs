//! The `solve` command.

use std::time::{Duration, Instant};

use crate::{Ledger, Method, Model, Outcome, SolveOptions, Solver, Status, Stop, View};
use anyhow::{Result, anyhow, bail};

use super::TIME_TO_EXPLAIN;
use super::args::{self, SolveArgs};
use super::forms::{Form, Output, publish};
use super::input::{about, load_in_time, mention_alphabet, within};
use super::output;
use super::proof::{ProofFiles, SHARE_FOR_SEARCH};
use super::signals::handle_interrupts;
use super::{Exit, UsageError, listing, progress, say, stats};

fn options(args: &SolveArgs, stop: Stop) -> SolveOptions {
    let mut options = SolveOptions::default();
    options.stop = stop;
    options.threads = args.threads.map_or(options.threads, usize::from);
    options.seed = args.seed;
    options.bound = args.bound;
    options.without.clone_from(&args.without);
    options.method = match args.method {
        Some(args::Method::Priced) => Method::Priced,
        Some(args::Method::Plain) => Method::Plain,
        Some(args::Method::Swaps) => Method::Swaps,
        Some(args::Method::Cuts) => Method::Cuts,
        Some(args::Method::Learning) => Method::Learning,
        None => Method::Auto,
    };
    options.solver = match (&args.solver_cmd, args.solver) {
        (Some(line), _) => Solver::Command(line.clone()),
        (_, args::Solver::Varisat) => Solver::Varisat,
        (_, args::Solver::Cadical) => Solver::Cadical,
    };
    options.gac = !args.encoding.no_gac;
    options.break_symmetry = !args.encoding.no_symmetry;
    options.compact = !args.no_compact;
    options.encodings = args.encoding.encodings();
    options
}

/// A comparison of encodings under the default search would find that they do not matter.
fn warn_of_idle_flags(args: &SolveArgs) {
    let is_plain = matches!(args.method, Some(args::Method::Plain)) || args.solver_cmd.is_some();
    let has_choice = args.encoding.encodings() != crate::Encodings::default();
    if (args.encoding.no_gac || args.no_compact || has_choice) && !is_plain {
        say(format_args!(
            "warning: this search may hardly use clauses; to compare encodings, add --method plain"
        ));
    }
}

pub fn run(args: SolveArgs) -> Result<Exit> {
    let start = Instant::now();
    args.output.iter().try_for_each(|path| Form::of(path, args.all).map(drop))?;
    args.summary.iter().try_for_each(|path| Form::of_summary(path).map(drop))?;
    let mut model = load_in_time(&args.input, args.time_limit)?;
    if let Some(rota) = &args.near {
        model = crate::with_absences(&model, rota)?;
    }
    let near = args.near.as_ref().map(|path| crate::read_earlier_roster(&model, path)).transpose()?;
    if let Some((rows, from)) = near.as_ref().zip(args.from.as_ref()) {
        model = crate::with_past(&model, rows, from).map_err(about(&args.input))?;
    }
    let limit = args.time_limit.or(model.usual_time_limit().filter(|_| !args.all));
    let stop = limit
        .map_or_else(Stop::default, |limit| Stop::default().after(limit.saturating_sub(start.elapsed())));
    handle_interrupts(Some(stop.clone()));
    let rosters: Vec<_> = args.near.iter().chain(&args.start).cloned().collect();
    let mut files = Output::all(&args.output, args.all, &model, &rosters)?;
    if let Some(path) = &args.summary {
        files.push(Output::summary(path, &model, &rosters, &args.output)?);
    }
    for line in model.summary().iter().filter(|_| !args.quiet) {
        say(format_args!("read: {line}"));
    }
    let mut options = options(&args, stop);
    let shown = if args.json { View::Json } else { output::terminal_view() };
    options.near = near;
    options.start = args.start.as_ref().map(|path| crate::read_earlier_roster(&model, path)).transpose()?;
    let screen = [Output::standard(shown)];
    if args.all {
        return match if files.is_empty() { &screen[..] } else { &files } {
            [Output { destination, form: Form::Text(view), .. }] => {
                listing::all(&model, &options, &args, destination, *view)
            }
            _ => bail!(UsageError("--all writes to one file".into())),
        };
    }

    warn_of_idle_flags(&args);
    let proof = args
        .proof
        .as_ref()
        .map(|name| ProofFiles::new(name, &model, &rosters, limit))
        .transpose()
        .map_err(within(&args.input))?;
    let mut for_search = options.clone();
    if let Some(limit) = limit.filter(|_| proof.is_some()) {
        for_search.stop = options
            .stop
            .after(Duration::try_from_secs_f64(limit.as_secs_f64() * SHARE_FOR_SEARCH).unwrap_or(limit));
    }
    for_search.ledger = args.stats.then(Ledger::default);
    let mut outcome = search(&model, &for_search, args.quiet, start).map_err(about(&args.input))?;
    for line in for_search.ledger.iter().flat_map(stats::lines) {
        say(line);
    }
    let certified = proof.map_or(Ok(()), |files| files.write(&model, &mut outcome, &options));
    for note in &outcome.notes {
        say(format_args!("note: {note}"));
    }
    if outcome.status == Status::Infeasible {
        mention_alphabet(&model);
    }
    if outcome.status == Status::Infeasible && !args.no_explain {
        options.stop = options.stop.after_work_of(TIME_TO_EXPLAIN);
        outcome.conflict = crate::explain(&model, &options)?;
        for line in outcome.conflict.iter().filter(|_| args.json && !args.quiet) {
            say(format_args!("conflict: {line}"));
        }
    }
    publish(files.iter().chain(&screen), &model, &outcome)?;
    certified.map_err(within(&args.input))?;
    outcome.solver_failure.map_or(Ok(outcome.status.into()), |failure| Err(anyhow!(failure)))
}

fn search(model: &Model, options: &SolveOptions, is_quiet: bool, start: Instant) -> crate::Result<Outcome> {
    std::thread::scope(|scope| {
        let (sender, updates) = std::sync::mpsc::channel();
        if !is_quiet {
            scope.spawn(move || progress::show(updates, start, model));
        }
        crate::solve(model, options, move |progress| _ = sender.send(*progress))
    })
}
