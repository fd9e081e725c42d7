"""Totals over many comparisons. Every score is a share from 0 to 1, or None without cases."""

from collections.abc import Callable, Sequence
from typing import Any

from ..treebank.frames import split_supertag
from .trees import FUNCTION_GROUPS, Comparison, Verb

_FREQUENCY_BANDS = {"unseen": (0, 0), "1-5": (1, 5), "6-20": (6, 20), "21+": (21, float("inf"))}


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def precision_recall(comparisons: Sequence[Comparison], name: str) -> dict[str, Any]:
    right, predicted, gold = (sum(c.matches[name][i] for c in comparisons) for i in range(3))
    return {
        "p": _share(right, predicted),
        "r": _share(right, gold),
        "f": _share(2 * right, predicted + gold),
        "gold": gold,
    }


def verb_errors(verbs: Sequence[Verb]) -> dict[str, Any]:
    """The papers count a wrong tag as an error too: that is `supertag_error`."""
    wrong_frames = sum(
        split_supertag(verb.predicted or "")[1] != split_supertag(verb.gold)[1] for verb in verbs
    )
    return {
        "supertag_error": _share(sum(verb.predicted != verb.gold for verb in verbs), len(verbs)),
        "frame_error": _share(wrong_frames, len(verbs)),
        "gold": len(verbs),
    }


def summarise(
    comparisons: Sequence[Comparison], times_seen: Callable[[str], int] | None = None
) -> dict[str, Any]:
    verbs = [verb for comparison in comparisons for verb in comparison.verbs]
    by_frequency = {"all": verb_errors(verbs)}
    if times_seen is not None:
        for band, (least, most) in _FREQUENCY_BANDS.items():
            in_band = [verb for verb in verbs if least <= times_seen(verb.word) <= most]
            by_frequency[band] = verb_errors(in_band)
    exact = sum(len(set(comparison.matches["brackets"])) == 1 for comparison in comparisons)
    return {
        "sentences": len(comparisons),
        "brackets": precision_recall(comparisons, "brackets"),
        "exact_match": _share(exact, len(comparisons)),
        "tag_accuracy": precision_recall(comparisons, "tags")["r"],
        "function_tags": {name: precision_recall(comparisons, name) for name in FUNCTION_GROUPS},
        "empty_categories": {
            "alone": precision_recall(comparisons, "empty"),
            "with_antecedents": precision_recall(comparisons, "empty_with_antecedents"),
        },
        "verbs": by_frequency,
    }
