//! Lanes across a loop that holds loops of its own, as the loop over points holds those over a window's taps.
//!
//!     for (x...) { s = 0;  for (d = -r; d <= r; d++) s += w[d] * a[clamp(x + d)];  o[x] = s; }
//!  => for (x += 32) { s = 0;  for (d = -r; d <= r; d++) s += w[d] * a[x + d : 32];  o[x : 32] = s; }
//!
//! Each point adds its taps in the original order, so the bits are the same, whatever the radius. The lanes *assume*
//! that they all take the same branches, that no clamp or wrap falls between them, and that they read nothing that the
//! row stores. The program tests each assumption where it matters. Stores wait until the end, so when a test fails
//! nothing has happened yet, and a copy of the original runs a few points before the lanes try again.
//!
//! It leaves out branches on data, addresses from data, and values that pass from one point to the next.

mod body;
mod frame;
mod plan;
mod shapes;

pub use frame::apply;
pub use plan::{Plan, candidates};
