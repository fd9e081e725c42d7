"""Write a checksum of the code that training runs, for the steps of project.yml to depend on.

They cannot depend on the package's folder, which also holds caches and the models that they write.
"""

import argparse
from importlib import import_module
from pathlib import Path

from spacy_supertag.training.work import fingerprint

PACKAGES = """attachment clusters components dependency engine kernels neural pcfg semantics
    training treebank words"""
SOURCES = ".py", ".pyx", ".pxd", ".h"

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, required=True)
    folders = (import_module(f"spacy_supertag.{name}").__path__[0] for name in PACKAGES.split())
    files = (file for folder in folders for file in sorted(Path(folder).rglob("*")))
    checksum = fingerprint(*(file.read_bytes() for file in files if file.suffix in SOURCES))
    parser.parse_args().output.write_text(checksum)
