//! The facts that reuse borrows from elsewhere, each with the scope in which it holds.
//!
//! A kept value outlives the iteration that computed it, and most of what LLVM knows is about one iteration, one call,
//! one thread or one floating-point environment. So everything here refuses by default, and lists what it accepts.
//!
//! | Fact | Holds for | Source in LLVM's reference | Tests in `lit-tests/esr/trust/` |
//! |---|---|---|---|
//! | Two pointers do not alias | The values that they have at one time | "Alias Analysis: cross-iteration" | `pointers-that-change-places.c` |
//! | `separate_storage` | The same | "Assume Operand Bundles" | `separate-storage.c` |
//! | An alias scope | Until it is declared again, so never used here | `llvm.experimental.noalias.scope.decl` | `scopes-of-calls.ll` |
//! | A type tag of C or C++ | The whole program | "`tbaa` Metadata" | `memory-that-changes-type.c` |
//! | A tag of flang's for a variable | One call of the routine that it names | flang's "Aliasing in Fortran" | `*-routine.f90`, `tail-call.f90` |
//! | The descriptor of a dummy argument is null, or can be read | The routine that its tag names | Fortran's argument association | `../readable/` |
//! | A call writes no such memory | This thread; without `nosync` it may wait for another | `nosync` | `barrier-*` |
//! | Arithmetic is a function of its operands | One rounding mode; it also raises flags, and may trap | "Floating-Point Environment" | `rounding-*`, `flags-*`, `traps-*` |
//! | A call returns before this function is entered again | Callees that are `norecurse` or `nocallback` | Those attributes | `../storage/` |

use crate::OrderedSet;
use crate::llvm::{Editor, Function, Loop, Metadata, Object, Opcode, Value};
use crate::passes::esr::declined::Barrier;

/// The most pointers that are looked through for the origins of one.
const MAX_ORIGINS: usize = 16;
/// The most descriptors through which a pointer is followed back to an argument.
const MAX_DESCRIPTORS: usize = 4;
/// The kind of metadata on what this pass adds for its own storage and checks.
const OWN: &str = "semel.own";

/// Answers about aliasing that hold between any two iterations of one loop.
#[derive(Clone, Copy)]
pub struct Trust<'f> {
    function: &'f Function,
    scope: Loop,
}

/// Whether type-based alias tags count as evidence.
#[derive(Clone, Copy, PartialEq)]
enum Types {
    Believed,
    Ignored,
}

impl<'f> Trust<'f> {
    /// For this loop and all those around it.
    pub fn around(function: &'f Function, inner: Loop) -> Self {
        Self { function, scope: inner.ancestry(function).last().unwrap_or(inner) }
    }

    /// A load or store, in any iteration, may touch memory that `writer` changes in any.
    pub fn may_alias(self, access: Value, writer: Value) -> bool {
        if is_own(writer) {
            return false;
        }
        let objects = self.objects(access, Types::Believed);
        if objects.iter().all(|&object| self.function.is_read_only(object)) {
            return false;
        }
        if writer.is_simple_access() {
            return self.any_pair_may_alias(&objects, &self.objects(writer, Types::Believed));
        }
        objects.into_iter().any(|object| self.may_modify(writer, object))
    }

    /// As [`Self::may_alias`], for two loads or stores, whatever their types.
    pub fn may_share_memory(self, access: Value, other: Value) -> bool {
        self.any_pair_may_alias(&self.objects(access, Types::Ignored), &self.objects(other, Types::Ignored))
    }

    fn any_pair_may_alias(self, these: &[Object], those: &[Object]) -> bool {
        these.iter().any(|&a| those.iter().any(|&b| self.pair_may_alias(a, b)))
    }

    fn pair_may_alias(self, a: Object, b: Object) -> bool {
        if is_own(a.pointer) || is_own(b.pointer) {
            return a.pointer == b.pointer;
        }
        if self.moves(a.pointer) && self.moves(b.pointer) {
            // Each may become what the other was.
            return self.function.tags_may_alias(a, b);
        }
        self.function.may_alias(a, b)
    }

