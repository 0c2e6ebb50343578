//! Reads chains of associative operations as n-ary ones: weighted terms, in no order.
//!
//! Subtraction is a weight of -1, and multiplication by a constant or an invariant distributes over what it
//! multiplies. Integers wrap, so they always regroup; floating point does only where every operation allows it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::OrderedMap;
use crate::algo::offset::{Levels, Offset};
use crate::algo::weight::{MAX_WHOLE, Weight};
use crate::llvm::{Flags, Function, Opcode, Type};
use crate::passes::esr::read::bounds::Bounds;
use crate::passes::esr::read::graph::{Context, Graph, NodeId, Op, Ref};

const MAX_TERMS: usize = 256;
const MAX_SYMBOLS: usize = 4;
const MAX_EXPONENT: f64 = 64.0;
/// Real weights stay where a `float` holds them to full precision.
const REAL_WEIGHTS: std::ops::Range<f64> = 1e-30..1e30;

/// An n-ary operation at offset zero. A weight's symbols are nodes that vary in no loop.
#[derive(Clone)]
pub struct Flat {
    /// The binary operation: `Add` for subtractions too.
    pub op: Op,
    pub terms: Vec<(Ref, Weight)>,
    pub flags: Flags,
}

pub struct Flattener<'f> {
    pub function: &'f Function,
    pub graph: Graph,
    /// Flags to take for granted, to see what they would gain.
    granted: Flags,
    /// Terms may cancel, because computing them has no effect.
    may_cancel: bool,
    known: FxHashMap<NodeId, Option<Rc<Flat>>>,
}

pub fn is_sum(op: Op) -> bool {
    matches!(op, Op::Binary(Opcode::Add | Opcode::FAdd))
}

/// Of a weighted sum, before it wraps to its type.
pub fn range<'t>(graph: &Graph, terms: impl IntoIterator<Item = &'t (Ref, Weight)>) -> Option<Bounds> {
    terms.into_iter().try_fold(Bounds::ZERO, |sum, (value, weight)| {
        sum.plus(weight.number, graph.nodes[value.node].bounds.filter(|_| weight.symbols.is_empty())?)
    })
}

impl<'f> Flattener<'f> {
    pub fn new(function: &'f Function, graph: Graph, granted: Flags, may_cancel: bool) -> Self {
        Self { function, graph, granted, may_cancel, known: FxHashMap::default() }
    }

    pub fn flat(&mut self, node: NodeId) -> Option<Rc<Flat>> {
        if !self.known.contains_key(&node) {
            let flat = self.read(Ref { node, at: Offset::ZERO }).map(Rc::new);
            self.known.insert(node, flat);
        }
        self.known[&node].clone()
    }

    fn read(&mut self, whole: Ref) -> Option<Flat> {
        let node = &self.graph.nodes[whole.node];
        let (op, ty, mut flags) = (node.shape.op, node.shape.ty, (node.flags | self.granted) & Flags::FAST_MATH);
        let is_real = ty.scalar().is_float();
        if node.shape.is_lazy || !node.varies.has(0) || is_real && !flags.allow_regrouping() {
            return None;
        }
        let operands: Vec<_> = self.graph.operands(whole).collect();
        let sum = Op::Binary(if is_real { Opcode::FAdd } else { Opcode::Add });
        let weighted = |numbers: &[f64]| {
            operands.iter().zip(numbers).map(|(&operand, &number)| (operand, number.into())).collect()
        };
        let (op, parts): (_, Vec<(Ref, Weight)>) = match op {
            Op::Cast(extension @ (Opcode::ZExt | Opcode::SExt)) => return self.widened(operands[0], ty, extension),
            Op::Negate => (sum, weighted(&[-1.0])),
            Op::Binary(Opcode::Sub | Opcode::FSub) => (sum, weighted(&[1.0, -1.0])),
            Op::Binary(Opcode::Mul | Opcode::FMul) => {
                match (0..2).find_map(|side| Some((operands[1 - side], self.weight(operands[side], &mut flags, 0)?))) {
                    Some(scaled) => (sum, vec![scaled]),
                    None => (op, weighted(&[1.0, 1.0])),
                }
            }
            Op::Binary(Opcode::Add | Opcode::FAdd | Opcode::And | Opcode::Or | Opcode::Xor) | Op::Extreme(_) => {
                (op, weighted(&[1.0, 1.0]))
            }
            _ => return None,
        };
        let mut terms = Vec::new();
        for (part, weight) in parts {
            match self.flat(part.node).filter(|inner| inner.op == op) {
                Some(inner) => {
                    flags = flags & inner.flags;
                    terms.extend(
                        inner.terms.iter().map(|(term, by)| (self.graph.shifted(*term, part.at), by.times(&weight))),
                    );
                }
                None => terms.push((part, weight)),
            }
        }
        self.merged(Flat { op, terms, flags }, ty)
    }

