//! The named constraints, read from left to right with a small memory.

use super::judgement::{Miss, charge};
use crate::model::{Band, Rule, Run, Stretch, Table, Weighing};

/// What must be remembered of the symbols so far.
pub(super) type Memory = Vec<i128>;

/// The memory before the first symbol, for a rule to which [`read`] and [`end`] apply.
pub(super) fn begin(rule: &Rule) -> Option<Memory> {
    match rule {
        Rule::AllDifferent => Some(vec![]),
        Rule::Linear(_) => Some(vec![0, 0]),
        Rule::Domains(_) | Rule::Sum(_) | Rule::Contiguity(_) | Rule::Precedence(_) => Some(vec![0]),
        Rule::Stretch(stretch) => Some(begin_runs(stretch)),
        Rule::Table(table) => Some([0].into_iter().chain(0..table.tuples.len() as i128).collect()),
        _ => None,
    }
}

/// Takes in one symbol, or says why it cannot come here.
pub(super) fn read(
    rule: &Rule,
    memory: &mut Memory,
    symbol: usize,
    alphabet: &[String],
) -> Result<(), String> {
    let name = &alphabet[symbol];
    match rule {
        Rule::Domains(domains) => {
            let domain = domains.get(memory[0] as usize).ok_or("the sequence is too long")?;
            if domain.as_ref().is_some_and(|domain| !domain.contains(&symbol)) {
                return Err(format!("`{name}` is not allowed here"));
            }
            memory[0] += 1;
        }
        Rule::Sum(sum) => memory[0] += i128::from(sum.weights.of(symbol)),
        Rule::Linear(sum) => {
            let weights = sum.weights.all().get(memory[0] as usize).ok_or("the sequence is too long")?;
            memory[0] += 1;
            memory[1] += i128::from(weights.of(symbol));
        }
        Rule::Stretch(stretch) => read_in_runs(stretch, memory, symbol, alphabet)?,
        Rule::Table(table) => {
            read_in_table(table, memory, symbol);
            if memory.len() == 1 {
                return Err(format!("no tuple that fits so far has `{name}` here"));
            }
        }
        // 0 before the block, 1 inside it, 2 after it.
        Rule::Contiguity(block) => match (memory[0], symbol == *block) {
            (2, true) => return Err(format!("`{name}` begins a second block")),
            (0, true) | (1, false) => memory[0] += 1,
            _ => {}
        },
        Rule::Precedence(order) => match order.iter().position(|&listed| listed == symbol) {
            Some(rank) if rank as i128 > memory[0] => {
                return Err(format!("`{name}` appears before `{}` has", alphabet[order[rank - 1]]));
            }
            Some(rank) => memory[0] = memory[0].max(rank as i128 + 1),
            None => {}
        },
        _ => match memory.binary_search(&(symbol as i128)) {
            Ok(_) => return Err(format!("`{name}` occurs twice")),
            Err(place) => memory.insert(place, symbol as i128),
        },
    }
    Ok(())
}

/// What the sequence costs if it ends here, or why it cannot.
pub(super) fn end(rule: &Rule, memory: &Memory) -> Result<i128, String> {
    match (rule, &memory[..]) {
        (Rule::Domains(domains), &[read]) if read != domains.len() as i128 => {
            Err("the sequence is too short".into())
        }
        (Rule::Linear(sum), &[read, _]) if read != sum.weights.all().len() as i128 => {
            Err("the sequence is too short".into())
        }
        (Rule::Linear(sum), &[_, total]) => cost_of_total(&sum.band, total, "the total"),
        (Rule::Sum(sum), &[total]) => cost_of_total(&sum.band, total, "the total"),
        (Rule::Stretch(stretch), &[_, paid, read, ref lengths @ ..]) => {
            let cost = |(run, &length): (&Run, &i128)| {
                cost_of_run(
                    run,
                    length,
                    stretch.is_open_at_end || (stretch.is_open_at_start && length == read),
                )
            };
            Ok(paid + stretch.runs.iter().zip(lengths).map(cost).sum::<Result<i128, _>>()?)
        }
        (Rule::Table(table), [read, fitting @ ..]) => {
            let is_whole = fitting.iter().any(|&tuple| table.tuples[tuple as usize].len() as i128 == *read);
            if is_whole { Ok(0) } else { Err("no tuple ends here".into()) }
        }
        _ => Ok(0),
    }
}

pub(super) fn cost_of_total(band: &Band, total: i128, what: &str) -> Result<i128, String> {
    charge(band, total).map_err(|miss| match miss {
        Miss::Under => format!("{what} is {total}, under {}", band.min),
        Miss::Over => format!("{what} is {total}, over {}", band.max),
    })
}

/// The memory is the number of symbols read, and then the tuples that fit them.
fn read_in_table(table: &Table, memory: &mut Memory, symbol: usize) {
    let position = memory[0];
    let fits = |&tuple: &i128| {
        let entry = table.tuples[tuple as usize].get(position as usize);
        entry.is_some_and(|&entry| {
            table.entries[entry as usize].as_ref().is_none_or(|symbols| symbols.contains(&symbol))
        })
    };
    *memory = [position + 1].into_iter().chain(memory[1..].iter().copied().filter(fits)).collect();
}

/// The memory is the last symbol, the cost so far, the number of symbols read, and the length of each kind of run.
fn begin_runs(Stretch { runs, before, .. }: &Stretch) -> Memory {
    let last = before.last().map_or(-1, |&last| last as i128);
    let length =
        |run: &Run| before.iter().rev().take_while(|symbol| run.symbols.contains(symbol)).count() as i128;
    [last, 0, before.len() as i128].into_iter().chain(runs.iter().map(length)).collect()
}

fn read_in_runs(
    stretch: &Stretch,
    memory: &mut Memory,
    symbol: usize,
    alphabet: &[String],
) -> Result<(), String> {
    let [last, paid, read, lengths @ ..] = &mut memory[..] else { return Ok(()) };
    for (run, length) in
        stretch.runs.iter().zip(&mut *lengths).filter(|(run, _)| !run.symbols.contains(&symbol))
    {
        *paid += cost_of_run(run, *length, stretch.is_open_at_start && length == read)?;
        *length = 0;
    }
    *read += 1;
    if let (Some(changes), Ok(last)) = (&stretch.changes, usize::try_from(*last))
        && last != symbol
        && !changes.contains(&(last, symbol))
    {
        return Err(format!("`{}` may not follow `{}`", alphabet[symbol], alphabet[last]));
    }
    *last = symbol as i128;
    for (run, length) in stretch.runs.iter().zip(lengths).filter(|(run, _)| run.symbols.contains(&symbol)) {
        *length += 1;
        if *length > *run.lengths.end() as i128 {
            let too_long = || format!("the run of `{}` is longer than {}", run.name, run.lengths.end());
            *paid += i128::from(run.over.ok_or_else(too_long)?);
        }
    }
    Ok(())
}

/// What a run that has ended costs for being short. A length of 0 is no run.
fn cost_of_run(run: &Run, length: i128, may_be_short: bool) -> Result<i128, String> {
    let missing =
        if length == 0 || may_be_short { 0 } else { (*run.lengths.start() as i128 - length).max(0) };
    if missing > 0 && run.under.is_none() {
        return Err(format!("a run of `{}` ends too soon, after {length}", run.name));
    }
    Ok(missing * i128::from(run.under.unwrap_or(0)))
}
