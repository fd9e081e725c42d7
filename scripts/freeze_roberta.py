"""Make a folder for the states that the RoBERTa of `en_core_web_trf` gives a teacher."""

import argparse
from pathlib import Path
from random import Random

from spacy_supertag.training.multitask.instances import Instances
from spacy_supertag.training.teacher.states import StateStore

SAMPLE = 300  # sentences

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path, help="instances from prepare_treebanks.py")
    parser.add_argument("--pipeline", default="en_core_web_trf", help="it must be installed")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    sample = Random(0).sample(Instances.from_disk(options.sample), SAMPLE)
    StateStore.create(options.output, options.pipeline, [one.words for one in sample])
