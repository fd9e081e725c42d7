"""Counting the frames of a corpus's verbs, and writing them as a table."""

import warnings
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ...pictures.canvas import visible
from ...query.valency import Example, Lexicon, log_likelihood, verbs_of
from ...semantics.predicates import roles_of
from ...treebank.labels import is_verb
from ...treebank.tree import Tree
from ..analyses import Analysis, map_analyses
from ..parallel import Workers
from ..readers.texts import Corpus
from .rows import table_row


class _Form(NamedTuple):
    """A verb whose lemma is still to be found, since a treebank has none."""

    word: str
    tag: str


def count_frames(corpus: Corpus, model: str | None, workers: Workers) -> Lexicon[str]:
    found = Lexicon[str | _Form]()
    for batch in map_analyses(_count_batch, corpus, model, workers):
        for entry in batch:
            found.add(*entry)
    lemmas = _lemmas([verb for verb in found.totals() if isinstance(verb, _Form)], model)
    lexicon = Lexicon[str]()
    for verb, *rest in found.entries():
        lexicon.add(lemmas[verb] if isinstance(verb, _Form) else verb, *rest)  # type: ignore[arg-type]
    return lexicon


def _count_batch(batch: list[Analysis]) -> list[tuple[str | _Form, str, Example, int]]:
    lexicon = Lexicon[str | _Form]()
    for analysis in batch:
        words = analysis.tree.words()
        lemmas = analysis.lemmas if len(analysis.lemmas or ()) == len(words) else None
        example = Example(len(words), analysis.text, str(analysis.place))
        for number, tag, frame in verbs_of(analysis.tree):
            word = words[number].lower().replace("’", "'")
            if word == "'s":
                word = "has" if frame == "aux" and _is_perfect(analysis.tree, number) else "is"
            lemma = lemmas[number].lower() if lemmas and lemmas[number] != "_" else ""
            lexicon.add(lemma or _Form(word, tag), frame, example)
    return list(lexicon.entries())


def _is_perfect(tree: Tree, auxiliary: int) -> bool:
    """Whether the next verb is a past participle that is not passive."""
    leaves = tree.leaves()
    verb = next((i for i in range(auxiliary + 1, len(leaves)) if is_verb(leaves[i].label)), None)
    passives = (roles.verb for roles in roles_of(tree) if roles.voice == "passive")
    return verb is not None and leaves[verb].category == "VBN" and verb not in passives


def _lemmas(forms: Sequence[_Form], model: str | None) -> dict[_Form, str]:
    """The pipeline lemmatises each form once, under its tag."""
    if not forms:
        return {}
    from spacy.tokens import Doc

    from ...loading import load

    nlp = load(model, exclude=["pcfg_parser", "cluster_parser", "pp_resolver"])
    docs = nlp.pipe(Doc(nlp.vocab, [word], tags=[tag], sent_starts=[True]) for word, tag in forms)
    lemmas = [doc[0].lemma_.lower() for doc in docs]
    if not any(lemmas):
        warnings.warn("The pipeline has no lemmatizer, so forms are counted apart.", stacklevel=1)
    return {form: lemma or form.word for form, lemma in zip(forms, lemmas, strict=True)}


def valency_rows(
    lexicon: Lexicon[str], other: Lexicon[str] | None, lemmas: Collection[str], least: int
) -> Iterator[str]:
    """The commonest lemmas come first, and the commonest frames of each."""
    sides = [lexicon] if other is None else [lexicon, other]
    totals = [side.totals() for side in sides]
    counts = sum((side.counts for side in sides[1:]), lexicon.counts)
    keys = [key for key in counts if counts[key] >= least and (not lemmas or key[0] in lemmas)]
    keys.sort(key=lambda key: (-sum(one[key[0]] for one in totals), key[0], -counts[key], key[1]))
    if other is None:
        yield table_row(["lemma", "frame", "count", "share", "example", "place"])
    else:
        numbers = ["count", "other_count", "share", "other_share", "log_likelihood"]
        examples = ["example", "place", "other_example", "other_place"]
        yield table_row(["lemma", "frame", *numbers, *examples])
    for key in keys:
        pairs = [(side.counts[key], own[key[0]]) for side, own in zip(sides, totals, strict=True)]
        cells: list[object] = [visible(key[0]), key[1], *(count for count, _ in pairs)]
        cells += (f"{count / total:.3f}" if total else None for count, total in pairs)
        if other is not None:
            cells.append(f"{round(log_likelihood(*pairs[0], *pairs[1]), 1) + 0.0:.1f}")
        for side in sides:
            example = side.examples.get(key)
            cells += (visible(example.text), example.place) if example else (None, None)
        yield table_row(cells)
