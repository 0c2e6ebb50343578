//! Linear function test replacement (section A.2).
//!
//! The thesis keeps the relation and maps the limit, which is wrong once the reduced variable wraps. Here the test
//! becomes an equality, which only needs the map to be one-to-one on the values that it meets.

use super::reduce::{Linear, Name, Reducer, integer};
use crate::OrderedMap;
use crate::OrderedSet;
use crate::analysis::loops;
use crate::llvm::{Function, Opcode, Predicate, Remark, Scev, Value};

/// The most parts of a region constant that are searched for poison.
const MAX_PARTS: usize = 64;

pub enum Limit {
    Value(Value),
    /// The counter's value at the last test.
    Final(Scev),
}

/// `compare` becomes `predicate(reduced, functions(limit))`.
pub struct Test {
    pub compare: Value,
    pub predicate: Predicate,
    pub reduced: Name,
    pub limit: Limit,
    pub functions: Vec<Linear>,
    pub anchor: Value,
}

/// Replaces the tests of each original variable that nothing else keeps alive.
pub fn replacements(function: &Function, reducer: &Reducer, needed: &OrderedSet<usize>) -> Vec<Test> {
    let mut heirs = OrderedMap::<usize, Vec<usize>>::default();
    for &variable in needed.iter().filter(|&&variable| reducer.variables[variable].source.is_some()) {
        heirs.entry(reducer.variables[variable].shape).or_default().push(variable);
    }
    let mut tests = Vec::new();
    for heirs in heirs.values() {
        let (original, _) = ancestry(reducer, heirs[0]);
        let Some(compares) = only_tests(reducer, needed, original) else { continue };
        let replace = |&(compare, member): &(Value, usize)| {
            heirs.iter().find_map(|&heir| replacement(function, reducer, compare, member, heir)).ok_or(compare)
        };
        match compares.iter().map(replace).collect::<Result<Vec<_>, _>>() {
            Ok(replaced) => tests.extend(replaced),
            Err(compare) => function.remark(|| {
                Remark::missed("MayWrap", compare, "test kept: the reduced variable might wrap and change the exit")
            }),
        }
    }
    tests
}

/// The original of a variable, and the functions that lead from it.
fn ancestry(reducer: &Reducer, mut variable: usize) -> (usize, Vec<Linear>) {
    let mut functions = Vec::new();
    while let Some((source, function)) = reducer.variables[variable].source {
        functions.push(function);
        variable = source;
    }
    functions.reverse();
    (variable, functions)
}

/// The comparisons, each with the member that it reads, if only they and the cycle will still use the variable.
fn only_tests(reducer: &Reducer, needed: &OrderedSet<usize>, variable: usize) -> Option<Vec<(Value, usize)>> {
    let mut compares = Vec::new();
    for (index, member) in reducer.shape_of(variable).members.iter().enumerate() {
        for user in member.value.users() {
            if user.opcode() == Opcode::ICmp && user.users().iter().all(|branch| branch.opcode() == Opcode::Br) {
                compares.push((user, index));
            } else if !matches!(reducer.name(user), Name::Member(..)) {
                return None;
            }
        }
    }
    (!needed.contains(&variable)).then_some(compares)
}

fn replacement(function: &Function, reducer: &Reducer, compare: Value, member: usize, heir: usize) -> Option<Test> {
    let (shape, (_, functions)) = (reducer.shape_of(heir), ancestry(reducer, heir));
    let (counter, anchor) = (shape.members[member].value, shape.anchor);
    let limit = compare.operand(usize::from(compare.operand(0) == counter));
    // A branch on poison is undefined, and the old test did not read these.
    let is_sound = |step: &Linear| step.operand().is_none_or(|name| is_well_defined(function, reducer, name));
    if !function.dominates(limit, anchor) || !functions.iter().all(is_sound) {
        return None;
    }
    let (predicate, limit) = if matches!(compare.predicate(), Predicate::EQ | Predicate::NE)
        && is_one_to_one(function, counter.ty().bits(), &functions)
    {
        (compare.predicate(), Limit::Value(limit))
    } else {
        counted_exit(function, reducer, compare, counter, heir)?
    };
    Some(Test { compare, predicate, reduced: Name::Member(heir, member), limit, functions, anchor })
}

