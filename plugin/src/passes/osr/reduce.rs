//! Replace, Reduce and Apply of figure A.6, on drafts instead of instructions.
//!
//! A reduced variable has the cycle of its original with other starts and steps, so it is only a list of those. Equal
//! lists are one variable, and a draft that nothing needs is never built.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::variables::{Input, Shape, is_addition, promises};
use crate::OrderedSet;
use crate::llvm::{Flags, Function, Opcode, Type, Value};

/// How deeply the reduction of a start may reduce the variables of outer loops, and an extension look into its operand.
const MAX_DEPTH: u32 = 8;

/// A value that exists or may be built.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Name {
    Value(Value),
    /// The value with a `freeze` just after its definition.
    Frozen(Value),
    /// An index into [`Reducer::constants`].
    Constant(usize),
    /// A variable, and a member of its shape.
    Member(usize, usize),
}

/// A function that is linear in wrapping arithmetic, of region constants.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Linear {
    Add(Name),
    Sub(Name),
    Mul(Name),
    Shl(Name),
    /// An extension is linear only on values that do not wrap.
    Cast(Opcode, Type),
    /// From a number of bytes to the address so far beyond this one.
    From(Name),
    /// From an address to the one so many bytes further.
    Advance(Name),
}

/// `function(argument)`, to be computed before `anchor`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Constant {
    pub function: Linear,
    pub argument: Name,
    pub anchor: Value,
}

pub struct Variable {
    pub shape: usize,
    pub ty: Type,
    /// In the order of the shape's.
    pub inputs: Vec<Name>,
    /// The variable that it was reduced from, and how; none for an original.
    pub source: Option<(usize, Linear)>,
}

pub struct Reducer<'f> {
    function: &'f Function,
    force: bool,
    budget: usize,
    pub shapes: Vec<Shape>,
    pub variables: Vec<Variable>,
    /// Each after those that it reads.
    pub constants: OrderedSet<Constant>,
    constant_types: Vec<Type>,
    /// Each instruction that equals a member of another variable, after those that it reads.
    pub candidates: Vec<(Value, Name)>,
    pub exhausted_at: Option<Value>,
    names: FxHashMap<Value, Name>,
    reduced: FxHashMap<(usize, Linear), usize>,
    by_inputs: FxHashMap<(usize, Vec<Name>), usize>,
}

impl<'f> Reducer<'f> {
    /// Without `force`, the counters that the back end reduces are ignored. Drafts take their size from `budget`.
    pub fn new(function: &'f Function, force: bool, budget: usize) -> Self {
        Self {
            function,
            force,
            budget,
            shapes: Vec::new(),
            variables: Vec::new(),
            constants: OrderedSet::default(),
            constant_types: Vec::new(),
            candidates: Vec::new(),
            exhausted_at: None,
            names: FxHashMap::default(),
            reduced: FxHashMap::default(),
            by_inputs: FxHashMap::default(),
        }
    }

    pub fn shape_of(&self, variable: usize) -> &Shape {
        &self.shapes[self.variables[variable].shape]
    }

    pub fn add_variable(&mut self, shape: Shape) {
        let (first, anchor) = (shape.members[0].value, shape.anchor);
        if !self.force && shape.only_step().is_some() && !first.ty().is_vector() && self.heads_loop(first) {
            return;
        }
        let mut inputs = Vec::new();
        for &input in &shape.inputs {
            inputs.push(match input {
                Input::Start(value) | Input::Step(value, 1) => self.name(value),
                Input::Step(value, scale) => {
                    let scale = self.number(value.ty(), scale as i64);
                    self.apply(Linear::Mul(scale), self.name(value), anchor, 0)
                }
            });
        }
        for (index, member) in shape.members.iter().enumerate() {
            self.names.insert(member.value, Name::Member(self.variables.len(), index));
        }
        self.by_inputs.insert((self.shapes.len(), inputs.clone()), self.variables.len());
        self.variables.push(Variable { shape: self.shapes.len(), ty: first.ty(), inputs, source: None });
        self.shapes.push(shape);
    }

