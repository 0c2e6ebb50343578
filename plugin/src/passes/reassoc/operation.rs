//! The associative and commutative operations, and the instructions that can be read as one.

use smallvec::{SmallVec, smallvec};

use crate::algo::weight::MAX_WHOLE;
use crate::llvm::{Flags, Function, Opcode, Type, Value};

const EXTREMES: &[&str] =
    &["llvm.smin", "llvm.smax", "llvm.umin", "llvm.umax", "llvm.minnum", "llvm.maxnum", "llvm.minimum", "llvm.maximum"];

/// `Add` and `Mul` are of integers or of floating-point numbers, by the type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Add,
    Mul,
    And,
    Or,
    Xor,
    /// A minimum or a maximum, by the name of its intrinsic.
    Extreme(&'static str),
}

/// An operand of an n-ary operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Value(Value),
    /// The product inside an `fmuladd`, which has no instruction of its own.
    Product(Value, Value),
}

/// An atom with its multiplier in a sum, its exponent in a product, or else the number of times that it occurs.
pub type Term = (Atom, f64);

pub fn is_float(ty: Type) -> bool {
    ty.scalar().is_float()
}

impl Operation {
    /// The operation of a tree with this root, whatever its flags allow.
    pub fn of(instruction: Value) -> Option<Self> {
        let is_sum = |operand: Value| matches!(operand.opcode(), Opcode::Add | Opcode::Sub);
        let operation = match instruction.opcode() {
            Opcode::Add | Opcode::Sub | Opcode::FAdd | Opcode::FSub | Opcode::FNeg => Self::Add,
            Opcode::Mul | Opcode::FMul | Opcode::Shl => Self::Mul,
            Opcode::Or if instruction.flags().contains(Flags::DISJOINT) && instruction.operands().any(is_sum) => {
                Self::Add
            }
            Opcode::And => Self::And,
            Opcode::Or => Self::Or,
            Opcode::Xor => Self::Xor,
            Opcode::Call if instruction.is_special_call() => return None,
            Opcode::Call => match instruction.intrinsic() {
                "llvm.fmuladd" => Self::Add,
                name => Self::Extreme(EXTREMES.iter().find(|&&extreme| extreme == name)?),
            },
            _ => return None,
        };
        // The shape of a condition decides how it becomes branches.
        (instruction.ty().bits() > 1).then_some(operation)
    }

    /// The fast-math flags without which a floating-point result would change.
    pub fn needs(self, ty: Type) -> Flags {
        match self {
            _ if !is_float(ty) => Flags::NONE,
            Self::Extreme(_) => Flags::NNAN | Flags::NSZ,
            _ => Flags::REASSOC | Flags::NSZ,
        }
    }

    /// The instruction as this operation on some terms.
    pub fn read(self, function: &Function, instruction: Value) -> Option<SmallVec<[Term; 2]>> {
        let own = Self::of(instruction)?;
        let term = |index, weight| (Atom::Value(instruction.operand(index)), weight);
        let power = || {
            let shift = instruction.operand(1).as_integer()?;
            (0..i64::from(instruction.ty().bits().min(63))).contains(&shift).then(|| 1i64 << shift)
        };
        Some(match (self, instruction.opcode()) {
            (Self::Add, Opcode::Sub | Opcode::FSub) => smallvec![term(0, 1.0), term(1, -1.0)],
            (Self::Add, Opcode::FNeg) => smallvec![term(0, -1.0)],
            (Self::Add, Opcode::Mul | Opcode::FMul) => smallvec![scaled(instruction)?],
            (Self::Add, Opcode::Shl) => smallvec![term(0, power()? as f64)],
            (Self::Add, Opcode::Call) if own == self => {
                let product = (Atom::Product(instruction.operand(0), instruction.operand(1)), 1.0);
                smallvec![scaled(instruction).unwrap_or(product), term(2, 1.0)]
            }
            (Self::Mul, Opcode::Shl) => {
                smallvec![term(0, 1.0), (Atom::Value(function.integer(instruction.ty(), power()?)), 1.0)]
            }
            (Self::Add, Opcode::Or) if instruction.flags().contains(Flags::DISJOINT) => {
                smallvec![term(0, 1.0), term(1, 1.0)]
            }
            _ if own == self => smallvec![term(0, 1.0), term(1, 1.0)],
            _ => return None,
        })
    }

    /// Adds up the weights of equal atoms. None where a weight does not fit, or where floating-point terms would
    /// cancel although they may be infinite.
    pub fn collect(self, ty: Type, flags: Flags, terms: impl IntoIterator<Item = Term>) -> Option<Vec<Term>> {
        let mut merged = crate::OrderedMap::<Atom, f64>::default();
        for (atom, weight) in terms {
            let sum = merged.entry(atom).or_default();
            *sum = match self {
                Self::Add | Self::Mul => *sum + weight,
                Self::Xor => (*sum + weight) % 2.0,
                Self::And | Self::Or | Self::Extreme(_) => 1.0,
            };
        }
        let may_cancel = !is_float(ty) || flags.contains(Flags::NNAN | Flags::NINF);
        let is_valid = |&weight: &f64| if weight == 0.0 { may_cancel } else { fits(weight) };
        merged.values().all(is_valid).then(|| merged.into_iter().filter(|&(_, weight)| weight != 0.0).collect())
    }
}

/// Whole weights of this size multiply exactly, and real ones stay far from overflow.
pub fn fits(weight: f64) -> bool {
    (1.0 / MAX_WHOLE..MAX_WHOLE).contains(&weight.abs())
}

/// The product of the first two operands as a term, if one of them is a constant.
fn scaled(product: Value) -> Option<Term> {
    [(0, 1), (1, 0)].into_iter().find_map(|(operand, factor)| {
        let factor = product.operand(factor);
        let weight = factor.as_float().or(factor.as_integer().map(|whole| whole as f64))?;
        fits(weight).then(|| (Atom::Value(product.operand(operand)), weight))
    })
}
