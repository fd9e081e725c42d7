import os
from pathlib import Path

import pytest
from spacy.cli.train import train

import spacy_supertag
from spacy_supertag.cli import main
from spacy_supertag.corpus.treebanks import read_dependencies

ROOT = Path(__file__).parent.parent
FIXTURES = Path(__file__).parent / "fixtures.mrg"
CONLLU = Path(__file__).parent / "fixtures.conllu"
CORPORA = ROOT.parent / "shared" / "data"


def pytest_configure():
    """The matrices are small, so the cores do more as test processes than as BLAS threads."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")


@pytest.fixture(scope="session")
def nlp():
    return spacy_supertag.load()


@pytest.fixture
def trees():
    return list(spacy_supertag.read_trees(FIXTURES))


@pytest.fixture
def sentences():
    return list(read_dependencies([CONLLU]))


@pytest.fixture(scope="session")
def corpora():
    if not (CORPORA / "masc").is_dir():
        pytest.skip("needs the MASC and CRAFT treebanks in ../shared/data")
    return CORPORA


@pytest.fixture
def run(capsys):
    """Run a command. Return what it printed, or its `messages` if it should fail."""

    def run(*arguments, status=0):
        assert main([str(argument) for argument in arguments]) == status
        printed = capsys.readouterr()
        run.messages = printed.err
        return printed.err if status else printed.out

    return run


@pytest.fixture(scope="session")
def pure(tmp_path_factory):
    """The folder of a pure PCFG of the fixtures."""
    folder = tmp_path_factory.mktemp("pure")
    data = str(folder / "trees.spacy")
    main(["convert", str(FIXTURES), "-o", data])
    train(ROOT / "configs" / "pure.cfg", folder, overrides={"paths.train": data, "paths.dev": data})
    return folder / "model-last"
