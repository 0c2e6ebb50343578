//! How each value differs from one lane to the next.

use rustc_hash::FxHashMap;

use crate::llvm::{Function, Opcode, Value};
use crate::passes::esr::read::nest::Nest;

/// With lanes this close, the distance from the first to the last fits any counter of 32 bits.
const MAX_STRIDE: u64 = 1 << 16;
const MIN_BITS: u32 = 32;
/// How often the shapes are revised before they must have settled.
const MAX_ROUNDS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Each lane has so much more than the one before, in the value's own wrapping arithmetic.
    Stride(i64),
    Varying,
}

pub const UNIFORM: Shape = Shape::Stride(0);

pub struct Shapes(FxHashMap<Value, Shape>);

impl Shapes {
    /// `counters` are the phis of the loop's header, with their steps. None if the shapes do not settle.
    pub fn find(nest: &Nest, counters: &[(Value, i64)]) -> Option<Self> {
        let mut this = Self(counters.iter().map(|&(phi, step)| (phi, bounded(phi, Some(step)))).collect());
        for _ in 0..MAX_ROUNDS {
            let mut has_changed = false;
            for &each in
                nest.body.iter().filter(|each| !each.ty().is_void() && counters.iter().all(|(phi, _)| phi != *each))
            {
                let (old, new) = (this.0.get(&each).copied(), this.derive(nest, each));
                // A shape only ever moves one way: from uniform, by one stride, to varying.
                let new = if old.is_none_or(|old| old == UNIFORM || old == new) { new } else { Shape::Varying };
                has_changed |= this.0.insert(each, new) != Some(new);
            }
            if !has_changed {
                return Some(this);
            }
        }
        None
    }

    /// What comes from outside the loop is uniform.
    pub fn of(&self, value: Value) -> Shape {
        self.0.get(&value).copied().unwrap_or(UNIFORM)
    }

    pub fn stride(&self, value: Value) -> Option<i64> {
        if let Shape::Stride(stride) = self.of(value) { Some(stride) } else { None }
    }

    fn derive(&self, nest: &Nest, each: Value) -> Shape {
        let function = nest.function;
        if each.opcode() == Opcode::PHI {
            let is_seen = |input: &Value| self.0.contains_key(input) || !nest.inner().defines(function, *input);
            let heads_a_loop =
                each.block().is_some_and(|block| function.loop_of(block).is_some_and(|own| own.header == block));
            return bounded(each, self.choice(each.operands().filter(is_seen), !heads_a_loop));
        }
        let Some(strides) = each.operands().map(|operand| self.stride(operand)).collect::<Option<Vec<_>>>() else {
            return Shape::Varying;
        };
        if strides.iter().all(|&stride| stride == 0) {
            return UNIFORM;
        }
        let constant = || each.operand(1).as_integer();
        let stride = match (each.opcode(), each.intrinsic()) {
            (Opcode::Add, _) => Some(strides[0] + strides[1]),
            (Opcode::Sub, _) => Some(strides[0] - strides[1]),
            (Opcode::Mul, _) => constant().and_then(|by| strides[0].checked_mul(by)),
            (Opcode::Shl, _) => constant().filter(|bits| (0..16).contains(bits)).map(|bits| strides[0] << bits),
            (Opcode::Or, _) if each.flags().contains(crate::llvm::Flags::DISJOINT) => Some(strides[0] + strides[1]),
            (Opcode::Xor, _) if constant() == Some(-1) => Some(-strides[0]),
            (Opcode::GetElementPtr, _) => address_stride(function, each, &strides),
            (Opcode::Trunc, _) => Some(strides[0]),
            // The rest hold only where the program's tests pass.
            (Opcode::SExt | Opcode::ZExt, _) | (_, "llvm.abs") => Some(strides[0]),
            (Opcode::SRem | Opcode::URem, _) if strides[1] == 0 && constant().is_none() => Some(strides[0]),
            (Opcode::ICmp, _) => return UNIFORM,
            (Opcode::Select, _) => self.choice(each.operands().skip(1), true),
            (_, "llvm.smin" | "llvm.smax" | "llvm.umin" | "llvm.umax") => self.choice(each.operands().take(2), true),
            _ => None,
        };
        bounded(each, stride)
    }

    /// The stride of a choice between values. If it `may_assume`, the one that moves forwards is taken to be chosen.
    fn choice(&self, inputs: impl Iterator<Item = Value>, may_assume: bool) -> Option<i64> {
        let strides: Vec<_> = inputs.map(|input| self.stride(input)).collect::<Option<_>>()?;
        let likely = strides.iter().copied().max_by_key(|&stride| (stride != 0, stride))?;
        (may_assume || strides.iter().all(|&stride| stride == likely)).then_some(likely)
    }
}

fn address_stride(function: &Function, address: Value, strides: &[i64]) -> Option<i64> {
    let mut moving = strides.iter().enumerate().skip(1).filter(|&(_, &stride)| stride != 0);
    moving.try_fold(strides[0], |sum, (index, &stride)| {
        // A narrower index would be extended, and might wrap first.
        let scale = function
            .lowering()
            .index_scale(address, index)
            .filter(|_| address.operand(index).ty() == function.index_type())?;
        sum.checked_add(stride.checked_mul(scale.try_into().ok()?)?)
    })
}

fn bounded(value: Value, stride: Option<i64>) -> Shape {
    let may_move = value.ty().is_pointer() || value.ty().is_integer() && value.ty().bits() >= MIN_BITS;
    stride
        .filter(|&stride| stride == 0 || may_move && stride.unsigned_abs() <= MAX_STRIDE)
        .map_or(Shape::Varying, Shape::Stride)
}
