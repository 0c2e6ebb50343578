//! Compiles the C++ shim against the headers of one LLVM version.
//!
//! `LLVM` selects the major version, and `LLVM_CONFIG` an installation outside the search path. The plugin links no
//! LLVM: its host has one. Programs that link the passes in get `DEP_SEMEL_SHIM_{MAJOR,LIBDIR,BINDIR,INCLUDEDIR}`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, exit};
use std::{env, fs};

const SUPPORTED: [&str; 2] = ["22", "19"];

fn fail(message: &str) -> ! {
    println!("cargo::error={message}");
    exit(0)
}

fn setting(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    println!("cargo::rerun-if-changed={folder}");
    let entries = fs::read_dir(folder).expect("the package's own folder").flatten().map(|entry| entry.path());
    let mut found: Vec<_> = entries.filter(|path| path.extension().is_some_and(|e| e == extension)).collect();
    found.sort();
    found
}

/// The names of the functions in the parts of LLVM's C interface that the wrapper may call.
fn c_functions(include: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for header in ["Core.h", "DebugInfo.h", "Target.h"] {
        let path = format!("{include}/llvm-c/{header}");
        let text = fs::read_to_string(&path).unwrap_or_else(|error| fail(&format!("cannot read {path}: {error}")));
        let called = text.split('(').filter_map(|part| part.rsplit(|c: char| !c.is_ascii_alphanumeric()).next());
        names.extend(called.filter(|name| name.starts_with("LLVM")).map(str::to_owned));
        // A macro declares the casts, from a list of `macro(Class)`.
        let classes = text.split("macro(").skip(1).filter_map(|part| part.split_once(')'));
        names.extend(classes.map(|(class, _)| format!("LLVMIsA{class}")));
    }
    names
}

/// Rust binds every foreign function when its library is loaded, which fails in a host that is too old to have one.
/// So the linker sends each call of the C interface through a jump that binds on first use.
fn bind_lazily(functions: &BTreeSet<String>, out: &Path) {
    let (mut jumps, mut options) = (".section .note.GNU-stack,\"\",@progbits\n".to_owned(), String::new());
    for name in functions {
        jumps += &format!(".section .text.{name},\"ax\",@progbits\n.globl __wrap_{name}\n.hidden __wrap_{name}\n");
        jumps += &format!("__wrap_{name}: jmp __real_{name}@PLT\n");
        options += &format!("--wrap={name}\n");
    }
    for (file, contents, prefix) in [("lazy.s", jumps, ""), ("lazy.options", options, "-Wl,@")] {
        fs::write(out.join(file), contents).expect("OUT_DIR is writable");
        println!("cargo::rustc-cdylib-link-arg={prefix}{}", out.join(file).display());
    }
    println!("cargo::rustc-cdylib-link-arg=-Wl,-z,lazy");
}

fn main() {
    let wanted = setting("LLVM");
    let version = wanted.as_deref().unwrap_or(SUPPORTED[0]);
    let tool = setting("LLVM_CONFIG").unwrap_or(format!("llvm-config-{version}"));
    let ask = |option: &str| match Command::new(&tool).arg(option).output() {
        Ok(output) if output.status.success() => String::from_utf8_lossy(&output.stdout).trim().to_owned(),
        _ => fail(&format!("cannot run {tool}: install the package llvm-{version}-dev, or set LLVM_CONFIG")),
    };
    let full_version = ask("--version");
    let major = full_version.split('.').next().unwrap_or_default();
    if !SUPPORTED.contains(&major) || wanted.as_deref().is_some_and(|wanted| wanted != major) {
        fail(&format!("{tool} is LLVM {full_version}, not {version}; Semel supports LLVM {}", SUPPORTED.join(" and ")));
    }
    let (include, libdir) = (ask("--includedir"), ask("--libdir"));
    if !Path::new(&include).join("llvm/IR/Value.h").exists() {
        fail(&format!("{include} has no LLVM headers: install the package llvm-{major}-dev"));
    }

    let is_bridge = |path: &PathBuf| fs::read_to_string(path).is_ok_and(|text| text.contains("#[cxx::bridge"));
    cxx_build::bridges(files("src/llvm", "rs").into_iter().filter(is_bridge))
        .files(files("shim", "cpp"))
        .include("shim")
        .std("c++17")
        .flag(format!("-isystem{include}"))
        .flags(["-fno-rtti", "-fvisibility-inlines-hidden", "-Wno-maybe-uninitialized"])
        .define("NDEBUG", None)
        .opt_level(2)
        .debug(false)
        .compile("semel-shim");

    // A host of another version lacks some of LLVM's symbols; it must get as far as the check of its version. Functions
    // are bound when they are called, but vtables and other data at once, so those must be allowed to be missing.
    let (bindir, out) = (ask("--bindir"), PathBuf::from(env::var_os("OUT_DIR").expect("set by cargo")));
    let mut objcopy = Command::new(format!("{bindir}/llvm-objcopy"));
    objcopy.args(["--wildcard", "--weaken-symbol=_Z*4llvm*"]).arg(out.join("libsemel-shim.a"));
    if !objcopy.status().is_ok_and(|status| status.success()) {
        fail(&format!("{bindir}/llvm-objcopy is missing or has failed: install the package llvm-{major}"));
    }
    bind_lazily(&c_functions(&include), &out);
    println!("cargo::rustc-env=SEMEL_LLVM_MAJOR={major}");
    println!("cargo::rustc-link-search=native={libdir}");
    for (key, value) in [("major", major), ("libdir", &libdir), ("bindir", &bindir), ("includedir", &include)] {
        println!("cargo::metadata={key}={value}");
    }
    let link = format!("#[link(name = \"LLVM-{major}\")]\nunsafe extern \"C\" {{}}\n");
    fs::write(out.join("link_llvm.rs"), link).expect("OUT_DIR is writable");
}
