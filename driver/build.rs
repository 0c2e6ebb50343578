//! Links LLVM's own `opt` into `semel-opt`. `semel` links no LLVM, so that `semel cc` starts at once.

use std::env;
use std::path::Path;

fn main() {
    let llvm = |key: &str| env::var(format!("DEP_SEMEL_SHIM_{key}")).expect("set by the plugin's build script");
    let (major, libdir) = (llvm("MAJOR"), llvm("LIBDIR"));
    let opt = format!("{libdir}/libLLVMOptDriver.a");
    if !Path::new(&opt).exists() {
        return println!("cargo::error={opt} is missing: install the package llvm-{major}-dev");
    }

    println!("cargo::rerun-if-changed=shim");
    cc::Build::new()
        .cpp(true)
        .file("shim/opt.cpp")
        .std("c++17")
        .flag(format!("-isystem{}", llvm("INCLUDEDIR")))
        .flag("-fno-rtti")
        .define("NDEBUG", None)
        .opt_level(1)
        .debug(false)
        .cargo_metadata(false)
        .compile("semel-opt-shim");

    let shim = format!("{}/libsemel-opt-shim.a", env::var("OUT_DIR").expect("set by cargo"));
    let (library, search) = (format!("-lLLVM-{major}"), format!("-Wl,-rpath,{libdir}"));
    for argument in [&shim, &opt, &library, &search, "-lstdc++", "-lgcc_s", "-lc"] {
        println!("cargo::rustc-link-arg-bin=semel-opt={argument}");
    }
    println!("cargo::rustc-env=SEMEL_LLVM_MAJOR={major}");
    println!("cargo::rustc-env=SEMEL_LLVM_BINDIR={}", llvm("BINDIR"));
}
