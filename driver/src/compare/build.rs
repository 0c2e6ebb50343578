//! Builds the variants.
//!
//! Stock, Semel and GCC are one call of the compiler, as in a user's build. No compiler takes a pipeline, so the others
//! are three: the front end (once for all of them), `semel-opt`, and clang as the code generator.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::counts::Operations;
use super::variant::{Method, Variant};
use crate::flags::{self, BuildFlags, Language, joined};
use crate::progress;
use crate::scratch::{Scratch, run_tool};
use crate::toolchain::{self, LLVM_MAJOR, llvm_tool, on_path};

const POSITION_FLAGS: [&str; 4] = ["-fPI", "-fpi", "-fno-PI", "-fno-pi"];

pub struct Built {
    pub program: PathBuf,
    pub why_not_linked: Option<&'static str>,
    /// The same IR, with a counter for its operations.
    pub counting_program: Option<PathBuf>,
    pub static_operations: Option<Operations>,
    pub code_bytes: u64,
    pub compile_seconds: f64,
}

struct Source<'a> {
    path: &'a Path,
    language: Language,
    /// What the front end made, and the time that it took.
    raw_ir: PathBuf,
    front_end_seconds: f64,
}

pub struct Builder<'a> {
    sources: Vec<Source<'a>>,
    linker_inputs: Vec<&'a Path>,
    flags: &'a BuildFlags,
    plugin: &'a Path,
    scratch: &'a Scratch,
    stock_pipelines: BTreeMap<Language, String>,
    /// The object that writes the counts out, if operations are counted.
    counting_runtime: Option<PathBuf>,
}

fn gcc(language: Language) -> Option<PathBuf> {
    match language {
        Language::C => on_path("gcc"),
        Language::Cxx => on_path("g++"),
        Language::Fortran => on_path("gfortran"),
        Language::Ir => None,
    }
}

impl<'a> Builder<'a> {
    pub fn new(files: &'a [PathBuf], flags: &'a BuildFlags, plugin: &'a Path, scratch: &'a Scratch) -> Result<Self> {
        let lto = flags.iter().find(|flag| flag.starts_with(&["-flto"]));
        ensure!(lto.is_none(), "compare optimises each source by itself; leave out -flto");
        let (linker_inputs, paths): (Vec<_>, Vec<_>) =
            files.iter().map(PathBuf::as_path).partition(|file| flags::is_linker_input(file));
        linker_inputs.iter().try_for_each(|file| flags::ensure_readable(file))?;
        ensure!(!paths.is_empty(), "there is no source to compile, only objects and libraries");
        let source = |(index, path)| {
            let raw_ir = scratch.path(format!("raw/{index}.bc"));
            Ok(Source { path, language: Language::of(path)?, raw_ir, front_end_seconds: 0.0 })
        };
        let sources = paths.into_iter().enumerate().map(source).collect::<Result<_>>()?;
        Ok(Self {
            sources,
            linker_inputs,
            flags,
            plugin,
            scratch,
            stock_pipelines: BTreeMap::new(),
            counting_runtime: None,
        })
    }

    pub fn has_gcc(&self) -> bool {
        self.sources.iter().all(|source| gcc(source.language).is_some())
    }

