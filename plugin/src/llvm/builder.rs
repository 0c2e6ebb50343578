//! Building instructions and blocks. inkwell builds what takes only numbers; it has no handle for some of the other
//! types that a load, a phi or a select may have.

use std::ffi::{c_char, c_uint};

use inkwell::builder::BuilderError;
use inkwell::types::AsTypeRef;
use inkwell::values::AsValueRef;
use llvm_sys::LLVMTypeKind::{LLVMArrayTypeKind, LLVMStructTypeKind};
use llvm_sys::core::*;
use llvm_sys::debuginfo::{LLVMInstructionGetDebugLoc, LLVMInstructionSetDebugLoc};
use llvm_sys::prelude::{LLVMBuilderRef, LLVMTypeRef, LLVMValueRef};

use super::fatal::fatal;
use super::{Block, Editor, Metadata, Opcode, Predicate, Type, Value};

// These take the number that a `Predicate` holds.
unsafe extern "C" {
    fn LLVMBuildICmp(_: LLVMBuilderRef, _: c_uint, _: LLVMValueRef, _: LLVMValueRef, _: *const c_char) -> LLVMValueRef;
    fn LLVMBuildFCmp(_: LLVMBuilderRef, _: c_uint, _: LLVMValueRef, _: LLVMValueRef, _: *const c_char) -> LLVMValueRef;
}

pub(super) const UNNAMED: *const c_char = c"".as_ptr();

/// The weights that LLVM gives to `__builtin_expect`.
const LIKELY: i64 = (1 << 20) - 1;
const UNLIKELY: i64 = 1;

pub(super) fn built(result: Result<impl AsValueRef, BuilderError>) -> Value {
    Value::of(result.unwrap_or_else(|error| fatal(&format!("semel: cannot build an instruction: {error}"))))
}

/// Of a load, a store or a slot. The C interface cannot name the greatest alignment.
fn aligned(instruction: LLVMValueRef, bytes: u64) -> Value {
    if !bytes.is_power_of_two() {
        fatal("semel: an alignment is not a power of two");
    }
    // SAFETY: the callers have just built an instruction of those kinds.
    unsafe { LLVMSetAlignment(instruction, bytes.min(1 << 31) as c_uint) };
    Value::new(instruction)
}

// SAFETY of the calls of LLVM here: the builder has a position, and the types of the operands have been checked.
impl Editor {
    /// The builder, which has a position.
    pub(super) fn positioned(&self) -> LLVMBuilderRef {
        self.current_block();
        self.raw
    }

    /// Also takes the instruction's source location.
    pub fn insert_before(&self, instruction: Value) {
        instruction.require(instruction.block().is_some(), "an instruction in a block");
        self.builder.position_before(&instruction.as_instruction());
    }

    /// Before the terminator, if the block has one.
    pub fn insert_at_end(&self, block: Block) {
        match block.terminator_so_far() {
            Some(terminator) => self.insert_before(terminator),
            None => self.builder.position_at_end(block.as_inkwell()),
        }
    }

    pub fn current_block(&self) -> Block {
        let block = self.builder.get_insert_block().unwrap_or_else(|| fatal("semel: the editor has no position"));
        Block::new(block.as_mut_ptr())
    }

    /// Gives the instruction's source location to what is built next.
    pub fn locate_at(&self, instruction: Value) {
        let instruction = instruction.as_instruction().as_value_ref();
        unsafe { LLVMSetCurrentDebugLocation2(self.raw, LLVMInstructionGetDebugLoc(instruction)) }
    }

    pub fn binary(&self, opcode: Opcode, a: Value, b: Value) -> Value {
        if a.ty() != b.ty() || !opcode.is_binary() {
            fatal("semel: ill-typed binary operation");
        }
        built(self.builder.build_binop(opcode.raw().into(), a.as_basic(), b.as_basic(), ""))
    }

    /// `fneg`.
    pub fn negate(&self, a: Value) -> Value {
        a.require(a.ty().scalar().is_float(), "floating point");
        Value::new(unsafe { LLVMBuildFNeg(self.positioned(), a.raw(), UNNAMED) })
    }

