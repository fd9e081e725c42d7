"""Fail unless a wheel has every file of the package, and is small enough for PyPI."""

import sys
from pathlib import Path
from zipfile import ZipFile

PACKAGE = "spacy_supertag"
ONLY_FOR_THE_BUILD = {".h", ".pxd", ".pxi", ".c", ".cpp", ".pyc"}
MOST_BYTES = 100_000_000


def main(source: Path, wheel: Path) -> None:
    with ZipFile(wheel) as archive:
        # A compiled module stands for its source.
        held = {
            name.partition(".")[0] + ".pyx" if name.endswith((".so", ".pyd")) else name
            for name in archive.namelist()
        }
    expected = {file.name for file in source.glob(f"{PACKAGE}*.py")}
    for folder, prefix in ((PACKAGE, ""), ("components", f"{PACKAGE}/")):
        expected |= {
            prefix + file.relative_to(source).as_posix()
            for file in (source / folder).rglob("*")
            if file.is_file() and file.suffix not in ONLY_FOR_THE_BUILD
        }
    if missing := sorted(expected - held):
        sys.exit(f"{wheel.name} lacks {', '.join(missing)}.")
    size = wheel.stat().st_size
    print(f"{wheel.name} has all {len(expected)} files, in {size / 1e6:.1f} MB.")
    if size > MOST_BYTES:
        sys.exit(f"That is over {MOST_BYTES / 1e6:.0f} MB.")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
