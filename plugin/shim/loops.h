// Natural loops, each named by its header. src/llvm/loops.rs documents each query.
#pragma once
#include "editor.h"

namespace semel {

rust::Vec<Block> loop_headers(const Function &function);
MaybeBlock innermost_loop(const Function &function, Block block);
MaybeBlock loop_parent(const Function &function, Block header);
rust::Vec<Block> loop_children(const Function &function, Block header);
rust::Vec<Block> loop_blocks(const Function &function, Block header);
rust::Vec<Block> loop_exiting_blocks(const Function &function, Block header);
bool loop_contains(const Function &function, Block header, Block block);
MaybeBlock loop_preheader(const Function &function, Block header);
MaybeBlock loop_latch(const Function &function, Block header);
bool loop_is_canonical(const Function &function, Block header);
bool loop_hint(const Function &function, Block header, rust::Str name, int64_t &value);

void canonicalise_loop(const Function &function, Block header);
MaybeBlock rotate_loop(const Function &function, Block header, uint32_t max_header_size);
bool unroll_loop_fully(const Function &function, Block header);
void drop_loop_hint(Block latch, rust::Str name);
void set_loop_hint(const Editor &editor, Block latch, rust::Str name, int32_t value);

} // namespace semel
