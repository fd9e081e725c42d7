"""The command as a process: its streams, and whatever stops it."""

import os
import subprocess
import sys
import time

import pytest

from spacy_supertag import InputError
from spacy_supertag.corpus import parallel
from spacy_supertag.corpus.parallel import Workers, map_tasks

COMMAND = [sys.executable, "-m", "spacy_supertag"]
PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def test_standard_input_to_standard_output(nlp):
    text = "The café “never” closes. We want to go there."
    given = f'{{"text": "{text}"}}'.encode("utf-16")
    printed = subprocess.run([*COMMAND, "parse"], input=given, capture_output=True, check=True)
    assert printed.stdout.decode().splitlines() == [str(s._.tree) for s in nlp(text).sents]
    assert printed.stderr == b""


@posix_only
def test_a_kill_leaves_the_old_output_and_no_draft(tmp_path):
    (tmp_path / "out").write_text("before")
    with subprocess.Popen([*COMMAND, "parse", "-o", tmp_path / "out"], **PIPES) as process:
        while process.poll() is None and not any(tmp_path.glob(".*.part")):
            time.sleep(0.02)
        process.terminate()
        assert process.wait() == 143
        assert process.stderr.read() == b"spacy-supertag: error: terminated\n"
    assert os.listdir(tmp_path) == ["out"]
    assert (tmp_path / "out").read_text() == "before"


@posix_only
def test_resuming_after_sigkill(run, tmp_path):
    text = "".join(f"We saw {n} geese.{' ' * 2000}They flew.\n\n" for n in range(40))
    (tmp_path / "in.txt").write_text(text)
    output = tmp_path / "cut" / "out.gz"
    with subprocess.Popen([*COMMAND, "parse", "-o", output], **PIPES) as process:
        process.stdin.write(text[:40_000].encode())  # one batch, and it waits for more
        process.stdin.flush()
        while not any(file.stat().st_size for file in tmp_path.glob("cut/.*.journal")):
            assert process.poll() is None
            time.sleep(0.05)
        process.kill()
    assert len(os.listdir(output.parent)) == 2
    subprocess.run([*COMMAND, "parse", "-o", output, "--resume"], input=text.encode(), check=True)
    run("parse", tmp_path / "in.txt", "-o", tmp_path / "whole.gz")
    assert output.read_bytes() == (tmp_path / "whole.gz").read_bytes()
    assert os.listdir(output.parent) == ["out.gz"]


def test_a_bad_simd_setting():
    environment = os.environ | {"SPACY_SUPERTAG_SIMD": "fastest"}
    command = [*COMMAND, "parse", "--text", "Go."]
    printed = subprocess.run(command, env=environment, capture_output=True, text=True)
    [line] = printed.stderr.splitlines()
    assert printed.returncode == 1
    assert "SPACY_SUPERTAG_SIMD" in line


def test_a_worker_that_dies():
    with pytest.raises(InputError, match="a worker process was killed"):
        list(map_tasks(os._exit, [1, 1, 1], Workers(2)))


def test_a_scheduler_that_dies(monkeypatch):
    monkeypatch.setattr(parallel, "_PATIENCE", 1)
    distributed = pytest.importorskip("distributed")
    settings = {"processes": False, "dashboard_address": None, "n_workers": 1}
    with distributed.LocalCluster(protocol="inproc://", **settings) as cluster:
        results = map_tasks(abs, range(1000), Workers(scheduler=cluster.scheduler_address))
        assert [next(results), next(results)] == [0, 1]
    with pytest.raises(InputError, match="scheduler has stopped answering"):
        list(results)
