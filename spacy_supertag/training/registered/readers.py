"""Corpus readers for training configs."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path

from spacy.language import Language
from spacy.training import Corpus, Example
from spacy.training.corpus import walk_corpus
from spacy.util import registry

from ...util.collector import collector_paused


@registry.readers("spacy_supertag.RepeatingCorpus.v1")
def make_repeating_corpus(
    path: Path | None, repeats: dict[str, int]
) -> Callable[[Language], Iterator[Example]]:
    """`repeats` says how often an epoch has each file, by its name without `.spacy`."""
    if path is None:
        raise ValueError("The corpus has no path. Give one with --paths.train.")

    @lru_cache(maxsize=1)  # `spacy train` asks once for each component, and once more to train
    def read(nlp: Language) -> list[Example]:
        with collector_paused():
            return [
                example
                for file in walk_corpus(path, ".spacy")
                for example in list(Corpus(file)(nlp)) * repeats.get(file.stem, 1)
            ]

    return lambda nlp: iter(read(nlp))
