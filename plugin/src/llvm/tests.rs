//! The wrapper against a real LLVM: what no pass shows, and the mistakes that must be fatal.

use std::process::Command;
use std::sync::Once;

use inkwell::OptimizationLevel;
use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::targets::{CodeModel, RelocMode, Target, TargetTriple};
use llvm_sys::target::{LLVMInitializeX86Target, LLVMInitializeX86TargetInfo, LLVMInitializeX86TargetMC};

use super::{Editor, Flags, Function, Opcode, Predicate, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("tests.h");
        type Value = crate::llvm::Value;
        type Function = crate::llvm::Function;
        type TestHost;

        fn new_test_host(function: Value, machine: usize) -> UniquePtr<TestHost>;
        fn function(self: &TestHost) -> &Function;
    }
}

const SOURCE: &str = "
define void @f(ptr align 4 dereferenceable(16) %p, float %x, <4 x i1> %m, <4 x ptr> %q, i64 %n, <vscale x 2 x i8> %s) {
  %a = add nsw i64 %n, 1
  %b = fadd fast float %x, %x
  %c = call float @llvm.powi.f32.i32(float %b, i32 3)
  %d = add i128 -5, 18446744073709551616
  ret void
}\0";

/// Hands over `@f` as compiled for an x86 processor, and returns its text afterwards.
fn with_function(processor: &str, test: impl FnOnce(&Function)) -> String {
    static TARGETS: Once = Once::new();
    // SAFETY: these run once, before any target is looked up.
    TARGETS.call_once(|| unsafe {
        LLVMInitializeX86TargetInfo();
        LLVMInitializeX86Target();
        LLVMInitializeX86TargetMC();
    });
    let (triple, level) = (TargetTriple::create("x86_64-pc-linux-gnu"), OptimizationLevel::Default);
    let target = Target::from_triple(&triple).unwrap();
    let machine =
        target.create_target_machine(&triple, processor, "", level, RelocMode::PIC, CodeModel::Default).unwrap();
    let context = Context::create();
    let module =
        context.create_module_from_ir(MemoryBuffer::create_from_memory_range_copy(SOURCE.as_bytes(), "")).unwrap();
    let function = Value::of(module.get_function("f").unwrap());
    test(ffi::new_test_host(function, machine.as_mut_ptr() as usize).function());
    module.verify().unwrap();
    function.text()
}

fn with_editor(test: impl FnOnce(&Function, &Editor, &[Value])) -> String {
    with_function("x86-64", |function| {
        function.edit(|editor| {
            editor.insert_at_end(function.entry());
            test(function, editor, &function.arguments());
        })
    })
}

#[test]
fn integers_are_read_as_they_were_made() {
    with_function("x86-64", |function| {
        for (bits, given, read) in [(1, 1, -1), (8, 257, 1), (8, -1, -1), (64, i64::MIN, i64::MIN), (200, -7, -7)] {
            assert_eq!(function.integer(function.integer_type(bits), given).as_integer(), Some(read));
        }
        let wide: Vec<_> = function.entry().instructions()[3].operands().map(Value::as_integer).collect();
        assert_eq!(wide, [Some(-5), None]);
        let scalable = function.arguments()[5].ty();
        assert_eq!(function.integer(scalable, 0), function.zero(scalable));
        assert_eq!(function.integer(scalable, 3).ty(), scalable);
    });
}

#[test]
fn flags_are_replaced_not_added() {
    with_editor(|function, editor, _| {
        let code = function.entry().instructions();
        assert_eq!([code[0].flags(), code[1].flags()], [Flags::NSW, Flags::FAST_MATH]);
        for &each in &code[..2] {
            editor.set_flags(each, Flags::NUW | Flags::CONTRACT);
        }
        assert_eq!([code[0].flags(), code[1].flags()], [Flags::NUW, Flags::CONTRACT]);
    });
}

#[test]
fn lanes_of_constants_fold() {
    with_editor(|function, editor, _| {
        let ty = function.integer_type(16);
        let number = |value| function.integer(ty, value);
        let (a, b) = (function.constant_vector(&[number(1), number(2)]), editor.splat(number(7), 2));
        assert_eq!((b, b.ty().lanes(), ty.lanes()), (function.integer(ty.vector(2), 7), 2, 1));
        let mixed = editor.shuffle(editor.insert_element(a, number(5), 0), b, &[Some(1), None, Some(3), Some(0)]);
        let lanes: Vec<_> = (0..4).map(|lane| editor.extract_element(mixed, lane)).collect();
        assert_eq!([lanes[0], lanes[2], lanes[3]], [number(2), number(7), number(5)]);
        assert!(lanes[1].is_undef());
    });
}

