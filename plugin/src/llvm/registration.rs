//! The entry points that LLVM calls: the plugin's description, and the callbacks of the pass builder.

use std::ffi::{c_char, c_uint, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

pub use ffi::Position;

use super::Function;
use super::fatal::fatal;

/// The major version of the LLVM that this build is for.
pub const LLVM_MAJOR: &str = env!("SEMEL_LLVM_MAJOR");

/// What LLVM asks of the plugin's table of passes. A pass is known by its row there.
pub trait Table {
    fn count() -> usize;
    fn name(row: usize) -> &'static str;
    /// The row and the parameters of an element of a pipeline; none if it is not one of these passes.
    fn parse(element: &str) -> Result<Option<(usize, &str)>, String>;
    /// What a settings string adds to the default pipeline at that position.
    fn defaults(settings: &str, position: Position) -> Result<Vec<(usize, String)>, String>;
    fn run(row: usize, parameters: &str, function: &Function);
}

/// The layer that knows the passes implements [`Table`] for this.
pub struct Plugin;

#[cxx::bridge(namespace = "semel")]
mod ffi {
    /// Where a pass joins the default pipeline.
    #[derive(Debug)]
    enum Position {
        /// Once a function's calls have been inlined, and before it is simplified.
        AfterInlining,
        /// Near the end of each function's simplification, before it is inlined into its callers.
        ScalarLate,
        /// After all inlining and just before the loop vectoriser; under ThinLTO, also at the end of the compile.
        BeforeVectoriser,
        /// After vectorising and unrolling.
        Last,
    }

    /// A row of the table of passes, with parameters that have been checked.
    struct Request {
        row: usize,
        parameters: String,
    }

    extern "Rust" {
        fn pass_count() -> usize;
        fn pass_name(row: usize) -> &'static str;
        fn parse_element(element: &str) -> Vec<Request>;
        fn settings_error() -> String;
        fn passes_at(position: Position, speed_level: u32) -> Vec<Request>;
        fn run_pass(row: usize, parameters: &str, function: &Function);
    }

    unsafe extern "C++" {
        include!("registration.h");
        type Function = crate::llvm::Function;

        fn create_option();
        fn option_value() -> String;
        fn registration_callback() -> usize;
        fn plugin_api_version() -> u32;
    }
}

/// The fields that LLVM's `PassPluginLibraryInfo` has in every version.
#[repr(C)]
pub struct PluginInfo {
    pub api_version: u32,
    pub name: *const c_char,
    pub version: *const c_char,
    /// The address of a `void(llvm::PassBuilder &)` function.
    pub register: usize,
}

type GetVersion = unsafe extern "C" fn(major: *mut c_uint, minor: *mut c_uint, patch: *mut c_uint);

unsafe extern "C" {
    fn dlsym(library: *mut c_void, name: *const c_char) -> Option<GetVersion>;
}

/// LLVM before 16 cannot tell.
fn host_version() -> Option<[c_uint; 3]> {
    let [mut major, mut minor, mut patch] = [0; 3];
    // SAFETY: a null library stands for the whole process. The function has that type, and only writes the integers.
    unsafe { dlsym(std::ptr::null_mut(), c"LLVMGetVersion".as_ptr())?(&mut major, &mut minor, &mut patch) };
    Some([major, minor, patch])
}

/// Creates the `-semel` option if the host is of our version, and says whether it is.
extern "C" fn join_host() -> bool {
    static OPTION: Once = Once::new();
    let is_ours = host_version().is_some_and(|[major, ..]| major.to_string() == LLVM_MAJOR);
    if is_ours {
        OPTION.call_once(ffi::create_option);
    }
    is_ours
}

/// lld and clang 19 read their options before they ask for the plugin's description, but after `-load`.
#[used]
#[unsafe(link_section = ".init_array")]
static WHEN_LOADED: extern "C" fn() -> bool = join_host;

/// Describes the plugin and creates its option. Another version of LLVM gets a message and API version 0, which
/// makes it refuse the plugin before any of the shim runs.
pub fn plugin_info() -> PluginInfo {
    let version = concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast();
    let refusal = PluginInfo { api_version: 0, name: c"Semel".as_ptr(), version, register: 0 };
    if !join_host() {
        let host =
            host_version().map_or("15 or older".to_owned(), |[major, minor, patch]| format!("{major}.{minor}.{patch}"));
        eprintln!(
            "error: this Semel plugin was built for LLVM {LLVM_MAJOR}, but was loaded into LLVM {host}; \
             use clang-{LLVM_MAJOR} and the other tools of LLVM {LLVM_MAJOR}, or the plugin for your LLVM"
        );
        return refusal;
    }
    PluginInfo { api_version: ffi::plugin_api_version(), register: ffi::registration_callback(), ..refusal }
}

/// The symbol that hosts look up. In C++ it returns a struct by value, which on x86-64 means through a hidden
/// pointer; the struct's size is the host's, not ours.
#[cfg(target_arch = "x86_64")]
#[unsafe(export_name = "llvmGetPassPluginInfo")]
unsafe extern "C" fn get_pass_plugin_info(out: *mut PluginInfo) -> *mut PluginInfo {
    // SAFETY: every host provides room for these four fields, and from LLVM 22 on for a fifth, an optional callback.
    unsafe {
        out.write(plugin_info());
        if host_version().is_some_and(|[major, ..]| major >= 22) {
            out.add(1).cast::<usize>().write(0);
        }
    }
    out
}

#[cfg(not(target_arch = "x86_64"))]
compile_error!("Semel runs in compilers on x86-64 hosts; they may compile for any target");

fn pass_count() -> usize {
    Plugin::count()
}

fn pass_name(row: usize) -> &'static str {
    Plugin::name(row)
}

/// No request if the element is not Semel's, else one.
fn parse_element(element: &str) -> Vec<ffi::Request> {
    let found = Plugin::parse(element).unwrap_or_else(|error| fatal(&error));
    found.into_iter().map(|(row, parameters)| ffi::Request { row, parameters: parameters.to_owned() }).collect()
}

fn settings() -> String {
    let from_environment = std::env::var_os("SEMEL_OPTIONS").unwrap_or_default();
    format!("{},{}", from_environment.to_string_lossy(), ffi::option_value())
}

fn settings_error() -> String {
    Plugin::defaults(&settings(), Position::Last).err().unwrap_or_default()
}

fn passes_at(position: Position, speed_level: u32) -> Vec<ffi::Request> {
    if speed_level < 2 {
        return Vec::new();
    }
    let wanted = Plugin::defaults(&settings(), position).unwrap_or_default();
    wanted.into_iter().map(|(row, parameters)| ffi::Request { row, parameters }).collect()
}

fn run_pass(row: usize, parameters: &str, function: &Function) {
    if catch_unwind(AssertUnwindSafe(|| Plugin::run(row, parameters, function))).is_err() {
        let failure = format!("internal error in {} on function '{}'", Plugin::name(row), function.name());
        if function.is_editing() {
            fatal(&format!("{failure}, while rewriting it"));
        }
        function.warn(&format!("{failure}; the pass stopped before its next change"));
    }
}