    pub fn compare(&self, predicate: Predicate, a: Value, b: Value) -> Value {
        let is_float = predicate < Predicate::EQ;
        if a.ty() != b.ty() || a.ty().scalar().is_float() != is_float {
            fatal("semel: ill-typed comparison");
        }
        let build = if is_float { LLVMBuildFCmp } else { LLVMBuildICmp };
        Value::new(unsafe { build(self.positioned(), predicate.0, a.raw(), b.raw(), UNNAMED) })
    }

    pub fn select(&self, condition: Value, a: Value, b: Value) -> Value {
        if a.ty() != b.ty() || condition.ty().bits() != 1 {
            fatal("semel: ill-typed select");
        }
        Value::new(unsafe { LLVMBuildSelect(self.positioned(), condition.raw(), a.raw(), b.raw(), UNNAMED) })
    }

    /// Returns `value` itself if it has the type already.
    pub fn cast(&self, opcode: Opcode, value: Value, to: Type) -> Value {
        if value.ty() == to {
            return value;
        }
        if !opcode.is_cast() {
            fatal("semel: this opcode is no cast");
        }
        Value::new(unsafe { LLVMBuildCast(self.positioned(), opcode.raw(), value.raw(), to.raw(), UNNAMED) })
    }

    pub fn freeze(&self, value: Value) -> Value {
        Value::new(unsafe { LLVMBuildFreeze(self.positioned(), value.raw(), UNNAMED) })
    }

    /// The element type of a `getelementptr` that moves by `scale` bytes, once its operands are checked.
    fn step(&self, pointer: Value, index: Value, scale: u64) -> LLVMTypeRef {
        pointer.require(pointer.ty().scalar().is_pointer(), "a pointer");
        index.require(index.ty().scalar().is_integer(), "an index");
        unsafe { LLVMArrayType2(self.function().context().i8_type().as_type_ref(), scale) }
    }

    /// `pointer + index * scale` bytes, with no promise to stay in bounds.
    pub fn offset(&self, pointer: Value, index: Value, scale: u64) -> Value {
        let array = self.step(pointer, index, scale);
        let element = if scale == 1 { self.function().context().i8_type().as_type_ref() } else { array };
        Value::new(unsafe { LLVMBuildGEP2(self.positioned(), element, pointer.raw(), &mut index.raw(), 1, UNNAMED) })
    }

    /// `pointer + index * scale` bytes, where both addresses lie in one object.
    pub fn element_address(&self, pointer: Value, index: Value, scale: u64) -> Value {
        let (builder, element) = (self.positioned(), self.step(pointer, index, scale));
        Value::new(unsafe { LLVMBuildInBoundsGEP2(builder, element, pointer.raw(), &mut index.raw(), 1, UNNAMED) })
    }

    /// An `alloca` in the entry block, wherever the position is. Its operand is the 64-bit count.
    pub fn stack_slot(&self, ty: Type, count: u64, alignment: u64) -> Value {
        let count = self.function().context().i64_type().const_int(count, false).as_value_ref();
        let build = |builder| unsafe { LLVMBuildArrayAlloca(builder, ty.raw(), count, UNNAMED) };
        aligned(self.at_start_of(self.function().entry(), build), alignment)
    }

    /// An `alloca` of so many bytes at the position.
    pub fn dynamic_slot(&self, bytes: Value, alignment: u64) -> Value {
        bytes.require(bytes.ty().is_integer(), "a size");
        let byte = bytes.ty().with_bits(8);
        aligned(unsafe { LLVMBuildArrayAlloca(self.positioned(), byte.raw(), bytes.raw(), UNNAMED) }, alignment)
    }

    pub fn load(&self, ty: Type, address: Value, alignment: u64) -> Value {
        address.require(address.ty().is_pointer(), "a pointer");
        aligned(unsafe { LLVMBuildLoad2(self.positioned(), ty.raw(), address.raw(), UNNAMED) }, alignment)
    }

    pub fn store(&self, value: Value, address: Value, alignment: u64) -> Value {
        address.require(address.ty().is_pointer(), "a pointer");
        aligned(unsafe { LLVMBuildStore(self.positioned(), value.raw(), address.raw()) }, alignment)
    }

