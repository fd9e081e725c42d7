"""Plot accuracy against speed, and by domain, from the tables of docs/results.md."""

import argparse
from itertools import dropwhile, takewhile
from pathlib import Path
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

SPEED = "Times spaCy's"
MEASURES = {
    "F1, MASC": "Trees: bracket F1 on MASC test",
    "LAS, EWT": "Dependencies: LAS on EWT test",
}
PEERS, UNSCORED = ("spaCy", "benepar"), "not scored"


def read_table(page: Path, column: str) -> list[dict[str, str]]:
    lines = dropwhile(
        lambda line: f"| {column} |" not in line, page.read_text("utf-8").splitlines()
    )
    header, _, *rows = (
        [cell.strip().replace("`", "") for cell in line.split("|")[1:-1]]
        for line in takewhile(str.strip, lines)
    )
    return [dict(zip(header, row, strict=True)) for row in rows]


def plot_domains(axes: Axes, rows: list[dict[str, str]]) -> None:
    domains = [name for name in rows[0] if name]
    for row, marker in zip(rows, "osx", strict=True):
        axes.plot([float(row[name]) for name in domains], domains, marker, label=row[""])
    axes.set(title="Other domains: bracket F1 on MCTB dev")
    axes.invert_yaxis()
    axes.legend(loc="lower right")
    axes.grid(alpha=0.3)


def plot(rows: list[dict[str, str]], by_domain: list[dict[str, str]]) -> Figure:
    figure = Figure(figsize=(14, 4), layout="constrained")
    *panels, last = figure.subplots(1, 3)
    panels[1].sharex(panels[0])
    plot_domains(last, by_domain)
    for axes, (measure, title) in zip(panels, MEASURES.items(), strict=True):
        scored = [row for row in rows if row[measure] not in ("", UNSCORED)]
        for number, row in enumerate(sorted(scored, key=lambda row: float(row[SPEED]))):
            point = float(row[SPEED]), float(row[measure])
            axes.plot(*point, "o", color="C1" if row[""].startswith(PEERS) else "C0")
            offset = 0, -14 if number % 2 else 7
            axes.annotate(row[""], point, offset, textcoords="offset points", ha="center", size=8)
        for row in (row for row in rows if row[measure] == UNSCORED):
            axes.axvline(float(row[SPEED]), color="C1", linestyle="--")
            place, across = (float(row[SPEED]) * 1.1, 0.97), axes.get_xaxis_transform()
            axes.text(
                *place, fill(f"{row['']}, {UNSCORED}", 16), transform=across, size=8, va="top"
            )
        axes.set(
            title=title, xscale="log", xlabel="Speed, as a multiple of spaCy's tagger and parser"
        )
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.margins(0.2)
        axes.grid(alpha=0.3)
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a picture")
    options = parser.parse_args()
    plot(*(read_table(options.page, column) for column in (SPEED, "Forum"))).savefig(
        options.output, dpi=90
    )
