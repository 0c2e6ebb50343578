//! Languages, and what the driver needs to know of the compilers' flags.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::toolchain;

/// Response files may name each other.
const MAX_RESPONSE_FILES: usize = 256;
/// Flags whose next word is theirs, whatever it looks like.
const WITH_VALUE: [&str; 24] = [
    "-o",
    "-x",
    "-I",
    "-D",
    "-U",
    "-L",
    "-l",
    "-J",
    "-MF",
    "-MT",
    "-MQ",
    "-include",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-module-dir",
    "-target",
    "--sysroot",
    "-mllvm",
    "-mmlir",
    "-Xclang",
    "-Xflang",
    "-Xlinker",
    "-Xassembler",
];
/// Flags with which a compiler stops before it links.
const STOPPING: [&str; 6] = ["-c", "-S", "-E", "-M", "-MM", "-fsyntax-only"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Language {
    C,
    Cxx,
    Fortran,
    Ir,
}

impl Language {
    /// Also checks that the source can be read.
    pub fn of(source: &Path) -> Result<Self> {
        ensure_readable(source)?;
        Ok(match source.extension().and_then(OsStr::to_str).unwrap_or_default() {
            "c" | "i" => Self::C,
            "cc" | "cp" | "cpp" | "cxx" | "c++" | "C" | "CC" | "CPP" | "CXX" | "ii" => Self::Cxx,
            "ll" | "bc" => Self::Ir,
            ending if ["f", "for", "fpp", "f90", "f95", "f03", "f08"].contains(&&*ending.to_lowercase()) => {
                Self::Fortran
            }
            _ => bail!(
                "cannot tell the language of '{}'; use an ending such as .c, .cpp, .f90, .ll or .bc",
                source.display()
            ),
        })
    }

    pub fn compiler(self) -> Result<PathBuf> {
        toolchain::llvm_tool(match self {
            Self::C | Self::Ir => "clang",
            Self::Cxx => "clang++",
            Self::Fortran => "flang",
        })
    }

    /// The flags that load the plugin into the compiler. The second makes `-mllvm -semel=` known to LLVM 19, and the
    /// plugin known to ccache.
    pub fn plugin_flags(self, plugin: &Path) -> Vec<OsString> {
        let mut flags = vec![joined("-fpass-plugin=", plugin)];
        match self {
            Self::Fortran => flags.extend(["-Xflang".into(), "-load".into(), "-Xflang".into(), plugin.into()]),
            _ => flags.push(joined("-fplugin=", plugin)),
        }
        flags
    }
}

pub fn ensure_readable(path: &Path) -> Result<()> {
    let context = || format!("cannot read '{}'", path.display());
    ensure!(fs::metadata(path).with_context(context)?.is_file(), "{}: it is not a file", context());
    fs::File::open(path).map(drop).with_context(context)
}

pub fn joined(prefix: &str, value: impl AsRef<OsStr>) -> OsString {
    [OsStr::new(prefix), value.as_ref()].into_iter().collect()
}

/// A path that no tool takes for a flag or a response file.
pub fn as_file_name(path: &Path) -> PathBuf {
    let is_ambiguous = matches!(path.as_os_str().as_bytes(), [b'-' | b'@', ..]);
    if is_ambiguous { Path::new(".").join(path) } else { path.to_owned() }
}

/// Objects and libraries.
pub fn is_linker_input(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ["o", "a", "so"].iter().any(|&known| ending == known))
}

/// A flag or a file name, with the next word if that is its value.
#[derive(Clone, Debug)]
pub struct Flag(Vec<OsString>);

impl Flag {
    pub fn words(&self) -> &[OsString] {
        &self.0
    }

    pub fn is(&self, name: &str) -> bool {
        self.0[0] == name
    }

    pub fn starts_with(&self, prefixes: &[&str]) -> bool {
        prefixes.iter().any(|prefix| self.0[0].as_bytes().starts_with(prefix.as_bytes()))
    }

    pub fn text(&self) -> String {
        self.0.join(OsStr::new(" ")).display().to_string()
    }

    pub fn is_file(&self) -> bool {
        self.is("-") || !self.starts_with(&["-"])
    }

    pub fn stops_before_linking(&self) -> bool {
        STOPPING.iter().any(|name| self.is(name))
    }

    fn is_for_linker(&self) -> bool {
        self.starts_with(&["-l", "-L", "-Wl,", "-Xlinker", "-fuse-ld=", "--ld-path=", "-static", "-rdynamic"])
            || (self.is_file() && is_linker_input(Path::new(&self.0[0])))
    }

    /// The settings in `-mllvm -semel=SETTINGS`.
    fn settings(&self) -> Option<&str> {
        let option = self.0.get(1).filter(|_| self.is("-mllvm"))?.to_str()?;
        option.trim_start_matches('-').strip_prefix("semel=")
    }
}

