//! Draws a reused part on the grid of array elements: `i` to the right, `j` downwards, and a grid for each `k`.

use std::collections::BTreeSet;

use super::report::{Offset, Part, Reads, index_text};

const CELL: i64 = 34;
/// Room for the labels.
const LEFT: i64 = 34;
const TOP: i64 = 20;
/// Beyond this, a picture is too small to read.
const MAX_CELLS: usize = 1200;

/// The marks, for the legend.
pub const KEY: [(&str, &str); 4] = [
    (r#"<circle class="computed" cx="8" cy="8" r="6"/>"#, "computed in this iteration"),
    (r#"<circle class="reused" cx="8" cy="8" r="5"/>"#, "reused"),
    (r#"<rect class="cell read" x="1" y="1" width="14" height="14" rx="3"/>"#, "element read for it"),
    (r#"<rect class="cell spared" x="1" y="1" width="14" height="14" rx="3"/>"#, "element no longer read for it"),
];

/// The indices that are drawn along one axis: all in the range, but for the middle of a long gap.
fn indices(offsets: &BTreeSet<Offset>, axis: usize) -> Vec<i64> {
    let used: Vec<_> = offsets.iter().map(|offset| offset[axis]).collect::<BTreeSet<_>>().into_iter().collect();
    let gaps = used.windows(2).filter(|pair| pair[1].abs_diff(pair[0]) <= 4).flat_map(|pair| pair[0]..pair[1]);
    gaps.chain(used.iter().copied()).collect::<BTreeSet<_>>().into_iter().collect()
}

fn elements_read(part: &Part, at: Offset) -> impl Iterator<Item = Offset> {
    let reads = part.reads.iter().flat_map(Reads::centred);
    reads.map(move |read| [0, 1, 2].map(|axis| read[axis].saturating_add(at[axis])))
}

pub fn svg(part: &Part) -> Option<String> {
    let read: BTreeSet<_> = elements_read(part, part.computed).collect();
    let once_read: BTreeSet<_> = part.uses.iter().flat_map(|&at| elements_read(part, at)).collect();
    let shown = [&read, &once_read].into_iter().flatten().chain(&part.uses).chain([&part.computed]).copied().collect();
    let [columns, rows, planes] = [0, 1, 2].map(|axis| indices(&shown, axis));
    if columns.len() * rows.len() * planes.len() > MAX_CELLS {
        return None;
    }
    let dimensions = part.dimensions();
    let left = if dimensions > 1 { LEFT } else { 0 };
    let plane_width = CELL * columns.len() as i64 + CELL / 2;
    let bottom = TOP + CELL * rows.len() as i64;
    let centre = |[i, j, k]: Offset| {
        let place = |indices: &[i64], index| indices.partition_point(|&other| other < index) as i64;
        (
            left + plane_width * place(&planes, k) + CELL * place(&columns, i) + CELL / 2,
            TOP + CELL * place(&rows, j) + CELL / 2,
        )
    };
    let label = |x, y, axis, index| format!(r#"<text x="{x}" y="{y}">{}</text>"#, index_text(axis, index));

    let mut shapes = String::new();
    for &k in &planes {
        for (&j, &i) in rows.iter().flat_map(|j| columns.iter().map(move |i| (j, i))) {
            let (at, size) = ([i, j, k], CELL - 4);
            let (x, y) = centre(at);
            let class = if read.contains(&at) {
                " read"
            } else if once_read.contains(&at) {
                " spared"
            } else {
                ""
            };
            shapes += &format!(
                r#"<rect class="cell{class}" x="{}" y="{}" width="{size}" height="{size}" rx="5"/>"#,
                x - size / 2,
                y - size / 2
            );
            shapes.extend((j == rows[0]).then(|| label(x, TOP / 2, 0, i)));
            shapes.extend((dimensions > 1 && (i, k) == (columns[0], planes[0])).then(|| label(LEFT / 2, y, 1, j)));
        }
        let middle = centre([columns[0], rows[0], k]).0 + CELL * (columns.len() as i64 - 1) / 2;
        shapes.extend((dimensions > 2).then(|| label(middle, bottom + TOP / 2, 2, k)));
    }
    let (from_x, from_y) = centre(part.computed);
    let reused: Vec<_> = part.uses.iter().filter(|&&at| at != part.computed).map(|&at| centre(at)).collect();
    shapes.extend(
        reused.iter().map(|(x, y)| format!(r#"<line class="flow" x1="{from_x}" y1="{from_y}" x2="{x}" y2="{y}"/>"#)),
    );
    shapes.extend(reused.iter().map(|(x, y)| format!(r#"<circle class="reused" cx="{x}" cy="{y}" r="7"/>"#)));
    shapes += &format!(r#"<circle class="computed" cx="{from_x}" cy="{from_y}" r="8.5"/>"#);

    let (width, height) =
        (left + plane_width * planes.len() as i64 - CELL / 2, bottom + if dimensions > 2 { TOP } else { 0 });
    let description = format!("computed at {}, needed at {} offsets", part.offset_text(part.computed), part.uses.len());
    Some(format!(
        r#"<svg role="img" aria-label="{description}" width="{width}" height="{height}" viewBox="0 0 {width} {height}">{shapes}</svg>"#
    ))
}
