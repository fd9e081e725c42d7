"""Feed changed files to every reader. Each must read them or raise `InputError`.

It needs atheris, and takes libFuzzer's options, such as -max_total_time=600.
"""

import gzip
import lzma
import sys
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import atheris

from spacy_supertag import InputError, Tree
from spacy_supertag.clusters.paths import read_clusters
from spacy_supertag.corpus.readers.located import Located
from spacy_supertag.corpus.readers.passages import passages
from spacy_supertag.corpus.readers.texts import INPUT_FORMATS, Corpus
from spacy_supertag.corpus.treebanks import read_treebank
from spacy_supertag.files.reading import read_raw_lines
from spacy_supertag.ltag.derivations import compose, extract
from spacy_supertag.training.em.settings import read_settings
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.dependencies import dependencies_of

ROOT = Path(__file__).parent.parent


def as_text(path: Path) -> None:
    expected = "".join(Located.at("".join(read_raw_lines(path))).normalised().text.split())
    assert "".join("".join(passages(read_raw_lines(path))).split()) == expected
    for kind in INPUT_FORMATS:
        corpus = Corpus([str(path)], input_format=kind, on_error=lambda error: None)
        assert all(len(one.text) == len(one.text.starts) > 0 for one in corpus.passages())


def as_treebank(path: Path) -> None:
    """What is read must also be fit to train on."""
    for one in read_treebank([path], on_error=lambda error: None):
        if isinstance(one, Tree):
            assert Tree.from_string(str(one)) == one
            annotate(one)
            assert len(dependencies_of(one)) == len(one.words())
            assert compose(extract(one), one.words()).words() == one.words()
            one.to_svg()


READERS: list[Callable[[Path], object]] = [
    as_text,
    as_treebank,
    read_clusters,
    lambda path: read_settings(str(path)),
]


def samples() -> list[bytes]:
    trees = (ROOT / "tests" / "fixtures.mrg").read_bytes().splitlines(keepends=True)
    sentences = (ROOT / "tests" / "fixtures.conllu").read_bytes().split(b"\n\n")
    text = "Café “au lait”.\r\nIt works.\n\nYes"
    return [
        *trees,
        *sentences,
        *(text.encode(encoding) for encoding in ("utf-8", "utf-16", "cp1252")),
        gzip.compress(trees[-1]),
        lzma.compress(text.encode()),
        b'id;text\n1;"A ""b""\nc."\n',
        b'{"id": 1, "text": "A."}\n',
        b"# A\n\n- *b* [c](d) <i>e</i>\n\n| f |\n|---|\n",
        b"1 ate pizza with fork V\n2 ate pizza with olives N\n",
        b"00\tthe\t9\n01\ta\t7\n",
        b'[em]\nestimator = "interpolated"\nlambdas = [0.5, 0.1]\nlambda_bounds = [5]\n',
    ]


def main() -> None:
    warnings.simplefilter("ignore")
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("spacy_supertag.") else ():
            if type(value) is type(main) and value.__module__ == name:
                atheris.instrument_func(value)
    with tempfile.TemporaryDirectory() as folder:
        path, corpus = Path(folder, "input"), Path(folder, "corpus")
        corpus.mkdir()
        for number, sample in enumerate(samples()):
            (corpus / str(number)).write_bytes(sample)

        def attempt(data: bytes) -> None:
            path.write_bytes(data)
            for read in READERS:
                with suppress(InputError):
                    read(path)

        atheris.Setup([*sys.argv, "-timeout=20", str(corpus)], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
