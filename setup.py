"""The Cython build. Everything else is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# No -march: the kernels choose instructions at run time. No fused multiply-add either, so that
# every CPU rounds alike.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv"]
CHECKED = bool(os.environ.get("SPACY_SUPERTAG_CHECKED"))  # see docs/developing.md
CHECKS = ["-O2", "-g", "-fsanitize=address", "-fno-omit-frame-pointer"] if CHECKED else []

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[source.parent.as_posix()],
        depends=[header.as_posix() for header in source.parent.glob("*.h")],
        extra_compile_args=["/O2", "/std:c11"] if sys.platform == "win32" else FLAGS + CHECKS,
        extra_link_args=CHECKS,
    )
    for source in sorted(Path("spacy_supertag").rglob("*.pyx"))
]
directives = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "wraparound": False,
    "initializedcheck": CHECKED,
    "cdivision": True,
}
folder = "build/checked" if CHECKED else "build"
setup(
    ext_modules=cythonize(extensions, build_dir=folder, compiler_directives=directives),
    options={"build_ext": {"parallel": min(os.cpu_count() or 1, 4)}},
)
