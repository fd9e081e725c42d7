"""project.yml: its addresses survive spaCy's rewriting, and its commands name what exists."""

import json
import lzma
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import pytest
import spacy
from conftest import CONLLU, FIXTURES, ROOT
from tiny_bert import save_tiny_bert
from weasel.cli.assets import convert_asset_url
from weasel.util import load_project_config

from spacy_supertag import read_trees

with TemporaryDirectory() as folder:  # loading makes the project's directories
    shutil.copy(ROOT / "project.yml", folder)
    PROJECT = load_project_config(Path(folder))


@pytest.mark.parametrize("url", [asset["url"] for asset in PROJECT["assets"]])
def test_an_archive_is_pinned_and_fetched_from_where_it_is(url):
    assert re.fullmatch(r"https://codeload\.github\.com/[^/]+/[^/]+/zip/[0-9a-f]{7,40}", url)
    assert convert_asset_url(url) == url


@pytest.mark.parametrize("command", PROJECT["commands"], ids=lambda command: command["name"])
def test_a_command_names_scripts_configs_and_options_that_exist(command):
    for words in map(shlex.split, command["script"]):
        assert "-c" not in words  # its quotes do not survive on Windows
        assert all(
            (ROOT / w).exists() for w in words if re.match("(scripts|experiments|configs)/", w)
        )
        if words[1].startswith(("scripts/", "experiments/")):
            source = (ROOT / words[1]).read_text(encoding="utf-8")
            assert [w for w in words if w.startswith("--") and f'"{w}"' not in source] == []


@pytest.mark.parametrize("command", PROJECT["commands"], ids=lambda command: command["name"])
def test_a_command_that_can_be_skipped_depends_on_the_code(command):
    assert not command.get("outputs") or "training/code" in command["deps"]


@pytest.mark.parametrize("name", PROJECT["workflows"])
def test_a_workflow_begins_with_its_data(name):
    assert PROJECT["workflows"][name][0] == "unpack"


def lay_out_tiny_data(data):
    for name in ("masc", "craft"):
        for split in ("train", "dev", "test"):
            (data / name / split).mkdir(parents=True)
            shutil.copy(FIXTURES, data / name / split)
    others = "ewt/train ewt/dev ewt/test gum/train pud/test czech/train czech/test"
    quadruples = [f"ppattach/{name}" for name in ("training", "devset", "test")]
    for name in [*(f"{one}.conllu" for one in others.split()), *quadruples]:
        (data / name).parent.mkdir(exist_ok=True)
        shutil.copy(CONLLU, data / name)
    (data / "propbank").mkdir()
    won = {"predicate": 1, "sense": "win.01", "roles": [["ARG0", 0, 1]]}
    for name in ("ewt-train", "ewt-dev", "ewt-test", "masc-train"):
        record = {"words": ["We", "won"], "propositions": [won]}
        (data / "propbank" / f"{name}.jsonl").write_text(json.dumps(record))
    with ZipFile(data / "propbank" / "frames.zip", "w") as frames:
        example = '<example><text>I won</text><arg n="0">I</arg><rel>won</rel></example>'
        frames.writestr("win.xml", f'<frameset><roleset id="win.01">{example}</roleset></frameset>')
    lines = [f"{' '.join(tree.words())}\n" for tree in read_trees(FIXTURES)] * 3
    (data / "text").mkdir()
    text = lzma.compress("".join(lines).encode())
    for name in ("general", "biomedical", "fiction"):
        (data / "text" / f"{name}.txt.xz").write_bytes(text)


@pytest.mark.slow
def test_the_chain_runs_from_unpack_to_pipelines_that_load(tmp_path):
    pytest.importorskip("lemminflect")
    shutil.copy(ROOT / "project.yml", tmp_path)
    for name in ("scripts", "configs"):
        shutil.copytree(ROOT / name, tmp_path / name)
    lay_out_tiny_data(tmp_path / "data")
    (tmp_path / "splits.txt").touch()
    settings = {"data": "data", "splits": "splits.txt", "bundles": "models", "jobs": 1}
    settings |= {"scale": 0.0001, "clusters": 4}
    settings |= {name: 20 for name in PROJECT["vars"] if name.endswith("_steps")}
    settings["student_steps"] = 120  # so that EM finds sentences that it can parse
    settings |= dict.fromkeys(("teacher", "student"), "bilstm --set width=96 depth=1")
    (tmp_path / "sentence-transformers").mkdir()  # a folder wins over the hub's model of its name
    save_tiny_bert(tmp_path / "sentence-transformers" / "all-MiniLM-L12-v2")
    settings |= {"minilm": "minilm --set depth=2", "accurate_weights": 55000}
    command = [sys.executable, "-m", "spacy", "project", "run", "models", tmp_path]
    command += [word for name, value in settings.items() for word in (f"--vars.{name}", str(value))]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert not [*tmp_path.rglob("*.checkpoint"), *tmp_path.rglob("*.unfinished")]
    for name in ("en", "en_accurate"):
        doc = spacy.load(tmp_path / "models" / name)("She put the report on my desk.")
        assert next(doc.sents)._.tree
        assert all(token.dep_ and token.lemma_ for token in doc)
        assert (tmp_path / "models" / name / "role_labeler").is_dir()
