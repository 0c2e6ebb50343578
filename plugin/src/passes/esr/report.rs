//! The remark for a plan: a sentence for people, and the same facts as data for `semel explain`.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::decide::choose::{Plan, as_written};
use super::decide::schedule::{Channel, Schedule};
use super::read::analysis::Analysis;
use super::read::graph::{Graph, Op, Ref};
use super::read::streams::StreamId;
use crate::OrderedMap;
use crate::algo::offset::Offset;
use crate::llvm::{Opcode, Remark, Value};

/// How many levels of an expression, and how many kept values, the sentence names.
const NAMED_DEPTH: usize = 2;
const NAMED_VALUES: usize = 4;

type Counts = BTreeMap<String, usize>;

fn instruction_name(instruction: Value) -> String {
    let intrinsic = instruction.intrinsic().trim_start_matches("llvm.");
    match instruction.callee() {
        Some(callee) if intrinsic.is_empty() => callee.name(),
        Some(_) => intrinsic.to_owned(),
        None => instruction.opcode_name(),
    }
}

fn name(analysis: &Analysis, graph: &Graph, value: Ref) -> String {
    match graph.op(value) {
        _ if !graph.nodes[value.node].varies.has(0) => "invariant".into(),
        Op::Element { stream, .. } if analysis.streams.first_row(stream).is_memory() => "load".into(),
        Op::Element { .. } => "counter".into(),
        Op::Fixed(_) | Op::Opaque(_) => "value".into(),
        Op::Binary(opcode) | Op::Cast(opcode) => format!("{opcode:?}").to_lowercase(),
        Op::Negate => "fneg".into(),
        Op::Compare(_) => "compare".into(),
        Op::Extreme(name) => name.trim_start_matches("llvm.").into(),
        Op::Like(pattern) => instruction_name(pattern),
        Op::Gate => "branch".into(),
    }
}

fn describe(analysis: &Analysis, graph: &Graph, value: Ref, depth: usize) -> String {
    let moving = graph.operands(value).filter(|operand| graph.nodes[operand.node].varies.has(0));
    let operands: Vec<_> =
        moving.filter(|_| depth > 1).map(|operand| describe(analysis, graph, operand, depth - 1)).collect();
    name(analysis, graph, value)
        + &if operands.is_empty() { String::new() } else { format!("({})", operands.join(", ")) }
}

/// The operations of one iteration, buffers included and addresses left out.
fn counts(analysis: &Analysis, graph: &Graph, schedule: &Schedule) -> Counts {
    let computed = schedule
        .computed
        .iter()
        .map(|&(_, value)| (name(analysis, graph, value), 1))
        .filter(|(name, _)| name != "counter");
    let staying = analysis
        .body
        .staying
        .iter()
        .filter(|each| each.opcode() != Opcode::PHI)
        .map(|&each| (instruction_name(each), 1));
    let buffers = schedule
        .channels
        .iter()
        .flat_map(|each| [("load".into(), each.buffer_reads()), ("store".into(), each.has_buffer().into())]);
    let mut counts = Counts::new();
    computed
        .chain(staying)
        .chain(buffers)
        .filter(|&(_, count)| count > 0)
        .for_each(|(name, count)| *counts.entry(name).or_default() += count);
    counts
}

fn supply(channel: &Channel) -> &'static str {
    match channel.reach() {
        0 if channel.stage == 0 => "registers",
        0 => "row buffer",
        1 => "previous rows",
        _ => "previous planes",
    }
}

