//! The processor's count of the instructions that a child executes.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::FromRawFd;

/// The first version of the kernel's `perf_event_attr`.
#[repr(C)]
#[derive(Default)]
struct Attributes {
    kind: u32,
    size: u32,
    event: u64,
    sampling_and_format: [u64; 3],
    flags: u64,
    rest: [u64; 2],
}

const DISABLED: u64 = 1;
const INHERIT: u64 = 1 << 1;
const EXCLUDE_KERNEL: u64 = 1 << 5;
const EXCLUDE_HYPERVISOR: u64 = 1 << 6;
const ENABLE_ON_EXEC: u64 = 1 << 12;
const CLOSE_ON_EXEC: libc::c_ulong = 8;

/// Counts in the programs that this thread starts from now on, and not in this one.
pub struct Counter(File);

impl Counter {
    /// Fails in most virtual machines and containers.
    pub fn of_instructions() -> io::Result<Self> {
        Self::open(0, 1)
    }

    fn open(kind: u32, event: u64) -> io::Result<Self> {
        let flags = DISABLED | INHERIT | EXCLUDE_KERNEL | EXCLUDE_HYPERVISOR | ENABLE_ON_EXEC;
        let attributes = Attributes { kind, size: size_of::<Attributes>() as u32, event, flags, ..Default::default() };
        // SAFETY: the kernel reads `size` bytes of the attributes, and a new descriptor has no other owner.
        match unsafe { libc::syscall(libc::SYS_perf_event_open, &raw const attributes, 0, -1, -1, CLOSE_ON_EXEC) } {
            -1 => Err(io::Error::last_os_error()),
            descriptor => Ok(Self(unsafe { File::from_raw_fd(descriptor as i32) })),
        }
    }

    pub fn read(mut self) -> io::Result<u64> {
        let mut count = [0; 8];
        self.0.read_exact(&mut count)?;
        Ok(u64::from_ne_bytes(count))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With page faults, which the kernel counts where the processor has no counters.
    #[test]
    fn counts_in_children_only() {
        let (Ok(before), Ok(after)) = (Counter::open(1, 2), Counter::open(1, 2)) else {
            return eprintln!("skipped: this system allows no counters");
        };
        std::hint::black_box(vec![1u8; 1 << 22]);
        assert_eq!(before.read().unwrap(), 0);
        std::process::Command::new("true").status().unwrap();
        assert!(after.read().unwrap() > 0);
    }
}
