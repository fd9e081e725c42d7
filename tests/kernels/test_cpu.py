import os
import subprocess
import sys

import pytest

from spacy_supertag.kernels.cpu import SETTING, Level, usable_levels


def test_the_setting_is_a_limit(monkeypatch):
    monkeypatch.setenv(SETTING, "portable")
    assert usable_levels() == [Level.PORTABLE]
    for name in ("avx2", "NEON "):
        monkeypatch.setenv(SETTING, name)
        assert set(usable_levels()) <= {Level.PORTABLE, Level.AVX2, Level.NEON}


def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv(SETTING, "avx3")
    with pytest.raises(ValueError, match=f"{SETTING}: 'avx3' is not one of portable, avx2"):
        usable_levels()


def test_a_bad_setting_is_one_line_from_the_command():
    command = [sys.executable, "-m", "spacy_supertag", "parse", "--text", "It rained."]
    done = subprocess.run(command, env=os.environ | {SETTING: "?"}, capture_output=True, text=True)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert SETTING in line
