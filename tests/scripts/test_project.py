"""project.yml: its addresses survive spaCy's rewriting, and its commands name what exists."""

import re
import shlex
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from conftest import ROOT
from weasel.cli.assets import convert_asset_url
from weasel.util import load_project_config

with TemporaryDirectory() as folder:  # loading makes the project's directories
    shutil.copy(ROOT / "project.yml", folder)
    PROJECT = load_project_config(Path(folder))


@pytest.mark.parametrize("url", [asset["url"] for asset in PROJECT["assets"]])
def test_an_archive_is_pinned_and_fetched_from_where_it_is(url):
    assert re.fullmatch(r"https://codeload\.github\.com/[^/]+/[^/]+/zip/[0-9a-f]{8,40}", url)
    assert convert_asset_url(url) == url


@pytest.mark.parametrize("command", PROJECT["commands"], ids=lambda command: command["name"])
def test_a_command_names_scripts_configs_and_options_that_exist(command):
    for words in map(shlex.split, command["script"]):
        assert all(
            (ROOT / w).exists() for w in words if re.match("(scripts|experiments|configs)/", w)
        )
        if words[1].startswith(("scripts/", "experiments/")):
            source = (ROOT / words[1]).read_text(encoding="utf-8")
            assert [w for w in words if w.startswith("--") and f'"{w}"' not in source] == []