    fn heads_loop(&self, phi: Value) -> bool {
        phi.block().is_some_and(|block| self.function.loop_of(block).is_some_and(|within| within.header == block))
    }

    /// Replace: drafts a variable for the instruction, if it is a linear function of one.
    pub fn consider(&mut self, instruction: Value) {
        let reads_variable = instruction.operands().any(|operand| self.names.contains_key(&operand));
        if !reads_variable || self.exhausted_at.is_some() || instruction.opcode() == Opcode::PHI {
            return;
        }
        let reduced = match instruction.opcode() {
            kind @ (Opcode::SExt | Opcode::ZExt) => self.extended(instruction.operand(0), kind, instruction.ty(), 0),
            _ => (0..instruction.operand_count()).find_map(|position| {
                let name = *self.names.get(&instruction.operand(position))?;
                self.reduce_through(instruction, position, name, None)
            }),
        };
        if let Some(name) = reduced {
            self.names.insert(instruction, name);
            self.candidates.push((instruction, name));
        } else if self.budget == 0 {
            self.exhausted_at = Some(instruction);
        }
    }

    /// The extension of a value that was computed from a variable with no wrap on the way.
    fn extended(&mut self, narrow: Value, kind: Opcode, wide: Type, depth: u32) -> Option<Name> {
        let Name::Member(variable, member) = *self.names.get(&narrow)? else { return None };
        let shape = self.shape_of(variable);
        if shape.members[member].value == narrow {
            return Some(Name::Member(self.reduce(variable, Linear::Cast(kind, wide), 0)?, member));
        }
        let is_exact = is_addition(narrow) || matches!(narrow.opcode(), Opcode::Sub | Opcode::Mul | Opcode::Shl);
        if !is_exact || depth == MAX_DEPTH || !promises(narrow).contains(promise(kind)) {
            return None;
        }
        let anchor = shape.anchor;
        let position = usize::from(self.function.dominates(narrow.operand(0), anchor));
        let inner = self.extended(narrow.operand(position), kind, wide, depth + 1)?;
        self.reduce_through(narrow, position, inner, Some(Linear::Cast(kind, wide)))
    }

    /// Reduces the instruction with `name` for that operand, and with its other operands widened if asked.
    fn reduce_through(
        &mut self,
        instruction: Value,
        position: usize,
        name: Name,
        widen: Option<Linear>,
    ) -> Option<Name> {
        let Name::Member(mut variable, member) = name else { return None };
        let anchor = self.shape_of(variable).anchor;
        let mut others = Vec::new();
        for (_, operand) in instruction.operands().enumerate().filter(|&(index, _)| index != position) {
            let other = self.region_constant(operand, anchor)?;
            others.push(widen.map_or(other, |cast| self.apply(cast, other, anchor, MAX_DEPTH)));
        }
        let ty = self.variables[variable].ty;
        let steps: SmallVec<[Linear; 2]> = match (instruction.opcode(), position) {
            _ if is_addition(instruction) => smallvec![Linear::Add(others[0])],
            (Opcode::Sub, 0) => smallvec![Linear::Sub(others[0])],
            (Opcode::Sub, _) => smallvec![Linear::Mul(self.number(ty, -1)), Linear::Add(others[0])],
            (Opcode::Mul, _) => smallvec![Linear::Mul(others[0])],
            (Opcode::Shl, 0) => smallvec![match integer(others[0]) {
                Some(shift @ 0..63) if shift < ty.bits().into() => Linear::Mul(self.number(ty, 1 << shift)),
                _ => Linear::Shl(others[0]),
            }],
            (Opcode::Trunc, _) => smallvec![Linear::Cast(Opcode::Trunc, instruction.ty())],
            (Opcode::GetElementPtr, _) => self.address(instruction, position, &others, anchor)?,
            _ => return None,
        };
        for step in steps {
            variable = self.reduce(variable, step, 0)?;
        }
        Some(Name::Member(variable, member))
    }

