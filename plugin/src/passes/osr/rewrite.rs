//! Builds the drafts that the remaining code needs, and removes what dies with the instructions that they replace.

use rustc_hash::{FxHashMap, FxHashSet};

use super::exits::{Limit, Test};
use super::reduce::{Linear, Name, Reducer};
use super::variables::{Role, Slot};
use crate::OrderedSet;
use crate::analysis::edit;
use crate::llvm::{Editor, Function, Opcode, Value};

pub struct Plan {
    /// The candidates that something besides other candidates uses.
    pub replacements: Vec<(Value, Name)>,
    /// All the candidates that go.
    replaced: Vec<Value>,
    /// The variables that those need, directly or not.
    pub variables: OrderedSet<usize>,
    pub tests: Vec<Test>,
}

impl Plan {
    pub fn new(reducer: &Reducer, chosen: &[(Value, Name)]) -> Self {
        let replaced: OrderedSet<_> = chosen.iter().map(|&(value, _)| value).collect();
        let is_used = |&(value, _): &(Value, Name)| value.users().iter().any(|user| !replaced.contains(user));
        let replacements: Vec<_> = chosen.iter().copied().filter(is_used).collect();
        let (variables, _) = needs(reducer, replacements.iter().map(|&(_, name)| name).collect());
        Self { replacements, replaced: replaced.into_iter().collect(), variables, tests: Vec::new() }
    }
}

/// The variables and the constants from which these are made.
fn needs(reducer: &Reducer, mut work: Vec<Name>) -> (OrderedSet<usize>, OrderedSet<usize>) {
    let (mut variables, mut constants) = (OrderedSet::default(), OrderedSet::default());
    while let Some(name) = work.pop() {
        match name {
            Name::Member(variable, _) if variables.insert(variable) && reducer.variables[variable].source.is_some() => {
                work.extend(&reducer.variables[variable].inputs);
            }
            Name::Constant(index) if constants.insert(index) => {
                let constant = reducer.constants[index];
                work.extend(constant.function.operand().into_iter().chain([constant.argument]));
            }
            _ => {}
        }
    }
    variables.sort_unstable();
    constants.sort_unstable();
    (variables, constants)
}

/// Keeps the control-flow graph.
pub fn apply(function: &Function, reducer: &Reducer, plan: &Plan) {
    let mut roots: Vec<_> = plan.replacements.iter().map(|&(_, name)| name).collect();
    roots.extend(plan.tests.iter().flat_map(|test| &test.functions).filter_map(|step| step.operand()));
    let (variables, constants) = needs(reducer, roots);
    let old_limits = |editor: &Editor| {
        let builder = Builder { function, editor, reducer, built: FxHashMap::default() };
        plan.tests.iter().map(|test| builder.old_limit(test)).collect::<Vec<_>>()
    };
    edit::expanding_then_replacing(function, old_limits, |editor, limits| {
        let mut builder = Builder { function, editor, reducer, built: FxHashMap::default() };
        let reduced = || variables.iter().copied().filter(|&variable| reducer.variables[variable].source.is_some());
        reduced().for_each(|variable| builder.sketch(variable));
        for &index in &constants {
            let constant = reducer.constants[index];
            let argument = builder.value(constant.argument);
            let value = builder.call(constant.function, argument, constant.anchor);
            builder.built.insert(Name::Constant(index), value);
        }
        reduced().for_each(|variable| builder.connect(variable));
        plan.tests.iter().zip(limits).for_each(|(test, limit)| builder.replace_test(test, limit));
        let replacements: Vec<_> = plan.replacements.iter().map(|&(old, name)| (old, builder.value(name))).collect();
        // A candidate without other users may still be an operand of something new.
        let named = plan.replaced.iter().map(|&old| (old, reducer.name(old)));
        let rest: Vec<_> = named.filter_map(|(old, name)| Some((old, *builder.built.get(&name)?))).collect();
        replacements.into_iter().chain(rest).for_each(|(old, new)| editor.replace_uses(old, new));
        let members = reducer.shapes.iter().flat_map(|shape| &shape.members).map(|member| member.value);
        sweep(editor, members.chain(reducer.candidates.iter().map(|&(value, _)| value)).collect());
    });
}

/// Erases those of the instructions that only others among them use, cycles included.
fn sweep(editor: &Editor, suspects: OrderedSet<Value>) {
    let is_used = |value: &Value| value.users().iter().any(|user| !suspects.contains(user));
    let mut work: Vec<_> = suspects.iter().copied().filter(is_used).collect();
    let mut alive: FxHashSet<_> = work.iter().copied().collect();
    while let Some(value) = work.pop() {
        work.extend(value.operands().filter(|operand| suspects.contains(operand) && alive.insert(*operand)));
    }
    let dead = suspects.iter().copied().filter(|value| !alive.contains(value));
    let operands: Vec<_> = dead.clone().flat_map(Value::operands).collect();
    dead.rev().for_each(|value| editor.erase(value));
    operands.into_iter().for_each(|operand| editor.erase_if_dead(operand));
}

