//! The commands that take a few lines each.

use std::path::PathBuf;

use crate::Stop;
use anyhow::{Context, Result};
use clap::CommandFactory;
use serde_json::json;

use super::Exit;
use super::args::{self, Cli, ConvertArgs, CountArgs, DecodeArgs, FilterArgs};
use super::destination::Destination;
use super::input::{about, load, load_in_time, mention_alphabet};
use super::output::{self, plain_rows, plain_set, print};
use super::signals::handle_interrupts;

pub fn decode(args: DecodeArgs) -> Result<Exit> {
    let decoded = crate::decode(&args.formula, &args.answer, &args.limits.limits()?)?;
    let outcome = &decoded.outcome;
    print(match &decoded.model {
        None if args.json => outcome.to_json() + "\n",
        Some(model) if args.json => crate::render(model, outcome, crate::View::Json)?,
        Some(model) => crate::render(model, outcome, output::terminal_view())?,
        None => {
            let cost = outcome.objective.map(|cost| format!(": cost {cost}")).unwrap_or_default();
            format!("{}{cost}\n{}\n", outcome.status, plain_rows(&outcome.rows))
        }
    })?;
    Ok(outcome.status.into())
}

pub fn filter(args: FilterArgs) -> Result<Exit> {
    let parser = match args.parser {
        args::Propagator::Cyk => crate::Parser::Cyk,
        args::Propagator::Earley => crate::Parser::Earley,
    };
    let model = load(&args.input)?;
    let domains = crate::Selection { trees: false, bound: args.bound }
        .filter(&model, parser)
        .map_err(about(&args.input))?;
    if domains.is_none() {
        mention_alphabet(&model);
    }
    let row = |cells: &Vec<Vec<String>>| {
        cells.iter().map(|cell| plain_set(cell)).collect::<Vec<_>>().join(" ") + "\n"
    };
    print(match &domains {
        _ if args.json => format!("{}\n", json!({"domains": domains})),
        Some(rows) => rows.iter().map(row).collect(),
        None => "infeasible: a cell has no symbol left\n".into(),
    })?;
    Ok(if domains.is_some() { Exit::Done } else { Exit::Refuted })
}

pub fn count(args: CountArgs) -> Result<Exit> {
    let stop = args.time_limit.map_or_else(Stop::default, |limit| Stop::default().after(limit));
    let model = load_in_time(&args.input, args.time_limit)?;
    let count = args.selection.selection().count(&model, &stop).map_err(about(&args.input))?;
    if count.bits() == 0 {
        mention_alphabet(&model);
    }
    print(format!("{count}\n")).map(|()| Exit::Done)
}

pub fn convert(args: ConvertArgs) -> Result<Exit> {
    handle_interrupts(None);
    let model = load(&args.input)?;
    let text = crate::instance_json(&model);
    Destination::new(args.output.as_deref(), &model, &[])?
        .write(|out| Ok(out.write_all(text.as_bytes())?))
        .map(|()| Exit::Done)
}

pub fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script = vec![];
    clap_complete::generate(shell, &mut Cli::command(), "gramsat", &mut script);
    print(script).map(|()| Exit::Done)
}

pub fn man(folder: Option<PathBuf>) -> Result<Exit> {
    match folder {
        Some(folder) => clap_mangen::generate_to(Cli::command(), &folder)
            .with_context(|| format!("cannot write to {}", folder.display()))?,
        None => Destination::standard_output()
            .write(|out| Ok(clap_mangen::Man::new(Cli::command()).render(out)?))?,
    }
    Ok(Exit::Done)
}

pub fn schema() -> Result<Exit> {
    print(include_str!("../../docs/instance.schema.json")).map(|()| Exit::Done)
}
