//! LLVM's own `opt`, with Semel's passes linked in.
//!
//! It differs in one way. `opt` empties its output files before it runs the passes; here they collect in memory, and
//! replace the old files only once everything has worked.
#![no_main]

mod count;

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_void};
use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use semel_driver::{output, system};

type Divert = unsafe extern "C" fn(*const c_char, *const c_char) -> *const c_char;
type Count = unsafe extern "C" fn(*mut c_void) -> *mut c_void;

unsafe extern "C" {
    fn semel_run_opt(
        argc: c_int,
        argv: *mut *mut c_char,
        register_passes: usize,
        count: Count,
        divert: Divert,
    ) -> c_int;
}

struct Diverted {
    destination: PathBuf,
    memory: File,
    /// The path under which LLVM opens `memory`.
    name: CString,
}

/// By the name of the option.
static DIVERTED: Mutex<BTreeMap<CString, Diverted>> = Mutex::new(BTreeMap::new());

unsafe extern "C" fn divert(option: *const c_char, path: *const c_char) -> *const c_char {
    // SAFETY: the shim passes two C strings.
    let (option, path) = unsafe { (CStr::from_ptr(option), CStr::from_ptr(path)) };
    let destination = Path::new(OsStr::from_bytes(path.to_bytes()));
    let mut diverted = DIVERTED.lock().expect("one thread");
    diverted.remove(option);
    if path.is_empty() || output::is_stream(destination) {
        return std::ptr::null();
    }
    let Ok(memory) = system::memory_file() else { return std::ptr::null() };
    let name = CString::new(format!("/proc/self/fd/{}", memory.as_raw_fd())).expect("no zero byte");
    diverted.entry(option.into()).or_insert(Diverted { destination: destination.into(), memory, name }).name.as_ptr()
}

fn write_outputs() -> anyhow::Result<()> {
    system::catch_signals();
    for (option, Diverted { destination, memory, .. }) in DIVERTED.lock().expect("one thread").iter() {
        let bytes = system::contents(memory)?;
        // No module is empty, so `-disable-output` or the like was given. A record of no remarks is.
        if !bytes.is_empty() || option.as_c_str() == c"pass-remarks-output" {
            output::write(destination, &bytes)?;
        }
    }
    Ok(())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn main(argc: c_int, argv: *mut *mut c_char) -> c_int {
    let plugin = semel::llvm::plugin_info();
    if plugin.api_version == 0 {
        return 1;
    }
    // SAFETY: the arguments are the process's own, and `register` is the address of a function of the expected type.
    let status = unsafe { semel_run_opt(argc, argv, plugin.register, count::count_operations, divert) };
    if status != 0 { status } else { semel_driver::finish("semel-opt", write_outputs()).into() }
}
