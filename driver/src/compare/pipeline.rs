//! Changes a pipeline in LLVM's text form: `function(gvn<>,loop-mssa(licm<allowspeculation>))`.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    WithoutGvnAndLicm,
    SemelInTheirPlace,
    NewGvn,
}

impl Change {
    pub fn apply(self, pipeline: &str) -> String {
        let mut changed = Vec::new();
        for element in elements(pipeline) {
            match (name(element), self, nested(element)) {
                ("gvn", Self::SemelInTheirPlace, _) => changed.push("semel-gvn".to_owned()),
                ("gvn", Self::NewGvn, _) => changed.push("newgvn".to_owned()),
                ("gvn" | "licm", Self::WithoutGvnAndLicm | Self::SemelInTheirPlace, _) => {}
                (_, _, None) => changed.push(element.to_owned()),
                (_, _, Some((adaptor, inner))) => {
                    let rest = self.apply(inner);
                    changed.extend((!rest.is_empty()).then(|| format!("{adaptor}({rest})")));
                    // LICM is a loop pass and its replacement a function pass, which must stand outside.
                    if self == Self::SemelInTheirPlace && elements(inner).any(|element| name(element) == "licm") {
                        changed.push("semel-vdcm".to_owned());
                    }
                }
            }
        }
        changed.join(",")
    }
}

fn elements(pipeline: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_separator = move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    pipeline.split(is_separator).filter(|element| !element.is_empty())
}

fn name(element: &str) -> &str {
    element.split(['<', '(']).next().unwrap_or_default()
}

fn nested(element: &str) -> Option<(&str, &str)> {
    element.strip_suffix(')')?.split_once('(')
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(Change::WithoutGvnAndLicm, "function<eager-inv>(gvn-hoist,loop-mssa(rotate)),dce")]
    #[case(
        Change::SemelInTheirPlace,
        "function<eager-inv>(gvn-hoist,loop-mssa(rotate),semel-vdcm,semel-gvn,semel-vdcm),dce"
    )]
    #[case(
        Change::NewGvn,
        "function<eager-inv>(gvn-hoist,loop-mssa(licm<a;b>,rotate,licm),newgvn,loop-mssa(licm)),dce"
    )]
    fn changes_whole_passes_only(#[case] change: Change, #[case] expected: &str) {
        let stock = "function<eager-inv>(gvn-hoist,loop-mssa(licm<a;b>,rotate,licm),gvn<>,loop-mssa(licm)),dce";
        assert_eq!(change.apply(stock), expected);
    }
}
