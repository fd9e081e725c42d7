"""Every name, argument, setting and flag of the first release is still there."""

import json
import runpy

import pytest
import spacy
from conftest import ROOT

RELEASED = json.loads((ROOT / "tests" / "saved" / "format-1" / "surface.json").read_bytes())


@pytest.fixture(scope="module")
def present():
    return runpy.run_path(str(ROOT / "scripts" / "list_surface.py"))["surface"]()


def test_no_name_has_gone(present):
    assert [name for name in RELEASED["names"] if name not in present["names"]] == []


def takes_the_same_calls(old, new):
    positional = [one for one in old if one[1] != "KEYWORD_ONLY"]
    by_name = {one[0]: one for one in new}
    return (
        [one[:2] for one in new[: len(positional)]] == [one[:2] for one in positional]
        and all(name in by_name and default in (None, by_name[name][2]) for name, _, default in old)
        and all(
            default is not None or kind.startswith("VAR_") or name in [one[0] for one in old]
            for name, kind, default in new
        )
    )


def test_every_call_means_what_it_meant(present):
    assert not takes_the_same_calls([["a", "KEYWORD_ONLY", "1"]], [["a", "KEYWORD_ONLY", "2"]])
    names = RELEASED["names"].items()
    assert [
        name for name, old in names if not takes_the_same_calls(old, present["names"][name])
    ] == []


@pytest.mark.parametrize("factory", RELEASED["settings"])
def test_a_released_config_still_makes_its_pipe(present, factory):
    settings, now = dict(RELEASED["settings"][factory]), present["settings"][factory]
    assert set(settings.pop("scores")) <= set(now["scores"])
    assert all(now[name] == value for name, value in settings.items() if name != "model")
    nlp = spacy.blank("en")
    nlp.add_pipe(factory, config=settings)
    if not factory.startswith("ltag"):  # it has no weights of its own, so it takes the bundled ones
        text, new = "She put it on my desk. We left.", spacy.blank("en")
        new.add_pipe(factory)
        assert nlp(text).to_bytes() == new(text).to_bytes()
