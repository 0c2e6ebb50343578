//! Builds, before a nest, the least and the greatest value that an integer takes in it.
//!
//! The bounds are ideal integers, held in twice the bits of an address. The integer is some number between them,
//! wrapped to its type; so it is that very number if both bounds fit the type.

use rustc_hash::FxHashMap;

use crate::llvm::{Loop, Opcode, Predicate, Scev, ScevKind, Type, Value};
use crate::passes::esr::emit::surgery::Builder;

/// The most parts of one side of a comparison. With the bound on iterations, it keeps their sum from wrapping.
const MAX_PARTS: usize = 32;

#[derive(Clone, Copy)]
struct Range {
    low: Value,
    high: Value,
}

pub struct Ranges<'a> {
    pub build: Builder<'a>,
    /// The number of the last iteration of each loop that matters.
    pub lasts: Vec<(Loop, Scev)>,
    top: Loop,
    before: Value,
    wide: Type,
    fixed: FxHashMap<(Scev, bool), Value>,
    /// What the ranges built since the last comparison rest on.
    premises: Vec<Value>,
    parts_left: usize,
}

impl<'a> Ranges<'a> {
    /// The builder stands at `before`, which leads to the loop `top`.
    pub fn new(build: Builder<'a>, top: Loop, before: Value) -> Self {
        let wide = build.function.integer_type(2 * build.function.index_type().bits());
        let (lasts, fixed, premises) = Default::default();
        Self { build, lasts, top, before, wide, fixed, premises, parts_left: 0 }
    }

    /// A test that the comparison holds in every iteration. None if both sides move: their ranges would meet.
    pub fn always(&mut self, a: Value, predicate: Predicate, b: Value) -> Option<Value> {
        let (build, evolution) = (self.build, self.build.function.evolution());
        let [a, b] = [a, b].map(|side| evolution.as_number(evolution.of(side)?));
        let (a, b) = (a?, b?);
        if !evolution.is_invariant(a, self.top) && !evolution.is_invariant(b, self.top) {
            return None;
        }
        self.premises.clear();
        self.parts_left = MAX_PARTS;
        let is_signed = predicate.is_signed() || matches!(predicate, Predicate::EQ | Predicate::NE);
        let (a, b) = (self.exact(a, is_signed)?, self.exact(b, is_signed)?);
        let order = |lesser: Range, relation, greater: Range| build.compare(relation, lesser.high, greater.low);
        let holds = match predicate {
            Predicate::ULT | Predicate::SLT => order(a, Predicate::SLT, b),
            Predicate::ULE | Predicate::SLE => order(a, Predicate::SLE, b),
            Predicate::UGT | Predicate::SGT => order(b, Predicate::SLT, a),
            Predicate::UGE | Predicate::SGE => order(b, Predicate::SLE, a),
            Predicate::NE => build.binary(Opcode::Or, order(a, Predicate::SLT, b), order(b, Predicate::SLT, a)),
            _ => build.all([order(a, Predicate::SLE, b), order(b, Predicate::SLE, a)]),
        };
        Some(build.all(self.premises.drain(..).chain([holds])))
    }

    /// A test that two loads or stores have no byte in common, in any iterations.
    pub fn misses(&mut self, a: Value, b: Value) -> Option<Value> {
        let (build, function, wide) = (self.build, self.build.function, self.wide);
        self.premises.clear();
        self.parts_left = MAX_PARTS;
        let mut bytes = |access: Value| {
            let (ty, address) = (access.accessed_type(), access.address().filter(|at| at.ty().is_plain_pointer())?);
            let number = function.evolution().as_number(function.evolution().of(address)?)?;
            let Range { low, high } = self.exact(number, false).filter(|_| !ty.is_scalable())?;
            Some((low, build.binary(Opcode::Add, high, function.integer(wide, function.size_of(ty) as i64))))
        };
        let (a, b) = (bytes(a)?, bytes(b)?);
        let apart =
            build.binary(Opcode::Or, build.compare(Predicate::SLE, a.1, b.0), build.compare(Predicate::SLE, b.1, a.0));
        Some(build.all(self.premises.drain(..).chain([apart])))
    }

