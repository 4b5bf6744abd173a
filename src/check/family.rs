//! Judges the constraints that relate several sequences.

use super::judgement::{Breach, Miss, charge};
use super::verdict::Report;
use crate::model::{Balance, Beside, Constraint, Need, Weighing, Word};

/// Sequences of one length, with the words that they spell.
#[derive(Clone, Copy)]
pub(super) struct Family<'a> {
    pub constraint: &'a Constraint,
    pub sequences: &'a [Vec<usize>],
    pub words: &'a [Word],
    pub alphabet: &'a [String],
}

impl Family<'_> {
    pub fn lex(self, strict: bool, report: &mut Report) {
        for (pair, sequence) in self.words.windows(2).zip(self.sequences.iter().skip(1)) {
            if pair[0] > pair[1] || (strict && pair[0] == pair[1]) {
                let at = pair[0].iter().zip(&pair[1]).position(|(a, b)| a != b);
                let cause = "the sequence does not come after the one before it".into();
                report.breach(self.constraint, sequence, Breach { at, cause });
            }
        }
    }

    pub fn demand(self, Need { key, position, band }: &Need, report: &mut Report) {
        let have = self.words.iter().filter(|word| key.symbols.contains(&word[*position])).count();
        let wanted = match charge(band, have as i128) {
            Ok(cost) => return report.cost += cost,
            Err(Miss::Under) => band.min.to_string(),
            Err(Miss::Over) if band.min == band.max => format!("exactly {}", band.max),
            Err(Miss::Over) => format!("at most {}", band.max),
        };
        let what =
            format!("{} is broken: {} needs {wanted}, and has {have}", self.constraint.title, key.name);
        if self.constraint.place.scope.is_rows() {
            let in_row = self.sequences.first().map(|cells| cells[*position] % report.model.length);
            report.add(None, in_row.or(Some(*position)), what);
        } else {
            report.add(None, None, format!("{what} at place {} of its sequences", position + 1));
        }
    }

    pub fn balance(self, balance: &Balance, report: &mut Report) {
        let weight = |(at, &symbol): (usize, &usize)| i128::from(balance.weights.at(at).of(symbol));
        let total = |word: &Word| word.iter().enumerate().map(weight).sum::<i128>();
        let count = |index: usize| total(&self.words[index]) + balance.offset(index);
        let counts: Vec<(i128, i128)> =
            (0..self.words.len()).map(|index| (count(index), balance.share(index))).collect();
        let by_level =
            |a: &&(i128, i128), b: &&(i128, i128)| a.0.saturating_mul(b.1).cmp(&b.0.saturating_mul(a.1));
        let Some(&(least, its_share)) = counts.iter().min_by(by_level) else { return };
        let due = |share: i128| least.saturating_mul(share).div_euclid(its_share);
        let excesses = counts
            .iter()
            .zip(self.sequences)
            .map(|(&(count, share), cells)| (count - due(share), cells, count));
        let Some((spread, sequence, count)) = excesses.max() else { return };
        match charge(&balance.band(), spread) {
            Ok(cost) => report.cost += cost + spread.saturating_mul(balance.weight.into()).min(1 << 80),
            Err(_) => {
                let max = balance.widest();
                let cause = match balance.shares[..] {
                    [] => {
                        format!("the total is {count} and another is {least}, but they may differ by {max}")
                    }
                    _ => format!(
                        "the total is {count} and its share is {}, which it may pass by {max}",
                        count - spread
                    ),
                };
                report.breach(self.constraint, sequence, Breach { at: None, cause });
            }
        }
    }

    pub fn beside(self, Beside { groups, under }: &Beside, report: &mut Report) {
        let Some((first, others)) = self.words.split_first() else { return };
        for (at, symbol) in first.iter().enumerate() {
            let is_alone = |group: &&Vec<usize>| {
                group.contains(symbol) && others.iter().all(|other| !group.contains(&other[at]))
            };
            for group in groups.iter().filter(is_alone) {
                if let Some(cost) = under {
                    report.cost += i128::from(*cost);
                    continue;
                }
                let names: Vec<&str> = group.iter().map(|&symbol| self.alphabet[symbol].as_str()).collect();
                let cause = format!("none of the others takes `{}` here", names.join("` or `"));
                report.breach(self.constraint, &self.sequences[0], Breach { at: Some(at), cause });
            }
        }
    }
}
