//! Bounds on integer values, from their operands alone, so that they hold in every iteration.

use super::graph::{Graph, Op, Shape};
use crate::llvm::Opcode;

/// Beyond this an `f64` no longer counts exactly.
const MAX_EXACT: f64 = 1e15;

/// Integers between which a number lies. A value with bounds is that number, wrapped to its type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    pub const ZERO: Self = Self { low: 0.0, high: 0.0 };

    fn between(a: f64, b: f64) -> Option<Self> {
        (a.abs().max(b.abs()) < MAX_EXACT).then_some(Self { low: a.min(b), high: a.max(b) })
    }

    /// All that the extension of so many bits can yield.
    fn of_type(bits: u32, extension: Opcode) -> Self {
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

    /// Only bounds that an extension of the value recovers.
    pub fn of(graph: &Graph, shape: &Shape) -> Option<Self> {
        shape.ty.is_integer().then_some(())?;
        let operand = |index: usize| graph.nodes[shape.operands[index].node].bounds;
        let constant = || graph.constant(shape.operands[1])?.as_integer().map(|constant| constant as f64);
        let extended = |extension: Opcode| {
            let bits = graph.ty(shape.operands[0]).bits();
            operand(0).filter(|bounds| bounds.fits(bits, extension)).unwrap_or(Self::of_type(bits, extension))
        };
        let divided = |by: f64| {
            let Self { low, high } = extended(Opcode::ZExt);
            (by >= 1.0 && high < MAX_EXACT).then(|| Self::between((low / by).floor(), (high / by).floor()))?
        };
        let bounds = match shape.op {
            Op::Fixed(value) => value.as_integer().and_then(|whole| Self::between(whole as f64, whole as f64)),
            Op::Cast(extension @ (Opcode::ZExt | Opcode::SExt)) => Self::ZERO.plus(1.0, extended(extension)),
            Op::Cast(Opcode::Trunc) => operand(0),
            Op::Binary(Opcode::Add) => operand(0)?.plus(1.0, operand(1)?),
            Op::Binary(Opcode::Sub) => operand(0)?.plus(-1.0, operand(1)?),
            Op::Binary(Opcode::Mul) => Self::ZERO.plus(constant()?, operand(0)?),
            Op::Binary(Opcode::And) => Self::between(0.0, constant().filter(|&mask| mask >= 0.0)?),
            Op::Binary(Opcode::LShr) => divided(constant()?.exp2()),
            Op::Binary(Opcode::UDiv) => divided(constant()?),
            Op::Like(call) if call.intrinsic() == "llvm.abs" => {
                let Self { low, high } = extended(Opcode::SExt);
                Self::between(0.0, high.max(-low))
            }
            Op::Extreme(_) => {
                operand(0).zip(operand(1)).map(|(a, b)| Self { low: a.low.min(b.low), high: a.high.max(b.high) })
            }
            _ => None,
        };
        bounds.filter(|bounds| bounds.extension(shape.ty.bits()).is_some())
    }
}
