//! The parameters of the pass, as the phases need them.

use crate::analysis::pass::Options;

const DEFAULT_STACK: u64 = 64 * 1024;
const DEFAULT_GROWTH: u64 = 6000;

#[derive(Clone, Copy)]
pub struct Settings {
    pub force: bool,
    pub is_checked: bool,
    pub chaos: Option<u64>,
    pub reassociates: bool,
    pub vectorises: bool,
    pub vectorises_windows: bool,
    pub registers: Option<u64>,
    /// The bytes that a function's buffers may take at one time.
    pub stack: u64,
    /// The instructions that each step on whole nests may add to a function.
    pub growth: usize,
}

impl Settings {
    pub fn of(options: &Options) -> Self {
        let chaos = options.number("chaos");
        Self {
            force: options.flag("force") || chaos.is_some(),
            is_checked: options.flag("check"),
            chaos,
            reassociates: !options.flag("no-reassoc"),
            vectorises: !options.flag("no-lanes"),
            growth: options.number("growth").unwrap_or(DEFAULT_GROWTH) as usize,
            vectorises_windows: !options.flag("no-lanes") && !options.flag("no-windows"),
            registers: options.number("registers"),
            stack: if options.flag("no-rows") { 0 } else { options.number("stack").unwrap_or(DEFAULT_STACK) },
        }
    }
}
