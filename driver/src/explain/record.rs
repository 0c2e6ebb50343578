//! Reads LLVM's optimisation record, a YAML document for each remark.

use std::collections::BTreeMap;
use std::fs::File;

use anyhow::{Context, Result};
use yaml_rust2::{Yaml, YamlLoader};

use crate::scratch::{Scratch, run_tool};
use crate::toolchain::llvm_tool;

#[derive(Debug)]
pub struct Remark {
    pub passed: bool,
    pub pass: String,
    pub name: String,
    /// Empty, with line 0, where the IR has no locations.
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub function: String,
    pub message: String,
    pub details: BTreeMap<String, String>,
}

pub fn parse(record: &str) -> Result<Vec<Remark>> {
    // The loader drops a document's tag, which is the kind of remark.
    let documents = format!("\n{record}").split("\n--- !").skip(1).map(str::to_owned).collect::<Vec<_>>();
    let remark = |document: &String| {
        let (kind, body) = document.split_once('\n').context("it is cut short")?;
        let yaml = YamlLoader::load_from_str(body)?.into_iter().next().context("it has an empty remark")?;
        let (pass, place) = (scalar(&yaml["Pass"]), &yaml["DebugLoc"]);
        let pairs = yaml["Args"].as_vec().into_iter().flatten().filter_map(|argument| argument.as_hash()?.front());
        let pairs: Vec<_> = pairs.map(|(key, value)| (scalar(key), scalar(value))).collect();
        // The record does not mark which arguments are part of the message; of Semel's, only the strings are.
        let parts = pairs.iter().filter(|(key, _)| key == "String" || !pass.starts_with("semel-"));
        let number = |key: &str| place[key].as_i64().unwrap_or(0) as usize;
        Ok(Remark {
            passed: kind.trim() == "Passed",
            name: scalar(&yaml["Name"]),
            file: scalar(&place["File"]),
            line: number("Line"),
            column: number("Column"),
            function: scalar(&yaml["Function"]),
            message: parts.map(|(_, value)| &**value).collect(),
            details: pairs.into_iter().collect(),
            pass,
        })
    };
    documents.iter().map(remark).collect()
}

fn scalar(yaml: &Yaml) -> String {
    match yaml {
        Yaml::String(text) | Yaml::Real(text) => text.clone(),
        Yaml::Integer(number) => number.to_string(),
        Yaml::Boolean(truth) => truth.to_string(),
        _ => String::new(),
    }
}

/// Gives the functions their names in the source.
pub fn demangle(remarks: &mut [Remark], scratch: &Scratch) -> Result<()> {
    let mut mangled: Vec<_> = remarks.iter_mut().map(|remark| &mut remark.function).collect();
    for name in mangled.iter_mut().filter(|name| name.starts_with("_Q")) {
        **name = fortran_name(name);
    }
    mangled.retain(|name| name.starts_with("_Z") && name.bytes().all(|byte| byte.is_ascii_graphic()));
    if !mangled.is_empty() {
        let list =
            scratch.write("names", mangled.iter().map(|name| format!("{name}\n")).collect::<String>().as_bytes())?;
        let names = run_tool(scratch.command(llvm_tool("llvm-cxxfilt")?).stdin(File::open(list)?))?.stdout;
        for (name, plain) in mangled.into_iter().zip(String::from_utf8_lossy(&names).lines()) {
            plain.clone_into(name);
        }
    }
    Ok(())
}

/// flang writes the scopes in lower case, each after a capital: `_QMheatPstep`.
fn fortran_name(name: &str) -> String {
    let scopes = name["_Q".len()..].split(|c: char| c.is_ascii_uppercase()).filter(|scope| !scope.is_empty());
    scopes.collect::<Vec<_>>().join("::")
}
