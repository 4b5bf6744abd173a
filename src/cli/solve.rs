//! The `solve` command.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use gramsat::{Method, Model, Outcome, SolveOptions, Solver, Status, Stop, View};

use super::args::{self, SolveArgs};
use super::input::{about, load};
use super::output::{self, Destination};
use super::{Exit, UsageError, progress, say};

/// How long to spend on making the cause of infeasibility smaller.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(10);

fn view_for(path: &Path, is_list: bool) -> Result<View> {
    let view = match output::format_extension(path).as_str() {
        "json" | "jsonl" => Some(View::Json),
        "txt" => Some(View::Text { width: 100, color: false }),
        "csv" if !is_list => Some(View::Csv),
        "svg" if !is_list => Some(View::Svg),
        "html" | "htm" if !is_list => Some(View::Html),
        _ => None,
    };
    let choices = if is_list { "with --all, .json or .txt" } else { ".json, .csv, .svg, .html or .txt" };
    Ok(view.ok_or_else(|| {
        UsageError(format!("{}: the extension must tell the format: {choices}", path.display()))
    })?)
}

fn options(args: &SolveArgs, stop: Stop) -> SolveOptions {
    let mut options = SolveOptions::default();
    options.stop = stop;
    options.threads = args.threads.map_or(options.threads, usize::from);
    options.seed = args.seed;
    options.method = match args.method {
        Some(args::Method::Priced) => Method::Priced,
        Some(args::Method::Plain) => Method::Plain,
        None => Method::Auto,
    };
    options.solver = match (&args.solver_cmd, args.solver) {
        (Some(line), _) => Solver::Command(line.clone()),
        (_, args::Solver::Varisat) => Solver::Varisat,
        (_, args::Solver::Cadical) => Solver::Cadical,
    };
    (options.gac, options.break_symmetry) = (!args.encoding.no_gac, !args.encoding.no_symmetry);
    options.compact = !args.no_compact;
    options
}

pub fn run(args: SolveArgs) -> Result<Exit> {
    let start = Instant::now();
    let stop = args.time_limit.map_or_else(Stop::default, |limit| Stop::default().after(limit));
    let views = args.output.iter().map(|path| view_for(path, args.all)).collect::<Result<Vec<_>>>()?;
    let model = load(&args.input)?;
    output::handle_interrupts(Some(stop.clone()));
    let files =
        args.output.iter().map(|path| Destination::new(Some(path), &model)).collect::<Result<Vec<_>>>()?;
    let files: Vec<_> = files.into_iter().zip(views).collect();
    let (mut options, shown) =
        (options(&args, stop), if args.json { View::Json } else { output::terminal_view() });
    if args.all {
        let screen = [(Destination::StandardOutput, shown)];
        return match if files.is_empty() { &screen[..] } else { &files } {
            [(destination, view)] => list(&model, &options, &args, destination, *view),
            _ => bail!(UsageError("--all writes to one file".into())),
        };
    }

    let mut outcome = std::thread::scope(|scope| {
        let (sender, updates) = std::sync::mpsc::channel();
        if !args.quiet {
            scope.spawn(move || progress::show(updates, start));
        }
        gramsat::solve(&model, &options, move |progress| _ = sender.send(*progress))
    })
    .map_err(about(&args.input))?;
    outcome.notes.iter().for_each(|note| say(format_args!("note: {note}")));
    if outcome.status == Status::Infeasible && !args.no_explain {
        options.stop = options.stop.after(TIME_TO_EXPLAIN);
        outcome.conflict = gramsat::explain(&model, &options)?;
        outcome
            .conflict
            .iter()
            .filter(|_| args.json && !args.quiet)
            .for_each(|line| say(format_args!("conflict: {line}")));
    }
    publish(&model, &outcome, &files, shown)?;
    outcome.solver_failure.map_or(Ok(outcome.status.into()), |failure| Err(anyhow!(failure)))
}

/// The result reaches standard output even if a file fails, and the files even if nobody reads the output.
fn publish(model: &Model, outcome: &Outcome, files: &[(Destination, View)], shown: View) -> Result<()> {
    let mut wanted = files.iter().filter(|(_, view)| outcome.has_solution() || *view == View::Json);
    let saved = wanted.try_for_each(|(file, view)| {
        file.write(|out| Ok(out.write_all(gramsat::render(model, outcome, *view)?.as_bytes())?))
    });
    let printed = output::print(gramsat::render(model, outcome, shown)?);
    saved.and(printed)
}

fn list(
    model: &Model,
    options: &SolveOptions,
    args: &SolveArgs,
    destination: &Destination,
    view: View,
) -> Result<Exit> {
    let (mut count, mut is_complete) = (0, false);
    let listed = destination.write(|out| {
        let mut written = Ok(());
        is_complete = gramsat::solve_all(model, options, |outcome| {
            count += 1;
            let text = match (view, &outcome.rows[..]) {
                (View::Json, _) => outcome.to_json(),
                (_, rows) => {
                    let cost = outcome.objective.map(|cost| format!("   (cost {cost})")).unwrap_or_default();
                    output::plain_rows(rows) + &cost + if rows.len() > 1 { "\n" } else { "" }
                }
            };
            written = writeln!(out, "{text}");
            if written.is_err() || Some(count) == args.max_solutions {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        Ok(written?)
    });
    listed.map_err(|error| error.downcast().map_or_else(|other| other, about(&args.input)))?;
    if !args.quiet {
        say(format_args!(
            "solutions: {count}{}",
            if is_complete { "" } else { ", and the list was not finished" }
        ));
    }
    Ok(match (count, is_complete) {
        (0, true) => Exit::Refuted,
        (0, false) => Exit::OutOfTime,
        _ => Exit::Done,
    })
}
