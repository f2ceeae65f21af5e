//! Turns `shaders/` into everything that the two back ends need: the tables of fields and kernels,
//! templates of the WGSL, and each kernel's vectorised CPU twin. See docs/kernels.md.

mod item;
mod library;
mod sources;
mod stages;
mod tables;
mod templates;
mod twin;
mod unroll;

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use library::Library;
use sources::Texts;

/// Adds the shaders under a folder, whose own path under `shaders/` is `prefix`.
fn read(folder: &Path, prefix: &str, texts: &mut Texts) -> std::io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = format!("{prefix}{}", path.file_stem().unwrap_or_default().to_string_lossy());
        if path.is_dir() {
            read(&path, &(name + "/"), texts)?;
        } else if path.extension().is_some_and(|extension| extension == "wgsl") {
            texts.insert(name, fs::read_to_string(path)?);
        }
    }
    Ok(())
}

/// An unchanged file keeps its date, so that an incremental build can skip it.
fn write(path: &Path, text: &str) -> Result<(), String> {
    if fs::read_to_string(path).is_ok_and(|old| old == text) {
        return Ok(());
    }
    fs::write(path, text).map_err(|error| format!("{}: {error}", path.display()))
}

fn generate() -> Result<(), String> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let mut texts = Texts::new();
    read(Path::new("shaders"), "", &mut texts).map_err(|error| format!("shaders: {error}"))?;
    let libraries = [Library::new(&texts, "f32")?, Library::new(&texts, "f64")?];
    let mut footprints = Vec::new();
    for library in &libraries {
        write(
            &out.join(format!("templates_{}.rs", library.precision)),
            &templates::table(library),
        )?;
        // Both precisions touch the same sites.
        footprints.clear();
        for kernel in library.kernels() {
            let (stem, twin) = (
                format!("{}_{}", kernel.name, library.precision),
                twin::translate(library, &kernel)?,
            );
            write(&out.join(format!("{stem}.rs")), &twin.code)?;
            footprints.push(twin.footprint);
        }
    }
    write(&out.join("tables.rs"), &tables::generate(&libraries, &footprints))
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
