//! Deletes the loops that removal has left with nothing to do.

use crate::OrderedSet;
use crate::analysis::loops;
use crate::llvm::{Block, Editor, Function, Loop, Opcode, Remark};

/// A loop without effects or results, and its one way out.
struct Empty {
    blocks: Vec<Block>,
    exiting: Block,
    exit: Block,
}

/// Looks at the loops around these blocks, from the inside out.
pub fn delete_loops(function: &Function, mut blocks: Vec<Block>) {
    while !blocks.is_empty() {
        let loops: OrderedSet<Loop> = blocks.iter().filter_map(|&block| function.loop_of(block)).collect();
        let empty: Vec<_> = loops.into_iter().filter_map(|each| as_empty(function, each)).collect();
        blocks = empty.iter().map(|each| each.blocks[0]).collect();
        for header in &blocks {
            let message = "loop removed: nothing that it computes is needed any more";
            function.remark(|| Remark::passed("Removed", header.terminator(), message).about_loop());
        }
        if !empty.is_empty() {
            function.edit(|editor| {
                empty.iter().for_each(|each| bypass(editor, each));
                editor.remove_unreachable_blocks();
            });
        }
    }
}

fn as_empty(function: &Function, of: Loop) -> Option<Empty> {
    let [exiting] = of.exiting_blocks(function)[..] else { return None };
    let blocks: OrderedSet<Block> = of.blocks(function).into_iter().collect();
    let exit = exiting.successors().into_iter().find(|to| !blocks.contains(to))?;
    // An inner cycle might not end.
    if blocks.iter().any(|block| block.terminator().opcode() != Opcode::Br) || loops::has_inner_cycle(function, of) {
        return None;
    }
    let is_needed = of
        .instructions(function)
        .iter()
        .any(|each| each.has_side_effects() || each.users().iter().any(|&user| !of.defines(function, user)));
    let is_counted = || loops::can_analyse(function, of) && function.evolution().back_edges(of).is_some();
    let ends = || of.hint(function, "llvm.loop.mustprogress").is_some() || is_counted();
    (!is_needed && ends()).then(|| Empty { blocks: blocks.into_iter().collect(), exiting, exit })
}

/// Leaves the header as a jump to the exit.
fn bypass(editor: &Editor, Empty { blocks, exiting, exit }: &Empty) {
    let header = blocks[0];
    for phi in exit.phis().into_iter().filter(|_| header != *exiting) {
        editor.add_incoming(phi, phi.incoming_from(*exiting).expect("an input for each edge"), header);
    }
    editor.locate_at(header.terminator());
    header.instructions().into_iter().rev().for_each(|each| editor.erase(each));
    editor.insert_at_end(header);
    editor.jump(*exit);
}