/// Groups a command line into flags, with the contents of response files in their place.
pub fn parse(arguments: &[OsString]) -> Vec<Flag> {
    let mut rest: Vec<_> = arguments.iter().rev().cloned().collect();
    let (mut flags, mut files) = (Vec::new(), 0);
    while let Some(word) = rest.pop() {
        let file = word.as_bytes().strip_prefix(b"@").map(|name| Path::new(OsStr::from_bytes(name)));
        // A pipe could be read only once, and that is the compiler's turn.
        let text =
            file.filter(|file| files < MAX_RESPONSE_FILES && file.is_file()).and_then(|file| fs::read(file).ok());
        let unix_lines = text.map(|text| text.into_iter().filter(|&byte| byte != b'\r').collect::<Vec<_>>());
        if let Some(words) = unix_lines.and_then(|text| shlex::bytes::split(&text)) {
            files += 1;
            rest.extend(words.into_iter().rev().map(OsString::from_vec));
        } else {
            let value = WITH_VALUE.iter().any(|&name| word == name).then(|| rest.pop()).flatten();
            flags.push(Flag([word].into_iter().chain(value).collect()));
        }
    }
    flags
}

/// The settings of `SEMEL_OPTIONS`, and then those among the flags.
pub fn settings(flags: &[Flag]) -> OsString {
    let mut settings = std::env::var_os("SEMEL_OPTIONS").unwrap_or_default();
    flags.iter().filter_map(Flag::settings).for_each(|more| settings.push(format!(",{more}")));
    settings
}

/// The FLAGS of `compare` and `explain`.
pub struct BuildFlags {
    flags: Vec<Flag>,
    /// Taken out of the flags, because compilers without the plugin would refuse them.
    pub settings: OsString,
}

impl BuildFlags {
    /// Adds `-O2` if no level is given, and drops what says where output goes, so that a build's own flags work.
    pub fn new(arguments: &[OsString]) -> Self {
        let mut flags = parse(arguments);
        let settings = settings(&flags);
        flags.retain(|flag| {
            let is_about_output = flag.stops_before_linking()
                || flag.is("-o")
                || flag.starts_with(&[
                    "-M",
                    "-emit-llvm",
                    "-save-temps",
                    "-fsave-optimization-record",
                    "-foptimization-record",
                ]);
            !is_about_output && flag.settings().is_none()
        });
        // A folder of modules is still searched, but nothing is written to it.
        for Flag(words) in flags.iter_mut().filter(|flag| flag.starts_with(&["-J", "-module-dir"])) {
            let attached = words[0].as_bytes().strip_prefix(b"-J").unwrap_or_default();
            words[0] = joined("-I", OsStr::from_bytes(attached));
        }
        if !flags.iter().any(|flag| flag.starts_with(&["-O"])) {
            flags.insert(0, Flag(vec!["-O2".into()]));
        }
        Self { flags, settings }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Flag> {
        self.flags.iter()
    }

    pub fn words(&self, keep: impl Fn(&Flag) -> bool) -> Vec<&OsString> {
        self.iter().filter(|flag| keep(flag)).flat_map(Flag::words).collect()
    }

    pub fn for_compiling(&self) -> Vec<&OsString> {
        self.for_compiling_without(&[])
    }

    pub fn for_compiling_without(&self, prefixes: &[&str]) -> Vec<&OsString> {
        self.words(|flag| !flag.is_for_linker() && !flag.starts_with(prefixes))
    }

    /// The level as in `default<O2>`.
    pub fn level(&self) -> &'static str {
        let last = self.iter().rfind(|flag| flag.starts_with(&["-O"])).map(Flag::text).unwrap_or_default();
        match &*last {
            "-O0" => "O0",
            "-O" | "-O1" | "-Og" => "O1",
            "-O2" => "O2",
            "-Os" => "Os",
            "-Oz" => "Oz",
            _ => "O3",
        }
    }

    pub fn text(&self) -> String {
        self.iter().map(Flag::text).collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("", "-O2", "O2")]
    #[case("-O1 -Ofast -lm", "-O1 -Ofast", "O3")]
    #[case("-c -o a.o -MD -MF a.d -DX -L lib b.o", "-O2 -DX", "O2")]
    #[case("-Xlinker -O1 -mllvm -semel=gvn -mllvm -lto", "-O2 -mllvm -lto", "O2")]
    #[case("-Os -Jone -module-dir two", "-Os -Ione -I two", "Os")]
    fn flags_for_compiling(#[case] given: &str, #[case] expected: &str, #[case] level: &str) {
        let flags = BuildFlags::new(&given.split_whitespace().map(OsString::from).collect::<Vec<_>>());
        assert_eq!(flags.for_compiling(), expected.split(' ').collect::<Vec<_>>());
        assert_eq!(flags.level(), level);
    }
}
