"""Scores as a table for people."""

from typing import Any

_TESTS = {
    "brackets": "Brackets (paired randomisation)",
    "verb_supertags": "Verb supertags (McNemar)",
    "uas": "UAS (sign test)",
    "las": "LAS (sign test)",
    "pp_attachments": "PP attachments (McNemar)",
}


def _row(name: str, *shares: float | None, count: int | None = None) -> str:
    cells = "".join(f"{'-' if share is None else f'{100 * share:.2f}':>11}" for share in shares)
    return f"{name:<36}{cells}{'' if count is None else count:>{44 - len(cells)}}".rstrip()


def _header(name: str, *columns: str) -> str:
    return f"{name:<36}" + "".join(f"{column:>11}" for column in columns)


def _dependency_lines(scores: dict[str, Any]) -> list[str]:
    measures = {"Dependencies": "dependencies", "With punctuation": "with_punctuation"}
    own = {name: scores[key] for name, key in measures.items()}
    return [
        _header("", "UAS", "LAS", "", "gold"),
        *(_row(name, s["uas"], s["las"], count=s["gold"]) for name, s in own.items()),
        "",
        _row("Tags right", scores["tag_accuracy"]),
        _row("Universal tags right", scores["pos_accuracy"]),
    ]


def _attachment_lines(scores: dict[str, Any]) -> list[str]:
    own = scores["pp_attachments"]
    shares = own["accuracy"], own["found"], own["calibration_error"]
    return [
        _header("", "right", "found", "cal. error", "gold"),
        _row("PP attachments", *shares, count=own["gold"]),
    ]


def _tree_lines(scores: dict[str, Any]) -> list[str]:
    measures = {"Brackets": scores["brackets"]}
    measures |= {f"Function tags, {name}": s for name, s in scores["function_tags"].items()}
    measures["Empty categories"] = scores["empty_categories"]["alone"]
    measures["Empty categories with antecedents"] = scores["empty_categories"]["with_antecedents"]
    return [
        _header("", "precision", "recall", "F1", "gold"),
        *(_row(name, s["p"], s["r"], s["f"], count=s["gold"]) for name, s in measures.items()),
        "",
        _row("Sentences with all brackets right", scores["exact_match"], count=scores["sentences"]),
        _row("Tags right", scores["tag_accuracy"]),
        "",
        _header("Verb errors, by times seen", "supertag", "frame", "", "gold"),
        *(
            _row(band, s["supertag_error"], s["frame_error"], count=s["gold"])
            for band, s in scores["verbs"].items()
        ),
    ]


def _role_lines(scores: dict[str, Any]) -> list[str]:
    given, found = (scores["semantic_roles"][key] for key in ("given", "found"))
    measures = {
        "Roles, predicates given": given["roles"],
        "Roles, predicates found": found["roles"],
        "Predicates": found["predicates"],
    }
    return [
        _header("", "precision", "recall", "F1", "gold"),
        *(_row(name, s["p"], s["r"], s["f"], count=s["gold"]) for name, s in measures.items()),
        "",
        _row("Senses right, predicates given", given["senses"], count=given["predicates"]["gold"]),
    ]


def _raw_text_lines(scores: dict[str, Any]) -> list[str]:
    measures = scores["conll2018"].items()
    return [
        _header("From raw text", "precision", "recall", "F1", "gold"),
        *(_row(name, s["p"], s["r"], s["f"], count=s["gold"]) for name, s in measures),
    ]


def as_table(scores: dict[str, Any]) -> str:
    parts = {
        "conll2018": _raw_text_lines,
        "brackets": _tree_lines,
        "dependencies": _dependency_lines,
        "pp_attachments": _attachment_lines,
        "semantic_roles": _role_lines,
    }
    lines = [line for key, part in parts.items() if key in scores for line in ("", *part(scores))][
        1:
    ]
    if "against" in scores:
        lines += ["", "Against:", as_table(scores["against"])]
    if "p_values" in scores:
        lines.append("")
        lines += [f"{_TESTS[name]}: p = {p:.4f}" for name, p in scores["p_values"].items()]
    return "\n".join(lines)
