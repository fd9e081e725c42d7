"""Corpus readers for training configs."""

from collections.abc import Callable, Iterator
from pathlib import Path

from spacy.language import Language
from spacy.training import Corpus, Example
from spacy.training.corpus import walk_corpus
from spacy.util import registry


@registry.readers("spacy_supertag.RepeatingCorpus.v1")
def make_repeating_corpus(
    path: Path | None, repeats: dict[str, int]
) -> Callable[[Language], Iterator[Example]]:
    """`repeats` says how often an epoch has each file, by its name without `.spacy`."""
    if path is None:
        raise ValueError("The corpus has no path. Give one with --paths.train.")

    def read(nlp: Language) -> Iterator[Example]:
        for file in walk_corpus(path, ".spacy"):
            for example in Corpus(file)(nlp):
                yield from [example] * repeats.get(file.stem, 1)

    return read
