//! What a function does with the memory behind one parameter, itself and in the functions that it hands it to.

use crate::OrderedSet;
use crate::analysis::loops;
use crate::llvm::{Function, Opcode, Scev, ScevKind, Value};

/// The addresses that are followed from one parameter, in the function and in its callees.
const MAX_ADDRESSES: usize = 4096;
/// A walk of unknown length is taken to go this many bytes. A part of an array that starts further on is as likely
/// to be another piece of a workspace.
const SHORTEST_WALK: u64 = 128;
/// A bound on a walk that is greater than this comes from the counter's type, not from the program.
const LONGEST_KNOWN_WALK: u64 = 1 << 28;
/// The sums, products and extensions that are looked through for a counter.
const MAX_STEP_DEPTH: usize = 6;

pub struct Accesses {
    parameter: Value,
    /// The loads and stores of the function itself, without those through a descriptor.
    own: Vec<Value>,
    is_read: bool,
    is_written: bool,
    /// The function was promised that nothing else reaches this memory.
    is_distinct: bool,
}

/// How an address derives from the parameter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Route {
    Direct,
    /// It was loaded through the parameter, as an array's address is from its descriptor.
    Loaded,
}

impl Accesses {
    /// `only_dummies` leaves out all but what flang has tagged as the data of a dummy argument.
    pub fn through(function: &Function, parameter: Value, is_restricted: bool, only_dummies: bool) -> Self {
        let is_distinct = is_restricted && !only_dummies;
        let mut found = Self { parameter, own: Vec::new(), is_read: false, is_written: false, is_distinct };
        let mut addresses = OrderedSet::from_iter([(parameter, Route::Direct)]);
        for next in 0..MAX_ADDRESSES {
            let Some(&(address, route)) = addresses.get_index(next) else { break };
            let is_promised = route == Route::Direct && !only_dummies;
            for user in address.users() {
                match user.opcode() {
                    Opcode::GetElementPtr | Opcode::PHI | Opcode::Select => _ = addresses.insert((user, route)),
                    Opcode::Load | Opcode::Store if user.address() == Some(address) => {
                        let is_dummy = is_of_dummy(user);
                        found.is_distinct |= is_dummy;
                        if is_promised || is_dummy {
                            found.record(function, user, route);
                        }
                        if route == Route::Direct && user.ty().is_pointer() {
                            addresses.insert((user, Route::Loaded));
                        }
                    }
                    Opcode::Call | Opcode::Invoke if user.intrinsic().starts_with("llvm.mem") => {
                        found.is_written |= is_promised && user.operand(0) == address;
                        found.is_read |= is_promised;
                    }
                    Opcode::Call | Opcode::Invoke => {
                        let formals = user.called().map_or(Vec::new(), |callee| callee.parameters());
                        let given = formals.into_iter().zip(user.operands()).filter(|&(_, actual)| actual == address);
                        addresses.extend(given.map(|(formal, _)| (formal, route)));
                    }
                    _ => {}
                }
            }
        }
        found
    }

    fn record(&mut self, function: &Function, access: Value, route: Route) {
        self.is_written |= access.opcode() == Opcode::Store;
        self.is_read |= access.opcode() == Opcode::Load;
        if route == Route::Direct && access.routine() == Some(function.routine()) {
            self.own.push(access);
        }
    }

    /// The promise is broken if `upper` starts `gap` bytes beyond these.
    pub fn conflict_with(&self, function: &Function, upper: &Self, gap: u64) -> bool {
        let are_both_used = [self, upper].iter().all(|each| each.is_read || each.is_written);
        are_both_used
            && (self.is_written || upper.is_written)
            && (self.is_distinct || upper.is_distinct)
            && (gap == 0 || self.own.iter().any(|&access| self.reaches(function, access, gap)))
    }

    /// The access touches the memory at `gap`: it lies there, or walks onto it.
    fn reaches(&self, function: &Function, access: Value, gap: u64) -> bool {
        let within = access.block().and_then(|block| function.loop_of(block));
        if !loops::are_few(function) || within.is_some_and(|within| !loops::can_analyse(function, within)) {
            return false;
        }
        let evolution = function.evolution();
        let offset = || evolution.sub(evolution.of(access.address()?)?, evolution.of(self.parameter)?);
        let Some(offset) = offset() else { return false };
        if let Some(fixed) = offset.as_integer() {
            return fixed >= 0 && fixed as u64 >= gap;
        }
        let step = step_of(offset, MAX_STEP_DEPTH);
        let furthest = Some(evolution.unsigned_max(offset)).filter(|&bytes| bytes <= LONGEST_KNOWN_WALK);
        step.is_some_and(|step| gap.is_multiple_of(step.unsigned_abs())) && gap <= furthest.unwrap_or(SHORTEST_WALK)
    }
}

/// The constant by which an offset moves in each iteration, taking its counter not to wrap.
fn step_of(offset: Scev, depth: usize) -> Option<i64> {
    let inner = |index| step_of(offset.operand(index), depth.checked_sub(1)?);
    match (offset.kind(), offset.operand_count()) {
        (ScevKind::Recurrence, 2) => offset.operand(1).as_integer(),
        (ScevKind::Cast, 1) => inner(0),
        (ScevKind::Add, 2) => offset.operand(0).as_integer().and_then(|_| inner(1)),
        (ScevKind::Mul, 2) => offset.operand(0).as_integer()?.checked_mul(inner(1)?),
        _ => None,
    }
}

/// flang has tagged the access as one to the data of a dummy argument.
pub fn is_of_dummy(access: Value) -> bool {
    let ty = access.metadata("tbaa").and_then(|tag| tag.operand(1)?.operand(0)?.as_text());
    ty.is_some_and(|name| name.starts_with("dummy arg data"))
}
