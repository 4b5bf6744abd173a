//! The answers to questions about languages, as tuples.

use gramsat::{Ambiguity, Answer, Difference, ParseNode, QuestionOptions, Side, Stop};

/// What was found, the length up to which all is clear, whether that holds at every length, and whether it was stopped.
pub type AnswerParts<T> = (Vec<T>, Option<usize>, bool, bool);

/// A name, the first and last position, the depth and the choices.
type NodeParts = (String, usize, usize, usize, Vec<usize>);

/// The rule, the word, the sentence and the trees.
pub type AmbiguityParts = (String, Vec<String>, Vec<String>, [Vec<NodeParts>; 2]);

pub fn options(stop: Stop, threads: Option<usize>, all: bool, within: bool) -> QuestionOptions {
    let mut options = QuestionOptions::default();
    options.stop = stop;
    options.threads = threads.unwrap_or(options.threads);
    options.all = all;
    options.within = within;
    options
}

pub fn parts<T, U>(answer: Answer<T>, each: fn(T) -> U) -> AnswerParts<U> {
    let found = answer.found.into_iter().map(each).collect();
    (found, answer.clear_up_to, answer.is_clear_at_every_length, answer.was_stopped)
}

pub fn ambiguity(Ambiguity { rule, word, sentence, trees, .. }: Ambiguity) -> AmbiguityParts {
    let node = |ParseNode { name, from, to, depth, choices, .. }| (name, from, to, depth, choices);
    (rule, word, sentence, trees.map(|tree| tree.into_iter().map(node).collect()))
}

/// The word, and whether it is in the first language.
pub fn difference(Difference { word, only_in, .. }: Difference) -> (Vec<String>, bool) {
    (word, only_in == Side::First)
}
