//! Turns `shaders/` into everything that the two back ends need: the tables of fields and kernels,
//! one WGSL module a kernel, and each kernel's vectorised CPU twin. See docs/kernels.md.

mod entry;
mod library;
mod tables;
mod twin;

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use library::Library;

/// An unchanged file keeps its date, so that an incremental build can skip it.
fn write(path: &Path, text: &str) -> Result<(), String> {
    if fs::read_to_string(path).is_ok_and(|old| old == text) {
        return Ok(());
    }
    fs::write(path, text).map_err(|error| format!("{}: {error}", path.display()))
}

fn generate() -> Result<(), String> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let libraries = [Library::load("f32")?, Library::load("f64")?];
    for library in &libraries {
        for kernel in library.kernels() {
            let stem = format!("{}_{}", kernel.name, library.precision);
            write(&out.join(format!("{stem}.wgsl")), &entry::module(library, &kernel))?;
            write(&out.join(format!("{stem}.rs")), &twin::translate(library, &kernel))?;
        }
    }
    write(&out.join("tables.rs"), &tables::generate(&libraries))
}

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    // A quicker build for work on the kernels, which is slow on a CPU without AVX-512.
    println!("cargo::rerun-if-env-changed=EJECTA_WIDEST_ONLY");
    println!("cargo::rustc-check-cfg=cfg(widest_only)");
    if env::var_os("EJECTA_WIDEST_ONLY").is_some() {
        println!("cargo::rustc-cfg=widest_only");
    }
    if let Err(message) = generate() {
        eprintln!("{message}");
        process::exit(1);
    }
}
