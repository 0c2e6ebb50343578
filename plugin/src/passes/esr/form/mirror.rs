//! Turns differences round where their sign cannot matter, so that a face is one value from either side.
//!
//!     o[i] = f((a[i-1] - a[i])²) + f((a[i+1] - a[i])²)   =>   p(i) = f((a[i] - a[i+1])²);  o[i] = p(i-1) + p(i)
//!
//! `b - a` is either `-(a - b)` or the same zero, and products and quotients pass a sign on exactly. A product whose
//! factors both turn the same difference therefore keeps every bit, and so does an absolute value.

use std::ops::Range;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::llvm::{Flags, Function, Opcode};
use crate::passes::esr::read::graph::{Graph, NodeId, Op, Ref};
use crate::passes::esr::read::number::Expressions;

/// How many products and quotients deep a difference is looked for.
const MAX_DEPTH: usize = 4;

struct Mirror<'f> {
    function: &'f Function,
    graph: Graph,
}

/// None unless that makes two expressions one.
pub fn mirrored(function: &Function, old: &Expressions) -> Option<Expressions> {
    let mut this = Mirror { function, graph: old.graph.clone() };
    let mut new = IndexVec::<NodeId, Ref>::new();
    for (node, each) in old.graph.nodes.iter_enumerated() {
        let renamed = |old: &Ref| this.graph.shifted(new[old.node], old.at);
        let mut operands: Vec<_> = each.shape.operands.iter().map(renamed).collect();
        let has_turned = this.turn_factors(each.shape.op, &mut operands);
        let kept = if has_turned { Flags::FAST_MATH } else { each.flags };
        new.push(this.graph.with_operands(function, node, &operands, kept));
    }
    let roots = old.roots.iter().map(|&(root, old)| (root, this.graph.shifted(new[old.node], old.at))).collect();
    let form = Expressions { graph: this.graph, roots, replayed: old.replayed.clone(), columns: old.columns.clone() };
    (form.roots != old.roots && count_nodes(&form) < count_nodes(old)).then_some(form)
}

fn count_nodes(form: &Expressions) -> usize {
    let values = form.graph.closure(form.roots.iter().map(|&(_, root)| root));
    values.iter().map(|value| value.node).collect::<FxHashSet<_>>().len()
}

/// How many of the first operands may change sign together without changing the result.
fn even_operands(op: Op) -> usize {
    match op {
        Op::Binary(Opcode::FMul | Opcode::Mul) => 2,
        Op::Like(call) => match call.intrinsic() {
            "llvm.fmuladd" | "llvm.fma" => 2,
            "llvm.fabs" | "llvm.abs" => 1,
            _ => 0,
        },
        _ => 0,
    }
}

impl Mirror<'_> {
    /// Returns whether any difference was turned.
    fn turn_factors(&mut self, op: Op, operands: &mut [Ref]) -> bool {
        let factors = &mut operands[..even_operands(op)];
        let candidates = factors.first().map_or(Vec::new(), |&first| self.backward_differences(first, MAX_DEPTH));
        let mut has_turned = false;
        for difference in candidates {
            let turned: Option<Vec<_>> = factors.iter().map(|&each| self.turned(each, difference, MAX_DEPTH)).collect();
            has_turned |= turned.inspect(|turned| factors.copy_from_slice(turned)).is_some();
        }
        has_turned
    }

    /// The operands whose sign the value takes on.
    fn odd_operands(&self, value: Ref) -> Range<usize> {
        let may_be_negated = |whole: Ref| {
            let (bounds, bits) = (self.graph.nodes[whole.node].bounds, self.graph.ty(whole).bits());
            self.graph.op(whole) == Op::Binary(Opcode::Sub)
                && bounds.is_some_and(|all| all.fits(bits - 1, Opcode::SExt))
        };
        match self.graph.op(value) {
            Op::Binary(Opcode::FMul | Opcode::FDiv | Opcode::Mul) => 0..2,
            Op::Negate | Op::Cast(Opcode::FPExt | Opcode::FPTrunc) => 0..1,
            Op::Cast(Opcode::SIToFP) if may_be_negated(self.graph.operand(value, 0)) => 0..1,
            _ => 0..0,
        }
    }

    /// The factors of a value that subtract the lesser of two operands from the greater.
    fn backward_differences(&self, value: Ref, depth: usize) -> Vec<Ref> {
        let operand = |index| self.graph.operand(value, index);
        match self.graph.op(value) {
            Op::Binary(Opcode::FSub | Opcode::Sub) if operand(0) > operand(1) => vec![value],
            _ if depth == 0 => Vec::new(),
            _ => {
                self.odd_operands(value).flat_map(|each| self.backward_differences(operand(each), depth - 1)).collect()
            }
        }
    }

    /// The value with one of its factors, that difference, turned round.
    fn turned(&mut self, value: Ref, difference: Ref, depth: usize) -> Option<Ref> {
        let mut operands: Vec<_> = self.graph.operands(value).collect();
        if value == difference {
            operands.reverse();
        } else {
            let depth = depth.checked_sub(1)?;
            let mut odd = self.odd_operands(value);
            let (index, new) = odd.find_map(|index| Some((index, self.turned(operands[index], difference, depth)?)))?;
            operands[index] = new;
        }
        Some(self.graph.reapply(self.function, value.node, &operands, Flags::FAST_MATH))
    }
}