    /// A value that no iteration changes. It may be poison where the nest would not have used it.
    fn fixed(&mut self, form: Scev, is_signed: bool) -> Option<Value> {
        let (build, wide, evolution) = (self.build, self.wide, self.build.function.evolution());
        let is_known = evolution.is_invariant(form, self.top) && evolution.is_expandable(form, self.before);
        if !is_known || !form.ty().is_integer() || 2 * form.ty().bits() > wide.bits() {
            return None;
        }
        Some(*self.fixed.entry((form, is_signed)).or_insert_with(|| {
            let value = build.expand(form);
            let value = if value.is_constant() && !value.is_undef() { value } else { build.freeze(value) };
            build.cast(if is_signed { Opcode::SExt } else { Opcode::ZExt }, value, wide)
        }))
    }

    /// `2 ** bits`, or its negative.
    fn power(&self, sign: i64, bits: u32) -> Value {
        let constant = |value| self.build.function.integer(self.wide, value);
        self.build.binary(Opcode::Shl, constant(sign), constant(bits.into()))
    }

    /// The range of the integer itself, read as signed or not.
    fn exact(&mut self, form: Scev, is_signed: bool) -> Option<Range> {
        if let Some(value) = self.fixed(form, is_signed) {
            return Some(Range { low: value, high: value });
        }
        let (build, bits) = (self.build, form.ty().bits());
        let range = self.wrapped(form).filter(|_| 2 * bits <= self.wide.bits())?;
        let (least, end) = if is_signed {
            (self.power(-1, bits - 1), self.power(1, bits - 1))
        } else {
            (build.function.zero(self.wide), self.power(1, bits))
        };
        self.premises.push(build.compare(Predicate::SGE, range.low, least));
        self.premises.push(build.compare(Predicate::SLT, range.high, end));
        Some(range)
    }

    fn wrapped(&mut self, form: Scev) -> Option<Range> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        if let Some(value) = self.fixed(form, true) {
            return Some(Range { low: value, high: value });
        }
        match form.kind() {
            ScevKind::Recurrence => self.recurrence(form),
            ScevKind::Add => {
                let terms: Vec<_> = form.operands().map(|term| self.wrapped(term)).collect::<Option<_>>()?;
                terms.into_iter().reduce(|a, b| self.combine(a, b, |a, b| self.build.binary(Opcode::Add, a, b)))
            }
            ScevKind::Cast => self.cast(form),
            ScevKind::MinMax => self.extreme(form),
            _ => None,
        }
    }

    fn combine(&self, a: Range, b: Range, by: impl Fn(Value, Value) -> Value) -> Range {
        Range { low: by(a.low, b.low), high: by(a.high, b.high) }
    }

    fn recurrence(&mut self, form: Scev) -> Option<Range> {
        let build = self.build;
        let &(each, last) = self.lasts.iter().find(|(each, _)| Some(*each) == form.recurs_in())?;
        let (start, step) = form.affine_in(each)?;
        let (start, step, last) = (self.wrapped(start)?, self.fixed(step, true)?, self.fixed(last, false)?);
        self.premises.push(build.compare(Predicate::ULT, last, self.power(1, 3 * self.wide.bits() / 8)));
        let (travel, zero) = (build.binary(Opcode::Mul, step, last), build.function.zero(self.wide));
        let [low, high] = ["llvm.smin", "llvm.smax"].map(|end| build.call_intrinsic(end, &[travel, zero]));
        Some(self.combine(start, Range { low, high }, |a, b| build.binary(Opcode::Add, a, b)))
    }

    fn cast(&mut self, form: Scev) -> Option<Range> {
        let (evolution, source) = (self.build.function.evolution(), form.operand(0));
        if !source.ty().is_integer() {
            return None;
        }
        if source.ty().bits() > form.ty().bits() {
            return self.wrapped(source);
        }
        let is_signed =
            [true, false].into_iter().find(|&signed| evolution.resize(source, form.ty(), signed) == form)?;
        self.exact(source, is_signed)
    }

    /// A clamp.
    fn extreme(&mut self, form: Scev) -> Option<Range> {
        let (build, evolution) = (self.build, self.build.function.evolution());
        let [a, b] = form.operands().collect::<Vec<_>>()[..] else { return None };
        let kinds = [true, false].into_iter().flat_map(|is_signed| {
            [
                (evolution.min(a, b, is_signed), is_signed, "llvm.smin"),
                (evolution.max(a, b, is_signed), is_signed, "llvm.smax"),
            ]
        });
        let (_, is_signed, name) = kinds.into_iter().find(|&(kind, ..)| kind == form)?;
        let (a, b) = (self.exact(a, is_signed)?, self.exact(b, is_signed)?);
        Some(self.combine(a, b, |a, b| build.call_intrinsic(name, &[a, b])))
    }
}