    /// A field of a struct, such as the result of `llvm.sadd.with.overflow`, or an element of an array.
    pub fn extract_value(&self, aggregate: Value, index: u32) -> Value {
        let ty = aggregate.ty();
        let count = match () {
            _ if ty.is(&[LLVMStructTypeKind]) => unsafe { LLVMCountStructElementTypes(ty.raw()) }.into(),
            _ if ty.is(&[LLVMArrayTypeKind]) => unsafe { LLVMGetArrayLength2(ty.raw()) },
            _ => 0,
        };
        ty.require(u64::from(index) < count, "an aggregate with that element");
        Value::new(unsafe { LLVMBuildExtractValue(self.positioned(), aggregate.raw(), index, UNNAMED) })
    }

    /// Builds one instruction at the very start of the block, with no source location. The position stays.
    fn at_start_of(&self, block: Block, build: impl FnOnce(LLVMBuilderRef) -> LLVMValueRef) -> LLVMValueRef {
        let builder = self.function().context().create_builder();
        unsafe {
            LLVMPositionBuilderBeforeDbgRecords(
                builder.as_mut_ptr(),
                block.raw(),
                LLVMGetFirstInstruction(block.raw()),
            );
            LLVMSetCurrentDebugLocation2(builder.as_mut_ptr(), std::ptr::null_mut());
        }
        build(builder.as_mut_ptr())
    }

    /// An empty phi at the start of the block, wherever the position is.
    pub fn phi(&self, block: Block, ty: Type) -> Value {
        Value::new(self.at_start_of(block, |builder| unsafe { LLVMBuildPhi(builder, ty.raw(), UNNAMED) }))
    }

    pub fn add_incoming(&self, phi: Value, value: Value, from: Block) {
        phi.require(phi.opcode() == Opcode::PHI && phi.ty() == value.ty(), "a phi of its input's type");
        unsafe { LLVMAddIncoming(phi.raw(), &mut value.raw(), &mut from.raw(), 1) }
    }

    pub fn new_block(&self, name: &str, before: Block) -> Block {
        self.changed_cfg.set(true);
        Block::new(self.function().context().prepend_basic_block(before.as_inkwell(), name).as_mut_ptr())
    }

    /// Sets or replaces the current block's terminator, as `branch` does. Neither touches any phi.
    pub fn jump(&self, to: Block) {
        self.terminate(|| built(self.builder.build_unconditional_branch(to.as_inkwell())));
    }

    pub fn branch(&self, condition: Value, yes: Block, no: Block) {
        condition.require(condition.ty().is_integer() && condition.ty().bits() == 1, "a condition");
        let condition = condition.as_basic().into_int_value();
        self.terminate(|| built(self.builder.build_conditional_branch(condition, yes.as_inkwell(), no.as_inkwell())));
    }

    /// The new terminator takes over the old one's location and loop hints, and the position is left before it.
    fn terminate(&self, build: impl FnOnce() -> Value) {
        let block = self.current_block();
        let mut location = unsafe { LLVMGetCurrentDebugLocation2(self.raw) };
        let mut hints = None;
        if let Some(old) = block.terminator_so_far() {
            let own = unsafe { LLVMInstructionGetDebugLoc(old.raw()) };
            location = if own.is_null() { location } else { own };
            hints = old.metadata("llvm.loop");
            self.erase(old);
        }
        self.builder.position_at_end(block.as_inkwell());
        let terminator = build();
        unsafe { LLVMInstructionSetDebugLoc(terminator.raw(), location) };
        self.set_metadata(terminator, "llvm.loop", hints);
        self.insert_before(terminator);
        self.changed_cfg.set(true);
    }

    pub fn mark_unlikely(&self, branch: Value, successor: usize) {
        branch.require(branch.opcode() == Opcode::Br, "a branch");
        let weight = |index| {
            let weight = if index == successor { UNLIKELY } else { LIKELY };
            Metadata::constant(self.function().integer(self.function().integer_type(32), weight))
        };
        let weights = Metadata::node(branch, &[Metadata::string(branch, "branch_weights"), weight(0), weight(1)]);
        self.set_metadata(branch, "prof", Some(weights));
    }
}
