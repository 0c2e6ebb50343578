//! Recognises trees that the vectoriser of straight-line code can compute side by side, which beats any sharing.
//!
//!     o[0] = a[0] + a[1] + a[2];  o[1] = a[1] + a[2] + a[3];  ...

use rustc_hash::{FxHashMap, FxHashSet};

use super::forest::{Forest, Tree, TreeId};
use crate::analysis::loops;
use crate::llvm::{Function, Value};

/// Fewer trees than this gain as much from sharing.
const MIN_LANES: usize = 4;

/// The trees of which enough in one block read the same pattern of loads, each at another place.
pub fn trees(forest: &Forest) -> FxHashSet<TreeId> {
    let mut alike = FxHashMap::<_, (FxHashSet<Value>, Vec<TreeId>)>::default();
    for (id, tree) in forest.trees.iter().enumerate().filter(|_| forest.function.target().vector_bits() > 0) {
        if let Some((first, offsets)) = pattern(forest.function, tree) {
            let (places, trees) = alike.entry((tree.site.block, tree.operation, offsets)).or_default();
            places.insert(first);
            trees.push(id);
        }
    }
    alike.into_values().filter(|(places, _)| places.len() >= MIN_LANES).flat_map(|(_, trees)| trees).collect()
}

/// The lowest address that the tree reads and the offsets from it, if it reads only constants and one array.
fn pattern(function: &Function, tree: &Tree) -> Option<(Value, Vec<i64>)> {
    let evolution = function.evolution();
    let address = |&read: &Value| if read.opcode().is_cast() { read.operand(0) } else { read }.address();
    let addresses: Vec<_> = tree.reads.iter().filter(|read| !read.is_constant()).map(address).collect::<Option<_>>()?;
    if tree.site.within.is_some_and(|within| !loops::can_analyse(function, within)) {
        return None;
    }
    let origin = evolution.of(*addresses.first()?)?;
    let locate = |address| Some((evolution.sub(evolution.of(address)?, origin)?.as_integer()?, address));
    let mut located: Vec<_> = addresses.into_iter().map(locate).collect::<Option<_>>()?;
    located.sort_by_key(|&(offset, _)| offset);
    Some((located[0].1, located.iter().map(|(offset, _)| offset.wrapping_sub(located[0].0)).collect()))
}
