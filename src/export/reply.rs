//! Reads what a SAT, pseudo-Boolean or MaxSAT solver prints.

use crate::base::{Error, Result, excerpt};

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
    /// The best model, by variable. What it leaves out is false.
    pub values: Option<Vec<bool>>,
    /// What the solver says that this model costs.
    pub cost: Option<i64>,
}

const CLAIMS: [(Claim, &[&str]); 4] = [
    (Claim::Satisfiable, &["SATISFIABLE", "SAT"]),
    (Claim::Optimum, &["OPTIMUM FOUND", "OPTIMUM"]),
    (Claim::Unsatisfiable, &["UNSATISFIABLE", "UNSAT"]),
    (Claim::Unknown, &["UNKNOWN", "INDETERMINATE", "INDET", "UNSUPPORTED"]),
];

impl Claim {
    /// From an `s` line, MiniSat's result file or clingo's summary.
    pub(super) fn of_line(line: &str) -> Option<Claim> {
        let status = line.strip_prefix("s ").unwrap_or(line).trim();
        let known = CLAIMS.iter().find(|(_, words)| words.contains(&status));
        // Solvers have words of their own for giving up, such as TIMELIMIT and MEMOUT.
        let is_cut_short = CLAIMS.iter().flat_map(|claim| claim.1).any(|word| word.starts_with(status));
        let gave_up = line.starts_with("s ") && !is_cut_short;
        known.map(|claim| claim.0).or(gave_up.then_some(Claim::Unknown))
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

    /// No more than that there is a solution, where the one that is shown may not be the best.
    pub(super) fn unless(self, is_in_doubt: bool) -> Claim {
        if self == Claim::Optimum && is_in_doubt { Claim::Satisfiable } else { self }
    }
}

/// Whether clasp or clingo only listed the models up to a bound. They then claim an optimum, and state none.
pub(super) fn only_lists_models(text: &str) -> bool {
    let has_field = |name: &str| {
        let mut fields = text.lines().filter_map(|line| line.split_once(" :"));
        fields.any(|(title, _)| title.trim_start_matches(['c', '%']).trim() == name)
    };
    has_field("Optimum") && !has_field("Optimization")
}

/// The index of the cheapest model, if each comes with its cost. Otherwise that of the last.
pub(super) fn best_model(models: usize, costs: &[i64]) -> Option<usize> {
    if costs.len() == models {
        (0..models).rev().min_by_key(|&model| costs[model])
    } else {
        models.checked_sub(1)
    }
}

/// The models in an answer, as far as they have been read.
struct Models {
    variables: usize,
    /// Whether they are strings of bits, and not literals.
    are_bits: bool,
    /// Each by variable.
    all: Vec<Vec<Option<bool>>>,
    /// Whether a 0, or its last bit, has ended the last one.
    is_closed: bool,
}

impl Models {
    fn new(text: &str, variables: usize) -> Self {
        let lines = || text.lines().filter_map(|line| line.trim().strip_prefix("v ")).map(str::trim);
        let are_bits = lines().all(|line| line.bytes().all(|bit| bit == b'0' || bit == b'1'))
            && lines().map(str::len).sum::<usize>() >= variables.max(2);
        Models { variables, are_bits, all: vec![], is_closed: true }
    }

    /// Takes in the words of one line, which may begin a new model.
    fn read(&mut self, words: &[&str]) -> std::result::Result<(), String> {
        if self.are_bits {
            return self.read_bits(&words.concat());
        }
        words.iter().enumerate().try_for_each(|(index, word)| self.read_literal(word, index == 0))
    }

    fn read_bits(&mut self, bits: &str) -> std::result::Result<(), String> {
        if self.is_closed {
            self.all.push(vec![None]);
        }
        let last = self.all.len() - 1;
        self.all[last].extend(bits.bytes().map(|bit| Some(bit == b'1')));
        let count = self.all[last].len() - 1;
        self.is_closed = count == self.variables;
        if count > self.variables {
            return Err(format!(
                "the answer has {count} bits, but the formula has {} variables",
                self.variables
            ));
        }
        Ok(())
    }

