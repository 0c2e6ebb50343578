//! Makes the versions of a nest: the tests, the constants, local arrays of the copy's own, and the unrolling.

use crate::analysis::edit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::{still_exists, with_inner_loops};
use super::form::Form;
use super::sign::Candidate;
use crate::OrderedSet;
use crate::llvm::{Block, Function, Loop, Metadata, Opcode, Predicate, Value};
use crate::passes::esr::emit::surgery::{Builder, Outline, Twins, home};
use crate::passes::esr::read::trust::{self, Trust};

/// How far a value is followed back to the extent.
const MAX_DEPTH: usize = 12;
/// The largest local array that a copy gets for itself, and the most pointers into it.
const MAX_ARRAY_BYTES: u64 = 512;
const MAX_POINTERS: usize = 64;

/// The values from before the nest that a copy has anew.
struct Inputs<'a> {
    function: &'a Function,
    candidate: &'a Candidate,
    /// Those that are compared with a constant, and then replaced by it.
    tested: Vec<(Value, Form)>,
    /// Those that are computed again from the constants, and the local arrays; each after its operands.
    repeated: Vec<Value>,
    is_new: FxHashMap<Value, bool>,
}

/// Requires the nest in canonical form. Returns each copy with its extent.
pub fn make(function: &Function, candidate: &Candidate, extents: &[i64]) -> Vec<(Loop, i64)> {
    let Some(outline) = Outline::of(function, candidate.nest).filter(|_| !extents.is_empty()) else {
        return Vec::new();
    };
    let body = candidate.nest.instructions(function);
    let mut inputs =
        Inputs { function, candidate, tested: Vec::new(), repeated: Vec::new(), is_new: FxHashMap::default() };
    for operand in body.iter().flat_map(|each| each.operands()).filter(|&each| !candidate.nest.defines(function, each))
    {
        inputs.visit(operand, MAX_DEPTH);
    }
    let tags = lasting_tags(function, candidate);

    let versions: Vec<_> = edit::replacing(function, |editor| {
        let build = Builder { function, editor };
        let version = |&extent: &i64| {
            let twins = inputs.version(build, &outline, &body, extent)?;
            tags.iter().for_each(|&(access, tag)| build.set_metadata(twins.of(access), "tbaa", tag));
            let short: Vec<_> =
                candidate.short.iter().map(|each| Loop { header: twins.blocks[&each.header] }).collect();
            Some((twins.outline, short, extent))
        };
        let versions: Vec<_> = extents.iter().filter_map(version).collect();
        for (copy, ..) in &versions {
            build.simplify_block(home(copy.entry));
            let is_fixed_array = |each: &Value| each.opcode() == Opcode::Alloca && each.operand(0).is_constant();
            for array in home(copy.entry).instructions().into_iter().filter(is_fixed_array) {
                build.move_before(array, function.entry().instructions()[0]);
            }
        }
        versions
    });

    let unroll = |(outline, short, extent): (Outline, Vec<Loop>, i64)| {
        let copy = Loop { header: outline.header };
        for each in short {
            // The guess was wrong if the loop is now of another length.
            let back_edges = || function.evolution().back_edges(each)?.as_integer();
            let is_ready = still_exists(function, copy) && copy.canonicalise(function) && still_exists(function, each);
            if is_ready && back_edges() == Some(extent - 1) {
                each.unroll_fully(function);
            }
        }
        (copy, extent)
    };
    versions.into_iter().map(unroll).collect()
}

/// Once a loop is unrolled, LLVM believes its tags across what were iterations. Some of flang's do not hold that far.
fn lasting_tags(function: &Function, candidate: &Candidate) -> Vec<(Value, Option<Metadata>)> {
    let trust = Trust::around(function, candidate.nest);
    let inside = with_inner_loops(function, candidate.nest).into_iter().filter(|each| candidate.short.contains(each));
    let accesses: OrderedSet<_> = inside.flat_map(|each| each.instructions(function)).collect();
    trust.lasting_tags(accesses)
}

