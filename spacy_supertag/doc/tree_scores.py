"""The trees of examples, scored under the names that `spacy train` shows."""

from collections.abc import Iterable
from typing import Any

from spacy.training import Example

from ..scoring.summary import summarise
from ..scoring.trees import compare
from .records import trees_of


def bracket_scores(examples: Iterable[Example]) -> dict[str, Any]:
    pairs = ((trees_of(eg.predicted), trees_of(eg.reference)) for eg in examples)
    scores = summarise([compare(ours, gold) for ours, gold in pairs if gold])
    return {f"bracket_{measure}": scores["brackets"][measure] for measure in "prf"} | {
        "function_tag_f": scores["function_tags"]["grammatical"]["f"],
        "empty_category_f": scores["empty_categories"]["with_antecedents"]["f"],
    }
