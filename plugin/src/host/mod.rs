//! What the compiler sees of Semel: which passes there are, where they run, and the one way into each.

mod log;
pub mod settings;
pub mod table;

use settings::Settings;
use table::{PASSES, PREFIX, PRELUDES, SURVEY};

use crate::analysis::arguments;
use crate::analysis::pass::Options;
use crate::llvm::{Function, Plugin, Position, Remark, Table};

impl Table for Plugin {
    fn count() -> usize {
        PASSES.len()
    }

    fn name(row: usize) -> &'static str {
        PASSES[row].name
    }

    fn parse(element: &str) -> Result<Option<(usize, &str)>, String> {
        if element.starts_with(PREFIX) { table::parse(element).map(Some) } else { Ok(None) }
    }

    fn defaults(settings: &str, position: Position) -> Result<Vec<(usize, String)>, String> {
        let settings = Settings::parse(settings)?;
        let here = |(row, given): (usize, &str)| {
            let pass = PASSES[row];
            let prelude = PRELUDES.iter().find(|(own, at, _)| own.name == pass.name && *at == position);
            Some((row, if pass.position == position { given } else { prelude?.2 }.to_owned()))
        };
        let mut wanted: Vec<_> = settings.enabled().filter_map(here).collect();
        if position == Position::AfterInlining && wanted.is_empty() {
            wanted.extend(settings.enabled().next().map(|(row, _)| (row, SURVEY.to_owned())));
        }
        Ok(wanted)
    }

    /// Runs the pass, unless the function must stay as it is.
    fn run(row: usize, parameters: &str, function: &Function) {
        let (pass, overlap) = (PASSES[row], arguments::overlap(function));
        if parameters == SURVEY {
            return;
        }
        let is_prelude = PRELUDES.iter().any(|&(own, _, given)| own.name == pass.name && given == parameters);
        match overlap {
            None => {
                let options = Options::parse(pass, parameters).expect("checked parameters");
                log::traced(pass.name, function, || (pass.run)(function, &options));
            }
            Some(_) if is_prelude => {}
            Some(reason) => function.remark(|| {
                Remark::missed("OverlappingArguments", function.entry().terminator(), format!("not changed: {reason}"))
            }),
        }
    }
}
