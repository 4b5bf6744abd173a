//! Grammars, expressions and automata, from wherever they come.

use std::path::{Path, PathBuf};

use super::Validator;
use super::at::At;
use crate::base::{Limits, Result};
use crate::files::text::read_text;
use crate::instance::{Constraint, Matches, Reading, Source, Statement};
use crate::language::names::Vocabulary;
use crate::language::{Notation, automaton, grammar, published};
use crate::model::{Automaton, Expr, Grammar};

impl Constraint {
    /// Puts each file's text in the place of its name, and adds its path to `files`.
    pub(super) fn read_files(
        &mut self,
        folder: &Path,
        limits: &Limits,
        files: &mut Vec<PathBuf>,
    ) -> Result<()> {
        files.extend(match &mut self.statement {
            Statement::Grammar(source) => {
                let path = source.read_file(folder, limits)?;
                if let Source::Text(text, Some(path), reading) = source {
                    reading.notation = reading.notation.or(Notation::of_file(path, text));
                }
                path
            }
            Statement::Automaton(source) => source.read_file(folder, limits)?,
            Statement::Regex(source) | Statement::Matches(Matches { regex: source, .. }) => {
                source.read_file(folder, limits)?
            }
            _ => None,
        });
        for part in self.statement.parts_mut() {
            part.read_files(folder, limits, files)?;
        }
        Ok(())
    }
}

impl<T> Source<T> {
    fn read_file(&mut self, folder: &Path, limits: &Limits) -> Result<Option<PathBuf>> {
        let Source::File(name, reading) = self else { return Ok(None) };
        let path = folder.join(name);
        *self = Source::Text(read_text(&path, limits)?, Some(path.clone()), reading.clone());
        Ok(Some(path))
    }
}

type Parser<'a, T> = &'a dyn Fn(&str, &mut Vocabulary, &Limits) -> Result<T>;

impl Validator<'_> {
    pub(super) fn grammar(&mut self, source: &Source<Grammar>, at: At) -> Result<Grammar> {
        let Reading { notation, rule } =
            if let Source::Text(.., reading) = source { reading.clone() } else { Reading::default() };
        let guard = self.guard;
        let parse = |text: &str, vocabulary: &mut Vocabulary, _: &Limits| {
            let parsed = published::parse(
                text,
                notation.unwrap_or(Notation::Gramsat),
                rule.as_deref(),
                vocabulary,
                guard,
            );
            parsed.map_err(|error| if notation.is_none() { Notation::suggest(text, error) } else { error })
        };
        self.language(source, &parse, at)
    }

    pub(super) fn pattern(&mut self, text: &str, at: At) -> Result<Grammar> {
        published::parse_pattern(text, &mut self.vocabulary, self.guard).map_err(|error| at.locate(error))
    }

    pub(super) fn regex(&mut self, source: &Source<Expr>, at: At) -> Result<Expr> {
        self.language(source, &grammar::parse_regex, at)
    }

    pub(super) fn automaton(
        &mut self,
        source: &Source<Automaton>,
        is_ring: bool,
        at: At,
    ) -> Result<Automaton> {
        let setting = automaton::Setting { is_ring, is_file: matches!(source, Source::Text(_, Some(_), _)) };
        self.language(
            source,
            &|text, vocabulary, limits| automaton::parse(text, setting, vocabulary, limits),
            at,
        )
    }

    /// Errors and warnings name the language's file, or else its place in the instance.
    fn language<T: Clone>(&mut self, source: &Source<T>, parse: Parser<T>, at: At) -> Result<T> {
        let (text, file) = match source {
            Source::Text(text, file, _) => (text.replace("\r\n", "\n"), file.as_deref()),
            Source::Built(language, alphabet) => {
                debug_assert!(self.vocabulary.symbols.iter().take(alphabet.len()).eq(alphabet.iter()));
                return Ok(T::clone(language));
            }
            Source::File(..) => unreachable!("the files are read first"),
        };
        let known_warnings = self.vocabulary.warnings.len();
        let parsed = parse(&text, &mut self.vocabulary, self.limits).map_err(|error| match file {
            Some(file) => error.in_file(file),
            None => at.locate(error),
        })?;
        for index in known_warnings..self.vocabulary.warnings.len() {
            let place = file.map_or_else(|| self.place_of(at), |file| file.display().to_string());
            self.vocabulary.warnings[index].insert_str(0, &(place + ": "));
        }
        Ok(parsed)
    }
}
