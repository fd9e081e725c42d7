"""Reading and copying trees, fast enough to search a treebank."""
cimport cython
from cpython.object cimport PyObject, PyTypeObject

from ._nodes cimport Node

cdef tuple NO_ARGUMENTS = ()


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


def scan_regular(
    str text not None, Py_ssize_t at, type kind not None, unescape, Py_ssize_t deepest, empty_tag
):
    """The tree of `kind` that begins at `at`, and the offset of its end.

    None if it is broken or in any way unusual: `tree.scan_tree` then looks more closely.
    """
    cdef list open_nodes = []
    cdef Py_ssize_t end, size = len(text)
    cdef Node node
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
            label, at = text[at:end], blanks_end(text, end)
            if at < size and text[at] == "(":
                if label.startswith(empty_tag) if label else open_nodes:
                    return None
                open_nodes.append(planted(kind, label, [], None))
                continue
            end = token_end(text, at)
            word, at = text[at:end], blanks_end(text, end)
            if not word or at >= size or text[at] != ")":
                return None
            node = planted(kind, label, [], unescape(word) if "B-" in word else word)
            at += 1
        else:
            return None
        if not open_nodes:
            return node, at
        (<Node>open_nodes[len(open_nodes) - 1]).children.append(node)


def spoken_leaves(Node tree not None, empty_tag):
    cdef list found = [], stack = [tree]
    cdef Py_ssize_t i
    cdef Node node
    while stack:
        node = stack.pop()
        if node is None:
            raise TypeError("A tree's children must be trees.")
        if node.word is not None and node.label != empty_tag:
            found.append(node)
        for i in range(len(node.children) - 1, -1, -1):
            stack.append(node.children[i])
    return found


@cython.boundscheck(True)
@cython.wraparound(True)
def spoken_copy(Node tree not None, type kind not None, relabel, empty_tag):
    """A copy with new labels, and without empty categories or the phrases that they leave bare."""
    cdef list stack = [tree], gathered = [[]], children
    cdef Py_ssize_t i
    cdef Node node
    while stack:
        item = stack.pop()
        if item is None:  # the end of a phrase, which lies below it on the stack
            node, children = stack.pop(), gathered.pop()
            if children:
                (<list>gathered[-1]).append(planted(kind, relabel(node.label), children, None))
            continue
        node = item
        if node.label == empty_tag:
            continue
        if node.word is not None:
            (<list>gathered[-1]).append(planted(kind, relabel(node.label), [], node.word))
            continue
        stack.append(node)
        stack.append(None)
        gathered.append([])
        for i in range(len(node.children) - 1, -1, -1):
            stack.append(<Node?>node.children[i])
    return gathered[0][0] if gathered[0] else None
