//! What can be asked of a value without an analysis: its kind, operands, users and flags.

use std::ffi::c_uint;

use inkwell::values::{AsValueRef, BasicValueEnum, InstructionValue};
use llvm_sys::LLVMOpcode::{self, *};
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMUseRef, LLVMValueRef};

use super::fatal::fatal;
use super::ir::{owned, taken};
use super::{Block, Flags, Opcode, Predicate, Type, Value};

// These give numbers, since the host may know more than llvm-sys's enums do.
unsafe extern "C" {
    fn LLVMGetInstructionOpcode(value: LLVMValueRef) -> c_uint;
    fn LLVMGetICmpPredicate(comparison: LLVMValueRef) -> c_uint;
    fn LLVMGetFCmpPredicate(comparison: LLVMValueRef) -> c_uint;
    fn LLVMGetOrdering(access: LLVMValueRef) -> c_uint;
}

/// The C interface never renumbers an opcode, but adds new ones.
#[rustfmt::skip]
const OPCODES: [(Opcode, LLVMOpcode); 54] = {
    use Opcode as O;
    [
        (O::Ret, LLVMRet), (O::Br, LLVMBr), (O::Switch, LLVMSwitch), (O::IndirectBr, LLVMIndirectBr),
        (O::Invoke, LLVMInvoke), (O::CallBr, LLVMCallBr), (O::Unreachable, LLVMUnreachable), (O::FNeg, LLVMFNeg),
        (O::Add, LLVMAdd), (O::FAdd, LLVMFAdd), (O::Sub, LLVMSub), (O::FSub, LLVMFSub), (O::Mul, LLVMMul),
        (O::FMul, LLVMFMul), (O::UDiv, LLVMUDiv), (O::SDiv, LLVMSDiv), (O::FDiv, LLVMFDiv), (O::URem, LLVMURem),
        (O::SRem, LLVMSRem), (O::FRem, LLVMFRem), (O::Shl, LLVMShl), (O::LShr, LLVMLShr), (O::AShr, LLVMAShr),
        (O::And, LLVMAnd), (O::Or, LLVMOr), (O::Xor, LLVMXor), (O::Alloca, LLVMAlloca), (O::Load, LLVMLoad),
        (O::Store, LLVMStore), (O::GetElementPtr, LLVMGetElementPtr), (O::Trunc, LLVMTrunc), (O::ZExt, LLVMZExt),
        (O::SExt, LLVMSExt), (O::FPToUI, LLVMFPToUI), (O::FPToSI, LLVMFPToSI), (O::UIToFP, LLVMUIToFP),
        (O::SIToFP, LLVMSIToFP), (O::FPTrunc, LLVMFPTrunc), (O::FPExt, LLVMFPExt), (O::PtrToInt, LLVMPtrToInt),
        (O::IntToPtr, LLVMIntToPtr), (O::BitCast, LLVMBitCast), (O::AddrSpaceCast, LLVMAddrSpaceCast),
        (O::ICmp, LLVMICmp), (O::FCmp, LLVMFCmp), (O::PHI, LLVMPHI), (O::Call, LLVMCall), (O::Select, LLVMSelect),
        (O::ExtractElement, LLVMExtractElement), (O::InsertElement, LLVMInsertElement),
        (O::ShuffleVector, LLVMShuffleVector), (O::ExtractValue, LLVMExtractValue), (O::InsertValue, LLVMInsertValue),
        (O::Freeze, LLVMFreeze),
    ]
};

/// LLVM gives zero for what is no instruction.
static BY_NUMBER: [Opcode; LLVMFreeze as usize + 1] = {
    let (mut table, mut row) = ([Opcode::Other; _], 0);
    table[0] = Opcode::NotAnInstruction;
    while row < OPCODES.len() {
        table[OPCODES[row].1 as usize] = OPCODES[row].0;
        row += 1;
    }
    table
};