    /// Does what the variants share, and finds a bad pipeline before anything is compiled.
    pub fn prepare(&mut self, variants: &[Variant], count_operations: bool) -> Result<()> {
        for variant in variants {
            if let Method::Pipeline(pipeline) = &variant.method {
                let tried = run_tool(self.opt(pipeline)?.arg("-disable-output"));
                tried.with_context(|| format!("bad pipeline in --variant {}", variant.name))?;
            }
        }
        if variants.iter().any(|variant| matches!(variant.method, Method::Changed(_) | Method::Pipeline(_))) {
            let folder = self.scratch.subfolder("raw")?;
            for index in 0..self.sources.len() {
                let source = &self.sources[index];
                progress::show(format_args!("reading {}", source.path.display()));
                let language = source.language;
                // flang has no flag that leaves the passes out.
                let no_passes = match language {
                    Language::Fortran => ["-mllvm", "-opt-bisect-limit=0"],
                    _ => ["-Xclang", "-disable-llvm-passes"],
                };
                let mut command = self.compiler(&Method::Stock, language, &folder)?;
                self.sources[index].front_end_seconds =
                    compile(command.arg("-emit-llvm").args(no_passes), source.path, &source.raw_ir)?;
                if !self.stock_pipelines.contains_key(&language) {
                    self.stock_pipelines.insert(language, self.stock_pipeline(language, &folder)?);
                }
            }
        }
        if count_operations {
            let source = self.scratch.write("counts.c", include_bytes!("counts.c"))?;
            let object = self.scratch.path("counts.o");
            let mut command = self.scratch.command(Language::C.compiler()?);
            compile(command.arg("-fPIC").args(self.flags.words(|flag| flag.is("-m32"))), &source, &object)?;
            self.counting_runtime = Some(object);
        }
        Ok(())
    }

    fn stock_pipeline(&self, language: Language, folder: &Path) -> Result<String> {
        let text = |command: &mut Command| -> Result<String> {
            let printed = run_tool(command).context("cannot get the compiler's pipeline")?.stdout;
            Ok(String::from_utf8_lossy(&printed).trim().to_owned())
        };
        if language == Language::Fortran && LLVM_MAJOR == "19" {
            // flang 19 cannot print its pipeline. It is the default one without the SLP vectoriser.
            let mut opt = self.opt(&format!("default<{}>", self.flags.level()))?;
            return Ok(text(opt.args(["-semel=none", "-print-pipeline-passes", "-disable-output"]))?
                .replace("slp-vectorizer,", ""));
        }
        let name = match language {
            Language::Fortran => "empty.f90",
            Language::Cxx => "empty.cpp",
            Language::C | Language::Ir => "empty.c",
        };
        let mut command = self.compiler(&Method::Stock, language, folder)?;
        command.args(["-w", "-mllvm", "-print-pipeline-passes", "-c"]).arg(self.scratch.write(name, b"")?);
        text(command.arg("-o").arg(folder.join("empty.o")))
    }

    /// `index` tells the variants' files apart.
    pub fn build(&self, variant: &Variant, index: usize) -> Result<Built> {
        let (method, folder) = (&variant.method, self.scratch.subfolder(&index.to_string())?);
        let runtime = self.counting_runtime.as_ref().filter(|_| *method != Method::Gcc);
        let files = |ending: &str| {
            (0..self.sources.len()).map(|index| folder.join(format!("{index}.{ending}"))).collect::<Vec<_>>()
        };
        let (objects, optimised, counting, mut counting_objects) =
            (files("o"), files("bc"), files("count.bc"), files("count.o"));

        let (mut compile_seconds, mut descriptions) = (0.0, Vec::new());
        for (index, source) in self.sources.iter().enumerate() {
            compile_seconds += self.optimise(method, source, &folder, &objects[index], &optimised[index])?;
            if runtime.is_some() {
                let mut opt = self.opt("count-operations")?;
                descriptions.extend(run_tool(opt.arg(&optimised[index]).arg("-o").arg(&counting[index]))?.stdout);
            }
        }
        let mut built = Built {
            program: folder.join("program"),
            why_not_linked: self.why_not_link(&objects)?,
            counting_program: None,
            static_operations: runtime.map(|_| Operations::parse(&descriptions)).transpose()?,
            code_bytes: self.code_bytes(&objects)?,
            compile_seconds,
        };
        if built.why_not_linked.is_some() {
            return Ok(built);
        }
        self.link(method, &objects, &built.program)?;
        if let Some(runtime) = runtime {
            for (index, source) in self.sources.iter().enumerate() {
                compile(&mut self.code_generator(source.language)?, &counting[index], &counting_objects[index])?;
            }
            counting_objects.push(runtime.clone());
            self.link(method, &counting_objects, built.counting_program.insert(folder.join("counting")))?;
        }
        Ok(built)
    }

