import os

import pytest

from spacy_supertag import InputError
from spacy_supertag.files.folders import data_files


def test_what_is_meant_is_read_and_the_rest_is_counted(tmp_path):
    meant = ["a.txt", "b/copying_genes.txt", "b/readmeister", "licence_fees.txt"]
    others = ["a.txt~", "desktop.ini", "README.md", "LICENSE-MIT", ".git/x", "~$a.docx", "a.bak"]
    for name in [*meant, *others, "../elsewhere/c.txt"]:
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).touch()
    for link, target in {"linked": "../elsewhere", "b/loop": "..", "0": "b", "x": "gone"}.items():
        os.symlink(target, tmp_path / "in" / link)
    with pytest.warns(UserWarning, match=r"Skipped 10 files: .*desktop.ini \(made by the system"):
        found = data_files(tmp_path / "in")
    assert found == [str(tmp_path / "in" / name) for name in [*meant, "linked/c.txt"]]


def test_a_folder_with_nothing_to_read(tmp_path):
    (tmp_path / ".DS_Store").touch()
    with pytest.raises(InputError, match=r"nothing to read.*\.DS_Store \(hidden\)"):
        data_files(tmp_path)
