"""A profile as plain data, which is also its JSON, and as text."""

from collections.abc import Iterator, Mapping
from typing import Any

from fxjit.core.source import Place
from fxjit.tools.profiler.attribution import Flame, Spot, Summary, spot_of

Report = dict[str, Any]
MOST_ROWS = 12
LEAST_SHARE = 0.005
FEW_SAMPLES = 50


def report(name: str, summary: Summary) -> Report:
    recording, places = summary.recording, {name: each.place for name, each in summary.functions.items()}
    guards = sorted(
        {*summary.generic, *summary.failures}, key=lambda key: (-summary.generic[key], -summary.failures[key])
    )
    return {
        "file": name,
        "exit_code": recording.exit_code,
        "cpu_seconds": recording.cpu_seconds,
        "wall_seconds": recording.wall_seconds,
        "threads": recording.threads,
        "samples": recording.ticks,
        "functions": [
            {"name": function, **_where(spot_of(places.get(function)))}
            | {"seconds": summary.own_time[function], "total_seconds": total}
            for function, total in sorted(
                summary.total_time.items(), key=lambda row: (-summary.own_time[row[0]], -row[1])
            )
        ],
        "lines": [
            {"file": source.name, "line": line, "seconds": seconds, "text": _text((source, line, 1))}
            for (source, line), seconds in _largest_first(summary.lines)
        ],
        "generic": [
            {**_where(spot), "reason": reason, "seconds": summary.generic[spot, reason]}
            | {"failures": summary.failures[spot, reason]}
            for spot, reason in guards
        ],
        "copies": [{**_where(spot), "bytes": size} for spot, size in _largest_first(summary.copied)],
        "allocations": [{**_where(spot), "count": count} for spot, count in _largest_first(summary.allocated)],
        "stacks": _tree("all", summary.flame),
    }


def _largest_first(amounts: Mapping[Any, float]) -> list[tuple[Any, float]]:
    return sorted(amounts.items(), key=lambda row: -row[1])


def _where(spot: Spot | None) -> dict[str, object]:
    name, line, column = (spot[0].name, *spot[1:]) if spot else (None, None, None)
    return {"file": name, "line": line, "column": column, "text": spot and _text(spot)}


def _text(spot: Spot) -> str:
    source, line, column = spot
    return Place(source, source.line_starts[line - 1] + max(column, 1) - 1).near


def _tree(name: str, flame: Flame) -> dict[str, object]:
    return {"name": name, "seconds": flame.seconds, "callees": [_tree(*each) for each in sorted(flame.callees.items())]}


def as_text(data: Report) -> str:
    cpu, threads = data["cpu_seconds"], data["threads"]
    lines = [
        f"profile of {data['file']}: {cpu:.2f} s of CPU time in {data['wall_seconds']:.2f} s, "
        f"{data['samples']:,} samples on {threads} thread{'s' * (threads > 1)}"
    ]
    if data["samples"] < FEW_SAMPLES:
        lines.append("The run was too short for its times to say much. Give it more to do.")
    for title, rows in _sections(data, cpu or 1):
        if rows:
            more = [f"  ... and {len(rows) - MOST_ROWS} more"] * (len(rows) > MOST_ROWS)
            lines += ["", title, *_aligned(rows[:MOST_ROWS]), *more]
    return "\n".join(lines) + "\n"


def _sections(data: Report, cpu: float) -> Iterator[tuple[str, list[list[str]]]]:
    def share(seconds: float) -> str:
        return f"{100 * seconds / cpu:.1f}%"

    def telling(rows: list[Report], key: str, total: float | None = None) -> list[Report]:
        least = LEAST_SHARE * (total or sum(row[key] for row in rows))
        return [row for row in rows if row[key] and row[key] >= least]

    functions = telling(data["functions"], "total_seconds", cpu)
    yield (
        "time by function: its own, and with what it calls",
        [[share(row["seconds"]), share(row["total_seconds"]), row["name"], _place(row, False)] for row in functions],
    )
    yield (
        "time by line",
        [[share(row["seconds"]), _place(row, False), row["text"]] for row in telling(data["lines"], "seconds", cpu)],
    )
    yield (
        f"time in generic code, {share(sum(row['seconds'] for row in data['generic']))} in all, by what led there",
        [
            [
                share(row["seconds"]),
                _place(row),
                row["reason"] + f" ({row['failures']:,} times)" * (row["failures"] > 1),
            ]
            for row in data["generic"]
            if row["seconds"] >= LEAST_SHARE * cpu or row["failures"] >= 1000
        ],
    )
    yield (
        f"copied by updates, {_size(sum(row['bytes'] for row in data['copies']))} in all",
        [[_size(row["bytes"]), _place(row), row["text"] or ""] for row in telling(data["copies"], "bytes")],
    )
    yield (
        f"allocations, {sum(row['count'] for row in data['allocations']):,} in all",
        [[f"{row['count']:,}", _place(row), row["text"] or ""] for row in telling(data["allocations"], "count")],
    )


def _place(row: Report, with_column: bool = True) -> str:
    return (
        f"{row['file']}:{row['line']}" + (f":{row['column']}" if with_column and row["column"] else "")
        if row["file"]
        else "-"
    )


def _size(count: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if count < 1000:
            return f"{count:.{1 if unit != 'B' and count < 100 else 0}f} {unit}"
        count /= 1000
    return f"{count:.1f} TB"


def _aligned(rows: list[list[str]]) -> list[str]:
    """Figures, which come first, are set right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    figures = 2 if rows[0][1].endswith("%") else 1
    return [
        "  " + "  ".join((cell.rjust if i < figures else cell.ljust)(widths[i]) for i, cell in enumerate(row)).rstrip()
        for row in rows
    ]
