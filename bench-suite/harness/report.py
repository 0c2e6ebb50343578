"""The results as a Markdown table, which also reads well in a terminal."""

import statistics
from collections.abc import Iterable

from .trials import VARIANTS, Result, SpeedUp

SLOWER = 0.95
NEAR_TUNED = 0.9


def by_group(results: list[Result]) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.group, []).append(result)
    return groups


def timed_variants(results: list[Result]) -> list[str]:
    return [variant for variant in VARIANTS if any(variant in result.speed_up for result in results)]


def geometric_means(results: list[Result]) -> dict[str, float]:
    """Over the kernels that have something to gain; for each variant, over those that have it."""
    gains = [result for result in results if result.expect == "gain"]
    return {
        variant: statistics.geometric_mean(each.speed_up[variant].median for each in gains if variant in each.speed_up)
        for variant in timed_variants(gains)
    }


def figure(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"


def with_spread(speed_up: SpeedUp | None) -> str:
    return f"{speed_up.median:.2f} ±{(speed_up.high - speed_up.low) / 2:.2f}" if speed_up else ""


def aligned(header: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    padded = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in [header, rule, *rows])
    return "\n".join(f"| {' | '.join(row)} |" for row in padded)


def table(group: str, results: list[Result]) -> str:
    variants = timed_variants(results)
    rows = []
    for result in results:
        name = result.kernel + (" (level)" if result.expect == "level" else "") + (" (failed)" if result.fault else "")
        speed_ups = (with_spread(result.speed_up.get(each)) for each in variants)
        rows.append([name, *speed_ups, figure(result.share_of_tuned)])
    gains = [result for result in results if result.expect == "gain" and result.speed_up]
    if len(gains) > 1:
        means, shares = geometric_means(gains), [result.share_of_tuned for result in gains if result.share_of_tuned]
        share = statistics.geometric_mean(shares) if shares else None
        rows.append(["geometric mean", *(figure(means.get(each)) for each in variants), figure(share)])
    header = [group, *(VARIANTS[variant] for variant in variants), "Semel / by hand"]
    columns = len(header) if any(row[-1] for row in rows) else -1
    return aligned(header[:columns], [row[:columns] for row in rows])


def shortfall(title: str, values: Iterable[tuple[str, float | None]], least: float) -> list[str]:
    known = [(name, value) for name, value in values if value is not None]
    below = ", ".join(f"{name} {value:.2f}" for name, value in known if value < least)
    return [f"{title}: {below or 'none'}."] if known else []


def markdown(caption: str, results: list[Result]) -> str:
    semel = ((each.kernel, each.speed_up["semel"].median) for each in results if "semel" in each.speed_up)
    shares = ((each.kernel, each.share_of_tuned) for each in results)
    paragraphs = [
        f"{caption}.\nEach figure is the median of the rounds, with half the distance between their quartiles.\n"
        "A level kernel has nothing to gain, and is left out of the means.",
        *(table(group, members) for group, members in by_group(results).items()),
        *shortfall(f"Below {SLOWER} with Semel", semel, SLOWER),
        *shortfall(f"Below {NEAR_TUNED} of the form tuned by hand", shares, NEAR_TUNED),
    ]
    return "\n\n".join(paragraphs) + "\n"
