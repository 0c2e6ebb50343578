//! Which reductions pay: those of multiplications that run more often than the increments which would replace them.

use super::reduce::{Name, Reducer};
use super::variables::Role;
use crate::OrderedMap;
use crate::analysis::loops;
use crate::analysis::pressure::Pressure;
use crate::llvm::{Function, Opcode, Remark, Value};

/// What a multiplication costs beside an addition of the same throughput: enough to break a tie.
const MULTIPLICATION: f64 = 1.125;

pub fn worthwhile(function: &Function, reducer: &Reducer) -> Vec<(Value, Name)> {
    let mut products = OrderedMap::<usize, Vec<(Value, Name)>>::default();
    for &(value, name) in reducer.candidates.iter().filter(|(value, _)| multiplies(function, *value)) {
        if let Name::Member(variable, _) = name {
            products.entry(variable).or_default().push((value, name));
        }
    }
    let target = function.target();
    let runs = |value: Value| function.frequency(value.block().expect("an instruction"));
    let (mut pressure, mut taken, mut chosen) = (None, OrderedMap::<_, i32>::default(), Vec::new());
    for (variable, products) in products {
        let (shape, ty, first) = (reducer.shape_of(variable), reducer.variables[variable].ty, products[0].0);
        let number = if ty.is_pointer() { function.index_type() } else { ty };
        let cost = |opcode| f64::from(target.operation_cost(opcode, number, None, 1).unwrap_or(1));
        let updates: f64 = shape.members.iter().filter(|m| m.role != Role::Phi).map(|m| runs(m.value)).sum();
        let saved = products.iter().map(|&(value, _)| runs(value)).sum::<f64>() * cost(Opcode::Mul) * MULTIPLICATION;
        let decline =
            |why: &str| function.remark(|| Remark::missed("Unprofitable", first, format!("not reduced: {why}")));
        if saved <= updates * cost(Opcode::Add) + runs(shape.anchor) * cost(Opcode::Mul) {
            decline("a new variable's increments would cost more than the multiplication");
            continue;
        }
        if first.block().is_some_and(|block| function.is_cold(block)) {
            decline("the code is cold");
            continue;
        }
        if first
            .block()
            .and_then(|block| function.loop_of(block))
            .is_some_and(|within| loops::is_finished(function, within))
        {
            decline("semel-esr has shaped the loop");
            continue;
        }
        // The variable takes a register, and so does each step that is not a constant.
        let is_held = |input: &&Name| !matches!(input, Name::Value(value) if value.is_constant());
        let wanted = 1 + reducer.variables[variable].inputs.iter().filter(is_held).count() as i32;
        let class = target.register_class(ty, 1);
        let blocks = shape.members.iter().map(|member| member.value).chain([first]).filter_map(Value::block);
        let pressure = pressure.get_or_insert_with(|| Pressure::of_function(function, None)).as_ref();
        let taken = taken.entry((shape.anchor, class)).or_default();
        if pressure.is_none_or(|pressure| pressure.in_blocks(blocks, class).free_across_calls() < *taken + wanted) {
            decline("the loop has no register for a new variable");
            continue;
        }
        *taken += wanted;
        chosen.extend(products);
    }
    chosen
}

/// The machine needs a multiplication for it, not just a shift or one `lea`.
fn multiplies(function: &Function, value: Value) -> bool {
    let is_hard = |factor: u64| !factor.is_power_of_two() && !matches!(factor, 3 | 5 | 9);
    match value.opcode() {
        Opcode::Mul => value.operands().all(|operand| operand.as_integer().is_none_or(|factor| is_hard(factor as u64))),
        Opcode::GetElementPtr => (1..value.operand_count()).any(|operand| {
            let scale = function.lowering().index_scale(value, operand);
            !value.operand(operand).is_constant()
                && scale.is_some_and(|scale| is_hard(scale >> scale.trailing_zeros().min(3)))
        }),
        _ => false,
    }
}