    /// A `getelementptr` as functions of the operand at `position`.
    fn address(
        &mut self,
        address: Value,
        position: usize,
        others: &[Name],
        anchor: Value,
    ) -> Option<SmallVec<[Linear; 2]>> {
        let (index_type, lowering) = (self.function.index_type(), self.function.lowering());
        let mut others = others.iter().copied();
        let base = if position > 0 { others.next() } else { None };
        let (mut bytes, mut own_scale) = (self.number(index_type, 0), None);
        for operand in 1..address.operand_count() {
            let index = if operand == position { None } else { others.next() };
            let field = lowering.field_offset(address, operand).map(|offset| self.number(index_type, offset as i64));
            let part = if let Some(field) = field {
                field
            } else {
                let scale =
                    lowering.index_scale(address, operand).filter(|_| address.operand(operand).ty() == index_type);
                let scale = Linear::Mul(self.number(index_type, scale? as i64));
                let Some(index) = index else {
                    own_scale = Some(scale);
                    continue;
                };
                self.apply(scale, index, anchor, 0)
            };
            bytes = self.apply(Linear::Add(bytes), part, anchor, 0);
        }
        Some(match base {
            Some(base) => smallvec![own_scale?, Linear::From(self.apply(Linear::Advance(bytes), base, anchor, 0))],
            None => smallvec![Linear::Advance(bytes)],
        })
    }

    /// Reduce: the variable that is this function of another.
    fn reduce(&mut self, variable: usize, function: Linear, depth: u32) -> Option<usize> {
        if let Some(&known) = self.reduced.get(&(variable, function)) {
            return Some(known);
        }
        let (shape, original) = (&self.shape_of(variable), &self.variables[variable]);
        if let Linear::Cast(kind @ (Opcode::SExt | Opcode::ZExt), _) = function
            && (original.source.is_some() || !shape.flags.contains(promise(kind)))
        {
            return None;
        }
        let (anchor, kinds, mut inputs) = (shape.anchor, shape.inputs.clone(), original.inputs.clone());
        let (size, shape, ty) =
            (shape.members.len() + kinds.len(), original.shape, self.result_type(function, original.ty));
        self.budget = self.budget.saturating_sub(size);
        if self.budget == 0 {
            return None;
        }
        let scales = matches!(function, Linear::Mul(_) | Linear::Shl(_) | Linear::Cast(..));
        for (input, _) in inputs.iter_mut().zip(kinds).filter(|(_, kind)| scales || matches!(kind, Input::Start(_))) {
            *input = self.apply(function, *input, anchor, depth);
        }
        // An original may be poison where this variable must not, since its own increments promise not to wrap.
        let is_equal = |this: &Self, other: usize| other == variable || this.variables[other].source.is_some();
        let key = (shape, inputs);
        let result = self.by_inputs.get(&key).copied().filter(|&other| is_equal(self, other)).unwrap_or_else(|| {
            self.variables.push(Variable { shape, ty, inputs: key.1.clone(), source: Some((variable, function)) });
            self.by_inputs.insert(key, self.variables.len() - 1);
            self.variables.len() - 1
        });
        self.reduced.insert((variable, function), result);
        Some(result)
    }

    /// Apply: the function of a region constant, which may in turn be a variable of an outer loop.
    pub fn apply(&mut self, function: Linear, argument: Name, anchor: Value, depth: u32) -> Name {
        if let Some(folded) = self.fold(function, argument) {
            return folded;
        }
        let (operand, exchanged) = match function {
            Linear::Add(operand) => (Some(operand), Some(Linear::Add(argument))),
            Linear::Mul(operand) => (Some(operand), Some(Linear::Mul(argument))),
            Linear::From(operand) => (Some(operand), Some(Linear::Advance(argument))),
            Linear::Advance(operand) => (Some(operand), Some(Linear::From(argument))),
            Linear::Sub(operand) | Linear::Shl(operand) => (Some(operand), None),
            Linear::Cast(..) => (None, None),
        };
        for (outer, constant, function) in
            [(Some(argument), operand, Some(function)), (operand, Some(argument), exchanged)]
        {
            if let (Some(Name::Member(variable, member)), Some(function)) = (outer, function)
                && self.force
                && depth < MAX_DEPTH
                && constant.is_none_or(|constant| self.is_available(constant, self.shape_of(variable).anchor))
                && let Some(reduced) = self.reduce(variable, function, depth + 1)
            {
                return Name::Member(reduced, member);
            }
        }
        let (index, is_new) = self.constants.insert_full(Constant { function, argument, anchor });
        if is_new {
            self.constant_types.push(self.result_type(function, self.type_of(argument)));
        }
        Name::Constant(index)
    }

