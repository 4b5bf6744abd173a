//! Splits the shared flows of a linear program into rows.
//!
//! The graph is read from the program's own constraints, so it does not matter which release wrote them. Each says
//! that what leaves a node by its gates, or is counted at a leaf, is what comes into it.

use rustc_hash::FxHashMap;

use crate::model::Word;

#[derive(Default)]
struct Graph<'a> {
    /// By node: the variables of its gates, or for a leaf that of its count.
    ways_out: Vec<Vec<&'a str>>,
    /// By gate: the nodes that it leads to.
    children: FxHashMap<&'a str, Vec<usize>>,
    /// By class of rows, from 1: its root.
    roots: FxHashMap<usize, usize>,
}

/// The numbers in a name such as `f2_17` or `n1_3_2`, if it begins with this letter.
fn numbers(name: &str, letter: char) -> Option<Vec<usize>> {
    name.strip_prefix(letter)?.split('_').map(|number| number.parse().ok()).collect()
}

impl<'a> Graph<'a> {
    fn read(program: &'a str) -> Self {
        let mut graph = Graph::default();
        let constraints = program.split_once("\nSubject To").map_or("", |(_, rest)| rest);
        let mut words = constraints.split_whitespace().take_while(|&word| word != "Bounds");
        // Each is a label, terms such as `+ 1 f1_2`, a relation and a number.
        while words.next().is_some() {
            let mut terms = vec![];
            let relation = loop {
                match words.next() {
                    Some(sign @ ("+" | "-")) => terms.push((sign == "+", words.nth(1).unwrap_or(""))),
                    other => break other,
                }
            };
            let total = words.next();
            if relation == Some("=") {
                graph.add_node(&terms, total != Some("0"));
            }
        }
        graph
    }

    /// A term is whether it leaves the node, and its variable.
    fn add_node(&mut self, terms: &[(bool, &'a str)], is_root: bool) {
        // A constraint with no gate in it is a demand, unless it comes before its class has a root: a lone leaf.
        let class_of = |letter| terms.iter().find_map(|(_, name)| numbers(name, letter)?.first().copied());
        let Some(class) = class_of('f').or(class_of('n').filter(|class| !self.roots.contains_key(class)))
        else {
            return;
        };
        let node = self.ways_out.len();
        self.ways_out.push(terms.iter().filter(|term| term.0).map(|term| term.1).collect());
        for (_, gate) in terms.iter().filter(|term| !term.0) {
            self.children.entry(gate).or_default().push(node);
        }
        if is_root {
            self.roots.insert(class, node);
        }
    }

    /// Takes one derivation out of the flows.
    fn take_word(&self, class: usize, flows: &mut FxHashMap<String, i64>, length: usize) -> Option<Word> {
        let mut word = vec![None; length];
        let mut waiting = vec![*self.roots.get(&class)?];
        while let Some(node) = waiting.pop() {
            let ways = &self.ways_out[node];
            if let Some(&[_, position, symbol]) = numbers(ways.first()?, 'n').as_deref() {
                *word.get_mut(position.checked_sub(1)?)? = symbol.checked_sub(1);
                continue;
            }
            let gate = ways.iter().find(|&&gate| flows.get(gate).is_some_and(|&flow| flow > 0))?;
            *flows.get_mut(*gate)? -= 1;
            waiting.extend(self.children.get(gate)?);
        }
        word.into_iter().collect()
    }
}

/// A word for each row of these classes. `None` if the flows do not split, or something is left over.
pub(super) fn split(
    program: &str,
    classes: &[Vec<usize>],
    mut flows: FxHashMap<String, i64>,
    length: usize,
) -> Option<Vec<Word>> {
    let graph = Graph::read(program);
    let mut rows = vec![vec![]; classes.iter().map(Vec::len).sum()];
    for (members, class) in classes.iter().zip(1..) {
        for &row in members {
            rows[row] = graph.take_word(class, &mut flows, length)?;
        }
    }
    flows.values().all(|&flow| flow == 0).then_some(rows)
}
