//! Bounds on integer values.

use crate::llvm::Opcode;

/// Beyond this an `f64` no longer counts exactly.
pub const MAX_EXACT: f64 = 1e15;

/// Integers between which a number lies. A value with bounds is that number, wrapped to its type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    pub const ZERO: Self = Self { low: 0.0, high: 0.0 };

    pub fn between(a: f64, b: f64) -> Option<Self> {
        (a.abs().max(b.abs()) < MAX_EXACT).then_some(Self { low: a.min(b), high: a.max(b) })
    }

    /// All that the extension of so many bits can yield.
    pub fn of_type(bits: u32, extension: Opcode) -> Self {
        let count = 2f64.powi(bits.min(128) as i32);
        let low = if extension == Opcode::ZExt { 0.0 } else { -count / 2.0 };
        Self { low, high: low + count - 1.0 }
    }

    pub fn plus(self, factor: f64, other: Self) -> Option<Self> {
        let scaled = Self::between(other.low * factor, other.high * factor)?;
        Self::between(self.low + scaled.low, self.high + scaled.high)
    }

    /// The number survives truncation to `bits` followed by the extension.
    pub fn fits(self, bits: u32, extension: Opcode) -> bool {
        let all = Self::of_type(bits, extension);
        all.low <= self.low && self.high <= all.high
    }

    /// The extension that recovers the number from so many bits.
    pub fn extension(self, bits: u32) -> Option<Opcode> {
        [Opcode::ZExt, Opcode::SExt].into_iter().find(|&extension| self.fits(bits, extension))
    }
}
