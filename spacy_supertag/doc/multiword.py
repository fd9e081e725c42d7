"""Multiword tokens on a Doc: a span for each, with a `Token` for each word, whose `norm_` it is."""

from collections.abc import Sequence

from spacy.tokens import Doc, Token

from ..treebank.conllu import Sentence

MULTIWORD_TOKENS = "multiword_tokens"  # the key in `Doc.spans`


def forms_in(doc: Doc) -> dict[int, str]:
    """The words of the multiword tokens, by `Token.i`."""
    return {word.i: word.norm_ for span in doc.spans.get(MULTIWORD_TOKENS, ()) for word in span}


def as_written(
    tokens: Sequence[Token], sentence: Sentence
) -> tuple[Sentence, list[tuple[str, int]] | None]:
    """A sentence with its words in full, and `conllu_sentence`'s `tokens` if the Doc marks them."""
    doc = tokens[0].doc
    if MULTIWORD_TOKENS not in doc.spans:
        return sentence, None
    ends = {span.start: span.end for span in doc.spans[MULTIWORD_TOKENS]}
    words, written = list(sentence), list[tuple[str, int]]()
    place = 0
    while place < len(tokens):
        first = tokens[place].i
        past = min(place + ends.get(first, first + 1) - first, len(tokens))
        written.append(("".join(word.text for word in sentence[place:past]), past - place))
        if past - place > 1:
            words[place:past] = [
                words[i]._replace(text=tokens[i].norm_) for i in range(place, past)
            ]
        place = past
    return words, written
