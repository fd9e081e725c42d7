"""Which of a folder's files a user means."""

import os
import re
import warnings
from collections import defaultdict, deque
from collections.abc import Callable
from pathlib import Path

from ..errors import InputError
from .reading import STANDARD_INPUT, Source

_NOTICE = r"readme|read[-_ ]me|licen[cs]e|copying|changelog"
_LICENCE_NAME = r"[-_.](mit|apache|bsd|[al]?gpl|lesser|cc|cc-by)[-.\d]*"
_BY_NAME = {
    "hidden": r"\..*",
    "a backup or a draft": r".*(~|\.(bak|orig|old|rej|sw[op]|tmp|part|crdownload))|#.*#|~\$.*",
    "made by the system": r"desktop\.ini|(eh)?thumbs\.db|icon\r|__macosx|__pycache__"
    r"|\$recycle\.bin|merge\.log|.*(\.lnk|\.url|:zone\.identifier)",
    "a readme or a licence": rf"({_NOTICE})({_LICENCE_NAME})?(\.(txt|md|rst|html?|1st))?",
}
_NAMES_SHOWN = 3


def data_files(source: Source, passed_over: Callable[[str], str | None] | None = None) -> list[str]:
    """`source` itself, or the files at any depth in that folder, in order of their names.

    One warning counts what is left out. `passed_over` gives a further reason to leave a file out.
    """
    root = os.fspath(source)
    if root == STANDARD_INPUT or not os.path.isdir(root):
        return [root]
    files: list[str] = []
    left_out: defaultdict[str, list[str]] = defaultdict(list)
    seen = {os.path.realpath(root)}
    waiting, links = deque(_entries(root)), deque[str]()
    while waiting or links:
        path = (waiting or links).popleft()
        if os.path.islink(path) and waiting:  # what has a name of its own is read under that
            links.append(path)
        elif reason := _reason(path, seen, passed_over):
            left_out[reason].append(os.path.relpath(path, root))
        elif os.path.isdir(path):
            waiting += _entries(path)
        else:
            files.append(path)
    if not files:
        cause = "there is nothing to read in this folder."
        raise InputError(root, None, f"{cause} {_count(left_out)}" if left_out else cause)
    if left_out:
        warnings.warn(f"{root}: {_count(left_out)}", stacklevel=2)
    return sorted(files, key=lambda file: Path(file).parts)


def _entries(folder: str) -> list[str]:
    return [os.path.join(folder, name) for name in sorted(os.listdir(folder))]


def _reason(
    path: str, seen: set[str], passed_over: Callable[[str], str | None] | None
) -> str | None:
    for reason, pattern in _BY_NAME.items():
        if re.fullmatch(pattern, os.path.basename(path), re.IGNORECASE | re.DOTALL):
            return reason
    if not os.path.exists(path):
        return "a broken link"
    if (real := os.path.realpath(path)) in seen:
        return "a second way to the same place"
    seen.add(real)
    if os.path.isdir(path):
        return "a pipeline" if is_pipeline(Path(path)) else None
    if not os.path.isfile(path):
        return "a pipe or a device"
    return passed_over(path) if passed_over else None


def is_pipeline(folder: Path) -> bool:
    return all((folder / name).is_file() for name in ("config.cfg", "meta.json"))


def _count(left_out: dict[str, list[str]]) -> str:
    def listed(names: list[str]) -> str:
        more = len(names) - _NAMES_SHOWN
        return ", ".join(names[:_NAMES_SHOWN]) + f" and {more:,} more" * (more > 0)

    total = sum(map(len, left_out.values()))
    reasons = "; ".join(f"{listed(names)} ({reason})" for reason, names in left_out.items())
    return f"Skipped {total:,} file{'s' * (total != 1)}: {reasons}."
