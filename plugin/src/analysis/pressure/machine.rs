//! The registers that the allocator can hand out, and the values that take them.

use crate::llvm::{Function, Opcode, RegisterClass, Type, Value};

/// Intrinsics that most targets turn into calls of the C library.
#[rustfmt::skip]
const LIBRARY_INTRINSICS: &[&str] = &[
    "llvm.sin", "llvm.cos", "llvm.tan", "llvm.sincos", "llvm.asin", "llvm.acos", "llvm.atan", "llvm.atan2", "llvm.sinh",
    "llvm.cosh", "llvm.tanh", "llvm.exp", "llvm.exp2", "llvm.exp10", "llvm.log", "llvm.log2", "llvm.log10", "llvm.pow",
];

/// The registers of one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Supply {
    /// Without the stack pointer and its like.
    pub usable: u32,
    /// Those of them that survive a call.
    pub preserved: u32,
}

/// The target's registers under its C calling convention.
pub struct Machine<'f> {
    function: &'f Function,
    limit: Option<u32>,
    general: RegisterClass,
    /// General registers that the target counts, but that hold no value.
    reserved: u32,
    /// General and floating-point registers that survive a call; none for an architecture that is not listed.
    preserved: Option<(u32, u32)>,
}

impl<'f> Machine<'f> {
    /// `limit` replaces the count of every class.
    pub fn of(function: &'f Function, limit: Option<u32>) -> Self {
        let lowering = function.lowering();
        let frame = u32::from(lowering.keeps_frame_pointer());
        let (reserved, preserved) = match lowering.architecture().as_str() {
            "x86_64" if lowering.targets_windows() => (1 + frame, Some((8 - frame, 10))),
            "x86_64" => (1 + frame, Some((6 - frame, 0))),
            "i386" => (1 + frame, Some((4 - frame, 0))),
            "aarch64" | "aarch64_be" => (1 + frame, Some((11 - frame, 8))),
            "arm" | "thumb" => (frame, Some((8 - frame, 8))),
            "riscv32" | "riscv64" => (3 + frame, Some((12 - frame, 12))),
            "powerpc64" | "powerpc64le" => (3 + frame, Some((18 - frame, 18))),
            _ => (0, None),
        };
        let general = function.target().register_class(function.index_type(), 1);
        Self { function, limit, general, reserved, preserved }
    }

    pub fn supply(&self, class: RegisterClass) -> Supply {
        let is_general = class == self.general;
        let reserved = if is_general { self.reserved } else { 0 };
        let usable = self.limit.unwrap_or_else(|| self.function.target().registers(class).saturating_sub(reserved));
        let preserved = self.preserved.map_or(usable / 2, |(general, float)| if is_general { general } else { float });
        Supply { usable, preserved: preserved.min(usable) }
    }

    /// The class and the number of the registers that hold a value of this type; none for aggregates and tokens.
    pub fn registers_for(&self, ty: Type) -> Option<(RegisterClass, u32)> {
        let scalar = ty.scalar();
        (scalar.is_integer() || scalar.is_float() || scalar.is_pointer())
            .then(|| (self.function.target().register_class(ty, 1), self.function.lowering().register_parts(ty).max(1)))
    }

    /// A listed architecture holds a value of this type in one general register.
    pub fn fits_general(&self, ty: Type) -> bool {
        let is_word = ty.is_integer() && [32, self.function.index_type().bits()].contains(&ty.bits());
        self.preserved.is_some()
            && (is_word || ty.is_plain_pointer())
            && self.registers_for(ty) == Some((self.general, 1))
    }

    /// Only the preserved registers survive the instruction.
    pub fn is_call(&self, instruction: Value) -> bool {
        match instruction.opcode() {
            Opcode::FRem => true,
            Opcode::Call | Opcode::Invoke => match instruction.intrinsic() {
                "" => self.function.lowering().becomes_call(instruction),
                "llvm.memcpy" | "llvm.memmove" | "llvm.memset" => !instruction.operand(2).is_constant(),
                name => LIBRARY_INTRINSICS.contains(&name),
            },
            _ => false,
        }
    }

    /// The back end repeats the instruction at each use, so that its operands take registers and it takes none: a
    /// constant offset in an address, or a comparison that only steers branches and selects.
    pub fn folds_into_users(&self, value: Value) -> bool {
        match value.opcode() {
            Opcode::GetElementPtr => {
                let is_address = |user: &Value| match user.opcode() {
                    Opcode::Store => user.operand(0) != value,
                    opcode => opcode == Opcode::Load,
                };
                value.operands().skip(1).all(|index| index.is_constant()) && value.users().iter().all(is_address)
            }
            Opcode::ICmp | Opcode::FCmp => {
                let steers = |user: &Value| matches!(user.opcode(), Opcode::Br | Opcode::Select);
                !value.ty().is_vector() && value.users().iter().all(steers)
            }
            _ => false,
        }
    }
}
