//! The commands `ambiguous` and `compare`.

use std::io::{IsTerminal, Write, stderr};
use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};

use super::args::{AmbiguousArgs, CompareArgs, InputArgs, QuestionArgs};
use super::destination::Destination;
use super::input::{about, load_in_time, within};
use super::output::print;
use super::signals::handle_interrupts;
use super::trees::{side_by_side, tree_as_json};
use super::{Exit, say};
use crate::{Ambiguity, Answer, Difference, Model, QuestionOptions, Side, Stop};

fn options(args: &QuestionArgs) -> QuestionOptions {
    let stop = args.time_limit.map_or_else(Stop::default, |limit| Stop::default().after(limit));
    handle_interrupts(Some(stop.clone()).filter(|_| args.output.is_none()));
    let usual = QuestionOptions::default();
    QuestionOptions { stop, threads: args.threads.map_or(usual.threads, usize::from), ..usual }
}

fn load(args: &QuestionArgs, path: &Path) -> Result<(InputArgs, Model)> {
    let input = InputArgs {
        path: path.into(),
        language: args.language.clone(),
        limits: args.limits.clone(),
        ..InputArgs::default()
    };
    let model = load_in_time(&input, args.time_limit)?;
    Ok((input, model))
}

/// Shows each length that is clear: on one live line on a terminal, and on a line of its own elsewhere.
fn progress(args: &QuestionArgs) -> impl FnMut(usize) + Send + use<> {
    let (is_quiet, start) = (args.quiet, std::time::Instant::now());
    move |length| {
        let line = format!("{:6.1}s  clear up to length {length}", start.elapsed().as_secs_f64());
        match (is_quiet, stderr().is_terminal()) {
            (true, _) => {}
            (_, true) => _ = write!(stderr(), "{line}\x1b[K\r"),
            _ => say(line),
        }
    }
}

fn conclude<T>(answer: &Answer<T>, text: String, args: &QuestionArgs) -> Result<Exit> {
    if !args.quiet && stderr().is_terminal() {
        _ = write!(stderr(), "\x1b[K");
    }
    print(text)?;
    Ok(match (answer.found.is_empty(), answer.was_stopped) {
        (false, _) => Exit::Refuted,
        (_, true) => Exit::OutOfTime,
        _ => Exit::Done,
    })
}

/// Whether there is something to find, unless the search ended too soon to say.
fn has_find<T>(answer: &Answer<T>) -> Option<bool> {
    (!answer.found.is_empty() || !answer.was_stopped).then_some(!answer.found.is_empty())
}

/// The lengths that are clear, such as "up to length 9".
fn extent<T>(answer: &Answer<T>, model: &Model) -> Option<String> {
    Some(match (*model.lengths().start(), answer.clear_up_to?) {
        _ if answer.is_clear_at_every_length => "at every length".into(),
        (0, last) => format!("up to length {last}"),
        (first, last) if first == last => format!("at length {last}"),
        (first, last) => format!("from length {first} to {last}"),
    })
}

/// The last line, which says how far a search got that has found nothing or was stopped.
fn summary<T>(answer: &Answer<T>, model: &Model, verdict: &str) -> String {
    match (answer.was_stopped, extent(answer, model)) {
        (true, Some(extent)) => format!("stopped: {verdict} {extent}\n"),
        (true, None) => "stopped before any length was clear\n".into(),
        (false, Some(extent)) if answer.found.is_empty() => format!("{verdict} {extent}\n"),
        _ => String::new(),
    }
}

pub fn ambiguous(args: AmbiguousArgs) -> Result<Exit> {
    let question = &args.question;
    let options = QuestionOptions { all: args.all, ..options(question) };
    let (input, model) = load(question, &args.grammar)?;
    if let Some(path) = &question.output {
        let written =
            Destination::new(Some(path), &model, &[])?.write(|out| crate::encode_ambiguity(&model, out));
        return written.map(|()| Exit::Done).map_err(within(&input));
    }
    let answer = crate::ambiguous(&model, &options, progress(question)).map_err(about(&input))?;
    let text = match answer.found.as_slice() {
        [] if question.json => ambiguity_as_json(&answer, None),
        found if question.json => found.iter().map(|one| ambiguity_as_json(&answer, Some(one))).collect(),
        found => {
            let each: Vec<String> = found.iter().map(|one| ambiguity_in_words(&model, one)).collect();
            each.join("\n") + &summary(&answer, &model, "unambiguous")
        }
    };
    conclude(&answer, text, question)
}

fn ambiguity_as_json(answer: &Answer<Ambiguity>, found: Option<&Ambiguity>) -> String {
    let object = json!({
        "ambiguous": has_find(answer),
        "rule": found.map(|found| &found.rule),
        "word": found.map(|found| &found.word),
        "sentence": found.map(|found| &found.sentence),
        "clear_up_to": answer.clear_up_to,
        "at_every_length": answer.is_clear_at_every_length,
    });
    let trees = found.map_or("null".into(), |found| {
        format!("[{},{}]", tree_as_json(&found.trees[0]), tree_as_json(&found.trees[1]))
    });
    let mut text = object.to_string();
    text.insert_str(text.len() - 1, &format!(r#","trees":{trees}"#));
    text + "\n"
}

fn ambiguity_in_words(model: &Model, Ambiguity { rule, word, sentence, trees }: &Ambiguity) -> String {
    let head = [
        format!("ambiguous: the rule {rule} derives a stretch of length {} in two ways", word.len()),
        format!("stretch:  {}", model.line(word)),
        format!("sentence: {}", model.line(sentence)),
    ];
    head.into_iter()
        .chain(side_by_side(model, sentence, trees))
        .map(|line| line.replace(char::is_control, " ") + "\n")
        .collect()
}

pub fn compare(args: CompareArgs) -> Result<Exit> {
    let question = &args.question;
    let options = QuestionOptions { within: args.within, ..options(question) };
    let ((input, first), (_, second)) = (load(question, &args.first)?, load(question, &args.second)?);
    if let Some(path) = &question.output {
        let destination = Destination::new(Some(path), &first, second.files())?;
        let written = destination.write(|out| crate::encode_comparison(&first, &second, &options, out));
        return written.map(|()| Exit::Done).map_err(within(&input));
    }
    let answer = crate::compare(&first, &second, &options, progress(question)).map_err(about(&input))?;
    let found = answer.found.first();
    if question.json {
        let only_in = found.map(|found| if found.only_in == Side::First { "first" } else { "second" });
        let object: Value = json!({
            "equal": has_find(&answer).map(|has_find| !has_find),
            "word": found.map(|found| &found.word),
            "only_in": only_in,
            "clear_up_to": answer.clear_up_to,
            "at_every_length": answer.is_clear_at_every_length,
        });
        return conclude(&answer, format!("{object}\n"), question);
    }
    let in_words = |Difference { word, only_in }: &Difference| {
        let (path, model) =
            if *only_in == Side::First { (&args.first, &first) } else { (&args.second, &second) };
        format!(
            "different: only {} has this word of length {}\n{}\n",
            path.display(),
            word.len(),
            model.line(word)
        )
    };
    let verdict = if args.within { "the first is within the second" } else { "equal" };
    conclude(&answer, found.map(in_words).unwrap_or_default() + &summary(&answer, &first, verdict), question)
}
