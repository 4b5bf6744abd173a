//! The commands that print many solutions: `solve --all` and `sample`.

use std::ops::ControlFlow;

use crate::{Model, Outcome, SolveOptions, Stop, View};
use anyhow::Result;

use super::args::{InputArgs, SampleArgs, SolveArgs};
use super::destination::{Destination, Draft};
use super::input::{load_in_time, mention_alphabet, within};
use super::{Exit, output, say};

type Each<'a> = &'a mut (dyn FnMut(Outcome) -> ControlFlow<()> + Send);

struct Listing<'a> {
    model: &'a Model,
    input: &'a InputArgs,
    view: View,
    most: Option<usize>,
}

struct Listed {
    count: usize,
    /// What the source of the solutions returned.
    answer: bool,
    was_read: bool,
}

impl Listing<'_> {
    fn write(
        &self,
        destination: &Destination,
        source: impl FnOnce(Each) -> crate::Result<bool>,
    ) -> Result<Listed> {
        let mut count = 0;
        let mut answer = false;
        let draft = destination.draft(|out| {
            let mut written = Ok(());
            answer = source(&mut |outcome| {
                count += 1;
                written = writeln!(out, "{}", self.text(&outcome));
                if written.is_err() || Some(count) == self.most {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
            Ok(written?)
        });
        let draft = draft.map_err(within(self.input))?;
        let was_read = !matches!(draft, Draft::Unread);
        draft.publish()?;
        Ok(Listed { count, answer, was_read })
    }

    fn text(&self, outcome: &Outcome) -> String {
        if self.model.is_plan() {
            return crate::render(self.model, outcome, self.view)
                .unwrap_or_else(|_| outcome.to_json())
                .trim_end()
                .into();
        }
        if self.view == View::Json {
            return outcome.to_json();
        }
        let cost = outcome.objective.map(|cost| format!("   (cost {cost})")).unwrap_or_default();
        let lines: Vec<String> = outcome.rows.iter().map(|row| self.model.line(row)).collect();
        lines.join("\n") + &cost + if outcome.rows.len() > 1 { "\n" } else { "" }
    }
}

pub fn all(
    model: &Model,
    options: &SolveOptions,
    args: &SolveArgs,
    destination: &Destination,
    view: View,
) -> Result<Exit> {
    let listing = Listing { model, input: &args.input, view, most: args.max_solutions };
    let Listed { count, answer: is_complete, was_read } =
        listing.write(destination, |each| crate::solve_all(model, options, each))?;
    let is_cut_short = !is_complete && Some(count) != args.max_solutions;
    if was_read && (is_cut_short || !args.quiet) {
        say(format_args!(
            "solutions: {count}{}",
            if is_complete { "" } else { ", and the list was not finished" }
        ));
    }
    Ok(match (count, is_complete) {
        (0, true) => {
            mention_alphabet(model);
            Exit::Refuted
        }
        (0, false) => Exit::OutOfTime,
        _ => Exit::Done,
    })
}

pub fn sample(args: SampleArgs) -> Result<Exit> {
    let stop = args.time_limit.map_or_else(Stop::default, |limit| Stop::default().after(limit));
    let model = load_in_time(&args.input, args.time_limit)?;
    let view = if args.json { View::Json } else { output::terminal_view() };
    let listing = Listing { model: &model, input: &args.input, view, most: Some(args.count) };
    let listed = listing.write(&Destination::standard_output(), |each| {
        args.selection.selection().sample(&model, args.seed, &stop, each)
    })?;
    if listed.count > 0 {
        return Ok(Exit::Done);
    }
    say("infeasible: there is no solution to draw");
    mention_alphabet(&model);
    Ok(Exit::Refuted)
}