impl Opcode {
    pub(super) fn raw(self) -> LLVMOpcode {
        let row = OPCODES.iter().find(|row| row.0 == self);
        row.unwrap_or_else(|| fatal("semel: this opcode has no number in LLVM")).1
    }
}

/// Which flags an instruction can have.
enum FlagKind {
    FastMath,
    Wrap,
    Disjoint,
    NonNegative,
    Exact,
    None,
}

/// The fast-math bits of [`Flags`] are LLVM's, moved up by so many.
const FAST_MATH_SHIFT: u32 = Flags::REASSOC.0.trailing_zeros();

// SAFETY of the calls of LLVM here: each takes any value, or follows a test of the value's kind and of the index.
// LLVM itself checks neither, unless it was built with assertions.
impl Value {
    pub(super) fn of(value: impl AsValueRef) -> Self {
        Self::new(value.as_value_ref())
    }

    pub(super) fn is_a(self, cast: unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef) -> bool {
        !unsafe { cast(self.raw()) }.is_null()
    }

    #[cold]
    pub(super) fn wrong_kind(self, wanted: &str) -> ! {
        // An erased instruction has lost its operands, and cannot be printed.
        let found = if self.is_instruction() { self.opcode_name() } else { format!("a value of type {:?}", self.ty()) };
        fatal(&format!("semel: wrong kind of value: wanted {wanted}, found {found}"))
    }

    pub(super) fn require(self, holds: bool, wanted: &str) {
        if !holds {
            self.wrong_kind(wanted);
        }
    }

