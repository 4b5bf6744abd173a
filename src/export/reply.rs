//! Reads what a SAT, pseudo-Boolean or MaxSAT solver prints.

use crate::base::{Error, Result};

/// What a solver says about the formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Satisfiable,
    Optimum,
    Unsatisfiable,
    Unknown,
}

pub(crate) struct Reply {
    pub claim: Claim,
    /// The last model, by variable. What it leaves out is false.
    pub values: Option<Vec<bool>>,
    /// The last `o` line.
    pub cost: Option<i64>,
}

impl Claim {
    /// From an `s` line, MiniSat's result file or clingo's summary.
    pub(super) fn of_line(line: &str) -> Option<Claim> {
        Some(match line.strip_prefix("s ").unwrap_or(line).trim() {
            "SATISFIABLE" | "SAT" => Claim::Satisfiable,
            "OPTIMUM FOUND" | "OPTIMUM" => Claim::Optimum,
            "UNSATISFIABLE" | "UNSAT" => Claim::Unsatisfiable,
            "UNKNOWN" | "INDETERMINATE" | "INDET" | "UNSUPPORTED" => Claim::Unknown,
            _ => return None,
        })
    }

    /// The claim that stands after a later one.
    pub(super) fn then(earlier: Option<Claim>, later: Claim) -> std::result::Result<Claim, &'static str> {
        match (earlier, later) {
            (Some(Claim::Satisfiable | Claim::Optimum), Claim::Unsatisfiable)
            | (Some(Claim::Unsatisfiable), Claim::Satisfiable | Claim::Optimum) => {
                Err("the answer says both satisfiable and unsatisfiable")
            }
            _ => Ok(later),
        }
    }
}

#[derive(Default)]
struct Assignment {
    values: Vec<Option<bool>>,
    /// Whether a 0 has ended it.
    is_closed: bool,
}

impl Assignment {
    /// Takes in the words of one line, which may begin a new model.
    fn read(&mut self, words: &[&str], variables: usize) -> std::result::Result<(), String> {
        if let [bits] = words
            && bits.len() >= variables.max(2)
            && bits.bytes().all(|bit| bit == b'0' || bit == b'1')
        {
            if bits.len() > variables {
                return Err(format!(
                    "the answer has {} bits, but the formula has {variables} variables",
                    bits.len()
                ));
            }
            *self = Assignment {
                values: [None].into_iter().chain(bits.bytes().map(|bit| Some(bit == b'1'))).collect(),
                is_closed: true,
            };
            return Ok(());
        }
        for (index, word) in words.iter().enumerate() {
            let name = word.strip_prefix(['-', '~']).unwrap_or(word);
            let variable: usize = name
                .strip_prefix('x')
                .unwrap_or(name)
                .parse()
                .map_err(|_| format!("`{word:.40}` is not a literal"))?;
            if variable > variables {
                return Err(format!(
                    "the answer has variable {variable}, but the formula has only {variables}"
                ));
            }
            let is_repeat = self.values.get(variable).is_some_and(Option::is_some);
            if self.is_closed || self.values.is_empty() || (is_repeat && index == 0) {
                *self = Assignment { values: vec![None; variables + 1], is_closed: false };
            }
            let value = Some(name.len() == word.len());
            if variable == 0 {
                self.is_closed = true;
            } else if std::mem::replace(&mut self.values[variable], value)
                .is_some_and(|old| Some(old) != value)
            {
                return Err(format!("variable {variable} is both true and false"));
            }
        }
        Ok(())
    }
}

impl Reply {
    /// A model must end with 0, unless `used` is given and it has a value for each variable marked there.
    pub fn parse(text: &str, variables: usize, used: Option<&[bool]>) -> Result<Reply> {
        let (mut claim, mut cost, mut model) = (None, None, Assignment::default());
        let mut is_result_file = false;
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            let words: Vec<&str> = line.split_whitespace().collect();
            let fail = |cause: String| Error::on_line(number, cause);
            if let Some(said) = Claim::of_line(line) {
                claim = Some(Claim::then(claim, said).map_err(|cause| fail(cause.into()))?);
                is_result_file = line == "SAT";
                continue;
            }
            match words[..] {
                ["v", ref literals @ ..] => model.read(literals, variables).map_err(fail)?,
                ["o", value, ..] => {
                    cost = Some(value.parse().map_err(|_| fail(format!("`{value:.40}` is not a cost")))?)
                }
                [first, ..] if is_result_file && first != "c" => {
                    model.read(&words, variables).map_err(fail)?
                }
                _ => {}
            }
        }
        let claim = claim.ok_or_else(|| {
            Error::input(
                "the answer is cut short, or is no solver's: it has no status such as `s SATISFIABLE`",
            )
        })?;
        if model.values.is_empty() {
            return match claim {
                Claim::Satisfiable | Claim::Optimum => {
                    Err(Error::input("the answer says that there is a solution, but has no model"))
                }
                _ => Ok(Reply { claim, values: None, cost }),
            };
        }
        let is_whole =
            |used: &[bool]| used.iter().zip(&model.values).all(|(&used, value)| !used || value.is_some());
        if !model.is_closed && !used.is_some_and(is_whole) {
            return Err(Error::input("the answer is cut short: its last model is not complete"));
        }
        Claim::then(Some(Claim::Satisfiable), claim).map_err(Error::input)?;
        Ok(Reply {
            claim,
            values: Some(model.values.into_iter().map(|value| value == Some(true)).collect()),
            cost,
        })
    }
}