fn quoted(text: &str) -> String {
    let escape = |each: char| {
        if each == '"' || each == '\\' || each.is_control() {
            format!("\\u{:04x}", u32::from(each))
        } else {
            each.into()
        }
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// The source's name for an array, where the compiler has kept it.
fn array_name(analysis: &Analysis, stream: StreamId) -> String {
    let start = analysis.streams.first_row(stream).source.affine().map(|(start, _)| start);
    let base = start.and_then(|start| analysis.nest.function.evolution().pointer_base(start).value());
    base.map(|base| base.name())
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| format!("array {}", stream.index() + 1))
}

/// As JSON, with offsets measured from the middle of the value's uses.
fn part(analysis: &Analysis, graph: &Graph, channel: &Channel) -> String {
    let (newest, oldest, (low, high)) = (channel.newest().row, channel.slots[0].row, channel.extent());
    let middle = Offset([low + high, newest[1] + oldest[1], newest[2] + oldest[2]].map(|sum| (sum + 1) >> 1));
    let mut uses: Vec<_> = channel.uses.iter().map(|&(_, at)| (at - middle).0).collect();
    uses.dedup();
    let mut reads = OrderedMap::<_, Vec<_>>::default();
    for leaf in graph.closure([Ref { at: Offset::ZERO, ..channel.lead }]) {
        if let Op::Element { stream, .. } = graph.op(leaf) {
            reads.entry(stream).or_default().push(leaf.at.0);
        }
    }
    let read = |(&stream, at): (&StreamId, &Vec<_>)| {
        format!(r#"{{"array":{},"at":{at:?}}}"#, quoted(&array_name(analysis, stream)))
    };
    let reads: Vec<_> =
        reads.iter().filter(|&(&stream, _)| analysis.streams.first_row(stream).is_memory()).map(read).collect();
    format!(
        r#"{{"what":{},"line":{},"supply":"{}","uses":{uses:?},"computed":{:?},"reads":[{}]}}"#,
        quoted(&describe(analysis, graph, channel.lead, NAMED_DEPTH + 1)),
        graph.nodes[channel.lead.node].origin.map_or(0, |origin| origin.line()),
        supply(channel),
        (channel.lead.at - middle).0,
        reads.join(","),
    )
}

pub fn reused(analysis: &Analysis, plan: &Plan, is_fallback: bool) -> Remark {
    let (written, graph, channels) = (&analysis.body.expressions, &plan.expressions.graph, &plan.schedule.channels);
    let (before, after) =
        (counts(analysis, &written.graph, &as_written(written)), counts(analysis, graph, &plan.schedule));
    let mut kept = OrderedMap::<_, usize>::default();
    channels.iter().for_each(|each| {
        *kept.entry((describe(analysis, graph, each.lead, NAMED_DEPTH), supply(each))).or_default() += 1
    });
    let phrase = |((what, supply), &count): (&(String, &str), &usize)| {
        format!("{}{what} from {supply}", if count > 1 { format!("{count} x ") } else { String::new() })
    };
    let mut phrases: Vec<_> = kept.iter().take(NAMED_VALUES).map(phrase).collect();
    phrases.extend((kept.len() > NAMED_VALUES).then(|| "more".to_owned()));

    let mut message = String::from(if is_fallback { "for rows too large for the buffers, " } else { "" });
    message += &if channels.is_empty() && plan.after.assumes_contiguous {
        "tested that the arrays are contiguous, so that the loop vectorises".into()
    } else if channels.is_empty() {
        "set errno after the loop, so that it vectorises".into()
    } else {
        format!("reused {}", phrases.join(", "))
    };
    let mut names: Vec<_> =
        before.keys().chain(after.keys()).filter(|&name| before.get(name) != after.get(name)).collect();
    names.sort();
    names.dedup();
    for (index, name) in names.into_iter().enumerate() {
        let [from, to] = [&before, &after].map(|counts| counts.get(name).copied().unwrap_or(0));
        _ = write!(message, "{} {name} {from} -> {to}", if index == 0 { "; each iteration:" } else { "," });
    }
    let list =
        |counts: &Counts| counts.iter().map(|(name, count)| format!("{name}={count}")).collect::<Vec<_>>().join(" ");
    let parts: Vec<_> = channels.iter().map(|channel| part(analysis, graph, channel)).collect();
    let remark = Remark::passed("Reused", analysis.nest.inner().header.terminator(), message).about_loop();
    let remark = remark
        .with("Before", list(&before))
        .with("After", list(&after))
        .with("Parts", format!("[{}]", parts.join(",")));
    remark
        .with("EstimatedGain", format!("{:.2}", plan.before.total / plan.after.total))
        .with("MinTrips", plan.min_trips)
}
