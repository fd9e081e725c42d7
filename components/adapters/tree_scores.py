"""The trees of examples, scored under the names that `spacy train` shows."""

from collections.abc import Iterable
from typing import Any

from spacy.training import Example

from spacy_supertag.doc.records import trees_of
from spacy_supertag.evaluation.summary import summarise
from spacy_supertag.evaluation.trees import compare


def bracket_scores(examples: Iterable[Example]) -> dict[str, Any]:
    pairs = ((trees_of(eg.predicted), trees_of(eg.reference)) for eg in examples)
    scores = summarise([compare(ours, gold) for ours, gold in pairs if gold])
    return {f"bracket_{measure}": scores["brackets"][measure] for measure in "prf"} | {
        "function_tag_f": scores["function_tags"]["grammatical"]["f"],
        "empty_category_f": scores["empty_categories"]["with_antecedents"]["f"],
    }
