"""The suite as an SVG chart: a row for each program, and a mark for each contestant on a logarithmic scale."""

from math import log2

COLOURS = {"fxjit": "#d1495b", "its first run": "#f0b3bb", "LuaJIT": "#00798c", "Node": "#edae49"}
TICKS = (0.25, 0.5, 1, 2, 4, 8, 16)
LEFT, TOP, ROW, OCTAVE = 140, 56, 22, 95


def _x(ratio: float) -> float:
    return round(LEFT + OCTAVE * log2(min(max(ratio, TICKS[0]), TICKS[-1]) / TICKS[0]), 1)


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>'


def _mark(x: float, y: float, who: str) -> str:
    return f'<circle cx="{x}" cy="{y}" r="{6 if who == "fxjit" else 4}" fill="{COLOURS[who]}"/>'


def draw(ratios: dict[str, dict[str, float]], base: str) -> str:
    bottom, right = TOP + ROW * len(ratios), _x(TICKS[-1])
    parts = [
        '<rect width="100%" height="100%" fill="white"/>',
        _text(LEFT, 22, f"Time ÷ {base}; left is faster", "start"),
    ]
    for index, who in enumerate(COLOURS):
        parts += [_mark(330 + 100 * index, 18, who), _text(341 + 100 * index, 22, who, "start")]
    for tick in TICKS:
        parts.append(f'<path d="M{_x(tick)} {TOP - 14}V{bottom - 6}" stroke="{"#333" if tick == 1 else "#ddd"}"/>')
        parts.append(_text(_x(tick), bottom + 10, f"{tick}×", "middle"))
    for index, (name, times) in enumerate(ratios.items()):
        y = TOP + ROW * index
        parts += [_text(LEFT - 12, y + 4, name, "end"), f'<path d="M{LEFT} {y}H{right}" stroke="#eee"/>']
        parts += [_mark(_x(times[who]), y, who) for who in COLOURS if who in times]
    size = f'width="{right + 30:.0f}" height="{bottom + 24}" font-family="sans-serif" font-size="13"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>\n' + "\n".join(parts) + "\n</svg>\n"
