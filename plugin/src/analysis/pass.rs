//! What a pass is, and its parameters in LLVM's syntax: `numbering=hash;removal=dominator`.

use std::fmt;

use crate::llvm::{Function, Position};

/// A function pass. Each declares itself at the top of its folder.
pub struct Pass {
    pub name: &'static str,
    pub help: &'static str,
    pub parameters: &'static [Parameter],
    /// Where it runs in the default pipeline, when it is on.
    pub position: Position,
    pub on_by_default: bool,
    pub run: fn(&Function, &Options),
}

/// One parameter that a pass accepts.
#[derive(Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub kind: Kind,
    pub help: &'static str,
}

#[derive(Debug)]
pub enum Kind {
    /// Present or absent.
    Flag,
    /// `name=N`, from zero to `max`.
    Number { max: u64 },
    /// `name=word`; the first word is the default.
    Choice(&'static [&'static str]),
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::Flag => f.write_str(self.name),
            Kind::Number { max } if max < 10 => write!(f, "{}=0..{max}", self.name),
            Kind::Number { .. } => write!(f, "{}=N", self.name),
            Kind::Choice(words) => write!(f, "{}={}", self.name, words.join("|")),
        }
    }
}

/// The checked parameters of one use of a pass. Asking for one that the pass does not declare is a bug, and panics.
#[derive(Debug)]
pub struct Options {
    declared: &'static [Parameter],
    /// For each declared parameter that was given: 1, the number, or the index of the word.
    given: Vec<Option<u64>>,
}

impl Options {
    pub fn parse(pass: &Pass, text: &str) -> Result<Self, String> {
        let declared = pass.parameters;
        let mut given = vec![None; declared.len()];
        for item in text.split(';').map(str::trim).filter(|item| !item.is_empty()) {
            let (name, value) = item.split_once('=').map_or((item, None), |(name, value)| (name, Some(value)));
            let refuse = |what: &str| {
                let valid: Vec<_> = declared.iter().map(Parameter::to_string).collect();
                format!("{}: {what}; valid parameters: {}", pass.name, valid.join(", "))
            };
            let Some(index) = declared.iter().position(|parameter| parameter.name == name) else {
                return Err(refuse(&format!("unknown parameter '{name}'")));
            };
            let (parsed, expected) = match declared[index].kind {
                Kind::Flag => (value.is_none().then_some(1), "takes no value".to_owned()),
                Kind::Number { max } => {
                    let number = value.and_then(|value| value.parse().ok()).filter(|&number| number <= max);
                    (number, format!("takes a number from 0 to {max}"))
                }
                Kind::Choice(words) => {
                    let word = words.iter().position(|&word| Some(word) == value);
                    (word.map(|index| index as u64), format!("takes one of {}", words.join(", ")))
                }
            };
            given[index] = Some(parsed.ok_or_else(|| refuse(&format!("bad parameter '{item}': {name} {expected}")))?);
        }
        Ok(Self { declared, given })
    }

    fn index(&self, name: &str) -> usize {
        self.declared.iter().position(|parameter| parameter.name == name).expect("a declared parameter")
    }

    pub fn flag(&self, name: &str) -> bool {
        self.number(name).is_some()
    }

    pub fn number(&self, name: &str) -> Option<u64> {
        self.given[self.index(name)]
    }

    pub fn choice(&self, name: &str) -> &'static str {
        let Kind::Choice(words) = self.declared[self.index(name)].kind else { panic!("{name} is not a choice") };
        words[self.number(name).unwrap_or(0) as usize]
    }
}
