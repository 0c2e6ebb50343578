//! Regroups sums so that their parts recur: the paper's ESR+.
//!
//!     o[i] = a[i-1] + a[i] + b[i] + b[i-1]   =>   p(i) = a[i] + b[i];  o[i] = p(i-1) + p(i)
//!
//! Regrouping needs the operands' value numbers, and numbering needs the operands regrouped. So an n-ary operation is
//! deferred until all that are nested in it are done, and those deferred equally long are searched together. The
//! result is another form of the loop; `choose` keeps it only if it is cheaper.

use rustc_hash::FxHashMap;

use super::flatten::{Flat, Flattener, is_sum, range, resize_term};
use crate::algo::affinity::{Sums, Term};
use crate::algo::offset::{Levels, Offset};
use crate::algo::weight::{Numbers, Weight};
use crate::llvm::{Flags, Function, Opcode, Type};
use crate::passes::esr::read::graph::{Context, NodeId, Op, Ref};
use crate::passes::esr::read::number::Expressions;
use crate::{OrderedMap, OrderedSet};

/// The pairs of terms that one regrouping of one loop may examine.
const PAIR_BUDGET: usize = 150_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strategy {
    /// Sums are cut into columns, which then share their common parts.
    Columns,
    /// Affinity cliques, which may recur shifted in these loops.
    Cliques(Levels),
}

struct Regrouper<'f> {
    flattener: Flattener<'f>,
    strategy: Strategy,
    budget: usize,
    /// For each node that is needed: how many n-ary operations deep it is, and one offset at which it is used.
    needed: OrderedMap<NodeId, (usize, Offset)>,
    /// What each old node, at offset zero, has become.
    new: FxHashMap<NodeId, Ref>,
    columns: FxHashMap<NodeId, i32>,
}

/// None if there is nothing to regroup. `granted` are flags to take for granted.
pub fn regroup(
    function: &Function,
    old: &Expressions,
    strategy: Strategy,
    granted: Flags,
    may_cancel: bool,
) -> Option<Expressions> {
    let flattener = Flattener::new(function, old.graph.clone(), granted, may_cancel);
    let (needed, new, columns) = Default::default();
    let mut this = Regrouper { flattener, strategy, budget: PAIR_BUDGET, needed, new, columns };
    old.roots.iter().for_each(|&(_, root)| _ = this.need(root));

    let mut rounds = OrderedMap::<_, Vec<NodeId>>::default();
    for (&node, &(depth, _)) in &this.needed {
        let family = this.flattener.flat(node).map(|flat| (flat.op, this.flattener.graph.nodes[node].shape.ty));
        rounds.entry((depth, family)).or_default().push(node);
    }
    rounds.sort_by_key(|(depth, family), _| (*depth, family.is_none()));
    for ((_, family), nodes) in rounds {
        match family {
            Some((op, ty)) => this.rebuild_sums(&nodes, op, ty)?,
            None => nodes.into_iter().for_each(|node| this.rebuild(node)),
        }
    }
    let roots: Vec<_> = old.roots.iter().map(|&(root, number)| (root, this.renamed(number))).collect();
    let Regrouper { flattener: Flattener { graph, .. }, columns, .. } = this;
    (roots != old.roots).then(|| Expressions { graph, roots, replayed: old.replayed.clone(), columns })
}

