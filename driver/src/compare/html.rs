//! The report as a page.

use super::report::{Report, Row};
use super::table::{self, Cell, Table};
use crate::html::{self, bar, escape};

pub fn page(report: &Report) -> String {
    let mut body = format!("<p class=\"summary\">{}</p>\n", summary(report));
    for row in &report.variants {
        if let Some(problem) = &row.problem {
            let lines: Vec<_> = problem.lines().map(escape).collect();
            body += &card(
                &format!("{}: {}", row.name, table::status(row)),
                &format!("<code class=\"bad\">{}</code>", lines.join("<br>")),
            );
        }
    }
    if report.variants[0].time.is_some() {
        body += &card("Time", &times(report));
    }
    body += &card(if report.has_run() { "Work and size" } else { "Size" }, &grid(&table::figures(report, false)));
    if let Some((title, kinds)) = table::kinds(report, usize::MAX) {
        body += &card(title, &grid(&kinds));
    }
    let variants =
        report.variants.iter().map(|row| format!("<b>{}</b>: {}", escape(&row.name), escape(&row.description)));
    let notes = variants.chain(report.notes.iter().map(|note| escape(&note.replace('\n', " "))));
    body += &card("Notes", &format!("<ul>{}</ul>", notes.map(|note| format!("<li>{note}</li>")).collect::<String>()));
    html::page("compare", &report.sources.join(", "), &report.flags, &body)
}

fn card(title: &str, content: &str) -> String {
    format!("<section class=\"card\"><h2>{}</h2><div class=\"scroll\">{content}</div></section>\n", escape(title))
}

fn tone(row: &Row) -> &'static str {
    row.speedup.map_or("plain", |speedup| if speedup > 1.0 { "good" } else { "bad" })
}

fn summary(report: &Report) -> String {
    let broken = report.variants.iter().filter(|row| row.problem.is_some()).count();
    let outputs = match broken {
        0 if report.has_run() => "The outputs agree.".to_owned(),
        0 => "Nothing was run.".to_owned(),
        _ => {
            format!("<b class=\"bad\">{broken} of {} variants did not give stock’s output.</b>", report.variants.len())
        }
    };
    match report.variants.iter().find(|row| row.name == "semel" && row.time.is_some()) {
        Some(row) if row.speedup.is_some() => {
            format!(
                "With Semel the program is <b class=\"{}\">{}</b>. {outputs}",
                tone(row),
                table::difference(report, row)
            )
        }
        Some(_) => format!("Semel makes <b>no measurable difference</b> to the time. {outputs}"),
        None => outputs,
    }
}

/// A bar to the median, and a whisker between the quartiles.
fn times(report: &Report) -> String {
    let timed = || report.variants.iter().filter_map(|row| Some((row, row.time.as_ref()?)));
    let longest = timed().map(|(_, time)| time.upper_quartile).fold(0.0, f64::max);
    let mut text =
        "<table class=\"times\"><thead><tr><th>variant<th><th>time<th>difference</thead><tbody>\n".to_owned();
    for (row, time) in timed() {
        let (left, width) = (100.0 * time.lower_quartile / longest, 200.0 * time.spread() / longest);
        text += &format!(
            "<tr><th>{}<small class=\"quiet\">{}</small><td class=\"bars\"><div class=\"track\">{}\
             <span class=\"range\" style=\"left:{left:.1}%;width:{width:.1}%\"></span></div><td>{}<td class=\"{}\">{}\n",
            escape(&row.name),
            escape(&format!("{:.60}", row.description)),
            bar(tone(row), time.median / longest),
            table::time(row),
            tone(row),
            table::difference(report, row),
        );
    }
    text + "</tbody></table>"
}

fn grid(table: &Table) -> String {
    let cell = |tag: &str, cell: &Cell| {
        let change = cell.change.map(|change| {
            format!("<small class=\"{}\">{}</small>", if change < 0.0 { "good" } else { "bad" }, table::percent(change))
        });
        format!("<{tag}>{}{}", escape(&cell.text), change.unwrap_or_default())
    };
    let row = |cells: &Vec<Cell>, tag| {
        format!("<tr>{}{}\n", cell("th", &cells[0]), cells[1..].iter().map(|each| cell(tag, each)).collect::<String>())
    };
    let body: String = table[1..].iter().map(|cells| row(cells, "td")).collect();
    format!("<table><thead>{}</thead><tbody>{body}</tbody></table>", row(&table[0], "th"))
}
