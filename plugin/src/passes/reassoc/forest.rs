//! The function's associative arithmetic, flattened into n-ary operations.
//!
//! A tree takes in the instructions that only it uses. Forward propagation then gives it a second, wider form that
//! looks through shared instructions too. Neither reaches out of the tree's loop, so no work can move into a loop.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operation::{Atom, Operation, Term, fits};
use super::survey::{Site, Survey};
use crate::llvm::{Flags, Function, Opcode, Type, Value};

/// The most instructions in a tree. A longer chain is cut into several.
const MAX_NODES: usize = 128;
/// The most terms that forward propagation may give a tree, which bounds its otherwise exponential growth.
const MAX_PROPAGATED: usize = 32;
/// The most levels of narrow additions that are read through a widening cast.
const MAX_WIDENED_DEPTH: u32 = 4;

/// An index into [`Forest::trees`].
pub type TreeId = usize;

/// The operands of an n-ary operation, and the flags that hold of all the instructions that it stands for.
#[derive(Clone)]
pub struct Form {
    pub terms: Vec<Term>,
    pub flags: Flags,
}

pub struct Tree {
    pub root: Value,
    pub site: Site,
    pub operation: Operation,
    /// Its instructions, the root first.
    pub nodes: Vec<Value>,
    /// The operands of those that are outside the tree, once for each use.
    pub reads: Vec<Value>,
    pub own: Form,
    /// The form after forward propagation, where that differs.
    pub propagated: Option<Form>,
    /// The uses of the root.
    pub uses: usize,
    /// The trees into which this one is propagated, once for each use.
    pub propagated_into: Vec<TreeId>,
}

impl Tree {
    pub fn widest(&self) -> &Form {
        self.propagated.as_ref().unwrap_or(&self.own)
    }

    /// After forward propagation nothing needs the root.
    pub fn dissolves(&self) -> bool {
        self.propagated_into.len() == self.uses
    }
}

/// Whether to respect the instructions' fast-math flags. They are ignored only to tell the user what they would gain.
#[derive(Clone, Copy, PartialEq)]
pub enum Rules {
    AsFlagged,
    FastMath,
}

pub struct Forest<'f> {
    pub function: &'f Function,
    pub survey: Survey,
    /// In reverse postorder of their roots.
    pub trees: Vec<Tree>,
    by_root: FxHashMap<Value, TreeId>,
    rules: Rules,
    /// The first extension of each value to each type.
    extensions: FxHashMap<(Opcode, Value, Type), Value>,
}

impl<'f> Forest<'f> {
    pub fn of(function: &'f Function, rules: Rules) -> Self {
        let survey = Survey::of(function);
        let mut extensions = FxHashMap::default();
        for &(cast, _) in &survey.instructions {
            if matches!(cast.opcode(), Opcode::SExt | Opcode::ZExt) && cast.flags() == Flags::NONE {
                extensions.entry((cast.opcode(), cast.operand(0), cast.ty())).or_insert(cast);
            }
        }
        let mut forest = Self { function, survey, trees: Vec::new(), by_root: FxHashMap::default(), rules, extensions };
        let (mut taken, finished) = (FxHashSet::default(), super::finished_blocks(function));
        for &(root, site) in forest.survey.instructions.iter().rev() {
            if let Some(operation) = Operation::of(root)
                && !taken.contains(&root)
                && !finished.contains(&site.block)
                && let Some(tree) = forest.flatten(root, site, operation)
            {
                taken.extend(tree.nodes[1..].iter().copied());
                forest.trees.push(tree);
            }
        }
        forest.trees.reverse();
        forest.by_root = forest.trees.iter().enumerate().map(|(id, tree)| (tree.root, id)).collect();
        (0..forest.trees.len()).for_each(|id| forest.propagate(id));
        forest
    }

    pub fn rooted_at(&self, value: Value) -> Option<TreeId> {
        self.by_root.get(&value).copied()
    }

    /// The tree of that operation which computes an operand of `user`, in the same loop.
    pub fn operand_tree(&self, user: &Tree, atom: Atom, operation: Operation) -> Option<&Tree> {
        let Atom::Value(value) = atom else { return None };
        let tree = &self.trees[self.rooted_at(value)?];
        (tree.operation == operation && tree.site.within == user.site.within).then_some(tree)
    }

    /// The factors of an operand of `user` that is a product; `choose` picks the form of a tree.
    pub fn factors(&self, user: &Tree, atom: Atom, choose: impl Fn(&Tree) -> Option<&Form>) -> Option<Form> {
        let Atom::Product(a, b) = atom else { return choose(self.operand_tree(user, atom, Operation::Mul)?).cloned() };
        let flags = user.own.flags;
        Some(Form { terms: Operation::Mul.collect(a.ty(), flags, [a, b].map(|each| (Atom::Value(each), 1.0)))?, flags })
    }

    fn may_regroup(&self, node: Value, operation: Operation) -> bool {
        // Only its promise not to wrap lets LLVM relate a narrow index to its neighbours, and regrouping loses that.
        let promises = node.flags() & (Flags::NSW | Flags::NUW) != Flags::NONE;
        let is_allowed = self.rules == Rules::FastMath || node.flags().contains(operation.needs(node.ty()));
        is_allowed && !(promises && self.survey.narrow_indices.contains(&node))
    }

