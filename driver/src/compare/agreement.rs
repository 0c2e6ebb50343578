//! Decides whether two runs gave the same output.

use anyhow::{Result, bail};

use super::non_negative;
use super::report::Status;
use crate::scratch::printable;

/// Of a line that is quoted in a message.
const QUOTED_WIDTH: usize = 100;

pub struct Output {
    pub name: String,
    pub bytes: Vec<u8>,
}

#[derive(clap::Args, Default)]
pub struct Rules {
    /// Let numbers differ by this fraction of the larger one
    #[arg(long, value_name = "FRACTION", value_parser = non_negative)]
    pub tolerance: Option<f64>,
    /// Let numbers differ by this much
    #[arg(long, value_name = "AMOUNT", value_parser = non_negative)]
    pub absolute_tolerance: Option<f64>,
    /// Skip the lines that contain this text, such as the program's own timings
    #[arg(long, value_name = "TEXT", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub ignore_lines: Vec<String>,
}

#[derive(Debug, PartialEq)]
enum Token<'a> {
    /// Compared exactly: counts and checksums do not round.
    Integer(&'a [u8]),
    Real(f64),
    Byte(u8),
}

impl Rules {
    /// The error shows the first difference.
    pub fn compare(&self, expected: &[Output], actual: &[Output]) -> Result<Status> {
        let mut status = Status::Agrees;
        for (expected, actual) in expected.iter().zip(actual).filter(|(a, b)| a.bytes != b.bytes) {
            let (mut wanted, mut found) = (self.lines(&expected.bytes), self.lines(&actual.bytes));
            loop {
                match (wanted.next(), found.next()) {
                    (None, None) => break,
                    (Some((_, a)), Some((_, b))) if a == b => {}
                    (Some((_, a)), Some((_, b))) if self.are_close(a, b) => status = Status::WithinTolerance,
                    (a, b) => {
                        let line = b.or(a).map_or(0, |(index, _)| index + 1);
                        let [a, b] = quote([a.map(|(_, text)| text), b.map(|(_, text)| text)]);
                        bail!("line {line} of {} differs\n  expected: {a}\n  found:    {b}", expected.name);
                    }
                }
            }
        }
        Ok(status)
    }

    fn lines<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = (usize, &'a [u8])> {
        let contains = |line: &[u8], text: &String| line.windows(text.len()).any(|window| window == text.as_bytes());
        let lines = bytes.split_inclusive(|&byte| byte == b'\n').enumerate();
        lines.filter(move |(_, line)| !self.ignore_lines.iter().any(|text| contains(line, text)))
    }

    fn are_close(&self, a: &[u8], b: &[u8]) -> bool {
        if self.tolerance.or(self.absolute_tolerance).is_none() {
            return false;
        }
        let value = |token: &Token| match *token {
            Token::Integer(digits) => parse(digits),
            Token::Real(value) => Some(value),
            Token::Byte(_) => None,
        };
        let is_near = |(x, y): (f64, f64)| {
            let allowed = self.tolerance.unwrap_or(0.0) * x.abs().max(y.abs());
            (x - y).is_finite() && (x - y).abs() <= allowed.max(self.absolute_tolerance.unwrap_or(0.0))
        };
        let agree = |(x, y): (&Token, &Token)| {
            x == y
                || (!matches!((x, y), (Token::Integer(_), Token::Integer(_)))
                    && value(x).zip(value(y)).is_some_and(is_near))
        };
        let (a, b) = (tokens(a), tokens(b));
        a.len() == b.len() && a.iter().zip(&b).all(agree)
    }
}

/// Numbers, and the bytes between them other than spaces, whose count changes with a number's width.
fn tokens(mut line: &[u8]) -> Vec<Token<'_>> {
    let mut found = Vec::new();
    while let [first, ..] = *line {
        let length = number_length(line);
        let (text, rest) = line.split_at(length.max(1));
        if let Some(value) = parse(text).filter(|_| length > 0) {
            let is_integer = text.iter().all(|byte| byte.is_ascii_digit() || b"+-".contains(byte));
            found.push(if is_integer { Token::Integer(text) } else { Token::Real(value) });
        } else if !first.is_ascii_whitespace() {
            found.push(Token::Byte(first));
        }
        line = rest;
    }
    found
}

fn number_length(text: &[u8]) -> usize {
    let one_of = |at: usize, set: &[u8]| at + usize::from(text.get(at).is_some_and(|byte| set.contains(byte)));
    let digits = |at: usize| at + text[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mantissa = digits(one_of(digits(one_of(0, b"+-")), b"."));
    if !text[..mantissa].iter().any(u8::is_ascii_digit) {
        return 0;
    }
    let letter = one_of(mantissa, b"eEdD");
    let sign = one_of(letter, b"+-");
    if letter > mantissa && digits(sign) > sign { digits(sign) } else { mantissa }
}

/// Fortran writes `1.5D+00`.
fn parse(number: &[u8]) -> Option<f64> {
    str::from_utf8(number).ok()?.replace(['d', 'D'], "e").parse().ok()
}

/// Long lines are shown around their first difference.
fn quote(lines: [Option<&[u8]>; 2]) -> [String; 2] {
    let [a, b] = lines.map(Option::unwrap_or_default);
    let start = a.iter().zip(b).take_while(|(x, y)| x == y).count().saturating_sub(QUOTED_WIDTH / 2);
    let show = |line: &[u8]| {
        let text = String::from_utf8_lossy(&line[start..line.len().min(start + QUOTED_WIDTH)]);
        let end = if line.ends_with(b"\n") { "" } else { " (no line end)" };
        format!("{}{}{end}", if start > 0 { "..." } else { "" }, printable(text.trim_end_matches('\n')))
    };
    lines.map(|line| line.map_or("(the end)".to_owned(), show))
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    fn compare(rules: &Rules, a: &str, b: &str) -> Option<Status> {
        let output = |text: &str| [Output { name: String::new(), bytes: text.into() }];
        rules.compare(&output(a), &output(b)).ok()
    }

    #[rstest]
    #[case("x = 1.0000001", "x =  1.0000002", true)]
    #[case("x = 1.0001", "x = 1.0002", false)]
    #[case("0.1000000D+01", "1.0000001e0", true)]
    #[case("1", "0.99999999", true)]
    #[case("-0.0", " 0.0", true)]
    #[case("1e-13", "-2e-13", true)]
    #[case("1.5", "-1.5", false)]
    #[case("1.5", "nan", false)]
    #[case("1.5", "1e999", false)]
    #[case("sum 12345678901234567890", "sum 12345678901234567891", false)]
    #[case("x = 1.5", "y = 1.5", false)]
    #[case("1.5 2.5", "1.5", false)]
    #[case("1.5\n", "1.5\n\n", false)]
    fn a_tolerance_applies_to_real_numbers_only(#[case] a: &str, #[case] b: &str, #[case] agree: bool) {
        let rules = Rules { tolerance: Some(1e-6), absolute_tolerance: Some(1e-12), ..Rules::default() };
        assert_eq!(compare(&rules, a, b), agree.then_some(Status::WithinTolerance));
        assert_eq!(compare(&Rules::default(), a, b), None);
    }

    #[test]
    fn ignored_lines_may_differ_or_be_missing() {
        let rules = Rules { ignore_lines: vec!["took".into()], ..Rules::default() };
        assert_eq!(compare(&rules, "a\ntook 1 s\nb\ntook 2 s\n", "a\ntook 3 s\nb\n"), Some(Status::Agrees));
        assert_eq!(compare(&rules, "took 1 s\nb\n", "took 1 s\nc\n"), None);
    }
}
