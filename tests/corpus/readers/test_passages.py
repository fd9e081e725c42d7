import random
import textwrap
import unicodedata

from spacy_supertag.corpus.readers.located import Located
from spacy_supertag.corpus.readers.passages import blocks, passages, split_lines


def test_a_long_paragraph_is_cut_between_sentences_however_it_is_wrapped():
    text = " ".join(f"Mr. Lee counted {n} geese today." for n in range(2000))
    parts = list(passages([text]))
    assert len(parts) > 3
    assert " ".join(parts) == text
    assert all(part.startswith("Mr. Lee") for part in parts)
    assert list(passages(f"{line}\n" for line in textwrap.wrap(text, 50))) == parts
    assert max(map(len, passages(["word " * 50_000]))) <= 100_000
    assert "".join(passages(["x" * 250_000])) == "x" * 250_000


def test_blocks_know_their_places():
    text = "\r\n One\r\ntwo\r\n \r\n\r\nThree"
    found = [
        (b.line, b.text.starts[0], b.opens_paragraph) for b in blocks(split_lines(text), "lines")
    ]
    assert found == [(2, 2, True), (3, 8, False), (6, 18, True)]
    found = [(b.line, b.text.starts[0]) for b in blocks(split_lines(text), "paragraphs")]
    assert found == [(2, 2), (6, 18)]


def test_normalising_keeps_each_character_at_its_source():
    rng = random.Random(0)
    pieces = [
        "a",
        "e",
        " ",
        "\u0301",
        "\u0323",
        "\r\n",
        "\r",
        "\n",
        "\u1112",
        "\u1161",
        "\u212b",
        "😀",
    ]
    for _ in range(500):
        source = "".join(rng.choices(pieces, k=8))
        found = Located.at(source).normalised()
        expected = unicodedata.normalize("NFC", source.replace("\r\n", "\n").replace("\r", "\n"))
        assert found.text == expected
        for letter, start, end in zip(found.text, found.starts, found.ends, strict=True):
            assert letter not in "ae 😀" or source[start:end].startswith(letter)
        assert found.in_source(0, len(found)) == (0, len(source))
