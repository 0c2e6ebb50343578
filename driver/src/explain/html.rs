//! The report as a page: the source on one side, a card for each loop on the other.

use std::collections::BTreeMap;

use super::picture;
use super::report::{Loop, Part, Place, Report, Reuse};
use crate::html::{self, bar, escape};

pub fn page(report: &Report) -> String {
    let notes: String = report.notes.iter().map(|note| format!("<p class=\"advice\">{}</p>", escape(note))).collect();
    let cards: String = report.loops.iter().enumerate().map(|(index, found)| card(report, index, found)).collect();
    let findings = format!("<div>{notes}{cards}{}</div>", other_remarks(report));
    let main = match report.lines.is_empty() {
        true => format!("<main>{findings}</main>"),
        false => format!("<main class=\"columns\">{}{findings}</main>", listing(report)),
    };
    html::page(
        "explain",
        &report.source,
        &report.flags,
        &format!("<p class=\"summary\">{}</p>\n{main}", report.summary()),
    )
}

fn tone(found: &Loop) -> &'static str {
    match () {
        () if !found.reused.is_empty() || !found.vectorised.is_empty() => "good",
        () if found.declined.iter().any(|declined| declined.advice.is_some()) => "warn",
        () => "plain",
    }
}

fn listing(report: &Report) -> String {
    let here = report.loops.iter().enumerate().filter(|(_, found)| !found.place.elsewhere);
    let loops: BTreeMap<_, _> = here.rev().map(|(index, found)| (found.place.line, (index, tone(found)))).collect();
    let line = |(number, text): (usize, &String)| {
        let (class, margin) = match loops.get(&number) {
            Some((index, tone)) => (
                *tone,
                format!(
                    "<a class=\"number\" data-line=\"{number}\" href=\"#loop{index}\" aria-label=\"loop at line {number}\"></a>"
                ),
            ),
            None => ("", format!("<span class=\"number\" data-line=\"{number}\"></span>")),
        };
        format!("<div class=\"line {class}\" id=\"L{number}\">{margin}<code>{}</code></div>\n", escape(text))
    };
    format!("<div class=\"card listing\">\n{}</div>\n", (1..).zip(&report.lines).map(line).collect::<String>())
}

fn link(report: &Report, place: &Place) -> String {
    match place.elsewhere || !(1..=report.lines.len()).contains(&place.line) {
        true => escape(&place.text()),
        false => format!("<a href=\"#L{0}\">Line {0}</a>", place.line),
    }
}

fn card(report: &Report, index: usize, found: &Loop) -> String {
    let mut text = format!(
        "<section class=\"card\" id=\"loop{index}\"><div class=\"heading\"><h3>{} <span class=\"quiet\">in {}</span></h3>\
         <span class=\"badge {}\">{}</span></div><code class=\"excerpt\">{}</code>\n",
        link(report, &found.place),
        escape(&found.functions.join(", ")),
        tone(found),
        found.verdict(),
        escape(&found.text),
    );
    for reuse in &found.reused {
        let parts: String = reuse.parts.iter().map(figure).collect();
        text += &format!("<p>{}</p><div class=\"parts\">{parts}</div>{}\n", escape(&reuse.message), operations(reuse));
    }
    if found.reused.iter().any(|reuse| !reuse.parts.is_empty()) {
        let key = picture::KEY
            .map(|(mark, meaning)| format!("<span><svg width=\"16\" height=\"16\">{mark}</svg>{meaning}</span>"));
        text += &format!("<div class=\"legend\">{}<span>i is the innermost loop’s index</span></div>\n", key.concat());
    }
    for declined in &found.declined {
        text += &format!(
            "<p><b>{}:</b> {}</p>\n",
            if found.reused.is_empty() { "Why" } else { "Not reused" },
            escape(&declined.reason)
        );
        text.extend(
            declined.advice.iter().map(|advice| format!("<p class=\"advice\"><b>Try:</b> {}</p>\n", escape(advice))),
        );
    }
    for (who, messages) in [("Prepared", &found.prepared), ("Semel", &found.vectorised), ("LLVM", &found.llvm)] {
        text.extend(messages.iter().map(|message| format!("<p class=\"quiet\">{who}: {}</p>\n", escape(message))));
    }
    text + "</section>\n"
}

fn operations(reuse: &Reuse) -> String {
    let most = reuse.changes().map(|(_, before, after)| before.max(after)).fold(0.0, f64::max);
    let row = |(kind, before, after): (&str, f64, f64)| {
        let (bars, tone) =
            (bar("before", before / most) + &bar("after", after / most), if after < before { "good" } else { "plain" });
        format!(
            "<tr><th><code>{}</code><td class=\"bars\">{bars}<td>{before}<td class=\"{tone}\">{after}\n",
            escape(kind)
        )
    };
    let (rows, (before, after)) = (reuse.changes().map(row).collect::<String>(), reuse.totals());
    format!(
        "<table class=\"operations\"><thead><tr><th colspan=\"2\">operations for each iteration<th>before<th>after</thead>\
         <tbody>{rows}<tr><th><b>all</b><td><td><b>{before}</b><td><b>{after}</b></tbody></table>"
    )
}

fn figure(part: &Part) -> String {
    let line = (part.line != 0).then(|| format!("line {}", part.line));
    let arrays = Some(part.arrays()).filter(|names| !names.is_empty()).map(|names| format!("on {names}"));
    let supply = format!("needed {} times, computed once; from {}", part.uses.len(), part.supply);
    let facts: Vec<_> = [line, arrays, Some(supply)].into_iter().flatten().collect();
    format!(
        "<figure>{}<figcaption><code>{}</code><small class=\"quiet\">{}</small></figcaption></figure>\n",
        picture::svg(part).unwrap_or_default(),
        escape(&part.what),
        escape(&facts.join(" · ")),
    )
}

fn other_remarks(report: &Report) -> String {
    let mut items = String::new();
    for remark in &report.remarks {
        let (tone, declined) = if remark.passed { ("good", "") } else { ("plain", " declined") };
        let (place, pass, message) = (link(report, &remark.place), escape(&remark.pass), escape(&remark.message));
        items += &format!("<p>{place} <span class=\"badge {tone}\">{pass}{declined}</span> {message}</p>\n");
    }
    if items.is_empty() { items } else { format!("<section class=\"card\"><h2>Other passes</h2>\n{items}</section>") }
}
