"""Making the span scorer's labels fit preset tags, which it cannot see.

Most tags differ from the scorer's own in a way that changes no phrase. But where it took a verb for
a noun, or the reverse, its labels would put the one in a phrase of the other.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from ..neural.span_scorer import SpanScores
from ..pcfg.targets import Targets
from ..treebank.frames import FRAMED_PHRASES
from ..treebank.labels import is_verb
from ..util.arrays import Floats

_MISREAD_BELOW = 0.3  # the scorer's probability for the tag's side of that line
_CLAUSE_VERBS = frozenset({"VB", "VBD", "VBP", "VBZ"})  # a participle may stand in a noun phrase
_CLAUSES = frozenset({"", "S", "SBAR", "SBARQ"})
_UNLIKELY, _RULED_OUT, _FLATTENING = 1e-2, 1e-12, 0.3


class PresetLabels:
    def __init__(self, targets: Targets) -> None:
        lowest = [name.rpartition(" ")[2].lstrip("@") for name in targets.span_labels[0]]
        has_verb, is_clause, is_nominal = (
            np.array([name in names for name in lowest])
            for names in (FRAMED_PHRASES, _CLAUSES, ("NP", "NML"))
        )
        # Factors for the labels of a span that starts or ends at such a word.
        self._from_verb = np.where(has_verb, 1, np.where(is_clause, _UNLIKELY, _RULED_OUT))
        self._to_verb = np.where(is_nominal, _UNLIKELY**2, 1)
        self._from_other = np.where(has_verb, _RULED_OUT, 1)
        self._kinds = list(pairwise(accumulate(targets.sizes, initial=0)))
        self._is_verb = np.array(list(map(is_verb, targets.supertags)))
        self._tags = {name.partition(".")[0] for name in targets.supertags} - {""}

    def apply(self, scores: SpanScores, tags: Sequence[str]) -> None:
        """Change the labels in place. The supertags must still be the scorer's own."""
        as_verb = scores.supertags[:, self._is_verb].sum(axis=1).tolist()
        firsts, lasts = scores.spans.T
        for word, (tag, share) in enumerate(zip(tags, as_verb, strict=True)):
            is_missed = tag in _CLAUSE_VERBS and share < _MISREAD_BELOW
            if tag in self._tags and (
                is_missed or (not is_verb(tag) and 1 - share < _MISREAD_BELOW)
            ):
                near = np.flatnonzero((abs(firsts - word) <= 1) | (abs(lasts - word) <= 1))
                labels: Floats = scores.labels[near] ** np.float32(_FLATTENING)
                categories = labels[:, : len(self._from_verb)]
                categories[firsts[near] == word] *= (
                    self._from_verb if is_missed else self._from_other
                )
                if is_missed:
                    categories[lasts[near] == word] *= self._to_verb
                for start, end in self._kinds:
                    labels[:, start:end] /= labels[:, start:end].sum(axis=1, keepdims=True)
                scores.labels[near] = labels
