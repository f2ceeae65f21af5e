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

/// Which x86-64 twins to compile: all, or for a quick build AVX2 alone.
fn choose_instruction_sets() {
    println!("cargo::rerun-if-env-changed=EJECTA_WIDEST_ONLY");
    println!("cargo::rustc-check-cfg=cfg(twins, values(\"avx512\", \"avx2\", \"sse2\"))");
    let mut sets = &["avx512", "avx2", "sse2"][..];
    #[cfg(target_arch = "x86_64")]
    if env::var_os("EJECTA_WIDEST_ONLY").is_some() && is_x86_feature_detected!("avx2") {
        sets = &sets[1..2];
    }
    sets.iter().for_each(|set| println!("cargo::rustc-cfg=twins=\"{set}\""));
}

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    choose_instruction_sets();
    if let Err(message) = generate() {
        eprintln!("{message}");
        process::exit(1);
    }
}
