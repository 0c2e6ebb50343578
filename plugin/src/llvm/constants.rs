//! Making constants, and reading them.

use inkwell::types::{FloatType, VectorType};
use llvm_sys::LLVMTypeKind::{LLVMDoubleTypeKind, LLVMFloatTypeKind};
use llvm_sys::core::*;

use super::fatal::fatal;
use super::{Function, Type, Value};

/// Sign-extends or truncates `value` to a scalar integer type.
fn scalar_integer(ty: Type, value: i64) -> Value {
    let ty = ty.as_int_type();
    let bits = ty.get_bit_width();
    if bits <= 64 {
        return Value::of(ty.const_int(value as u64 & (u64::MAX >> (64 - bits)), false));
    }
    let mut words = vec![(value >> 63) as u64; bits.div_ceil(64) as usize];
    words[0] = value as u64;
    Value::of(ty.const_int_arbitrary_precision(&words))
}

// SAFETY of the calls of LLVM here: each takes any type, or is given constants whose types have been checked.
impl Function {
    /// Sign-extends or truncates `value` to the type.
    pub fn integer(&self, ty: Type, value: i64) -> Value {
        self.in_every_lane(ty, scalar_integer(ty.scalar(), value))
    }

    pub fn real(&self, ty: Type, value: f64) -> Value {
        ty.require(ty.scalar().is_float(), "floating point");
        self.in_every_lane(ty, Value::of(unsafe { FloatType::new(ty.scalar().raw()) }.const_float(value)))
    }

    pub fn zero(&self, ty: Type) -> Value {
        ty.require(!ty.is_void(), "the type of a value");
        Value::new(unsafe { LLVMConstNull(ty.raw()) })
    }

    pub fn poison(&self, ty: Type) -> Value {
        Value::new(unsafe { LLVMGetPoison(ty.raw()) })
    }

    /// The vector of these constants, which are numbers or pointers of one type.
    pub fn constant_vector(&self, elements: &[Value]) -> Value {
        let Some(first) = elements.first() else { fatal("semel: a vector needs a lane") };
        let ty = first.ty().vector(elements.len() as u32).scalar();
        for element in elements {
            element.require(element.is_constant() && element.ty() == ty, "a constant of the vector's element type");
        }
        Value::of(VectorType::const_vector(&elements.iter().map(|each| each.as_basic()).collect::<Vec<_>>()))
    }

    fn in_every_lane(&self, ty: Type, element: Value) -> Value {
        if !ty.is_vector() {
            return element;
        }
        if !ty.is_scalable() {
            return self.constant_vector(&vec![element; ty.lanes() as usize]);
        }
        let (index, poison) = (self.integer_type(32), self.poison(ty).raw());
        Value::new(unsafe {
            let first = LLVMConstInsertElement(poison, element.raw(), self.zero(self.integer_type(64)).raw());
            LLVMConstShuffleVector(first, poison, LLVMConstNull(LLVMScalableVectorType(index.raw(), ty.lanes())))
        })
    }
}

// SAFETY of the calls of LLVM here: each takes any value, or follows a test of the value's kind and type.
impl Value {
    pub fn is_constant(&self) -> bool {
        unsafe { LLVMIsConstant(self.raw()) != 0 }
    }

    /// `undef` or `poison`.
    pub fn is_undef(&self) -> bool {
        unsafe { LLVMIsUndef(self.raw()) != 0 }
    }

    pub fn is_poison(&self) -> bool {
        unsafe { LLVMIsPoison(self.raw()) != 0 }
    }

    pub fn is_null_pointer(self) -> bool {
        self.is_a(LLVMIsAConstantPointerNull)
    }

    /// A scalar integer constant, sign-extended: `i1 true` is -1.
    pub fn as_integer(self) -> Option<i64> {
        if !self.is_a(LLVMIsAConstantInt) || !self.ty().is_integer() {
            return None;
        }
        let ty = self.ty();
        if unsafe { LLVMGetIntTypeWidth(ty.raw()) } <= 64 {
            return Some(unsafe { LLVMConstIntGetSExtValue(self.raw()) });
        }
        let low = unsafe { LLVMConstIntGetSExtValue(LLVMConstTrunc(self.raw(), ty.with_bits(64).raw())) };
        (scalar_integer(ty, low) == self).then_some(low)
    }

    /// A `float` or `double` constant.
    pub fn as_float(self) -> Option<f64> {
        let is_one = self.is_a(LLVMIsAConstantFP) && self.ty().is(&[LLVMFloatTypeKind, LLVMDoubleTypeKind]);
        is_one.then(|| unsafe { LLVMConstRealGetDouble(self.raw(), &mut 0) })
    }
}