impl Inputs<'_> {
    /// Says whether a copy has the value anew.
    fn visit(&mut self, value: Value, depth: usize) -> bool {
        if let Some(&known) = self.is_new.get(&value) {
            return known;
        }
        let is_new = if !value.is_instruction() && !value.is_argument() {
            false
        } else if is_arithmetic(self.function, value) {
            let operands = value.operands().filter(|&operand| depth > 0 && self.visit(operand, depth - 1));
            let is_new = operands.count() > 0;
            self.repeated.extend(is_new.then_some(value));
            is_new
        } else if value.opcode() == Opcode::Alloca {
            let is_new = self.is_small(value) && is_private(self.function, self.candidate.nest, value);
            if is_new {
                self.visit(value.operand(0), MAX_DEPTH);
                self.repeated.push(value);
            }
            is_new
        } else {
            let form =
                Form::of_value(self.function, value).filter(|form| form.variable == self.candidate.extent.variable);
            self.tested.extend(form.map(|form| (value, form)));
            form.is_some()
        };
        self.is_new.insert(value, is_new);
        is_new
    }

    fn is_small(&self, array: Value) -> bool {
        let (function, count) = (self.function, array.operand(0));
        let at_most = || Form::of_value(function, count)?.when(self.candidate.extent, super::MAX_EXTENT);
        let count = count.as_integer().or_else(at_most).and_then(|count| u64::try_from(count).ok());
        let bytes = count.zip(function.slot_element_size(array)).and_then(|(count, size)| count.checked_mul(size));
        bytes.is_some_and(|bytes| bytes <= MAX_ARRAY_BYTES)
    }

    /// Puts a copy for one value of the extent before the original.
    fn version(&self, build: Builder, outline: &Outline, body: &[Value], extent: i64) -> Option<Twins> {
        let constant = |&(value, form): &(Value, Form)| {
            Some((value, self.function.integer(value.ty(), form.when(self.candidate.extent, extent)?)))
        };
        let constants: Vec<_> = self.tested.iter().map(constant).collect::<Option<_>>()?;
        build.insert_before(outline.entry);
        // The original may not look at a value that is poison.
        let is_equal =
            |&(value, constant): &(Value, Value)| build.freeze(build.compare(Predicate::EQ, value, constant));
        let differs = build.binary(Opcode::Xor, build.all(constants.iter().map(is_equal)), build.truth(true));
        let (twins, _) = build.version(outline, differs);

        let mut new: FxHashMap<_, _> = constants.into_iter().collect();
        build.insert_before(twins.outline.entry);
        for &each in &self.repeated {
            let operands: Vec<_> =
                each.operands().map(|operand| new.get(&operand).copied().unwrap_or(operand)).collect();
            new.insert(each, build.copy(each, &operands));
        }
        for twin in body.iter().map(|&each| twins.of(each)) {
            for index in 0..twin.operand_count() {
                new.get(&twin.operand(index)).inspect(|&&value| build.set_operand(twin, index, value));
            }
        }
        Some(twins)
    }
}

/// Gives the same result wherever it is computed again.
fn is_arithmetic(function: &Function, value: Value) -> bool {
    let opcode = value.opcode();
    let is_pure_call = || opcode == Opcode::Call && !value.may_read_memory() && function.is_speculatable(value);
    let is_plain = matches!(opcode, Opcode::ICmp | Opcode::Select | Opcode::GetElementPtr);
    (is_plain || opcode.is_binary() || opcode.is_cast() || is_pure_call()) && !trust::may_raise(value)
}

/// Only the nest loads and stores the array, and nothing in it lasts from one run of the nest to another.
fn is_private(function: &Function, nest: Loop, array: Value) -> bool {
    let (mut pointers, mut accesses, mut starts) = (vec![(array, 0)], Vec::new(), Vec::new());
    for next in 0.. {
        let Some(&(pointer, depth)) = pointers.get(next) else { break };
        for user in pointer.users() {
            let is_inside = nest.defines(function, user);
            match (user.opcode(), user.intrinsic()) {
                // Any other step from outside might not be repeated for the copy.
                (Opcode::GetElementPtr, _) if pointers.len() < MAX_POINTERS && (is_inside || depth == 0) => {
                    pointers.push((user, depth + 1));
                }
                (_, "llvm.lifetime.start") if is_inside => starts.push(user),
                (_, "llvm.lifetime.start" | "llvm.lifetime.end") => {}
                (Opcode::Store, _) if user.operand(0) == pointer => return false,
                (Opcode::Load | Opcode::Store, _) | (_, "llvm.memset" | "llvm.memcpy") if is_inside => {
                    accesses.push(user)
                }
                _ => return false,
            }
        }
    }
    let precedes = |start: Value, access: Value| {
        if home(start) == home(access) {
            start.comes_before(access)
        } else {
            function.block_dominates(home(start), home(access))
        }
    };
    let starts_afresh = |&start: &Value| accesses.iter().all(|&access| precedes(start, access));
    array.operand(0).is_constant() && starts.iter().any(starts_afresh) || runs_once(function, nest)
}

/// No way leads from the nest's exits back to it.
fn runs_once(function: &Function, nest: Loop) -> bool {
    let leaving = nest.exiting_blocks(function).into_iter().flat_map(|block| block.successors());
    let mut work: Vec<Block> = leaving.filter(|&block| !nest.contains(function, block)).collect();
    let mut seen = FxHashSet::default();
    while let Some(block) = work.pop() {
        if seen.insert(block) {
            work.extend(block.successors());
        }
    }
    !seen.contains(&nest.header)
}
