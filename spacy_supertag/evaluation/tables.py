"""Markdown tables for the experiments."""

from collections.abc import Iterable, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print(flush=True)


def percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.2f}"