impl Regrouper<'_> {
    /// Records a node after those it is made of, and returns its depth.
    fn need(&mut self, value: Ref) -> usize {
        if let Some(&(depth, _)) = self.needed.get(&value.node) {
            return depth;
        }
        let flat = self.flattener.flat(value.node);
        let graph = &self.flattener.graph;
        let parts: Vec<_> = match &flat {
            Some(flat) => flat.terms.iter().map(|&(term, _)| graph.shifted(term, value.at)).collect(),
            None => graph.operands(value).collect(),
        };
        let depth = parts.into_iter().map(|part| self.need(part)).max().unwrap_or(0) + usize::from(flat.is_some());
        self.needed.insert(value.node, (depth, value.at));
        depth
    }

    fn renamed(&self, old: Ref) -> Ref {
        self.flattener.graph.shifted(self.new[&old.node], old.at)
    }

    fn rebuild(&mut self, node: NodeId) {
        let old = self.flattener.graph.nodes[node].clone();
        let operands: Vec<_> = old.shape.operands.iter().map(|&operand| self.renamed(operand)).collect();
        let Flattener { function, graph, .. } = &mut self.flattener;
        self.new.insert(node, graph.with_operands(function, node, &operands, old.flags));
    }

    fn rebuild_sums(&mut self, nodes: &[NodeId], op: Op, ty: Type) -> Option<()> {
        let mut context =
            Context { flags: Flags::FAST_MATH, origin: self.flattener.graph.nodes[nodes[0]].origin, is_lazy: false };
        let (mut moving, mut still) = (Vec::new(), Vec::new());
        for &node in nodes {
            let (flat, at) = (self.flattener.flat(node)?, self.needed[&node].1);
            let graph = &self.flattener.graph;
            let terms = flat
                .terms
                .iter()
                .map(|(term, weight)| (graph.shifted(self.renamed(*term), at), weight.clone()))
                .collect();
            let terms = self.flattener.merged(Flat { terms, ..*flat }, ty)?.terms;
            let (varying, invariant): (Vec<_>, Vec<_>) =
                terms.into_iter().partition(|(term, _)| graph.nodes[term.node].varies.has(0));
            context.flags = context.flags & flat.flags;
            moving.push(varying);
            still.push(invariant);
        }

        // Each operand is measured from the middle of its uses, so that the columns of different arrays line up.
        let mut spans = OrderedMap::<NodeId, (i32, i32)>::default();
        for (term, _) in moving.iter().flatten() {
            let span = spans.entry(term.node).or_insert((term.at[0], term.at[0]));
            *span = (span.0.min(term.at[0]), span.1.max(term.at[0]));
        }
        let middles: Vec<_> =
            spans.iter().map(|(&node, (low, high))| Ref { node, at: Offset::ZERO.along((low + high) >> 1) }).collect();
        let term = |(term, weight): &(Ref, Weight)| {
            let operand = spans.get_index_of(&term.node).expect("entered above");
            Term { operand, at: term.at - middles[operand].at, weight: weight.clone() }
        };
        let numbers = match op {
            Op::Binary(Opcode::FAdd) => {
                // Two ratios of rounded weights carry four roundings between them.
                Numbers::Real { tolerance: 2.0 * if ty.bits() == 32 { f32::EPSILON.into() } else { f64::EPSILON } }
            }
            _ => Numbers::Whole,
        };
        let varies = spans.keys().map(|&node| self.flattener.graph.nodes[node].varies).collect();
        let mut sums = Sums::new(numbers, varies, moving.iter().map(|sum| sum.iter().map(term).collect()).collect());
        let mut columns = Vec::new();
        match self.strategy {
            Strategy::Columns => {
                sums.share_columns();
                columns.extend(
                    sums.sums[..nodes.len()].iter().flatten().filter(|term| sums.part(term.operand).is_some()).cloned(),
                );
                sums.share_cliques(Levels::NONE, &mut self.budget)
            }
            Strategy::Cliques(shifts) => sums.share_cliques(shifts, &mut self.budget),
        };

        let mut lowering = Lowering {
            flattener: &mut self.flattener,
            op,
            ty,
            context,
            sums: &sums,
            operands: middles.into_iter().enumerate().collect(),
        };
        for (index, (&node, invariant)) in nodes.iter().zip(still).enumerate() {
            let whole = lowering.sum(index, invariant);
            self.new.insert(node, lowering.flattener.graph.shifted(whole, Offset::ZERO - self.needed[&node].1));
        }
        let furthest = columns.iter().map(|column| column.at[0]).max().unwrap_or(0);
        for column in columns {
            let value = lowering.operand(column.operand).0;
            let graph = &lowering.flattener.graph;
            let narrow = if let Op::Cast(_) = graph.op(value) { graph.operand(value, 0) } else { value };
            self.columns.insert(narrow.node, furthest - column.at[0]);
        }
        Some(())
    }
}

