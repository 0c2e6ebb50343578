//! Adds up the counts of IR operations that `bin/semel-opt/count.rs` and `counts.c` print.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Operations {
    pub total: u64,
    /// By opcode, or by the name of the intrinsic.
    pub by_kind: BTreeMap<String, u64>,
    /// By the function that holds them after inlining.
    pub by_function: BTreeMap<String, u64>,
}

impl Operations {
    /// Each line has a count, a function and its operations, with tabs between.
    pub fn parse(text: &[u8]) -> Result<Self> {
        let mut sum = Self::default();
        for line in String::from_utf8_lossy(text).lines() {
            sum.add(line).with_context(|| format!("cannot read the count {line:?}"))?;
        }
        Ok(sum)
    }

    fn add(&mut self, line: &str) -> Option<()> {
        let mut fields = line.split('\t');
        let (count, function): (u64, _) = (fields.next()?.parse().ok()?, fields.next()?);
        let mut total = 0;
        for kind in fields.next()?.split_whitespace() {
            *self.by_kind.entry(kind.to_owned()).or_default() += count;
            total += count;
        }
        *self.by_function.entry(function.to_owned()).or_default() += total;
        self.total += total;
        Some(())
    }
}