    /// Adds up the weights of equal terms; gives up on a weight that is out of bounds, or must not vanish.
    pub fn merged(&self, flat: Flat, ty: Type) -> Option<Flat> {
        let mut totals = OrderedMap::default();
        for (term, Weight { number, symbols }) in flat.terms {
            *totals.entry((term, symbols)).or_insert(0.0) += number;
        }
        let is_real = ty.scalar().is_float();
        let may_cancel = self.may_cancel && (!is_real || flat.flags.contains(Flags::NNAN | Flags::NINF));
        let mut terms = Vec::new();
        for ((term, symbols), total) in totals {
            let (number, is_in_bounds): (f64, _) = match flat.op {
                Op::Binary(Opcode::FAdd) => (total, REAL_WEIGHTS.contains(&f64::abs(total))),
                Op::Binary(Opcode::Add) => (total, f64::abs(total) < MAX_WHOLE),
                Op::Binary(Opcode::Mul | Opcode::FMul) => (total, total <= MAX_EXPONENT),
                Op::Binary(Opcode::Xor) => (total % 2.0, true),
                _ => (1.0, true),
            };
            if number == 0.0 {
                may_cancel.then_some(())?;
            } else {
                (is_in_bounds && symbols.len() <= MAX_SYMBOLS)
                    .then(|| terms.push((term, Weight { number, symbols })))?;
            }
        }
        (1..=MAX_TERMS).contains(&terms.len()).then_some(Flat { terms, ..flat })
    }

    /// A narrow sum that cannot wrap is also a sum of wide terms.
    fn widened(&mut self, narrow: Ref, ty: Type, extension: Opcode) -> Option<Flat> {
        let inner = self.flat(narrow.node).filter(|inner| is_sum(inner.op) && ty.is_integer())?;
        range(&self.graph, &inner.terms)?.fits(self.graph.ty(narrow).bits(), extension).then_some(())?;
        let widen = |(term, weight): &(Ref, Weight)| {
            let term = self.graph.shifted(*term, narrow.at);
            (resize_term(self.function, &mut self.graph, term, ty), weight.clone())
        };
        Some(Flat { terms: inner.terms.iter().map(widen).collect(), ..*inner })
    }

    /// A factor that is the same throughout the nest. A product from outside it is taken apart, so that the weights
    /// `k[a]*k[b]` of a separable filter are seen to share factors.
    fn weight(&mut self, factor: Ref, flags: &mut Flags, depth: usize) -> Option<Weight> {
        let node = &self.graph.nodes[factor.node];
        (node.varies == Levels::NONE && !node.shape.is_lazy).then_some(())?;
        if let Some(constant) = self.graph.constant(factor) {
            let whole = constant.as_integer().map(|whole| whole as f64).filter(|whole| whole.abs() < MAX_WHOLE);
            return constant.as_float().or(whole).filter(|number| number.is_normal()).map(Weight::from);
        }
        let parts = match node.shape.op {
            Op::Fixed(value) if value.opcode() == Opcode::FMul => {
                Some((value.flags(), value.operands().map(|operand| self.graph.fixed(operand)).collect()))
            }
            Op::Binary(Opcode::FMul) => Some((node.flags, node.shape.operands.clone())),
            _ => None,
        };
        let product = parts.filter(|(own, _)| own.allow_regrouping() && depth < 2).and_then(|(own, parts)| {
            *flags = *flags & own;
            Some(self.weight(parts[0], flags, depth + 1)?.times(&self.weight(parts[1], flags, depth + 1)?))
        });
        Some(product.unwrap_or(Weight { number: 1.0, symbols: [factor.node.raw()][..].into() }))
    }
}

/// A term that has bounds, as the same number in another type, modulo that type.
pub fn resize_term(function: &Function, graph: &mut Graph, term: Ref, ty: Type) -> Ref {
    if let Some(constant) = graph.constant(term).and_then(|constant| constant.as_integer()) {
        return graph.fixed(function.integer(ty, constant));
    }
    let extension = graph.nodes[term.node].bounds.and_then(|bounds| bounds.extension(graph.ty(term).bits()));
    graph.resized(function, term, ty, extension.expect("the term has bounds"), Context::default())
}
