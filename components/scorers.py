"""Each component's default `scorer`, under the names that `spacy train` shows."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from spacy.scorer import Scorer
from spacy.training import Example

from spacy_supertag.doc import records, tags
from spacy_supertag.evaluation.attachments import summarise_attachments
from spacy_supertag.ltag.derivations import extract
from spacy_supertag.treebank.frames import split_supertag
from spacy_supertag.treebank.labels import is_verb
from spacy_supertag.treebank.tree import Tree

from .adapters.attachment_scores import attachment_outcomes
from .adapters.gold import UNALIGNED, Aligned
from .adapters.tree_scores import bracket_scores

Scores: TypeAlias = dict[str, Any]


def _share(right: list[bool]) -> float | None:
    return sum(right) / len(right) if right else None


def score_sentences(examples: Iterable[Example], **_: Any) -> Scores:
    scores = Scorer.score_spans(
        examples, "sents", has_annotation=lambda doc: doc.has_annotation("SENT_START")
    )
    return {name: scores[name] for name in ("sents_p", "sents_r", "sents_f")}


def score_supertags(examples: Iterable[Example], **_: Any) -> Scores:
    aligned, pairs = Aligned(examples), []
    for (doc, i), match in zip(aligned.reference.places, aligned.matches, strict=True):
        if gold := tags.supertag(doc[i]):
            our_doc, our_i = aligned.predicted.places[match]
            pairs.append(("" if match == UNALIGNED else tags.supertag(our_doc[our_i]) or "", gold))
    return {
        "supertag_acc": _share([ours == gold for ours, gold in pairs]),
        "verb_supertag_acc": _share([ours == gold for ours, gold in pairs if is_verb(gold)]),
        "tag_acc": _share([split_supertag(a)[0] == split_supertag(b)[0] for a, b in pairs]),
    }


def _morph_key(token: Any, _: str) -> int:
    """Unlike the text, it tells a word without features from one that is not annotated."""
    return int(token.morph.key)


def score_morphology(examples: Iterable[Example], **_: Any) -> Scores:
    examples = list(examples)
    features = Scorer.score_token_attr(examples, "morph", getter=_morph_key)
    return features | Scorer.score_token_attr(examples, "lemma")


def score_trees(examples: Iterable[Example], **_: Any) -> Scores:
    return bracket_scores(examples)


def score_brackets(examples: Iterable[Example], **_: Any) -> Scores:
    scores = bracket_scores(examples)
    return {name: scores[name] for name in ("bracket_p", "bracket_r", "bracket_f")}


def score_dependencies(examples: Iterable[Example], **_: Any) -> Scores:
    scores = Scorer.score_deps(
        # One example without dependencies would make spaCy pass over words of all the others.
        [example for example in examples if example.reference.has_annotation("DEP")],
        "dep",
        getter=lambda token, _: token.dep_.lower().partition(":")[0],
        ignore_labels=["p", "punct"],
    )
    return {name: scores[name] for name in ("dep_uas", "dep_las")}


def score_attachments(examples: Iterable[Example], **_: Any) -> Scores:
    scores = summarise_attachments(attachment_outcomes(examples))
    return {"pp_acc": scores["accuracy"], "pp_calibration_error": scores["calibration_error"]}


def score_elementary_trees(examples: Iterable[Example], **_: Any) -> Scores:
    aligned = Aligned(examples)
    ours = aligned.predicted.stored(records.ELEMENTARY)
    right = [
        ours[word] == step.tree
        for first, _length, text in aligned.trees()
        for word, step in enumerate(extract(Tree.from_string(text)), first)
    ]
    return {"elementary_tree_acc": _share(right)}


SCORERS: dict[str, Callable[..., Scores]] = {
    "sentence_splitter": score_sentences,
    "supertagger": score_supertags,
    "morph_lemmatizer": score_morphology,
    "pcfg_parser": score_trees,
    "cluster_parser": score_dependencies,
    "pp_resolver": score_attachments,
    "ltag_supertagger": score_elementary_trees,
    "ltag_parser": score_brackets,
}