    fn fold(&self, function: Linear, argument: Name) -> Option<Name> {
        let ty = self.result_type(function, self.type_of(argument));
        let number = |value: i64| (ty.bits() <= 64).then(|| self.number(ty, value));
        match (function, integer(argument)) {
            (Linear::Add(b) | Linear::Sub(b) | Linear::Shl(b) | Linear::Advance(b), _) if integer(b) == Some(0) => {
                Some(argument)
            }
            (Linear::Mul(b), _) if integer(b) == Some(1) => Some(argument),
            (Linear::Add(b) | Linear::From(b), Some(0)) | (Linear::Mul(b), Some(1)) => Some(b),
            (Linear::Mul(_) | Linear::Shl(_), Some(0)) => Some(argument),
            (Linear::Add(b), Some(a)) => number(a.wrapping_add(integer(b)?)),
            (Linear::Sub(b), Some(a)) => number(a.wrapping_sub(integer(b)?)),
            (Linear::Mul(b), Some(a)) => number(a.wrapping_mul(integer(b)?)),
            (Linear::Cast(kind, _), Some(a)) if kind != Opcode::ZExt || a >= 0 => number(a),
            _ => None,
        }
    }

    /// The name under which a value may go into the starts and steps, if it is available at the anchor.
    fn region_constant(&self, value: Value, anchor: Value) -> Option<Name> {
        if !self.function.dominates(value, anchor) {
            return None;
        }
        if !value.may_be_undef() {
            return Some(self.name(value));
        }
        // The start and the steps would each see another `undef`.
        can_freeze(value).then_some(Name::Frozen(value))
    }

    fn is_available(&self, name: Name, anchor: Value) -> bool {
        match name {
            Name::Value(value) | Name::Frozen(value) => self.function.dominates(value, anchor),
            Name::Member(variable, member) => {
                self.function.dominates(self.shape_of(variable).members[member].value, anchor)
            }
            Name::Constant(_) => false,
        }
    }

    /// Without `force` an instruction is not always replaced, so it stands for itself.
    pub fn name(&self, value: Value) -> Name {
        self.names.get(&value).copied().filter(|_| self.force).unwrap_or(Name::Value(value))
    }

    fn number(&self, ty: Type, value: i64) -> Name {
        Name::Value(self.function.integer(ty, value))
    }

    fn type_of(&self, name: Name) -> Type {
        match name {
            Name::Value(value) | Name::Frozen(value) => value.ty(),
            Name::Constant(index) => self.constant_types[index],
            Name::Member(variable, _) => self.variables[variable].ty,
        }
    }

    fn result_type(&self, function: Linear, argument: Type) -> Type {
        match function {
            Linear::Cast(_, ty) => ty,
            Linear::From(_) => self.function.pointer_type(),
            _ => argument,
        }
    }
}

impl Linear {
    pub fn operand(self) -> Option<Name> {
        match self {
            Self::Add(name)
            | Self::Sub(name)
            | Self::Mul(name)
            | Self::Shl(name)
            | Self::From(name)
            | Self::Advance(name) => Some(name),
            Self::Cast(..) => None,
        }
    }
}

pub fn integer(name: Name) -> Option<i64> {
    if let Name::Value(value) = name { value.as_integer() } else { None }
}

/// The flag that makes an extension linear.
fn promise(extension: Opcode) -> Flags {
    if extension == Opcode::SExt { Flags::NSW } else { Flags::NUW }
}

fn can_freeze(value: Value) -> bool {
    value.block().is_none_or(|block| !value.is_terminator() && block.insertion_point().is_some())
}
