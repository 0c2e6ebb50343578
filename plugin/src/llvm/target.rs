//! Costs and registers, from TargetTransformInfo. `lanes` asks about the operation as the vectoriser would widen it.

use super::{Block, Function, Maybe, Opcode, Type, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("target.h");
        type Opcode = crate::llvm::Opcode;
        type Type = crate::llvm::Type;
        type Value = crate::llvm::Value;
        type MaybeValue = crate::llvm::Maybe<crate::llvm::Value>;
        type Block = crate::llvm::Block;
        type Function = crate::llvm::Function;

        fn register_class(function: &Function, ty: Type, lanes: u32) -> u32;
        fn register_count(function: &Function, id: u32) -> u32;
        fn has_inexact_vectors(function: &Function) -> bool;
        fn vector_bits(function: &Function) -> u32;
        fn has_fused_multiply_add(function: &Function, ty: Type) -> bool;
        fn has_vector_form(function: &Function, call: Value, lanes: u32) -> bool;
        fn instruction_cost(function: &Function, instruction: Value, lanes: u32) -> i64;
        fn operation_cost(function: &Function, opcode: Opcode, ty: Type, right: MaybeValue, lanes: u32) -> i64;
        fn cast_cost(function: &Function, opcode: Opcode, from: Type, to: Type, lanes: u32) -> i64;
        fn has_masked_load(function: &Function, vector: Type) -> bool;
        fn has_masked_store(function: &Function, vector: Type) -> bool;
        fn has_gather(function: &Function, vector: Type) -> bool;
        fn is_lanewise_intrinsic(value: Value) -> bool;
        fn stays_scalar(call: Value, operand: usize) -> bool;
        fn splice_cost(function: &Function, ty: Type, lanes: u32) -> i64;
        fn edge_frequency(function: &Function, from: Block, to: Block) -> f64;
        fn latency(function: &Function, instruction: Value) -> i64;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RegisterClass(u32);

/// Costs are reciprocal throughputs, in which an addition is about 1; none where the target cannot say.
#[derive(Clone, Copy)]
pub struct Target<'f>(&'f Function);

impl Function {
    /// Like [`Self::frequency`], of all the edges between two blocks.
    pub fn edge_frequency(&self, from: Block, to: Block) -> f64 {
        ffi::edge_frequency(self, from, to)
    }

    pub fn target(&self) -> Target<'_> {
        Target(self)
    }
}

impl Value {
    /// A call of an intrinsic that, given vectors, does the same to each lane.
    pub fn is_lanewise_intrinsic(self) -> bool {
        ffi::is_lanewise_intrinsic(self)
    }

    /// This argument of a lanewise intrinsic is a scalar in its vector form too, as the exponent of `llvm.powi` is.
    pub fn stays_scalar(self, operand: usize) -> bool {
        ffi::stays_scalar(self, operand)
    }
}

fn known(cost: i64) -> Option<u32> {
    cost.try_into().ok()
}

impl Target<'_> {
    pub fn register_class(self, ty: Type, lanes: u32) -> RegisterClass {
        RegisterClass(ffi::register_class(self.0, ty, lanes))
    }

    pub fn registers(self, class: RegisterClass) -> u32 {
        ffi::register_count(self.0, class.0)
    }

    /// Arithmetic on vectors may give other results than on scalars, as 32-bit Arm's does for subnormal numbers.
    pub fn has_inexact_vectors(self) -> bool {
        ffi::has_inexact_vectors(self.0)
    }

    /// The preferred width of a vector register, or zero.
    pub fn vector_bits(self) -> u32 {
        ffi::vector_bits(self.0)
    }

    pub fn has_fused_multiply_add(self, ty: Type) -> bool {
        ffi::has_fused_multiply_add(self.0, ty)
    }

    /// A vector library has the called function at this width.
    pub fn has_vector_form(self, call: Value, lanes: u32) -> bool {
        ffi::has_vector_form(self.0, call, lanes)
    }

    /// The target loads chosen lanes of this vector type without a branch for each.
    pub fn has_masked_load(self, vector: Type) -> bool {
        ffi::has_masked_load(self.0, vector)
    }

    /// The target stores chosen lanes of this vector type without a branch for each.
    pub fn has_masked_store(self, vector: Type) -> bool {
        ffi::has_masked_store(self.0, vector)
    }

    /// The target loads this vector type from a vector of addresses, and prefers that to a load for each lane.
    pub fn has_gather(self, vector: Type) -> bool {
        ffi::has_gather(self.0, vector)
    }

    /// With more than one lane: of arithmetic, casts, comparisons, selects and intrinsics.
    pub fn cost(self, instruction: Value, lanes: u32) -> Option<u32> {
        known(ffi::instruction_cost(self.0, instruction, lanes))
    }

    /// An address computation that folds into loads and stores, and so is cheaper to repeat than to keep.
    pub fn is_free_address(self, value: Value) -> bool {
        value.opcode() == Opcode::GetElementPtr && self.cost(value, 1) == Some(0)
    }

    /// Of `fneg` or a binary operation, whose right operand may be a known constant.
    pub fn operation_cost(self, opcode: Opcode, ty: Type, right: Option<Value>, lanes: u32) -> Option<u32> {
        known(ffi::operation_cost(self.0, opcode, ty, Maybe(right), lanes))
    }

    pub fn cast_cost(self, opcode: Opcode, from: Type, to: Type, lanes: u32) -> Option<u32> {
        known(ffi::cast_cost(self.0, opcode, from, to, lanes))
    }

    /// Of shifting the last lane of one vector into the next, which is how a carried value is vectorised.
    pub fn splice_cost(self, ty: Type, lanes: u32) -> Option<u32> {
        known(ffi::splice_cost(self.0, ty, lanes))
    }

    pub fn latency(self, instruction: Value) -> Option<u32> {
        known(ffi::latency(self.0, instruction))
    }
}
