"""Model files whose checksum is right, but whose contents would crash or hang the parsers."""

import pytest
import spacy
from conftest import ROOT

from spacy_supertag import ModelError
from spacy_supertag.files import model_files

SAMPLE = ROOT / "tests" / "saved" / f"format-{model_files.FORMAT_VERSION}" / "pipeline"


def circular_chain(state):
    chains = state["grammar"]["chains"] = state["grammar"]["chains"].copy()
    chains[1, -1] = chains.shape[1] - 1


def template_without_atoms(state):
    templates = state["parser"]["models"]["parts"]["templates"]
    templates[next(iter(templates))][0] = ""


def weight_that_is_no_number(state):
    state["weights"][0] = float("nan")


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("pcfg_parser", circular_chain, "has no end"),
        ("cluster_parser", template_without_atoms, "no atoms"),
        ("ltag_supertagger", weight_that_is_no_number, "between 0 and 1"),
    ],
)
def test_they_are_refused(name, change, cause):
    state = model_files.read(SAMPLE / name / "model")
    change(state)
    with pytest.raises(ModelError, match=cause):
        spacy.load(SAMPLE).get_pipe(name).from_bytes(model_files.pack(state))