struct Builder<'a> {
    function: &'a Function,
    editor: &'a Editor,
    reducer: &'a Reducer<'a>,
    built: FxHashMap<Name, Value>,
}

impl Builder<'_> {
    /// May move the editor's position.
    fn value(&mut self, name: Name) -> Value {
        match name {
            Name::Value(value) => value,
            Name::Member(variable, member) if self.reducer.variables[variable].source.is_none() => {
                self.reducer.shape_of(variable).members[member].value
            }
            Name::Frozen(value) => *self.built.entry(name).or_insert_with(|| {
                let start = || value.block().unwrap_or(self.function.entry()).insertion_point();
                let is_in_line = value.is_instruction() && value.opcode() != Opcode::PHI;
                self.editor
                    .insert_before(if is_in_line { value.next() } else { start() }.expect("checked when drafted"));
                self.editor.freeze(value)
            }),
            _ => self.built[&name],
        }
    }

    fn call(&mut self, function: Linear, argument: Value, anchor: Value) -> Value {
        let (editor, operand) = (self.editor, function.operand().map_or(argument, |name| self.value(name)));
        editor.insert_before(anchor);
        match function {
            Linear::Add(_) => editor.binary(Opcode::Add, argument, operand),
            Linear::Sub(_) => editor.binary(Opcode::Sub, argument, operand),
            Linear::Mul(_) => editor.binary(Opcode::Mul, argument, operand),
            Linear::Shl(_) => editor.binary(Opcode::Shl, argument, operand),
            Linear::Cast(kind, ty) => editor.cast(kind, argument, ty),
            Linear::From(_) => editor.offset(operand, argument, 1),
            Linear::Advance(_) => editor.offset(argument, operand, 1),
        }
    }

    /// Builds each member beside its original, with operands still to be filled in.
    fn sketch(&mut self, variable: usize) {
        let (editor, ty) = (self.editor, self.reducer.variables[variable].ty);
        // No constant, so that nothing folds.
        let mut first = None;
        for (index, member) in self.reducer.shape_of(variable).members.iter().enumerate() {
            editor.insert_before(member.value);
            let blank = || first.expect("a cycle starts with a phi");
            let value = match member.role {
                Role::Phi => editor.phi(member.value.block().expect("an instruction"), ty),
                Role::Select(condition) => editor.select(condition, blank(), blank()),
                _ if ty.is_pointer() => editor.offset(blank(), self.function.zero(self.function.index_type()), 1),
                Role::Increase => editor.binary(Opcode::Add, blank(), blank()),
                Role::Decrease => editor.binary(Opcode::Sub, blank(), blank()),
            };
            editor.set_name(value, "reduced");
            first.get_or_insert(value);
            self.built.insert(Name::Member(variable, index), value);
        }
    }

    fn connect(&mut self, variable: usize) {
        let (editor, reducer) = (self.editor, self.reducer);
        let shape = reducer.shape_of(variable);
        for (index, member) in shape.members.iter().enumerate() {
            let value = self.built[&Name::Member(variable, index)];
            for (position, &slot) in member.slots.iter().enumerate() {
                let operand = self.value(match slot {
                    Slot::Member(other) => Name::Member(variable, other),
                    Slot::Input(input) => reducer.variables[variable].inputs[input],
                });
                match member.role {
                    Role::Phi => editor.add_incoming(value, operand, member.value.incoming_block(position)),
                    Role::Select(_) => editor.set_operand(value, position + 1, operand),
                    Role::Decrease if position == 1 && value.ty().is_pointer() => {
                        editor.insert_before(shape.anchor);
                        editor.set_operand(
                            value,
                            1,
                            editor.binary(Opcode::Sub, self.function.zero(operand.ty()), operand),
                        );
                    }
                    Role::Increase | Role::Decrease => editor.set_operand(value, position, operand),
                }
            }
        }
    }

    fn old_limit(&self, test: &Test) -> Value {
        self.editor.insert_before(test.anchor);
        match test.limit {
            Limit::Value(value) => value,
            Limit::Final(form) => self.editor.expand(form),
        }
    }

    fn replace_test(&mut self, test: &Test, old_limit: Value) {
        let limit = test.functions.iter().fold(old_limit, |limit, &step| self.call(step, limit, test.anchor));
        let reduced = self.value(test.reduced);
        self.editor.insert_before(test.compare);
        self.editor.replace_uses(test.compare, self.editor.compare(test.predicate, reduced, limit));
        self.editor.erase(test.compare);
    }
}
