"""`spacy_supertag.LearnedTokenizer.v1`: words as a treebank cuts them, in any language."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import registry
from spacy.vocab import Vocab

from spacy_supertag.doc.multiword import MULTIWORD_TOKENS
from spacy_supertag.errors import ModelError
from spacy_supertag.files import model_files
from spacy_supertag.treebank.paragraphs import Written
from spacy_supertag.words import multiword
from spacy_supertag.words.boundaries import TOKEN, WORD, Boundaries

_SPACES = re.compile(r"\s+")
_CHUNK = re.compile(r"(\S+)(\s*)")


@registry.tokenizers("spacy_supertag.LearnedTokenizer.v1")
def make_learned_tokenizer() -> Callable[[Language], "LearnedTokenizer"]:
    return lambda nlp: LearnedTokenizer(nlp.vocab)


class LearnedTokenizer:
    """Each word of a multiword token is a `Token`, whose `norm_` is the word in full."""

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab
        self._boundaries: Boundaries | None = None
        self._rules: multiword.Rules = {}

    def learn(self, sentences: Iterable[Written], gap: str = " ") -> None:
        """`gap` stands between two sentences."""
        parts, pieces, starts, size = list[str](), list[str](), dict[int, int](), 0
        expansions = []
        for sentence in sentences:
            text, words, place = " ".join(sentence.text.split()), iter(sentence.words), 0
            letters = [i for i, character in enumerate(text) if character != " "]
            for token, count in sentence.tokens:
                forms = tuple(next(words).text for _ in range(count))
                own = multiword.cut("".join(token.split()), forms) if count > 1 else (token,)
                for i, piece in enumerate(own):
                    starts[size + letters[place]] = WORD if i else TOKEN
                    place += len("".join(piece.split()))
                pieces += own
                expansions += [(own, forms)] * (len(own) > 1)
            parts.append(text + gap)
            size += len(parts[-1])
        labels = np.zeros(size, np.int8)
        labels[list(starts)] = list(starts.values())
        self._boundaries = Boundaries.learn("".join(parts), labels, pieces)
        self._rules = multiword.learn_rules(expansions)

    def __call__(self, text: str) -> Doc:
        if self._boundaries is None:
            raise ModelError("The tokenizer is untrained. A project from `init` trains one.")
        labels = self._boundaries(_SPACES.sub(" ", text))
        words, spaces, tokens = list[str](), list[bool](), list[list[int]]()
        for piece, label, has_space in _pieces(text, labels.tolist()):
            if label == WORD:
                if not tokens or tokens[-1][1] < len(words):
                    tokens.append([len(words) - 1, len(words)])
                tokens[-1][1] += 1
            words.append(piece)
            spaces.append(has_space)
        doc = Doc(self.vocab, words, spaces)
        for start, end in tokens:
            forms = multiword.words_of(words[start:end], self._rules)
            for token, form in zip(doc[start:end], forms, strict=True):
                token.norm_ = form
        doc.spans[MULTIWORD_TOKENS] = [doc[start:end] for start, end in tokens]
        return doc

    def pipe(self, texts: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        return map(self, texts)

    def to_bytes(self, **_: Any) -> bytes:
        state = {
            "boundaries": self._boundaries and self._boundaries.to_state(),
            "rules": self._rules,
        }
        return srsly.msgpack_dumps({"model": model_files.pack(state)})

    def from_bytes(self, data: bytes, **_: Any) -> "LearnedTokenizer":
        state = model_files.unpack(srsly.msgpack_loads(data)["model"], "The tokenizer")
        self._boundaries = state["boundaries"] and Boundaries.from_state(state["boundaries"])
        self._rules = state["rules"]
        return self

    def to_disk(self, path: str | Path, **_: Any) -> None:
        Path(path).write_bytes(self.to_bytes())

    def from_disk(self, path: str | Path, **_: Any) -> "LearnedTokenizer":
        return self.from_bytes(Path(path).read_bytes())


def _pieces(text: str, labels: list[int]) -> list[tuple[str, int, bool]]:
    """Each token's text and label, and if a space follows. In `labels`, spaces are single."""
    margin = text[: len(text) - len(text.lstrip())]
    found, place = [(margin, TOKEN, False)] * bool(margin), int(bool(margin))
    for chunk, gap in _CHUNK.findall(text):
        cuts = [0, *(i for i in range(1, len(chunk)) if labels[place + i]), len(chunk)]
        own = [(chunk[a:b], labels[place + a] if a else TOKEN, False) for a, b in pairwise(cuts)]
        if not labels[place] and found and found[-1][2]:  # a word with a space in it
            before, label, _ = found.pop()
            own[0] = f"{before} {own[0][0]}", label, False
        found += [*own[:-1], (*own[-1][:2], gap.startswith(" "))]
        if rest := gap.removeprefix(" "):
            found.append((rest, TOKEN, False))
        place += len(chunk) + 1
    return found