    fn may_modify(self, writer: Value, object: Object) -> bool {
        let mut pointers = writer.operands().filter(|operand| operand.ty().is_pointer());
        if self.moves(object.pointer)
            && pointers.clone().any(|each| self.origins(each).iter().any(|&at| self.moves(at)))
        {
            return true;
        }
        // A `memset` that was once a loop has that loop's tag.
        let is_one_call = pointers.all(|each| self.stays_with_one_variable(each, MAX_DESCRIPTORS));
        let tag = if is_one_call { object.tag } else { object.tag.map(|tag| self.between_calls(tag)) };
        self.function.may_modify(writer, Object { tag, ..object })
    }

    fn moves(self, pointer: Value) -> bool {
        self.scope.defines(self.function, pointer)
    }

    fn objects(self, access: Value, types: Types) -> Vec<Object> {
        let address = access.address().expect("a load or a store");
        let tag = access.metadata("tbaa").filter(|_| types == Types::Believed).map(|tag| self.lasting(tag, address));
        self.origins(address).into_iter().map(|pointer| Object { pointer, tag }).collect()
    }

    /// The pointers that this one may be an offset from, looking through the choices that the loop makes.
    fn origins(self, pointer: Value) -> Vec<Value> {
        let choices = |each: Value| match each.opcode() {
            Opcode::PHI if self.moves(each) => 0..each.operand_count(),
            Opcode::Select if self.moves(each) => 1..3,
            _ => 0..0,
        };
        let mut found = OrderedSet::from_iter([pointer.underlying_object()]);
        for next in 0..=MAX_ORIGINS {
            let Some(&each) = found.get_index(next) else {
                return found.into_iter().filter(|&each| choices(each).is_empty()).collect();
            };
            found.extend(choices(each).map(|index| each.operand(index).underlying_object()));
        }
        // It is a choice within the loop, and so counts as a pointer that moves.
        vec![found[0]]
    }

    /// The pointer comes from one variable throughout. When a tail call has become a loop, a dummy argument does not.
    fn stays_with_one_variable(self, pointer: Value, depth: usize) -> bool {
        match self.origins(pointer)[..] {
            [origin] if !self.moves(origin) => true,
            [origin] => self.is_loaded_from_one_variable(origin, depth),
            // LLVM loads a descriptor's field once before the loop, and again after each write that may change it.
            ref several => several.iter().all(|&origin| {
                self.is_loaded_from_one_variable(origin, depth) && origin.operand(0) == several[0].operand(0)
            }),
        }
    }

    fn is_loaded_from_one_variable(self, origin: Value, depth: usize) -> bool {
        origin.opcode() == Opcode::Load && depth > 0 && self.stays_with_one_variable(origin.operand(0), depth - 1)
    }

    /// Each instruction that has a type tag, with what may stay of it throughout the scope.
    pub fn lasting_tags(self, instructions: impl IntoIterator<Item = Value>) -> Vec<(Value, Option<Metadata>)> {
        let lasting = |access: Value| {
            let tag = access.metadata("tbaa")?;
            Some((access, access.address().map(|address| self.lasting(tag, address))))
        };
        instructions.into_iter().filter_map(lasting).collect()
    }

    /// The part of a tag that holds throughout the scope.
    fn lasting(self, tag: Metadata, address: Value) -> Metadata {
        let Some(FlangTag { routine, .. }) = FlangTag::read(tag) else { return tag };
        let is_one_call = is_named(self.function, &routine) && self.stays_with_one_variable(address, MAX_DESCRIPTORS);
        if is_one_call { tag } else { self.between_calls(tag) }
    }

    /// Of a tag of flang's, only the distinction between data and descriptors holds from one call to the next.
    fn between_calls(self, tag: Metadata) -> Metadata {
        let Some(FlangTag { kind, .. }) = FlangTag::read(tag) else { return tag };
        let offset = Metadata::constant(self.function.zero(self.function.integer_type(64)));
        Metadata::node(self.function.as_value(), &[kind, kind, offset])
    }
}

/// A tag by which flang says that the variables of a routine are apart.
struct FlangTag {
    routine: String,
    /// The type of all data, or of all descriptors.
    kind: Metadata,
}

impl FlangTag {
    fn read(tag: Metadata) -> Option<Self> {
        let path: Vec<_> = std::iter::successors(Some(tag), |node| node.operand(1).filter(|up| up.is_node())).collect();
        let [_, .., kind, _, root] = path[..] else { return None };
        let routine = root.operand(0)?.as_text()?.strip_prefix("Flang function root ")?.to_owned();
        Some(Self { routine, kind })
    }
}