    /// Makes the object, and the optimised IR where that is needed. Returns the processor time that the object took.
    fn optimise(&self, method: &Method, source: &Source, folder: &Path, object: &Path, ir: &Path) -> Result<f64> {
        let pipeline = match method {
            Method::Changed(change) => change.apply(&self.stock_pipelines[&source.language]),
            Method::Pipeline(pipeline) => pipeline.clone(),
            Method::Stock | Method::WithPlugin | Method::Gcc => {
                let compiler = || self.compiler(method, source.language, folder);
                if self.counting_runtime.is_some() && *method != Method::Gcc {
                    compile(compiler()?.arg("-emit-llvm"), source.path, ir)?;
                }
                return compile(&mut compiler()?, source.path, object);
            }
        };
        let optimising = run_tool(self.opt(&pipeline)?.arg(&source.raw_ir).arg("-o").arg(ir))?.cpu_seconds;
        Ok(source.front_end_seconds + optimising + compile(&mut self.code_generator(source.language)?, ir, object)?)
    }

    fn driver(&self, method: &Method, language: Language) -> Result<Command> {
        let is_gcc = *method == Method::Gcc;
        let mut command = self.scratch.command(if is_gcc {
            gcc(language).context("GCC is missing")?
        } else {
            language.compiler()?
        });
        if !is_gcc && language != Language::Fortran {
            command.args(["-Qunused-arguments", "-Wno-override-module"]);
        }
        Ok(command)
    }

    fn compiler(&self, method: &Method, language: Language, modules: &Path) -> Result<Command> {
        let mut command = self.driver(method, language)?;
        if language == Language::Fortran {
            // The variant's own modules are found before any that the user has built.
            command.arg(joined("-J", modules)).arg(joined("-I", modules));
        }
        if *method == Method::WithPlugin {
            command.args(language.plugin_flags(self.plugin)).env("SEMEL_OPTIONS", &self.flags.settings);
        }
        command.args(self.flags.for_compiling());
        Ok(command)
    }

    /// `semel-opt`, with the flags that change what passes do and that the IR does not record.
    fn opt(&self, pipeline: &str) -> Result<Command> {
        let mut command = self.scratch.command(toolchain::semel_opt()?);
        command.arg(format!("-passes={pipeline}")).env("SEMEL_OPTIONS", &self.flags.settings);
        let position = self.flags.iter().rfind(|flag| flag.starts_with(&POSITION_FLAGS));
        let is_fixed = position.is_some_and(|flag| flag.starts_with(&["-fno-"]));
        command.arg(if is_fixed { "-relocation-model=static" } else { "-relocation-model=pic" });
        if self.flags.level() == "O3" {
            // A printed pipeline lacks the inliner's parameters.
            command.args(["-inlinedefault-threshold=250", "-locally-hot-callsite-threshold=525"]);
        }
        command.args(self.flags.iter().filter(|flag| flag.is("-mllvm")).filter_map(|flag| flag.words().get(1)));
        let value = |prefix: &str| {
            self.flags.iter().filter_map(|flag| Some(flag.text().strip_prefix(prefix)?.to_owned())).next_back()
        };
        let library = value("-fveclib=").map(|name| match &*name {
            "libmvec" | "LIBMVEC" => if LLVM_MAJOR == "19" { "LIBMVEC-X86" } else { "LIBMVEC" }.to_owned(),
            "SLEEF" => "sleefgnuabi".to_owned(),
            _ => name,
        });
        command.args(library.map(|name| format!("-vector-library={name}")));
        if self.sources.iter().any(|source| source.language == Language::Ir) {
            command.arg(format!("-mcpu={}", value("-march=").as_deref().unwrap_or("x86-64")));
        }
        Ok(command)
    }

