//! The `check` command.

use crate::{Model, Parse, Verdict, View};
use anyhow::{Context, Result};
use serde_json::json;

use super::Exit;
use super::args::CheckArgs;
use super::forms::{Form, Output, publish};
use super::input::{about, load};
use super::output::{self, print};
use super::signals::handle_interrupts;
use super::trees::{tree_as_json, tree_lines};

/// More faults than this in one roster are counted, not listed.
const MOST_VIOLATIONS: usize = 50;

pub fn run(mut args: CheckArgs) -> Result<Exit> {
    args.output.iter().try_for_each(|path| Form::of(path, false).map(drop))?;
    args.input.fallback_length = args.word.as_ref().map(|word| word.chars().count());
    let mut model = load(&args.input)?;
    if let Some(rota) = &args.solution {
        model = crate::with_absences(&model, rota)?;
    }
    let rows = match &args.solution {
        Some(path) => crate::read_solution(&model, path)?,
        None => vec![symbols_of(&model, args.word.as_deref().unwrap_or_default())?],
    };
    if let Some(from) = &args.from {
        model = crate::with_past(&model, &rows, from).map_err(about(&args.input))?;
    }
    let mut files = Output::all(&args.output, false, &model, args.solution.as_slice())?;
    if let Some(path) = &args.summary {
        files.push(Output::summary(path, &model, args.solution.as_slice(), &args.output)?);
    }
    let verdict = crate::check(&model, &rows).map_err(about(&args.input))?;
    let parses =
        args.parse.then(|| crate::parse_trees(&model, &rows)).transpose().map_err(about(&args.input))?;
    if args.json {
        print(as_json(&model, &verdict, parses.as_deref()))?;
    } else {
        let lines = verdict_lines(&model, &verdict)
            .into_iter()
            .chain(parses.iter().flatten().flat_map(|parse| tree_lines(&model, parse)));
        print(lines.map(|line| line.replace(char::is_control, " ") + "\n").collect::<String>())?;
    }
    write_reports(&files, &model, &rows)?;
    Ok(if verdict.violations.is_empty() { Exit::Done } else { Exit::Refuted })
}

fn write_reports(files: &[Output], model: &Model, rows: &[Vec<String>]) -> Result<()> {
    if files.is_empty() {
        return Ok(());
    }
    handle_interrupts(None);
    let outcome = crate::outcome_of(model, rows)?;
    match crate::render(model, &outcome, View::Csv) {
        Ok(_) => return publish(files, model, &outcome),
        Err(cause) => files.iter().for_each(|file| file.destination.report_unwritten(&cause.to_string())),
    }
    Ok(())
}

fn verdict_lines(
    model: &Model,
    Verdict { violations, cost, remarks, unfilled, .. }: &Verdict,
) -> Vec<String> {
    if violations.is_empty() {
        let title = cost.map_or("valid".into(), |cost| format!("valid: cost {}", output::cost(model, cost)));
        let title = unfilled.iter().fold(title, |title, amount| format!("{title}, {amount} unfilled"));
        let remarks = remarks.iter().take(MOST_VIOLATIONS).map(|remark| format!("  {remark}"));
        return [title].into_iter().chain(remarks).collect();
    }
    let listed = violations.iter().take(MOST_VIOLATIONS).map(|violation| format!("  {violation}"));
    let rest = (violations.len() > MOST_VIOLATIONS)
        .then(|| format!("  and {} more", violations.len() - MOST_VIOLATIONS));
    ["invalid:".into()].into_iter().chain(listed).chain(rest).collect()
}

/// The characters of a text, or else its words, of which one in quotes is a JSON string.
fn symbols_of(model: &Model, text: &str) -> Result<Vec<String>> {
    if model.is_text() {
        return Ok(text.chars().map(String::from).collect());
    }
    let mut symbols = vec![];
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
        let quoted = rest.starts_with('"').then(|| strings.next()).flatten().transpose().context("--word")?;
        let size = if quoted.is_some() {
            strings.byte_offset()
        } else {
            rest.find(char::is_whitespace).unwrap_or(rest.len())
        };
        symbols
            .extend(Some(quoted.unwrap_or_else(|| rest[..size].into())).filter(|symbol| !symbol.is_empty()));
        rest = rest[size..].trim_start();
    }
    Ok(symbols)
}

fn as_json(model: &Model, verdict: &Verdict, parses: Option<&[Parse]>) -> String {
    let violations: Vec<_> = verdict
        .violations
        .iter()
        .map(|v| json!({"row": v.row, "position": v.position, "message": v.message}))
        .collect();
    let mut object =
        json!({"valid": violations.is_empty(), "objective": verdict.cost, "violations": violations});
    if model.is_plan() {
        object["cost"] = verdict.cost.and_then(|cost| model.money(cost)).into();
    }
    let mut text = object.to_string();
    if let Some(parses) = parses {
        let parses: Vec<String> = parses.iter().map(parse_as_json).collect();
        text.insert_str(text.len() - 1, &format!(r#","parses":[{}]"#, parses.join(",")));
    }
    text + "\n"
}

fn parse_as_json(Parse { constraint, sequence, nodes, .. }: &Parse) -> String {
    format!(r#"{{"constraint":{constraint},"sequence":{sequence},"tree":{}}}"#, tree_as_json(nodes))
}
