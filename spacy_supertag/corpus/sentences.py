"""Raw text as the words of its sentences."""

from collections.abc import Iterable, Iterator

from spacy.language import Language
from spacy.tokens import Doc

from ..components.sentence_splitter import split_into_sentences
from ..loading import pipes_of
from .stream import Item


def short_sentences(
    nlp: Language, batch: list[Item], longest: int, one_sentence_each: bool
) -> list[list[str]]:
    """Those of up to `longest` words, as the pipeline's parser would find them."""
    found = _sentences(nlp, batch, longest, one_sentence_each)
    return [words for words in found if 0 < len(words) <= longest]


def _sentences(
    nlp: Language, batch: list[Item], longest: int, one_sentence_each: bool
) -> Iterator[list[str]]:
    yield from (item for item in batch if not isinstance(item, str))
    texts = [item for item in batch if isinstance(item, str)]
    if one_sentence_each:
        for text in texts:
            if text.count(" ") < longest and len(text) <= nlp.max_length:
                yield [token.text for token in nlp.make_doc(text) if not token.is_space]
        return
    docs: Iterable[Doc] = map(nlp.make_doc, texts)
    for splitter in pipes_of(nlp, "sentence_splitter", "senter", "sentencizer"):
        docs = splitter.pipe(docs)
    yield from split_into_sentences(docs).sentences