/// Turns n-ary operations back into binary ones.
struct Lowering<'a, 'f> {
    flattener: &'a mut Flattener<'f>,
    op: Op,
    ty: Type,
    context: Context,
    sums: &'a Sums,
    operands: FxHashMap<usize, Ref>,
}

impl Lowering<'_, '_> {
    fn apply(&mut self, op: Op, operands: &[Ref]) -> Ref {
        let Flattener { function, graph, .. } = &mut self.flattener;
        graph.apply(function, op, graph.ty(operands[0]), operands, self.context)
    }

    /// The operand's value, and its terms with the parts written out, which bound it better than its type does.
    fn operand(&mut self, operand: usize) -> (Ref, Vec<(Ref, Weight)>) {
        let Some(part) = self.sums.part(operand) else {
            return (self.operands[&operand], vec![(self.operands[&operand], 1.0.into())]);
        };
        if !self.operands.contains_key(&operand) {
            let value = self.sum(part, Vec::new());
            self.operands.insert(operand, value);
        }
        (self.operands[&operand], self.written_out(part))
    }

    fn written_out(&mut self, sum: usize) -> Vec<(Ref, Weight)> {
        let (terms, is_bounded) = (&self.sums.sums[sum], is_sum(self.op) && self.ty.is_integer());
        let scaled = |term: &Term| {
            self.operand(term.operand)
                .1
                .into_iter()
                .map(|(leaf, by)| (leaf, by.times(&term.weight)))
                .collect::<Vec<_>>()
        };
        if is_bounded { terms.iter().flat_map(scaled).collect() } else { Vec::new() }
    }

    fn sum(&mut self, index: usize, mut invariant: Vec<(Ref, Weight)>) -> Ref {
        let mut terms = Vec::new();
        for term in &self.sums.sums[index] {
            let value = self.operand(term.operand).0;
            terms.push((self.flattener.graph.shifted(value, term.at), term.weight.clone()));
        }
        terms.sort_by_key(|&(term, _)| term);

        // A sum of narrow values is made in the narrowest type that holds it, so that it vectorises at that width.
        let leaves = self.written_out(index);
        let Flattener { function, graph, .. } = &mut self.flattener;
        let is_resizable = |(term, _): &(Ref, Weight)| graph.nodes[term.node].bounds.is_some();
        let bounds = range(graph, leaves.iter().chain(&invariant))
            .filter(|_| !leaves.is_empty() && terms.iter().all(is_resizable));
        let mut widths = [16, 32]
            .into_iter()
            .filter(|&bits| bits < self.ty.bits())
            .flat_map(|bits| [(bits, Opcode::ZExt), (bits, Opcode::SExt)]);
        let narrow = widths.find(|&(bits, extension)| bounds.is_some_and(|bounds| bounds.fits(bits, extension)));
        if let Some((bits, _)) = narrow {
            for (term, _) in terms.iter_mut().chain(&mut invariant) {
                *term = resize_term(function, graph, *term, self.ty.with_bits(bits));
            }
        }

        if !invariant.is_empty() {
            terms.push((self.combine(invariant), 1.0.into()));
        }
        // An accumulator comes last, to keep its recurrence one operation long.
        let is_opaque = |(term, _): &(Ref, Weight)| matches!(self.flattener.graph.op(*term), Op::Opaque(_));
        let (mut last, rest): (Vec<_>, Vec<_>) = terms.into_iter().partition(is_opaque);
        if !rest.is_empty() {
            last.insert(0, (self.combine(rest), 1.0.into()));
        }
        let whole = self.combine(last);
        let Flattener { function, graph, .. } = &mut self.flattener;
        narrow.map_or(whole, |(_, extension)| graph.resized(function, whole, self.ty, extension, self.context))
    }

