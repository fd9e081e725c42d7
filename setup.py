"""Finds the packages and compiles the Cython modules. Everything else is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

PACKAGE = "spacy_supertag"

# No -march: the kernels choose instructions at run time. No fused multiply-add either, so that
# every CPU rounds alike.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv"]
CHECKED = bool(os.environ.get("SPACY_SUPERTAG_CHECKED"))  # see docs/developing.md
CHECKS = ["-O2", "-g", "-fsanitize=address", "-fno-omit-frame-pointer"] if CHECKED else []

# Cython's support code is compiled once, not into every module, which shortens an install.
SUPPORT = "spacy_supertag._cython_support"


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[source.parent.as_posix(), PACKAGE, f"{PACKAGE}/kernels"],
        depends=[header.as_posix() for header in Path(PACKAGE).rglob("*.h")],
        extra_compile_args=["/O2", "/std:c11"] if sys.platform == "win32" else FLAGS + CHECKS,
        extra_link_args=CHECKS,
    )


sources = [
    Path(*SUPPORT.split(".")).with_suffix(".c"),
    *sorted(Path(PACKAGE).rglob("*.pyx")),
]
directives = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "wraparound": False,
    "initializedcheck": CHECKED,
    "cdivision": True,
}
modules = cythonize(
    [extension(source) for source in sources],
    build_dir="build/checked" if CHECKED else "build",
    compiler_directives=directives,
    shared_utility_qualified_name=SUPPORT,
)
setup(
    packages=[
        *find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
        *(f"{PACKAGE}.{name}" for name in find_packages(include=["components", "components.*"])),
    ],
    py_modules=[f"{PACKAGE}_factories"],
    package_dir={f"{PACKAGE}.components": "components"},
    ext_modules=modules,
    options={"build_ext": {"parallel": min(os.cpu_count() or 1, 4)}},
)