#[test]
fn vector_code_is_valid() {
    let text = with_editor(|function, editor, arguments| {
        let &[p, x, mask, addresses, n, _] = arguments else { unreachable!() };
        let (ty, exponent) = (x.ty().vector(4), function.integer(function.integer_type(32), 3));
        let loaded = editor.masked_load(ty, p, 4, mask, editor.splat(x, 4));
        let gathered = editor.masked_gather(ty, addresses, 4, mask, loaded);
        editor.masked_store(
            editor.call_overloaded("llvm.powi", &[ty, exponent.ty()], &[gathered, exponent]),
            p,
            4,
            mask,
        );
        let sum = editor.call_overloaded("llvm.sadd.with.overflow", &[n.ty()], &[n, n]);
        assert_eq!(editor.extract_value(sum, 1).ty(), function.integer_type(1));
    });
    for name in ["masked.load.v4f32", "masked.gather.v4f32", "masked.store.v4f32", "powi.v4f32.i32"] {
        assert!(text.contains(name), "no {name} in {text}");
    }
}

#[test]
fn the_target_says_which_masked_accesses_it_has() {
    for (processor, has_them) in [("x86-64", false), ("skylake-avx512", true)] {
        with_function(processor, |function| {
            let (target, ty) = (function.target(), function.arguments()[1].ty().vector(8));
            assert_eq!([target.has_masked_load(ty), target.has_masked_store(ty), target.has_gather(ty)], [has_them; 3]);
        });
    }
}

#[test]
fn intrinsics_and_addresses_are_described() {
    with_function("x86-64", |function| {
        let (code, arguments) = (function.entry().instructions(), function.arguments());
        assert_eq!([code[1].is_lanewise_intrinsic(), code[2].is_lanewise_intrinsic()], [false, true]);
        assert_eq!([code[2].stays_scalar(0), code[2].stays_scalar(1)], [false, true]);
        let can_read =
            |lanes, alignment| function.is_readable(arguments[0], arguments[1].ty().vector(lanes), alignment, code[0]);
        assert_eq!([can_read(4, 4), can_read(8, 4), can_read(4, 16)], [true, false, false]);
    });
}

/// Given an addition of integers, and a float.
type Mistake = fn(&Editor, Value, Value);

const MISTAKES: [(&str, Mistake); 15] = [
    ("wanted a comparison, found add", |_, add, _| _ = add.predicate()),
    ("wanted a load or a store, found add", |_, add, _| _ = add.alignment()),
    ("wanted a phi with that input", |_, add, _| _ = add.incoming_block(0)),
    ("wanted a terminator", |_, add, _| _ = add.successor(0)),
    ("wanted a switch", |_, add, _| _ = add.cases().count()),
    ("wanted a call", |_, add, _| _ = add.argument_count()),
    ("wanted an instruction with more operands", |_, add, _| _ = add.operand(2)),
    ("wanted an instruction, found a value of type float", |_, _, x| _ = x.line()),
    ("wrong kind of value", |_, _, x| _ = x.may_read_memory()),
    ("wanted an integer, found float", |editor, _, x| _ = editor.function().integer(x.ty(), 1)),
    ("ill-typed binary operation", |editor, add, x| _ = editor.binary(Opcode::Add, add, x)),
    ("ill-typed comparison", |editor, _, x| _ = editor.compare(Predicate::EQ, x, x)),
    ("wanted a vector with that lane", |editor, _, x| _ = editor.extract_element(editor.splat(x, 2), 2)),
    ("no intrinsic llvm.absent", |editor, _, x| _ = editor.call_overloaded("llvm.absent", &[x.ty()], &[x])),
    ("the arguments do not fit", |editor, add, x| _ = editor.call_overloaded("llvm.fabs", &[x.ty()], &[add])),
];

/// Each mistake is made in a process of its own, which runs only this test.
#[test]
fn a_mistake_is_a_fatal_error_that_names_it() {
    const CHOICE: &str = "SEMEL_TEST_MISTAKE";
    if let Ok(index) = std::env::var(CHOICE) {
        let (_, mistake) = MISTAKES[index.parse::<usize>().unwrap()];
        with_editor(|function, editor, arguments| mistake(editor, function.entry().instructions()[0], arguments[1]));
        return;
    }
    for (index, (message, _)) in MISTAKES.iter().enumerate() {
        let mut child = Command::new(std::env::current_exe().unwrap());
        let done = child.arg("a_mistake_is_a_fatal_error").env(CHOICE, index.to_string()).output().unwrap();
        let said = String::from_utf8_lossy(&done.stderr);
        assert!(
            !done.status.success() && said.contains("LLVM ERROR: semel: ") && said.contains(message),
            "{message}: {said}"
        );
    }
}