    fn is_private(&self, value: Value, site: Site) -> bool {
        value.has_one_use() && self.survey.site(value).is_some_and(|home| home.within == site.within)
    }

    fn flatten(&self, root: Value, site: Site, operation: Operation) -> Option<Tree> {
        let (mut nodes, mut terms, mut flags) = (Vec::new(), Vec::new(), Flags::FAST_MATH);
        let mut work = vec![(Atom::Value(root), 1.0)];
        while let Some((atom, weight)) = work.pop() {
            if let Atom::Value(node) = atom
                && (node == root || nodes.len() < MAX_NODES && self.is_private(node, site))
            {
                if self.may_regroup(node, operation)
                    && let Some(parts) = operation.read(self.function, node)
                    && parts.iter().all(|part| fits(part.1 * weight))
                {
                    nodes.push(node);
                    let fuses = node.intrinsic() == "llvm.fmuladd";
                    flags = flags & if fuses { node.flags() | Flags::CONTRACT } else { node.flags() };
                    work.extend(parts.into_iter().rev().map(|(part, times)| (part, times * weight)));
                    continue;
                }
                if operation == Operation::Add && matches!(node.opcode(), Opcode::SExt | Opcode::ZExt) {
                    let mut inner = Widened { cast: node, root, site, nodes: vec![node], terms: Vec::new() };
                    if self.widen(node.operand(0), weight, 0, &mut inner) && inner.nodes.len() > 1 {
                        nodes.append(&mut inner.nodes);
                        terms.append(&mut inner.terms);
                        continue;
                    }
                }
            }
            terms.push((atom, weight));
        }
        if nodes.is_empty() || root.is_unused() {
            return None;
        }
        let inside: FxHashSet<_> = nodes[1..].iter().collect();
        let reads = nodes.iter().flat_map(|node| node.operands()).filter(|read| !inside.contains(read)).collect();
        let own = Form { terms: operation.collect(root.ty(), flags, terms)?, flags };
        let uses = root.users().len();
        Some(Tree { root, site, operation, nodes, reads, own, propagated: None, uses, propagated_into: Vec::new() })
    }

    /// Reads `ext(a + b)` as `ext(a) + ext(b)`, if the sum cannot wrap. Both extensions must exist already, so that
    /// arithmetic which is only done narrow stays narrow. False if it cannot be read so.
    fn widen(&self, narrow: Value, weight: f64, depth: u32, into: &mut Widened) -> bool {
        let (kind, wide) = (into.cast.opcode(), into.cast.ty());
        let promise = if kind == Opcode::SExt { Flags::NSW } else { Flags::NUW };
        if matches!(narrow.opcode(), Opcode::Add | Opcode::Sub)
            && narrow.flags().contains(promise)
            && depth < MAX_WIDENED_DEPTH
            && self.is_private(narrow, into.site)
            && self.may_regroup(narrow, Operation::Add)
        {
            into.nodes.push(narrow);
            let second = if narrow.opcode() == Opcode::Sub { -weight } else { weight };
            return self.widen(narrow.operand(0), weight, depth + 1, into)
                && self.widen(narrow.operand(1), second, depth + 1, into);
        }
        let value = match narrow.as_integer() {
            // The constant was read as signed.
            Some(constant) if kind == Opcode::ZExt && constant < 0 => return false,
            Some(constant) => self.function.integer(wide, constant),
            None => match self.extensions.get(&(kind, narrow, wide)) {
                Some(&extension) => extension,
                None => return false,
            },
        };
        into.terms.push((Atom::Value(value), weight));
        self.function.dominates(value, into.root)
    }

    fn propagate(&mut self, id: TreeId) {
        let tree = &self.trees[id];
        let (mut terms, mut flags, mut sources) = (Vec::new(), tree.own.flags, Vec::new());
        for &(atom, weight) in &tree.own.terms {
            match self.operand_tree(tree, atom, tree.operation) {
                Some(source) if terms.len() + source.widest().terms.len() <= MAX_PROPAGATED => {
                    terms.extend(source.widest().terms.iter().map(|&(inner, times)| (inner, times * weight)));
                    flags = flags & source.widest().flags;
                    sources
                        .extend(tree.reads.iter().filter(|&&read| read == source.root).map(|read| self.by_root[read]));
                }
                _ => terms.push((atom, weight)),
            }
        }
        if !sources.is_empty()
            && terms.len() <= MAX_PROPAGATED
            && terms.iter().all(|term| fits(term.1))
            && let Some(terms) = tree.operation.collect(tree.root.ty(), flags, terms)
        {
            self.trees[id].propagated = Some(Form { terms, flags });
            sources.into_iter().for_each(|source| self.trees[source].propagated_into.push(id));
        }
    }
}

/// What lies behind a widening cast in the tree of `root`.
struct Widened {
    cast: Value,
    root: Value,
    site: Site,
    nodes: Vec<Value>,
    terms: Vec<Term>,
}
