//! Edits that replace many values.
//!
//! While ScalarEvolution lives, replacing a value visits all that is computed from it, which takes quadratic time.

use crate::llvm::{Editor, Function};

/// An edit without ScalarEvolution.
pub fn replacing<R>(function: &Function, change: impl FnOnce(&Editor) -> R) -> R {
    expanding_then_replacing(function, |_| (), |editor, ()| change(editor))
}

/// `expand` may still build closed forms, and hands its result to `change`, which may not.
pub fn expanding_then_replacing<E, R>(
    function: &Function,
    expand: impl FnOnce(&Editor) -> E,
    change: impl FnOnce(&Editor, E) -> R,
) -> R {
    function.edit(|editor| {
        let expanded = expand(editor);
        editor.drop_evolution();
        change(editor, expanded)
    })
}
