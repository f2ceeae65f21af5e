//! The `ejecta` command.

fn main() -> std::process::ExitCode {
    ejecta::cli::main()
}
