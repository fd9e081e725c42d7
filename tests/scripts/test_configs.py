"""Every config under spaCy's own tools."""

from contextlib import suppress

import pytest
import spacy
from conftest import CONLLU, FIXTURES, ROOT
from spacy.util import load_config, load_model_from_config

from spacy_supertag.cli import main

OTHERS = "em.cfg", "roles.cfg"  # they take other data, and have tests of their own
CONFIGS = sorted(path.name for path in (ROOT / "configs").glob("*.cfg") if path.name not in OTHERS)
SMALL = str(ROOT / "tests" / "saved" / "format-1" / "pipeline")


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("data") / "data.spacy")
    main(["convert", str(FIXTURES), str(CONLLU), "--sentences-per-doc", "3", "-o", path])
    return path


@pytest.mark.filterwarnings("ignore:.*W113")
@pytest.mark.parametrize("name", CONFIGS)
def test_debug_config_debug_data_and_resume_training(name, data, capsys):
    path = ROOT / "configs" / name
    wanted = {"train": data, "dev": data, "splitter": SMALL, "base": SMALL}
    paths = load_config(path)["paths"]
    overrides = {f"paths.{key}": value for key, value in wanted.items() if key in paths}
    if name == "teacher.cfg":  # its own encoder would be fetched
        overrides["components.shared_encoder.model"] = {
            "@architectures": "spacy_supertag.BiLSTMEncoder.v1",
            "width": 32,
        }
        overrides["vars.width"] = 32
    if "cluster_parser" in load_config(path)["initialize"]["components"]:
        overrides["initialize.components.cluster_parser.table_bits"] = 12
    spacy.cli.debug_config(path, overrides=overrides)
    assert "Config is valid" in capsys.readouterr().out
    with suppress(SystemExit):  # it finds the fixtures too few
        spacy.cli.debug_data(path, config_overrides=overrides, silent=False)
    assert "Pipeline can be initialized with data" in capsys.readouterr().out
    made = load_model_from_config(load_config(path, overrides), auto_fill=True)
    assert made.resume_training().learn_rate >= 0
