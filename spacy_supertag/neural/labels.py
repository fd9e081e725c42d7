"""Choosing which labels a classifier gets an output for."""

from collections import Counter

_RARE_SHARE = 3e-4


def common_labels(counts: Counter[str], rare_share: float = _RARE_SHARE) -> list[str]:
    """Labels by falling frequency, without the rarest ones that make up `rare_share` of all."""
    budget, cutoff = rare_share * counts.total(), 0
    for frequency, labels in sorted(Counter(counts.values()).items()):
        budget -= frequency * labels
        if budget < 0:
            break
        cutoff = frequency
    kept = [label for label, count in counts.items() if count > cutoff]
    return sorted(kept, key=lambda label: (-counts[label], label))