    pub(super) fn as_instruction(self) -> InstructionValue<'static> {
        self.require(self.is_instruction(), "an instruction");
        unsafe { InstructionValue::new(self.raw()) }
    }

    pub(super) fn as_basic(self) -> BasicValueEnum<'static> {
        let scalar = self.ty().scalar();
        self.require(scalar.is_integer() || scalar.is_float() || scalar.is_pointer(), "numbers or pointers");
        unsafe { BasicValueEnum::new(self.raw()) }
    }

    pub fn ty(&self) -> Type {
        Type::new(unsafe { LLVMTypeOf(self.raw()) })
    }

    pub fn text(&self) -> String {
        unsafe { taken(LLVMPrintValueToString(self.raw())) }
    }

    pub fn name(&self) -> String {
        let mut length = 0;
        unsafe { owned(LLVMGetValueName2(self.raw(), &mut length), length) }
    }

    pub fn is_argument(&self) -> bool {
        self.is_a(LLVMIsAArgument)
    }

    pub fn is_instruction(self) -> bool {
        self.is_a(LLVMIsAInstruction)
    }

    pub fn opcode(&self) -> Opcode {
        BY_NUMBER.get(unsafe { LLVMGetInstructionOpcode(self.raw()) } as usize).copied().unwrap_or(Opcode::Other)
    }

    /// For the opcodes that [`Opcode`] does not tell apart.
    pub(super) fn has_opcode(self, among: &[LLVMOpcode]) -> bool {
        let own = unsafe { LLVMGetInstructionOpcode(self.raw()) };
        among.iter().any(|&opcode| opcode as c_uint == own)
    }

    /// The user of each use, instruction or not. A constant need not record its uses.
    pub(super) fn all_users(self) -> impl Iterator<Item = Value> {
        let present = |each: LLVMUseRef| (!each.is_null()).then_some(each);
        let first = if self.is_constant() { None } else { present(unsafe { LLVMGetFirstUse(self.raw()) }) };
        let uses = std::iter::successors(first, move |&each| present(unsafe { LLVMGetNextUse(each) }));
        uses.map(|each| Value::new(unsafe { LLVMGetUser(each) }))
    }

    /// One entry for each use by an instruction. Empty for constants.
    pub fn users(&self) -> Vec<Value> {
        self.all_users().filter(|user| user.is_instruction()).collect()
    }

    pub fn is_unused(&self) -> bool {
        !self.is_constant() && unsafe { LLVMGetFirstUse(self.raw()) }.is_null()
    }

    pub fn has_one_use(&self) -> bool {
        self.all_users().take(2).count() == 1
    }

    /// The block of an instruction that has not been erased.
    pub fn block(self) -> Option<Block> {
        if self.is_instruction() { Block::from_raw(unsafe { LLVMGetInstructionParent(self.raw()) }) } else { None }
    }

    /// The next instruction in its block.
    pub fn next(self) -> Option<Value> {
        self.require(self.is_instruction(), "an instruction");
        self.block()?;
        Value::from_raw(unsafe { LLVMGetNextInstruction(self.raw()) })
    }

    /// Zero for anything but an instruction. The last operand of a call is its callee.
    pub fn operand_count(&self) -> usize {
        if self.is_instruction() { unsafe { LLVMGetNumOperands(self.raw()) as usize } } else { 0 }
    }

    pub(super) fn operand_index(self, index: usize) -> c_uint {
        self.require(index < self.operand_count(), "an instruction with more operands");
        index as c_uint
    }

    pub fn operand(&self, index: usize) -> Value {
        Value::new(unsafe { LLVMGetOperand(self.raw(), self.operand_index(index)) })
    }

    pub fn operands(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + Clone {
        (0..self.operand_count()).map(move |index| {
            // An edit may have shortened a phi since it was counted.
            self.require(index < unsafe { LLVMGetNumOperands(self.raw()) } as usize, "as many operands as before");
            Value::new(unsafe { LLVMGetOperand(self.raw(), index as c_uint) })
        })
    }

    pub fn incoming_block(&self, index: usize) -> Block {
        let has_it = self.is_a(LLVMIsAPHINode) && index < unsafe { LLVMCountIncoming(self.raw()) } as usize;
        self.require(has_it, "a phi with that input");
        Block::new(unsafe { LLVMGetIncomingBlock(self.raw(), index as c_uint) })
    }

    /// The inputs of a phi.
    pub fn incoming(self) -> impl Iterator<Item = (Value, Block)> {
        (0..self.operand_count()).map(move |index| {
            let block = self.incoming_block(index);
            (Value::new(unsafe { LLVMGetIncomingValue(self.raw(), index as c_uint) }), block)
        })
    }

    /// Which of a phi's operands comes from the block.
    pub fn incoming_index(self, from: Block) -> Option<usize> {
        (0..self.operand_count()).find(|&index| self.incoming_block(index) == from)
    }

    pub fn incoming_from(self, from: Block) -> Option<Value> {
        self.incoming_index(from).map(|index| self.operand(index))
    }

    pub fn is_terminator(&self) -> bool {
        self.require(self.is_instruction(), "an instruction");
        self.is_a(LLVMIsATerminatorInst)
    }

    pub(super) fn successor_count(self) -> usize {
        self.require(self.is_a(LLVMIsATerminatorInst), "a terminator");
        unsafe { LLVMGetNumSuccessors(self.raw()) as usize }
    }

    /// For a conditional branch, successor 0 is taken on true.
    pub fn successor(&self, index: usize) -> Block {
        self.require(index < self.successor_count(), "a terminator with more successors");
        Block::new(unsafe { LLVMGetSuccessor(self.raw(), index as c_uint) })
    }

    /// The condition of a conditional branch.
    pub fn condition(self) -> Option<Value> {
        (self.opcode() == Opcode::Br && self.operand_count() == 3).then(|| self.operand(0))
    }

    pub fn predicate(self) -> Predicate {
        Predicate(match self.opcode() {
            Opcode::ICmp => unsafe { LLVMGetICmpPredicate(self.raw()) },
            Opcode::FCmp => unsafe { LLVMGetFCmpPredicate(self.raw()) },
            _ => self.wrong_kind("a comparison"),
        })
    }

    fn flag_kind(self) -> FlagKind {
        match self.opcode() {
            Opcode::NotAnInstruction => FlagKind::None,
            Opcode::Add | Opcode::Sub | Opcode::Mul | Opcode::Shl | Opcode::Trunc => FlagKind::Wrap,
            Opcode::Or => FlagKind::Disjoint,
            Opcode::UDiv | Opcode::SDiv | Opcode::LShr | Opcode::AShr => FlagKind::Exact,
            _ if unsafe { LLVMCanValueUseFastMathFlags(self.raw()) } != 0 => FlagKind::FastMath,
            Opcode::ZExt | Opcode::UIToFP => FlagKind::NonNegative,
            _ => FlagKind::None,
        }
    }

    pub fn flags(self) -> Flags {
        let flag = |flag, get: unsafe extern "C" fn(LLVMValueRef) -> i32| {
            if unsafe { get(self.raw()) } != 0 { flag } else { Flags::NONE }
        };
        match self.flag_kind() {
            FlagKind::FastMath => Flags(unsafe { LLVMGetFastMathFlags(self.raw()) } << FAST_MATH_SHIFT),
            FlagKind::Wrap => flag(Flags::NSW, LLVMGetNSW) | flag(Flags::NUW, LLVMGetNUW),
            FlagKind::Disjoint => flag(Flags::DISJOINT, LLVMGetIsDisjoint),
            FlagKind::NonNegative => flag(Flags::NNEG, LLVMGetNNeg),
            FlagKind::Exact => flag(Flags::EXACT, LLVMGetExact),
            FlagKind::None => Flags::NONE,
        }
    }

    pub(super) fn add_flags(self, flags: Flags) {
        let add = |flag, set: unsafe extern "C" fn(LLVMValueRef, i32)| {
            if flags.contains(flag) {
                unsafe { set(self.raw(), 1) }
            }
        };
        match self.flag_kind() {
            FlagKind::FastMath => unsafe { LLVMSetFastMathFlags(self.raw(), flags.0 >> FAST_MATH_SHIFT) },
            FlagKind::Wrap => {
                add(Flags::NSW, LLVMSetNSW);
                add(Flags::NUW, LLVMSetNUW);
            }
            FlagKind::Disjoint => add(Flags::DISJOINT, LLVMSetIsDisjoint),
            FlagKind::NonNegative => add(Flags::NNEG, LLVMSetNNeg),
            FlagKind::Exact => add(Flags::EXACT, LLVMSetExact),
            FlagKind::None => {}
        }
    }

    fn is_load_or_store(self) -> bool {
        matches!(self.opcode(), Opcode::Load | Opcode::Store)
    }

    /// A load or a store that is neither volatile nor atomic.
    pub fn is_simple_access(&self) -> bool {
        self.is_load_or_store() && unsafe { LLVMGetVolatile(self.raw()) == 0 && LLVMGetOrdering(self.raw()) == 0 }
    }

    /// A fence, or an atomic load, store or update.
    pub(super) fn is_atomic_access(self) -> bool {
        if self.is_load_or_store() {
            return unsafe { LLVMGetOrdering(self.raw()) } != 0;
        }
        self.has_opcode(&[LLVMFence, LLVMAtomicCmpXchg, LLVMAtomicRMW])
    }

    /// The pointer of a load or a store.
    pub fn address(self) -> Option<Value> {
        let index = match self.opcode() {
            Opcode::Load => 0,
            Opcode::Store => 1,
            _ => return None,
        };
        Value::from_raw(unsafe { LLVMGetOperand(self.raw(), index) })
    }

    pub fn alignment(&self) -> u64 {
        self.require(self.is_load_or_store(), "a load or a store");
        match unsafe { LLVMGetAlignment(self.raw()) } {
            // The greatest alignment does not fit the C interface.
            0 => 1 << 32,
            bytes => bytes.into(),
        }
    }

    /// The source line, or zero.
    pub fn line(&self) -> u32 {
        self.require(self.is_instruction(), "an instruction");
        unsafe { LLVMGetDebugLocLine(self.raw()) }
    }
}
