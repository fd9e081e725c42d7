"""Compression and encodings."""

import bz2
import contextlib
import gzip
import lzma

import pytest

from spacy_supertag import InputError, read_trees
from spacy_supertag.corpus.readers.texts import Corpus
from spacy_supertag.files.reading import GivenUp, read_lines

COMPRESSORS = pytest.mark.parametrize("module", [gzip, bz2, lzma], ids=lambda one: one.__name__)


@pytest.fixture
def read(tmp_path):
    def read(content, encoding=None):
        (tmp_path / "f").write_bytes(content)
        return "".join(read_lines(tmp_path / "f", encoding))

    return read


@COMPRESSORS
@pytest.mark.parametrize("padding", [0, 4, 20_000])
def test_every_stream_is_read(read, module, padding):
    parts = ["", "One\n", "", "Two " * 50_000, "Three"]
    content = b"".join(module.compress(part.encode()) + bytes(padding) for part in parts)
    assert read(content) == "".join(parts)


@COMPRESSORS
def test_damage_in_a_later_stream_is_never_silent(read, module):
    whole = module.compress(b"It works.\n")
    for i in range(len(whole)):
        damaged = whole[:i] + bytes([whole[i] ^ 0x55]) + whole[i + 1 :]
        with contextlib.suppress(GivenUp):  # gzip's time stamp has no checksum
            assert read(whole + damaged + whole) == "It works.\n" * 3
        with pytest.raises(GivenUp, match="damaged"):
            read(whole + whole[: i or 1])


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(
    "text",
    ["It works.", "“Hi”\n", "Déjà vu, à côté.", "id,text\n1,£5\n", "Plain.\n" * 20_000 + "—"],
    ids=range(5),
)
def test_encodings(read, text, encoding):
    assert read(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("text", "encoding"), [("Привет, как дела?", "cp1251"), ("これは日本語です。", "shift_jis")]
)
def test_another_encoding_is_named_by_the_user_or_the_page(read, text, encoding):
    with pytest.raises(InputError, match=r"f:1: .*--encoding"):
        read(text.encode(encoding))
    assert read(text.encode(encoding), encoding) == text
    page = f'<html><meta charset="{encoding}">\n<p>{text}'
    assert read(page.encode(encoding)) == page
    assert read(page.encode()) == page  # saved again, under its old declaration


@pytest.mark.parametrize("stray", [b"\x92", b"\0", "é".encode() + b"\x92"])
@pytest.mark.parametrize(
    ("name", "head", "row"),
    [
        ("a.csv", b"id,text\n", b"1,%s\n"),
        ("a.jsonl", b"\n", b'{"text": "%s"}\n'),
        ("a.txt", b"\n", b"%s\n\n"),
        ("a.md", b"\n", b"- %s\n"),
        ("a.html", b"\n", b"<p>%s\n"),
        ("a.mrg", b"\n", b"(NN %s)\n"),
    ],
)
def test_a_stray_byte_loses_one_record(tmp_path, name, head, row, stray):
    words = ["café".encode(), b"it" + stray + b"s", *["naïve".encode()] * 100]
    (tmp_path / name).write_bytes(head + b"".join(row % word for word in words))
    errors = []
    if name == "a.mrg":
        found = [tree.word for tree in read_trees(tmp_path / name, on_error=errors.append)]
    else:
        found = list(Corpus([str(tmp_path / name)], on_error=errors.append).items())
    assert found == ["café", *["naïve"] * 100]
    [error] = errors
    assert not isinstance(error, GivenUp)
    assert error.args[1] == 1 + (head + row).count(b"\n")


def test_a_stray_byte_in_plain_text_loses_one_line(tmp_path):
    (tmp_path / "a.txt").write_bytes("Café.\nOne.\n".encode() + b"It\x92s.\nTwo.\n")
    errors = []
    found = Corpus([str(tmp_path / "a.txt")], on_error=errors.append).passages()
    assert [(one.text.text, one.line, one.text.starts[0]) for one in found] == [
        ("Café.\nOne.", 1, 0),
        ("Two.", 4, 17),
    ]
    assert [error.args[1] for error in errors] == [3]
