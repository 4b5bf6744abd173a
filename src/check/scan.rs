//! The named constraints, read from left to right with a small memory.

use super::judgement::{Miss, charge};
use crate::model::{Rule, Stretch};

/// What must be remembered of the symbols so far.
pub(super) type Memory = Vec<i128>;

/// The memory before the first symbol.
pub(super) fn begin(rule: &Rule) -> Memory {
    if matches!(rule, Rule::AllDifferent | Rule::Stretch(_)) { vec![] } else { vec![0] }
}

/// Whether [`read`] and [`end`] apply.
pub(super) fn is_named(rule: &Rule) -> bool {
    use Rule::{AllDifferent, Contiguity, Domains, Precedence, Stretch, Sum};
    matches!(rule, Domains(_) | Sum(_) | Stretch(_) | Contiguity(_) | Precedence(_) | AllDifferent)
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
        Rule::Stretch(stretch) => match memory[..] {
            [last, run] if last == symbol as i128 => {
                memory[1] = run + 1;
            }
            [last, _] => {
                end(rule, memory, alphabet)?;
                let last = last as usize;
                if stretch.changes.as_ref().is_some_and(|changes| !changes.contains(&(last, symbol))) {
                    return Err(format!("`{name}` may not follow `{}`", alphabet[last]));
                }
                *memory = vec![symbol as i128, 1];
            }
            _ => *memory = vec![symbol as i128, 1],
        },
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
    match (rule, &memory[..]) {
        (Rule::Stretch(stretch), &[_, run]) if run > run_lengths(stretch, symbol).1 => {
            Err(format!("the run of `{name}` is longer than {}", run - 1))
        }
        _ => Ok(()),
    }
}

/// What the sequence costs if it ends here, or why it cannot.
pub(super) fn end(rule: &Rule, memory: &Memory, alphabet: &[String]) -> Result<i128, String> {
    match (rule, &memory[..]) {
        (Rule::Domains(domains), &[read]) if read != domains.len() as i128 => {
            Err("the sequence is too short".into())
        }
        (Rule::Sum(sum), &[total]) => charge(&sum.band, total).map_err(|miss| match miss {
            Miss::Under => format!("the total is {total}, under {}", sum.band.min),
            Miss::Over => format!("the total is {total}, over {}", sum.band.max),
        }),
        (Rule::Stretch(stretch), &[last, run]) if run < run_lengths(stretch, last as usize).0 => {
            Err(format!("a run of `{}` ends too soon, after {run}", alphabet[last as usize]))
        }
        _ => Ok(0),
    }
}

fn run_lengths(stretch: &Stretch, symbol: usize) -> (i128, i128) {
    let listed = stretch.lengths.iter().find(|(listed, _)| *listed == symbol);
    listed.map_or((1, i128::MAX), |(_, range)| (*range.start() as i128, *range.end() as i128))
}