    fn chain(&mut self, values: impl IntoIterator<Item = Ref>) -> Option<Ref> {
        values.into_iter().reduce(|all, next| self.apply(self.op, &[all, next]))
    }

    fn combine(&mut self, terms: Vec<(Ref, Weight)>) -> Ref {
        if is_sum(self.op) { self.weighted_sum(terms) } else { self.powers(&terms) }.expect("an operation has a term")
    }

    /// The product of the terms to their powers, by squaring. Other operations have only weights of 1.
    fn powers(&mut self, terms: &[(Ref, Weight)]) -> Option<Ref> {
        let halves: Vec<_> = terms
            .iter()
            .filter(|(_, power)| power.number >= 2.0)
            .map(|(term, power)| (*term, (power.number / 2.0).floor().into()))
            .collect();
        let square =
            (!halves.is_empty()).then(|| self.powers(&halves)).flatten().map(|root| self.apply(self.op, &[root, root]));
        self.chain(
            square
                .into_iter()
                .chain(terms.iter().filter(|(_, power)| power.number % 2.0 == 1.0).map(|&(term, _)| term)),
        )
    }

    /// Terms of equal weight are added first and multiplied once.
    fn weighted_sum(&mut self, terms: Vec<(Ref, Weight)>) -> Option<Ref> {
        let ty = self.flattener.graph.ty(terms.first()?.0);
        let is_real = ty.scalar().is_float();
        let [subtract, multiply] =
            if is_real { [Opcode::FSub, Opcode::FMul] } else { [Opcode::Sub, Opcode::Mul] }.map(Op::Binary);
        let mut groups: Vec<(Weight, [OrderedSet<Ref>; 2])> = Vec::new();
        for (term, weight) in terms {
            let size = Weight { number: weight.number.abs(), symbols: weight.symbols };
            // The same value twice, as a part and as a term, must be added twice.
            let joins = |(other, sides): &(Weight, [OrderedSet<Ref>; 2])| {
                *other == size && !sides.iter().any(|side| side.contains(&term))
            };
            let index = groups.iter().position(joins).unwrap_or_else(|| {
                groups.push((size.clone(), Default::default()));
                groups.len() - 1
            });
            groups[index].1[usize::from(weight.number < 0.0)].insert(term);
        }
        // The chain starts with a group that needs neither a product nor a negation, if there is one.
        groups.sort_by_key(|(size, [added, _])| (added.is_empty(), *size != 1.0.into()));
        let mut total = None;
        for (mut size, [added, taken]) in groups {
            let (value, mut is_taken) = match (self.chain(added), self.chain(taken)) {
                (Some(added), Some(taken)) => (self.apply(subtract, &[added, taken]), false),
                (added, taken) => (added.or(taken)?, added.is_none()),
            };
            if is_taken && total.is_none() {
                (size.number, is_taken) = (-size.number, false);
            }
            let function = self.flattener.function;
            let number = (size.number != 1.0).then(|| {
                if is_real { function.real(ty, size.number) } else { function.integer(ty, size.number as i64) }
            });
            let symbols = size.symbols.iter().map(|&symbol| Ref { node: NodeId::from_raw(symbol), at: Offset::ZERO });
            let factors: Vec<_> =
                symbols.chain(number.map(|number| self.flattener.graph.fixed(number))).chain([value]).collect();
            let product = factors.into_iter().reduce(|all, next| self.apply(multiply, &[all, next]))?;
            total = Some(
                total.map_or(product, |total| self.apply(if is_taken { subtract } else { self.op }, &[total, product])),
            );
        }
        total
    }
}