/// flang made the load for this very routine, and says that it reads a descriptor.
pub fn reads_own_descriptor(function: &Function, load: Value) -> bool {
    own_tag_name(function, load).is_some_and(|name| name == "descriptor member")
}

fn own_tag_name(function: &Function, load: Value) -> Option<String> {
    let tag = load.metadata("tbaa")?;
    FlangTag::read(tag).filter(|tag| is_named(function, &tag.routine))?;
    let name = tag.operand(1)?.operand(0)?.as_text()?;
    Some(name)
}

/// Whether flang names the function so in its tags. It renames external ones later, and outlines parallel regions.
fn is_named(function: &Function, routine: &str) -> bool {
    let name = function.name();
    let own = name.split("..omp_par").next().unwrap_or_default();
    own == routine || routine.strip_prefix("_QP").is_some_and(|external| own.strip_suffix('_') == Some(external))
}

/// None for the instructions that may stand between two uses of a kept value.
pub fn barrier(function: &Function, each: Value) -> Option<Barrier> {
    let touches_memory = each.may_read_memory() || each.may_write_memory();
    if !touches_memory || each.is_simple_access() || each.is_marker() || is_own(each) {
        return None;
    }
    if !matches!(each.opcode(), Opcode::Call | Opcode::Invoke) {
        return Some(Barrier::Synchronises);
    }
    if super::library::errors(function, each).is_some() {
        return None;
    }
    match each.intrinsic() {
        "llvm.memcpy" | "llvm.memmove" | "llvm.memset" if each.operand(3).as_integer() == Some(0) => None,
        "llvm.prefetch" | "llvm.stacksave" | "llvm.stackrestore" => None,
        "llvm.set.rounding" | "llvm.get.rounding" => Some(Barrier::Environment),
        _ if !each.call_has_attribute("nosync") => Some(Barrier::Synchronises),
        _ if each.touches_hidden_state() => Some(Barrier::Environment),
        _ => None,
    }
}

/// The module itself sets a rounding mode, in which `b - a` need not be `-(a - b)`.
pub fn may_round_one_way(function: &Function) -> bool {
    ["llvm.set.rounding", "fesetround", "fesetenv", "fesetmode", "llvm.x86.sse.ldmxcsr"]
        .iter()
        .any(|name| function.module_has_function(name))
}

/// The instruction may raise a floating-point exception, which traps where the program has enabled that.
pub fn may_raise(each: Value) -> bool {
    let is_real = |value: Value| value.ty().scalar().is_float();
    let only_moves_bits = matches!(
        each.opcode(),
        Opcode::Load | Opcode::Store | Opcode::PHI | Opcode::Select | Opcode::FNeg | Opcode::BitCast | Opcode::Freeze
    ) || matches!(each.intrinsic(), "llvm.fabs" | "llvm.copysign");
    (is_real(each) || each.operands().any(is_real)) && !only_moves_bits
}

/// Stack that is taken before the instruction and given back after it is neither lost nor taken many times over.
pub fn may_hold_stack_across(function: &Function, each: Value) -> bool {
    match each.opcode() {
        _ if is_own(each) => true,
        Opcode::Alloca | Opcode::Invoke | Opcode::CallBr | Opcode::IndirectBr => false,
        Opcode::Call if each.intrinsic() == "llvm.stackrestore" => false,
        Opcode::Call => {
            each.is_marker()
                || !each.may_read_memory() && !each.may_write_memory() && !each.intrinsic().is_empty()
                || function.library_function(each).is_some()
                || function.has_attribute("norecurse")
                || ["norecurse", "nocallback"].iter().any(|name| each.call_has_attribute(name))
        }
        _ => true,
    }
}

/// The pass added the instruction for its own storage or checks, so it has no effect that the program can see.
pub fn is_own(value: Value) -> bool {
    value.is_instruction() && value.metadata(OWN).is_some()
}

pub fn mark_own(editor: &Editor, instruction: Value) -> Value {
    editor.set_metadata(instruction, OWN, Some(Metadata::node(instruction, &[])));
    instruction
}
