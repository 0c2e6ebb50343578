//! The command line of `semel`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::LazyLock;

use anyhow::Result;
use clap::{Args, CommandFactory, Parser, Subcommand};
use tracing::Level;

use crate::flags::Language;
use crate::toolchain::{self, LLVM_MAJOR};
use crate::{compare, compiler, explain, output, progress};

static VERSION: LazyLock<String> = LazyLock::new(|| format!("{} for LLVM {LLVM_MAJOR}", env!("CARGO_PKG_VERSION")));

const ENVIRONMENT: &str = "\
Environment:
  SEMEL_OPTIONS      Which passes run, and how: esr<no-rows>,no-gvn,expand
  SEMEL_PLUGIN       The plugin to load, instead of the one that came with semel
  SEMEL_LLVM_BINDIR  The folder of clang, flang and lld, if it is not the usual one";

/// Makes clang and flang compute each value once
#[derive(Parser)]
#[command(name = "semel", version = VERSION.as_str(), after_help = ENVIRONMENT)]
enum Cli {
    /// Run clang with the plugin
    Cc(CompilerArguments),
    /// Run clang++ with the plugin
    #[command(name = "c++")]
    Cxx(CompilerArguments),
    /// Run flang with the plugin
    Fc(CompilerArguments),
    /// Print the plugin's path, and the flags that load it
    Config(compiler::Config),
    /// Build a program with and without Semel, GVN and LICM, check its output, and measure it
    Compare(Box<compare::Arguments>),
    /// Say for each loop what was reused, or why nothing was
    Explain(explain::Arguments),
    /// Print completions for a shell, or write the manual pages
    #[command(subcommand)]
    Generate(Generate),
}

#[derive(Args)]
#[command(disable_help_flag = true)]
struct CompilerArguments {
    /// The compiler's own arguments
    #[arg(allow_hyphen_values = true, trailing_var_arg = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

#[derive(Subcommand)]
enum Generate {
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    Manual { folder: PathBuf },
}

/// `embedded` is a copy of the plugin.
pub fn run(embedded: &[u8]) -> Result<()> {
    let plugin = || toolchain::plugin(embedded);
    // A compiler's arguments are not parsed here, so that all of them reach it: `--` and `--help` too.
    let words: Vec<_> = std::env::args_os().collect();
    let compile = |language| {
        progress::start(Level::WARN);
        compiler::become_compiler(language, &words[2..], &plugin()?)
    };
    let is_compiler = words.get(1).is_some_and(|word| ["cc", "c++", "fc"].iter().any(|name| word == name));
    match Cli::parse_from(if is_compiler { &words[..2] } else { &words }) {
        Cli::Cc(_) => compile(Language::C),
        Cli::Cxx(_) => compile(Language::Cxx),
        Cli::Fc(_) => compile(Language::Fortran),
        Cli::Config(config) => config.print(&plugin()?),
        Cli::Compare(arguments) => compare::run(&arguments, &plugin()?),
        Cli::Explain(arguments) => explain::run(&arguments, &plugin()?),
        Cli::Generate(Generate::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "semel", &mut script);
            output::print(script)
        }
        Cli::Generate(Generate::Manual { folder }) => write_manual(&folder),
    }
}

fn write_manual(folder: &std::path::Path) -> Result<()> {
    let mut semel = Cli::command().disable_help_subcommand(true);
    semel.build();
    let mut commands = vec![semel];
    while let Some(command) = commands.pop() {
        commands.extend(command.get_subcommands().cloned());
        let page = clap_mangen::Man::new(command).source(format!("Semel {}", env!("CARGO_PKG_VERSION")));
        let mut text = Vec::new();
        page.render(&mut text)?;
        output::write(&folder.join(page.get_filename()), &text)?;
    }
    output::write(&folder.join("semel-opt.1"), include_bytes!("semel-opt.1"))
}
