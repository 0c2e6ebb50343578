//! Brings a loop from the form in which people write it to one that can be read, on a trial copy.

mod channels;
mod descriptors;
mod edges;
mod interior;
mod short;
pub mod survey;
pub mod trial;
pub mod whole;
mod windows;

use tracing::debug;
use trial::Trial;

/// A step leaves the copy as it is where it does not apply, and gives none if the copy has become unusable.
type Step = fn(&mut Trial) -> Option<()>;

/// In the order in which they run.
const STEPS: &[(&str, Step)] = &[
    // The rest need an innermost loop.
    ("windows", windows::unroll),
    // A loop whose bound is reloaded has no count until this has run.
    ("descriptors", descriptors::hoist),
    ("interior", interior::assume),
    // While the copy still walks the whole row.
    ("length", short::measure),
    ("edges", edges::split),
    // Clamped channels are alike only away from the edges.
    ("channels", channels::merge),
];

/// Whether the copy has changed, and is ready to be read.
pub fn run_steps(trial: &mut Trial) -> bool {
    for (name, step) in STEPS {
        if trial.canonicalise().and_then(|()| step(trial)).is_none() {
            debug!(step = name, "the trial copy is unusable");
            return false;
        }
    }
    debug!(done = ?trial.steps, "shaped");
    !trial.steps.is_empty()
}
