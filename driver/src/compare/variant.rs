//! The ways to build a program.

use anyhow::{Context, Result, bail, ensure};

use super::pipeline::Change;

#[derive(Clone, Debug, PartialEq)]
pub enum Method {
    Stock,
    WithPlugin,
    /// The compiler's own pipeline, changed.
    Changed(Change),
    Pipeline(String),
    Gcc,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: String,
    pub description: String,
    pub method: Method,
}

const BUILT_IN: [(&str, &str, Method); 6] = [
    ("stock", "LLVM as it is", Method::Stock),
    ("semel", "with Semel", Method::WithPlugin),
    ("no-gvn-licm", "without GVN and LICM", Method::Changed(Change::WithoutGvnAndLicm)),
    ("replaced", "semel-gvn and semel-vdcm in their place", Method::Changed(Change::SemelInTheirPlace)),
    ("newgvn", "NewGVN in place of GVN", Method::Changed(Change::NewGvn)),
    ("gcc", "GCC with the same flags", Method::Gcc),
];

impl Variant {
    pub fn parse(text: &str) -> Result<Self> {
        let parts = text
            .split_once('=')
            .filter(|(name, pipeline)| !name.is_empty() && !name.contains('<') && !pipeline.is_empty());
        let (name, pipeline) = parts.context("write NAME=PIPELINE, as in 'mine=function(sroa,semel-gvn)'")?;
        Ok(Self { name: name.into(), description: pipeline.into(), method: Method::Pipeline(pipeline.into()) })
    }
}

/// Stock comes first.
pub fn choose(only: &[String], added: &[Variant], has_gcc: bool) -> Result<Vec<Variant>> {
    let built_in = BUILT_IN.map(|(name, description, method)| Variant {
        name: name.into(),
        description: description.into(),
        method,
    });
    let all = [&built_in[..], added].concat();
    let names: Vec<_> = all.iter().map(|variant| &*variant.name).collect();
    if let Some((_, name)) = names.iter().enumerate().find(|&(index, name)| names[..index].contains(name)) {
        bail!("there is already a variant named '{name}'");
    }
    for name in only {
        ensure!(names.contains(&&**name), "--only: there is no variant '{name}'; there are {}", names.join(", "));
        ensure!(
            name != "gcc" || has_gcc,
            "--only gcc needs sources that are not IR, and the packages gcc, g++ or gfortran"
        );
    }
    let is_wanted = |variant: &Variant| match variant.method {
        Method::Stock | Method::Pipeline(_) => true,
        Method::Gcc if !has_gcc => false,
        _ => only.is_empty() || only.contains(&variant.name),
    };
    Ok(all.into_iter().filter(is_wanted).collect())
}
