"""Comparing the PP attachments of Docs with the gold ones."""

from collections.abc import Iterable

from spacy.training import Example

from spacy_supertag.attachment.readings import NO_WORD
from spacy_supertag.doc.attachments import pp_attachments
from spacy_supertag.evaluation.attachments import Outcome, gold_phrases, is_right

from .gold import Aligned
from .parses import read_parses


def attachment_outcomes(examples: Iterable[Example]) -> list[Outcome | None]:
    """One for each gold PP."""
    aligned = Aligned(examples)
    gold, places = read_parses(aligned.reference, {}), aligned.predicted.places
    gold_words = {
        (id(places[match][0]), places[match][1]): word
        for word, match in enumerate(aligned.matches.tolist())
        if match >= 0
    }
    found = {
        gold_words.get((id(doc), one.preposition.i)): (
            gold_words.get((id(doc), one.head.i), NO_WORD),
            one.probability,
        )
        for doc in aligned.predicted.docs
        for one in pp_attachments(doc)
    }
    return [
        Outcome(is_right(gold, phrase, found[word][0]), found[word][1]) if word in found else None
        for word, phrase in gold_phrases(gold).items()
    ]
