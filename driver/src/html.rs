//! The frame of the HTML reports: one file, with no script and nothing to fetch.

pub fn escape(text: &str) -> String {
    let safe = crate::scratch::printable(text);
    safe.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// `command` and `body` are HTML; `title` and `flags` are text.
pub fn page(command: &str, title: &str, flags: &str, body: &str) -> String {
    let (title, flags, style) = (escape(title), escape(flags), include_str!("page.css"));
    let llvm = crate::toolchain::LLVM_MAJOR;
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title} · semel {command}</title>
<style>
{style}</style>
</head>
<body>
<header><p class="command">semel {command}</p><h1>{title}</h1><p class="quiet">LLVM {llvm} · <code>{flags}</code></p></header>
{body}
</body>
</html>
"#
    )
}

/// A bar that is `share` of its full length.
pub fn bar(class: &str, share: f64) -> String {
    let percent = if share.is_finite() { 100.0 * share } else { 0.0 };
    format!(r#"<span class="bar {class}" style="width:{percent:.1}%"></span>"#)
}
