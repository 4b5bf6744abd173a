//! The `gramsat` command.

fn main() -> std::process::ExitCode {
    gramsat::cli::run(std::env::args_os()).into()
}
