//! The pass `count-operations`, through which `semel compare` counts IR operations.
//!
//! It cuts each block into stretches that run as a whole, and gives each a counter and a description: the function's
//! name, a tab, and the operations (`load fadd store br`). The descriptions go to standard output, and with their
//! counters into the section that `compare/counts.c` writes out when the program ends.

use std::ffi::c_void;
use std::fmt::Write as _;
use std::io::Write as _;
use std::mem::ManuallyDrop;

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::basic_block::BasicBlock;
use inkwell::module::{Linkage, Module};
use inkwell::values::{AsValueRef, BasicValue, FunctionValue, GlobalValue, InstructionValue};
use inkwell::{AddressSpace, AtomicOrdering, AtomicRMWBinOp};
use semel::llvm::{Opcode, Value};

struct Stretch<'c> {
    start: InstructionValue<'c>,
    description: String,
}

/// None for what only tells the optimiser something.
fn kind_of(instruction: Value) -> Option<String> {
    if instruction.is_marker() || matches!(instruction.opcode(), Opcode::PHI | Opcode::Freeze) {
        return None;
    }
    Some(instruction.intrinsic().strip_prefix("llvm.").map_or_else(|| instruction.opcode_name(), str::to_owned))
}

/// What follows it in its block may not run.
fn ends_stretch(instruction: Value) -> bool {
    instruction.opcode() == Opcode::Call
        && !(instruction.is_returning_call() || instruction.is_musttail_call() || instruction.is_debug_marker())
}

/// As in LLVM's assembly, so that it holds no tab and no line break.
fn escaped(name: &[u8]) -> String {
    let mut text = String::new();
    for &byte in name {
        match byte {
            b'\\' => text += "\\\\",
            b' '..=b'~' if byte != b'"' => text.push(byte.into()),
            _ => _ = write!(text, "\\{byte:02X}"),
        }
    }
    text
}

fn cut<'c>(block: BasicBlock<'c>, function_name: &str, stretches: &mut Vec<Stretch<'c>>) {
    // SAFETY: no handle outlives this function.
    let instructions = block.get_instructions().map(|each| (each, unsafe { Value::from_inkwell(each) }));
    let mut instructions = instructions.peekable();
    let first = instructions.peek().and_then(|(_, value)| value.block()?.insertion_point());
    let mut has_ended = true;
    for (start, instruction) in instructions.skip_while(|&(_, value)| Some(value) != first) {
        if has_ended {
            stretches.push(Stretch { start, description: format!("{function_name}\t") });
        }
        if let (Some(kind), Some(stretch)) = (kind_of(instruction), stretches.last_mut()) {
            _ = write!(stretch.description, "{kind} ");
        }
        has_ended = ends_stretch(instruction);
    }
}

fn is_counted(function: &FunctionValue) -> bool {
    let naked = function.get_enum_attribute(AttributeLoc::Function, Attribute::get_named_enum_kind_id("naked"));
    function.get_linkage() != Linkage::AvailableExternally && naked.is_none()
}

fn private_global<'c>(module: &Module<'c>, name: &str, contents: impl BasicValue<'c>) -> GlobalValue<'c> {
    let global = module.add_global(contents.as_basic_value_enum().get_type(), Some(AddressSpace::default()), name);
    global.set_linkage(Linkage::Private);
    global.set_initializer(&contents);
    global
}

/// Makes the table of counters and descriptions, and has each stretch add to its counter.
fn instrument<'c>(module: &Module<'c>, stretches: &[Stretch<'c>]) -> GlobalValue<'c> {
    let context = module.get_context();
    let counter = context.i64_type();
    let record = context.struct_type(&[counter.into(), context.ptr_type(AddressSpace::default()).into()], false);
    let record_of = |stretch: &Stretch| {
        let description = private_global(module, "", context.const_string(stretch.description.as_bytes(), true));
        description.set_constant(true);
        description.set_unnamed_addr(true);
        description.set_alignment(1);
        record.const_named_struct(&[counter.const_zero().into(), description.as_pointer_value().into()])
    };
    let records: Vec<_> = stretches.iter().map(record_of).collect();
    let table = private_global(module, "semel.counts", record.const_array(&records));
    table.set_section(Some("semel_counts"));
    table.set_alignment(16);

    let builder = context.create_builder();
    for (index, stretch) in (0..).zip(stretches) {
        // SAFETY: the table has a record for each stretch.
        let address =
            unsafe { table.as_pointer_value().const_in_bounds_gep(record, &[counter.const_int(index, false)]) };
        builder.position_before(&stretch.start);
        builder
            .build_atomicrmw(AtomicRMWBinOp::Add, address, counter.const_int(1, false), AtomicOrdering::Monotonic)
            .expect("the builder has a position");
    }
    table
}

/// Returns the table, which the shim keeps from being dropped; null if the module has no code.
///
/// # Safety
/// `module` is an `llvm::Module`.
pub unsafe extern "C" fn count_operations(module: *mut c_void) -> *mut c_void {
    // SAFETY: the caller's promise. The module stays `opt`'s.
    let module = ManuallyDrop::new(unsafe { Module::new(module.cast()) });
    let mut stretches = Vec::new();
    for function in module.get_functions().filter(is_counted) {
        let name = escaped(function.get_name().to_bytes());
        for block in function.get_basic_block_iter() {
            cut(block, &name, &mut stretches);
        }
    }
    if stretches.is_empty() {
        return std::ptr::null_mut();
    }
    let listing = stretches.iter().fold(String::new(), |text, stretch| text + "1\t" + &stretch.description + "\n");
    if let Err(error) = std::io::stdout().write_all(listing.as_bytes()) {
        std::process::exit(semel_driver::finish("semel-opt", Err(error.into())).into());
    }
    instrument(&module, &stretches).as_value_ref().cast()
}
