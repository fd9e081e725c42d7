from pathlib import Path

import pytest

import spacy_supertag

ROOT = Path(__file__).parent.parent
FIXTURES = Path(__file__).parent / "fixtures.mrg"
CORPORA = ROOT.parent / "shared" / "data"


@pytest.fixture(scope="session")
def nlp():
    return spacy_supertag.load()


@pytest.fixture
def trees():
    return list(spacy_supertag.read_trees(FIXTURES))


@pytest.fixture(scope="session")
def corpora():
    if not (CORPORA / "masc").is_dir():
        pytest.skip("needs the MASC and CRAFT treebanks in ../shared/data")
    return CORPORA
