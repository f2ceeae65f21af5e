//! The `ejecta` command.

fn main() -> std::process::ExitCode {
    // SAFETY: no thread has been started.
    unsafe { ejecta::cli::quieten_drivers() };
    ejecta::cli::main()
}
