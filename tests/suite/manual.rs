//! The commands that the manual shows do what it says.
//!
//! In a `console` block, each line after `$` must succeed, and print the lines that follow it. A block whose
//! opening line has `file=NAME` is saved under that name first.

use crate::support::{Desk, root};

/// Returns the number of commands run.
fn follow(page: &str) -> usize {
    let (desk, mut commands) = (Desk::new(), 0);
    for block in page.split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        if let Some((_, name)) = kind.split_once("file=") {
            std::fs::create_dir_all(desk.path(name).parent().unwrap()).unwrap();
            desk.write(name, body);
        }
        for step in format!("\n{body}").split("\n$ ").skip(1).filter(|_| kind == "console") {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let (command, code) = command
                .split_once("  # exit ")
                .map_or((command, 0), |(command, code)| (command, code.parse().unwrap()));
            let run = desk.sh(&command.replace("cargo run --release --", "gramsat")).exits(code);
            shown.lines().filter(|line| *line != "...").fold(run, |run, line| run.says(line));
            commands += 1;
        }
    }
    commands
}

#[test]
fn every_command_shown_works() {
    let pages = std::fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root().join("README.md")]);
    let markdown = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    assert!(markdown.map(|path| follow(&std::fs::read_to_string(path).unwrap())).sum::<usize>() > 20);
}
