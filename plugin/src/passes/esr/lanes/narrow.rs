//! Finds the integer arithmetic that fits in 16 bits, as that on bytes mostly does, so that twice the lanes fit a register.

use index_vec::IndexVec;

use super::program::{Node, NodeId, Op, Program};
use crate::llvm::Opcode;

pub const BITS: u32 = 16;

/// The least and the greatest value, read as signed.
type Range = (i128, i128);

fn whole(bits: u32) -> Range {
    (-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
}

fn fits((low, high): Range, bits: u32) -> bool {
    whole(bits).0 <= low && high <= whole(bits).1
}

fn hull(a: Range, b: Range) -> Range {
    (a.0.min(b.0), a.1.max(b.1))
}

/// For each node, whether it gives the same when its wider operands are truncated and its result is sign-extended.
pub fn find(program: &Program) -> IndexVec<NodeId, bool> {
    let mut ranges = IndexVec::<NodeId, Range>::new();
    let is_narrow = |(id, node): (NodeId, &Node)| {
        let bits = if node.ty.is_integer() { node.ty.bits() } else { 64 };
        let operands: Option<Vec<_>> = node.operands.iter().map(|&each| (each < id).then(|| ranges[each])).collect();
        let exact =
            operands.as_deref().filter(|_| node.ty.is_integer()).and_then(|operands| range_of(program, node, operands));
        let exact = exact.filter(|&range| fits(range, bits));
        ranges.push(exact.unwrap_or(whole(bits)));
        let is_wide = |each: &NodeId| program.nodes[*each].ty.is_integer() && program.nodes[*each].ty.bits() > BITS;
        let is_known = exact.is_some_and(|range| fits(range, BITS)) || node.opcode() == Some(Opcode::ICmp);
        is_known
            && !node.opcode().is_some_and(Opcode::is_cast)
            && node.operands.iter().any(is_wide)
            && operands.is_some_and(|all| all.into_iter().all(|range| fits(range, BITS)))
    };
    program.nodes.iter_enumerated().map(is_narrow).collect()
}

/// Of the result before it wraps, and whatever the instruction's flags promise.
fn range_of(program: &Program, node: &Node, operands: &[Range]) -> Option<Range> {
    let instruction = match (node.op, operands) {
        (Op::Fixed(value), _) => return value.as_integer().map(|whole| (whole.into(), whole.into())),
        (Op::Select, &[_, a, b]) => return Some(hull(a, b)),
        (Op::Like(instruction), _) => instruction,
        _ => return None,
    };
    let source = program.nodes[node.operands[0]].ty;
    let shift = |(low, high): Range| (low == high && (0..i128::from(BITS) - 1).contains(&low)).then_some(low);
    Some(match (instruction.opcode(), instruction.intrinsic(), operands) {
        (Opcode::ZExt, _, &[a]) if a.0 < 0 => (0, (1 << source.bits()) - 1),
        (Opcode::ZExt | Opcode::SExt | Opcode::Trunc, _, &[a]) => a,
        (Opcode::Add, _, &[a, b]) => (a.0 + b.0, a.1 + b.1),
        (Opcode::Sub, _, &[a, b]) => (a.0 - b.1, a.1 - b.0),
        (Opcode::Mul, _, &[a, b]) => [a.0 * b.1, a.1 * b.0, a.1 * b.1]
            .into_iter()
            .fold((a.0 * b.0, a.0 * b.0), |all, each| hull(all, (each, each))),
        (Opcode::Shl, _, &[a, b]) => (a.0 << shift(b)?, a.1 << shift(b)?),
        (Opcode::AShr, _, &[a, b]) => (a.0 >> shift(b)?, a.1 >> shift(b)?),
        (Opcode::LShr, _, &[a, b]) if a.0 >= 0 => (a.0 >> shift(b)?, a.1 >> shift(b)?),
        (Opcode::UDiv | Opcode::SDiv, _, &[a, b]) if a.0 >= 0 && b.0 > 0 => (0, a.1 / b.0),
        (Opcode::And, _, &[a, b]) if b.0 >= 0 => (0, if a.0 >= 0 { a.1.min(b.1) } else { b.1 }),
        (Opcode::Or | Opcode::Xor, _, &[a, b]) if a.0 >= 0 && b.0 >= 0 => (0, a.1 + b.1),
        (_, "llvm.smin", &[a, b]) => (a.0.min(b.0), a.1.min(b.1)),
        (_, "llvm.smax", &[a, b]) => (a.0.max(b.0), a.1.max(b.1)),
        (_, "llvm.umin" | "llvm.umax", &[a, b]) => hull(a, b),
        (_, "llvm.abs", &[a, _]) => (0, a.1.max(-a.0)),
        _ => return None,
    })
}
