//! Guesses how a number depends on one variable of the source, through casts, clamps and reloads.
//!
//! Fortran's `m` may be loaded once for a stride, as `max(m, 0)`, and again after each call for a bound. The guess is
//! that all are the same small positive number. Nothing rests on it that the program does not test.

use crate::llvm::{Function, Opcode, Scev, ScevKind, Value};

/// The parts of an expression that are looked at.
const MAX_PARTS: usize = 48;

#[derive(Clone, Copy, PartialEq)]
pub enum Variable {
    /// What is loaded from this address.
    At(Value),
    Is(Value),
}

/// `scale * variable + offset`.
#[derive(Clone, Copy, PartialEq)]
pub struct Form {
    pub variable: Option<Variable>,
    pub scale: i64,
    pub offset: i64,
}

impl Form {
    pub fn of(function: &Function, expression: Scev) -> Option<Self> {
        Reader { function, parts_left: MAX_PARTS }.expression(expression)
    }

    pub fn of_value(function: &Function, value: Value) -> Option<Self> {
        Reader { function, parts_left: MAX_PARTS }.value(value)
    }

    fn constant(offset: i64) -> Self {
        Self { variable: None, scale: 0, offset }
    }

    fn variable(variable: Variable) -> Self {
        Self { variable: Some(variable), scale: 1, offset: 0 }
    }

    pub fn plus_one(self) -> Option<Self> {
        self.plus(Self::constant(1))
    }

    fn plus(self, other: Self) -> Option<Self> {
        if self.variable.is_some() && other.variable.is_some() && self.variable != other.variable {
            return None;
        }
        let (scale, offset) = (self.scale.checked_add(other.scale)?, self.offset.checked_add(other.offset)?);
        Some(Self { variable: self.variable.or(other.variable).filter(|_| scale != 0), scale, offset })
    }

    fn times(self, other: Self) -> Option<Self> {
        let (form, factor) = match (self.variable, other.variable) {
            (_, None) => (self, other.offset),
            (None, _) => (other, self.offset),
            _ => return None,
        };
        Some(Self { scale: form.scale.checked_mul(factor)?, offset: form.offset.checked_mul(factor)?, ..form })
    }

    /// The extent, of scale one, that this is a multiple of.
    pub fn unit(self) -> Option<Self> {
        let is_multiple = self.variable.is_some() && self.offset.checked_rem(self.scale)? == 0;
        is_multiple.then(|| Self { scale: 1, offset: self.offset / self.scale, ..self })
    }

    /// The value of this form where `extent`, of scale one, has the value `given`.
    pub fn when(self, extent: Self, given: i64) -> Option<i64> {
        if self.variable != extent.variable {
            return None;
        }
        self.scale.checked_mul(given.checked_sub(extent.offset)?)?.checked_add(self.offset)
    }
}

struct Reader<'f> {
    function: &'f Function,
    parts_left: usize,
}

impl Reader<'_> {
    fn value(&mut self, value: Value) -> Option<Form> {
        self.expression(self.function.evolution().of(value).filter(|_| value.ty().is_integer())?)
    }

    fn expression(&mut self, expression: Scev) -> Option<Form> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        let mut operands = expression.operands();
        match expression.kind() {
            ScevKind::Constant => expression.as_integer().map(Form::constant),
            ScevKind::Unknown => self.unknown(expression.value()?),
            ScevKind::Cast => self.expression(operands.next()?),
            ScevKind::Add => operands.try_fold(Form::constant(0), |sum, each| sum.plus(self.expression(each)?)),
            ScevKind::Mul => {
                operands.try_fold(Form::constant(1), |product, each| product.times(self.expression(each)?))
            }
            ScevKind::MinMax => unclamped(operands.map(|each| self.expression(each))),
            _ => None,
        }
    }

    fn unknown(&mut self, value: Value) -> Option<Form> {
        let itself = Form::variable(Variable::Is(value));
        let through = match value.opcode() {
            _ if value.is_constant() || !value.ty().is_integer() => return None,
            Opcode::Load => return Some(Form::variable(Variable::At(value.operand(0)))),
            Opcode::Freeze => self.value(value.operand(0)),
            Opcode::PHI => unclamped(value.operands().filter(|&each| each != value).map(|each| self.value(each))),
            Opcode::Select => unclamped(value.operands().skip(1).map(|each| self.value(each))),
            _ => None,
        };
        Some(through.unwrap_or(itself))
    }
}

/// The one choice that is not a constant.
fn unclamped(choices: impl Iterator<Item = Option<Form>>) -> Option<Form> {
    let mut variable = choices.filter(|each| each.is_none_or(|form| form.variable.is_some()));
    let first = variable.next()??;
    variable.all(|each| each == Some(first)).then_some(first)
}
