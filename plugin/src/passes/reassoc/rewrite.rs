//! Applies a plan.

use rustc_hash::FxHashMap;

use super::draft::{Action, Operand};
use super::operation::{Operation, is_float};
use super::profit::Change;
use crate::analysis::edit;
use crate::llvm::{Editor, Flags, Function, Opcode, Value};

/// Keeps the control-flow graph. New integer instructions promise nothing about wrapping.
pub fn apply(function: &Function, changes: &[Change]) {
    edit::replacing(function, |editor| {
        // One change may read a root that another replaces, so everything is built before anything is replaced.
        let replacements: Vec<_> = changes.iter().flat_map(|change| build(function, editor, change)).collect();
        let mut successors = FxHashMap::default();
        for &(root, mut value) in &replacements {
            while let Some(&later) = successors.get(&value) {
                value = later;
            }
            editor.replace_uses(root, value);
            successors.insert(root, value);
        }
        replacements.iter().for_each(|&(root, _)| editor.erase_if_dead(root));
    });
}

/// Returns each root with its new value.
fn build(function: &Function, editor: &Editor, change: &Change) -> Vec<(Value, Value)> {
    let ty = change.draft.ty;
    let by_type = |whole, real| if is_float(ty) { real } else { whole };
    let value_of = |operand, built: &[Option<Value>]| match operand {
        Operand::Value(value) => value,
        Operand::Step(step) => built[step].expect("the operands of a needed step are needed"),
    };
    let mut built = Vec::new();
    for (step, &needed) in change.draft.steps.iter().zip(&change.needed) {
        let value = needed.then(|| {
            editor.insert_before(step.before);
            if step.lift == 0 {
                editor.locate_at(step.origin);
            }
            let [a, b] = step.operands.map(|operand| value_of(operand, &built));
            let value = match step.action {
                Action::Apply(Operation::Add) => editor.binary(by_type(Opcode::Add, Opcode::FAdd), a, b),
                Action::Apply(Operation::Mul) => editor.binary(by_type(Opcode::Mul, Opcode::FMul), a, b),
                Action::Apply(Operation::And) => editor.binary(Opcode::And, a, b),
                Action::Apply(Operation::Or) => editor.binary(Opcode::Or, a, b),
                Action::Apply(Operation::Xor) => editor.binary(Opcode::Xor, a, b),
                Action::Apply(Operation::Extreme(name)) => editor.call_intrinsic(name, &[a, b]),
                Action::Subtract => editor.binary(by_type(Opcode::Sub, Opcode::FSub), a, b),
                Action::Negate if is_float(ty) => editor.negate(a),
                Action::Negate => editor.binary(Opcode::Sub, function.zero(ty), a),
                Action::Freeze => editor.freeze(a),
            };
            editor.set_flags(value, change.draft.flags & Flags::FAST_MATH);
            editor.set_name(value, "regrouped");
            value
        });
        built.push(value);
    }
    change.replacements.iter().map(|&(root, result)| (root, value_of(result, &built))).collect()
}
