"""Each compiler and each CPU gives the same bits. Other CPUs are emulated."""

import platform
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT

from spacy_supertag.kernels.cpu import Level, usable_levels

SOURCE = Path(__file__).with_name("check_kernels.c")
FLAGS = ["-O2", "-ffp-contract=off", "-fno-math-errno", f"-I{ROOT}/spacy_supertag/kernels"]
DIGEST = "316b019f"

pytestmark = pytest.mark.skipif(platform.system() != "Linux", reason="uses Linux's compilers")


def build(folder, compiler, *flags):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    subprocess.run([compiler, *FLAGS, *flags, SOURCE, "-lm", "-o", folder / "check"], check=True)
    return folder / "check"


def levels_checked(*command):
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    *levels, digest = subprocess.check_output(command, text=True).split()
    assert digest == DIGEST
    return [Level(int(level)) for level in levels]


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_this_cpu_and_older_ones(tmp_path, compiler):
    program = build(tmp_path, compiler)
    assert levels_checked(program)[0] == Level.PORTABLE
    if platform.machine() == "x86_64" and shutil.which("qemu-x86_64"):
        assert levels_checked("qemu-x86_64", "-cpu", "Nehalem", program) == [Level.PORTABLE]


def test_avx_vnni_in_the_encoding_of_avx512(tmp_path):
    if Level.VNNI not in usable_levels():
        pytest.skip("needs AVX-512 VNNI")
    assert Level.AVX_VNNI in levels_checked(build(tmp_path, "gcc", "-DAVX_VNNI_BY_AVX512"))


def test_arm_with_and_without_dot_products(tmp_path):
    program = build(tmp_path, "aarch64-linux-gnu-gcc", "-static")
    assert levels_checked("qemu-aarch64", "-cpu", "neoverse-n1", program)[-1] == Level.NEON
    assert levels_checked("qemu-aarch64", "-cpu", "cortex-a72", program) == [Level.PORTABLE]


def test_arm_as_apples_compiler_builds_it(tmp_path):
    if not shutil.which("aarch64-linux-gnu-gcc"):
        pytest.skip("needs the C library of aarch64-linux-gnu-gcc")
    flags = "--target=aarch64-linux-gnu", "-march=armv8.4-a+dotprod", "-static"
    program = build(tmp_path, "clang", *flags)
    assert levels_checked("qemu-aarch64", "-cpu", "max", program)[-1] == Level.NEON
