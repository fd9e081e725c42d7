"""Random Tregex patterns over a tree's own labels, so that many of them match."""

import re

_PLAIN = (
    "< > << >> <<< $ . .. , ,, <<, <<- >>, >>- <, >, <- >- <` >` <<` >>` <: >: <<: >>: "
    "$++ $-- $+ $- $.. $,, $. $, <# ># <<# >># == <= : <1 <2 >1 >2 <-1 <-2 >-1 >-2 <<<1 <<<-2"
)
RELATIONS = [*_PLAIN.split(), "<+", ">+", ".+", ",+", "<..."]


class Patterns:
    """`extras` allows what PyTregex lacks: variables, back-references, and `|` for `||`."""

    def __init__(self, rng, trees, extras=True):
        nodes = [node for tree in trees for node in tree.subtrees()]
        labels = [node.label for node in nodes] + [node.word for node in nodes[::7] if node.word]
        self.labels = [label for label in labels if re.fullmatch(r"[A-Za-z][\w-]*", label)]
        self.rng, self.extras = rng, extras

    def __call__(self):
        self.names = []
        return self.node(2, True)

    def node(self, depth, may_name):
        parts = [self.description(may_name)]
        parts += (self.condition(depth, may_name) for _ in range(self.rng.choice([1, 1, 1, 2])))
        return " ".join(parts)

    def description(self, may_name):
        rng, label = self.rng, self.rng.choice(self.labels)
        if self.extras and self.names and rng.random() < 0.25:
            return rng.choice("=~") + rng.choice(self.names)
        if self.extras and rng.random() < 0.06:
            return "/^(.)/#1%first"
        many = "|".join(rng.choices(self.labels, k=4))
        basic = label.split("-")[0]
        text = rng.choice([label, "__", "__", many, f"/^{label[0]}/", f"@{basic}", f"!{label}"])
        if may_name and rng.random() < 0.25:
            self.names.append(f"n{len(self.names)}")
            text += f"={self.names[-1]}"
        return text

    def condition(self, depth, may_name):
        draw = self.rng.random()
        if draw < 0.15:
            return "!" + self.relation(depth, False)
        if draw < 0.22:
            return "?" + self.relation(depth, may_name)
        if draw < 0.36 and depth:
            joiner = self.rng.choice([" | " if self.extras else " || ", " || ", " & "])
            mark = self.rng.choice(["", "", "!", "?"])
            return f"{mark}[{joiner.join(self.condition(depth - 1, False) for _ in range(2))}]"
        return self.relation(depth, may_name)

    def relation(self, depth, may_name):
        operator = self.rng.choice(RELATIONS)
        if operator == "<...":
            children = (self.description(False) for _ in range(self.rng.randint(1, 3)))
            return f"<... {{ {' ; '.join(children)} }}"
        if operator in ("<+", ">+", ".+", ",+"):
            label = self.rng.choice(self.labels)
            operator += f"({self.rng.choice([label, f'!{label}', '/^[NV]/', '@NP|VP'])})"
        if depth and self.rng.random() < 0.3:
            return f"{operator} ({self.node(depth - 1, may_name)})"
        return f"{operator} {self.description(may_name)}"
