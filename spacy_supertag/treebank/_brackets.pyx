"""Reading and copying trees, fast enough to search a treebank."""
from cpython.object cimport PyObject, PyTypeObject

from ._nodes cimport Node

cdef enum:
    KNOWN = 1 << 13

cdef tuple NO_ARGUMENTS = ()
cdef list known = [""] * KNOWN  # labels and words that were read lately, by a hash of each


cdef inline Node planted(type kind, label, list children, word):
    cdef Node node = <Node?>(<PyTypeObject*>kind).tp_new(kind, <PyObject*>NO_ARGUMENTS, NULL)
    node.label, node.children, node.word = label, children, word
    return node


cdef inline bint is_blank(Py_UCS4 char) noexcept:
    return char in " \n\t\r"


cdef inline Py_ssize_t blanks_end(str text, Py_ssize_t at) noexcept:
    while at < len(text) and is_blank(text[at]):
        at += 1
    return at


cdef inline Py_ssize_t token_end(str text, Py_ssize_t at) noexcept:
    cdef Py_UCS4 char
    while at < len(text):
        char = text[at]
        if char in "()" or (not 32 < char < 127 and char.isspace()):
            break
        at += 1
    return at


cdef inline bint may_be_escaped(str word) noexcept:
    cdef Py_ssize_t i
    for i in range(1, len(word)):
        if word[i] == "-" and word[i - 1] == "B":
            return True
    return False


cdef inline str token(str text, Py_ssize_t start, Py_ssize_t end):
    """`text[start:end]`. Most recur, and one that is known needs no memory and no new hash."""
    cdef size_t slot = 0
    cdef Py_ssize_t i
    for i in range(start, end):
        slot = slot * 131 + <size_t>ord(text[i])
    cdef str found = <str>known[slot % KNOWN]
    if len(found) == end - start:
        for i in range(end - start):
            if found[i] != text[start + i]:
                break
        else:
            return found
    found = known[slot % KNOWN] = text[start:end]
    return found


def scan_regular(
    str text not None, Py_ssize_t at, type kind not None, unescape, Py_ssize_t deepest, empty_tag
):
    """The tree of `kind` that begins at `at`, and the offset of its end.

    None if it is broken or in any way unusual: `tree.scan_tree` then looks more closely.
    """
    cdef list open_nodes = []
    cdef Py_ssize_t end, size = len(text)
    cdef Node node
    cdef str label, word
    if at < 0:
        return None
    while True:
        at = blanks_end(text, at)
        if at >= size:
            return None
        if text[at] == ")" and open_nodes:
            node = open_nodes.pop()
            at += 1
        elif text[at] == "(" and len(open_nodes) < deepest:
            at = blanks_end(text, at + 1)
            end = token_end(text, at)
            label, at = token(text, at, end), blanks_end(text, end)
            if at < size and text[at] == "(":
                if (label[0] == "-" and label.startswith(empty_tag)) if label else open_nodes:
                    return None
                open_nodes.append(planted(kind, label, [], None))
                continue
            end = token_end(text, at)
            word, at = token(text, at, end), blanks_end(text, end)
            if not word or at >= size or text[at] != ")":
                return None
            node = planted(kind, label, [], unescape(word) if may_be_escaped(word) else word)
            at += 1
        else:
            return None
        if not open_nodes:
            return node, at
        (<Node>open_nodes[len(open_nodes) - 1]).children.append(node)


def spoken_leaves(Node tree not None, str empty_tag):
    cdef list found = [], stack = [tree]
    cdef Py_ssize_t i
    cdef Node node
    while stack:
        node = stack.pop()
        if node is None:
            raise TypeError("A tree's children must be trees.")
        if node.word is not None and str(node.label) != empty_tag:
            found.append(node)
        for i in range(len(node.children) - 1, -1, -1):
            stack.append(node.children[i])
    return found


def spoken_copy(Node tree not None, type kind not None, relabel, str empty_tag, bint shares):
    """A copy with new labels, and without empty categories or the phrases that they leave bare.

    If it `shares`, the subtrees that would not change are not copied.
    """
    cdef list path = [tree], done = []  # `done` has the copies of the path's children
    cdef list marks = [0], visits = [0]  # where each node's are in `done`, and how many it had
    cdef dict labels = {}
    cdef Py_ssize_t top = 0, mark, i
    cdef Node node, copy
    cdef bint is_same
    while top >= 0:
        node, i = path[top], visits[top]
        if i < len(node.children):
            visits[top] = i + 1
            top += 1
            if top == len(path):
                path.append(None)
                marks.append(0)
                visits.append(0)
            path[top], marks[top], visits[top] = <Node?>node.children[i], len(done), 0
            continue
        mark = marks[top]
        top -= 1
        if len(done) == mark and (node.word is None or str(node.label) == empty_tag):
            continue
        label = labels.get(node.label)
        if label is None:
            label = labels[node.label] = relabel(node.label)
        is_same = shares and len(done) - mark == i and str(label) == str(node.label)
        while is_same and i:
            i -= 1
            is_same = done[mark + i] is node.children[i]
        copy = node if is_same else planted(kind, label, done[mark:], node.word)
        if len(done) > mark:
            del done[mark:]
        done.append(copy)
    return done[0] if done else None