    fn code_generator(&self, language: Language) -> Result<Command> {
        let mut command = self.driver(&Method::Stock, Language::Ir)?;
        let shared_with_flang = [
            "-O",
            "-march=",
            "-mcpu=",
            "-mtune=",
            "-mcmodel=",
            "-mllvm",
            "-target",
            "--target=",
            "-fPI",
            "-fpi",
            "-fno-pi",
        ];
        command.args(self.flags.words(|flag| match language {
            Language::Fortran => flag.starts_with(&shared_with_flang) || flag.starts_with(&POSITION_FLAGS),
            _ => !flag.is_file() && !flag.starts_with(&["-x"]),
        }));
        command.args(["-w", "-Xclang", "-disable-llvm-passes"]);
        Ok(command)
    }

    fn symbols(&self, objects: &[PathBuf], which: &str) -> Result<String> {
        let in_flags = self.flags.words(|flag| flag.is_file() && flags::is_linker_input(Path::new(&flag.words()[0])));
        let others = self.linker_inputs.iter().copied().chain(in_flags.into_iter().map(Path::new));
        let mut nm = self.scratch.command(llvm_tool("llvm-nm")?);
        nm.args(["--extern-only", "--just-symbol-name", which]).args(objects);
        nm.args(others.filter(|file| file.extension().is_some_and(|ending| ending != "so")));
        Ok(String::from_utf8_lossy(&run_tool(&mut nm)?.stdout).into_owned())
    }

    fn why_not_link(&self, objects: &[PathBuf]) -> Result<Option<&'static str>> {
        let mut header = [0; 20];
        fs::File::open(&objects[0])?.read_exact(&mut header)?;
        // The machines 3 and 62 are the 32-bit and the 64-bit x86.
        if !header.starts_with(b"\x7fELF") || !matches!(header[18..], [3 | 62, 0]) {
            return Ok(Some("The target is not this machine"));
        }
        let has_main = self.symbols(objects, "--defined-only")?.lines().any(|symbol| symbol == "main");
        Ok((!has_main).then_some("The sources have no main program"))
    }

    fn code_bytes(&self, objects: &[PathBuf]) -> Result<u64> {
        let table = run_tool(self.scratch.command(llvm_tool("llvm-size")?).arg("-A").args(objects))?.stdout;
        let size = |line: &str| {
            let is_code = [".text", "__text", "CODE"].iter().any(|name| line.starts_with(name));
            line.split_whitespace().nth(1).filter(|_| is_code)?.parse::<u64>().ok()
        };
        Ok(String::from_utf8_lossy(&table).lines().filter_map(size).sum())
    }

    /// IR and objects do not say which language's library they need, but their symbols do.
    fn link(&self, method: &Method, objects: &[PathBuf], program: &Path) -> Result<()> {
        let needed = self.symbols(objects, "--undefined-only")?;
        let needs = |language, prefixes: &[&str]| {
            self.sources.iter().any(|source| source.language == language)
                || needed.lines().any(|symbol| prefixes.iter().any(|prefix| symbol.starts_with(prefix)))
        };
        let needs_cxx = needs(Language::Cxx, &["_Z", "__cxa_", "__gxx_"]);
        let needs_fortran = needs(Language::Fortran, &["_Fortran"]);
        let language = if needs_fortran {
            Language::Fortran
        } else if needs_cxx {
            Language::Cxx
        } else {
            Language::C
        };
        let mut libraries: Vec<OsString> = vec!["-lm".into()];
        libraries.extend((needs_cxx && needs_fortran).then(|| "-lstdc++".into()));

        let mut command = self.driver(method, language)?;
        command.args(objects).args(&self.linker_inputs).args(self.flags.words(|flag| !flag.starts_with(&["-x"])));
        // Debian's valgrind cannot read the debug information of newer compilers.
        command.args(libraries).args(["-Wl,--strip-debug", "-o"]).arg(program);
        run_tool(&mut command).map(drop).context("cannot link the program")
    }
}

/// Returns the processor time.
fn compile(compiler: &mut Command, source: &Path, output: &Path) -> Result<f64> {
    let finished = run_tool(compiler.arg("-c").arg(flags::as_file_name(source)).arg("-o").arg(output));
    Ok(finished.with_context(|| format!("cannot compile '{}'", source.display()))?.cpu_seconds)
}