fn is_well_defined(function: &Function, reducer: &Reducer, name: Name) -> bool {
    let mut work = vec![name];
    for _ in 0..MAX_PARTS {
        match work.pop() {
            None => return true,
            Some(Name::Value(value)) if function.is_well_defined(value) => {}
            Some(Name::Frozen(_)) => {}
            Some(Name::Constant(index)) if !matches!(reducer.constants[index].function, Linear::Shl(_)) => {
                let constant = reducer.constants[index];
                work.extend(constant.function.operand().into_iter().chain([constant.argument]));
            }
            Some(Name::Member(outer, _))
                if reducer.variables[outer].source.is_some() && reducer.shape_of(outer).only_step().is_some() =>
            {
                work.extend(&reducer.variables[outer].inputs);
            }
            Some(_) => break,
        }
    }
    false
}

/// Every factor of two loses a bit, which an extension must have made room for.
fn is_one_to_one(function: &Function, counter_bits: u32, functions: &[Linear]) -> bool {
    let (mut needed, mut width) = (counter_bits, counter_bits);
    functions.iter().all(|&step| {
        match step {
            Linear::Mul(factor) => needed += integer(factor).map_or(u32::from(u16::MAX), i64::trailing_zeros),
            Linear::Shl(_) => return false,
            Linear::Cast(_, ty) => width = ty.bits(),
            Linear::From(_) => return function.size_of(function.pointer_type()) * 8 == width.into(),
            Linear::Add(_) | Linear::Sub(_) | Linear::Advance(_) => {}
        }
        needed <= width
    }) && !functions.iter().any(|&step| matches!(step, Linear::Mul(factor) if integer(factor) == Some(0)))
}

/// The only exit of a loop with a known count, where the reduced variable cannot come full circle before the end.
fn counted_exit(
    function: &Function,
    reducer: &Reducer,
    compare: Value,
    counter: Value,
    heir: usize,
) -> Option<(Predicate, Limit)> {
    let (shape, variable, evolution) = (reducer.shape_of(heir), &reducer.variables[heir], function.evolution());
    let step = integer(variable.inputs[shape.only_step()?]).filter(|&step| step != 0)?;
    let [branch] = compare.users()[..] else { return None };
    let (block, within) = (branch.block()?, function.loop_of(branch.block()?)?);
    if !loops::can_analyse(function, within)
        || loops::may_wait(function, within)
        || within.exiting_blocks(function) != [block]
        || !function.block_dominates(block, within.latch(function)?)
    {
        return None;
    }
    let (start, stride) = evolution.of(counter)?.affine_in(within)?;
    // With a longer stride the count assumes that the counter ends without wrapping, which a loop that never gets
    // there need not honour.
    let runs_to_end = || {
        !loops::has_inner_cycle(function, within)
            && within.instructions(function).iter().all(|&each| each.is_terminator() || function.always_continues(each))
    };
    let count =
        evolution.back_edges(within).filter(|_| matches!(stride.as_integer(), Some(1 | -1)) || runs_to_end())?;
    let most = evolution.unsigned_max(count);
    let bits = if variable.ty.is_pointer() { function.index_type().bits() } else { variable.ty.bits() };
    // The limit is computed through the counter, which may not come full circle either.
    let laps = |step: i64, bits: u32| (u128::from(most) * u128::from(step.unsigned_abs())) >> bits.min(127) != 0;
    if count.ty().bits() > 64 || laps(step, bits) || laps(stride.as_integer()?, stride.ty().bits()) {
        return None;
    }
    let last = evolution.add(start, evolution.mul(stride, evolution.resize(count, stride.ty(), false))?)?;
    let predicate = if within.contains(function, branch.successor(0)) { Predicate::NE } else { Predicate::EQ };
    evolution.is_expandable(last, shape.anchor).then_some((predicate, Limit::Final(last)))
}