    fn read_literal(&mut self, word: &str, opens_line: bool) -> std::result::Result<(), String> {
        let name = word.strip_prefix(['-', '~']).unwrap_or(word);
        let number = name.strip_prefix('x').unwrap_or(name).parse::<usize>();
        let variable = number.map_err(|_| format!("`{}` is not a literal", excerpt(word, 40)))?;
        if variable > self.variables {
            return Err(format!(
                "the answer has variable {variable}, but the formula has only {}",
                self.variables
            ));
        }
        let is_repeat = self.all.last().is_some_and(|model| model[variable].is_some());
        if self.is_closed || (is_repeat && opens_line) {
            self.all.push(vec![None; self.variables + 1]);
        }
        self.is_closed = variable == 0;
        let value = name.len() == word.len();
        let last = self.all.len() - 1;
        if variable > 0 && self.all[last][variable].replace(value) == Some(!value) {
            return Err(format!("variable {variable} is both true and false"));
        }
        Ok(())
    }

    fn is_cut_short(&self, used: Option<&[bool]>) -> bool {
        let is_whole = |(used, model): (&[bool], &Vec<Option<bool>>)| {
            (0..used.len())
                .all(|variable| !used[variable] || model.get(variable).is_some_and(Option::is_some))
        };
        !self.is_closed && !used.zip(self.all.last()).is_some_and(is_whole)
    }
}

/// All that an answer states.
struct Statements {
    claim: Option<Claim>,
    models: Models,
    costs: Vec<i64>,
}

impl Statements {
    fn read(text: &str, variables: usize) -> Result<Self> {
        let mut stated = Statements { claim: None, models: Models::new(text, variables), costs: vec![] };
        let mut is_result_file = false;
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            let fail = |cause: String| Error::on_line(number, cause);
            if let Some(claim) = Claim::of_line(line) {
                stated.claim = Some(Claim::then(stated.claim, claim).map_err(|cause| fail(cause.into()))?);
                is_result_file = line == "SAT";
                continue;
            }
            let words: Vec<&str> = line.split_whitespace().collect();
            match words[..] {
                // CaDiCaL says so only in a comment.
                ["c", "UNKNOWN"] => stated.claim = stated.claim.or(Some(Claim::Unknown)),
                ["v", ref literals @ ..] => stated.models.read(literals).map_err(fail)?,
                ["o", cost, ..] => {
                    let not_a_cost = |_| fail(format!("`{}` is not a cost", excerpt(cost, 40)));
                    stated.costs.push(cost.parse().map_err(not_a_cost)?);
                }
                [first, ..] if is_result_file && first != "c" => stated.models.read(&words).map_err(fail)?,
                _ => {}
            }
        }
        Ok(stated)
    }
}

impl Reply {
    /// A model must end with 0, unless `used` is given and it has a value for each variable marked there.
    pub fn parse(text: &str, variables: usize, used: Option<&[bool]>) -> Result<Reply> {
        let Statements { claim, models, costs } = Statements::read(text, variables)?;
        let claim = claim.ok_or_else(|| {
            Error::input(
                "the answer is cut short, or is no solver's: it has no status such as `s SATISFIABLE`",
            )
        })?;
        let Some(best) = best_model(models.all.len(), &costs) else {
            return match claim {
                Claim::Satisfiable | Claim::Optimum => {
                    Err(Error::input("the answer says that there is a solution, but has no model"))
                }
                _ => Ok(Reply { claim, values: None, cost: None }),
            };
        };
        if models.is_cut_short(used) {
            return Err(Error::input("the answer is cut short: its last model is not complete"));
        }
        Claim::then(Some(Claim::Satisfiable), claim).map_err(Error::input)?;

        let cost = if costs.len() == models.all.len() { costs.get(best) } else { costs.last() };
        let is_in_doubt = costs.iter().min() < cost || only_lists_models(text);
        let values = (0..=variables).map(|variable| models.all[best].get(variable) == Some(&Some(true)));
        Ok(Reply { claim: claim.unless(is_in_doubt), values: Some(values.collect()), cost: cost.copied() })
    }
}
