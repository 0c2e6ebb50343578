//! The settings string, which changes the default pipeline: `esr<no-rows>,no-gvn,expand`.

use super::table::{self, PASSES, PREFIX};
use crate::analysis::pass::Options;

/// Which passes run, and with what parameters.
#[derive(Debug, PartialEq, Eq)]
pub struct Settings(Vec<Option<String>>);

impl Settings {
    /// Starts from the defaults and applies each setting in turn.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut rows: Vec<_> = PASSES.iter().map(|pass| pass.on_by_default.then(String::new)).collect();
        for setting in text.split(',').map(str::trim).filter(|setting| !setting.is_empty()) {
            match table::split(setting)? {
                ("none", "") => rows.fill(None),
                ("all", "") => rows.iter_mut().for_each(|row| _ = row.get_or_insert_default()),
                (name, "") if name.starts_with("no-") => rows[row_of(&name["no-".len()..], setting)?] = None,
                (name, parameters) => {
                    let row = row_of(name, setting)?;
                    Options::parse(PASSES[row], parameters)?;
                    rows[row] = Some(parameters.to_owned());
                }
            }
        }
        Ok(Self(rows))
    }

    /// The rows of [`PASSES`] that are on, with their parameters.
    pub fn enabled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.0.iter().enumerate().filter_map(|(row, parameters)| Some((row, parameters.as_deref()?)))
    }
}

fn row_of(name: &str, setting: &str) -> Result<usize, String> {
    let names: Vec<_> = PASSES.iter().map(|pass| &pass.name[PREFIX.len()..]).collect();
    names.iter().position(|&known| known == name.strip_prefix(PREFIX).unwrap_or(name)).ok_or_else(|| {
        let names = names.join(", ");
        format!("semel: unknown setting '{setting}'; valid settings: {names} (as NAME, NAME<PARAMETERS> or no-NAME), all, none")
    })
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("none", "")]
    #[case("none, esr<no-rows;registers=4> ,expand", "semel-esr<no-rows;registers=4> semel-expand<>")]
    #[case("none,gvn,osr,no-gvn", "semel-osr<>")]
    #[case("none,esr<force>,semel-esr", "semel-esr<>")]
    fn later_settings_win(#[case] text: &str, #[case] expected: &str) {
        let settings = Settings::parse(text).unwrap();
        let enabled: Vec<_> = settings.enabled().map(|(row, given)| format!("{}<{given}>", PASSES[row].name)).collect();
        assert_eq!(enabled.join(" "), expected);
    }

    #[rstest]
    #[case("ers", "unknown setting 'ers'; valid settings: esr, reassoc")]
    #[case("no-esr<force>", "unknown setting 'no-esr<force>'")]
    #[case("esr<fast>", "unknown parameter 'fast'; valid parameters: force, no-reassoc")]
    #[case("esr<force,no-rows>", "lacks its closing '>'")]
    #[case("esr<force=1>", "force takes no value")]
    #[case("esr<registers=-1>", "registers takes a number")]
    #[case("gvn<numbering>", "numbering takes one of scc, hash, partition")]
    #[case("relief<heuristic=6>", "from 0 to 5")]
    fn errors_name_the_cause(#[case] text: &str, #[case] expected: &str) {
        let error = Settings::parse(text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}
