"""What is at an output's path is not lost, and a path that cannot be written fails at once."""

import os

import pytest
import spacy
from conftest import FIXTURES

from spacy_supertag import InputError
from spacy_supertag.files.model_files import BUNDLED
from spacy_supertag.files.writing import replace_file, replace_folder
from spacy_supertag.training.work import Work

TRAINERS = pytest.mark.parametrize(
    "command", [["em"], ["adapt"], ["cotrain", FIXTURES]], ids=lambda command: command[0]
)


@pytest.fixture(autouse=True)
def _here(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text").write_text("It works.")


@pytest.fixture
def mine(tmp_path):
    """A pipeline of the user's, which must be the same after the test."""

    def contents():
        return {file: file.read_bytes() for file in tmp_path.glob("mine/**/*") if file.is_file()}

    spacy.blank("xx").to_disk("mine")
    before = contents()
    yield tmp_path / "mine"
    assert contents() == before


@TRAINERS
def test_a_pipeline_is_replaced_only_on_request(run, mine, command):
    assert "--overwrite" in run(*command, "text", "-o", mine, status=1)
    (mine / "meta.json").chmod(0o444)
    assert "read-only" in run(*command, "text", "-o", mine, "--overwrite", status=1)


@pytest.mark.parametrize("command", ["em", "adapt"])
def test_the_model_is_never_replaced(run, mine, command):
    os.symlink(mine, "link")
    message = run(command, "text", "--model", mine, "-o", "link", "--overwrite", status=1)
    assert "also an input" in message
    assert "also an input" in run(command, "text", "-o", BUNDLED, status=1)


def test_a_pipeline_that_appears_during_the_work_stays(tmp_path):
    work = Work(tmp_path / "out", "em")
    spacy.blank("xx").to_disk("out")
    with pytest.raises(InputError, match="--overwrite"):
        work.finish(spacy.blank("xx"))


@pytest.mark.parametrize("command", ["em", "adapt", "parse", "cluster", "convert", "valency"])
def test_the_output_is_checked_before_the_input_is_read(run, command):
    assert "text/out: this cannot be written" in run(command, "absent", "-o", "text/out", status=1)


@pytest.mark.parametrize("command", ["parse", "cluster", "convert", "valency"])
def test_a_read_only_file_is_left_alone(run, tmp_path, command):
    (tmp_path / "out").write_text("before")
    (tmp_path / "out").chmod(0o444)
    assert "read-only" in run(command, "text", "-o", "out", status=1)
    assert (tmp_path / "out").read_text() == "before"


@pytest.mark.parametrize("replace", [replace_file, replace_folder])
def test_only_the_drafts_of_ended_runs_are_cleared(tmp_path, monkeypatch, replace):
    (tmp_path / ".out.1.part").touch()
    (tmp_path / ".out.2.part" / "vocab").mkdir(parents=True)
    (tmp_path / ".out.b.3.part").touch()
    with replace(tmp_path / "out"):
        running = f".out.{os.getpid()}.part"
        monkeypatch.setattr(os, "getpid", lambda: 4)
        with replace(tmp_path / "out"):
            assert {*os.listdir()} == {".out.4.part", running, ".out.b.3.part", "text"}
    assert {*os.listdir()} == {".out.b.3.part", "out", "text"}


@pytest.mark.parametrize("command", ["em", "cluster"])
def test_a_treebank_is_not_taken_for_english(run, command):
    assert "this is a treebank" in run(command, FIXTURES, "-o", "out", status=1)
