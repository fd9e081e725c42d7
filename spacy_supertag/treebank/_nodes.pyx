"""What every parse does to every node of its tree. `tree.py` builds on this."""
cimport cython


cdef class Node:
    cdef public object label
    cdef public list children
    cdef public object word

    def __init__(self, label, children=(), word=None):
        self.label, self.children, self.word = label, list(children), word


cdef inline push_children(list stack, Node node):
    cdef Py_ssize_t i
    for i in range(len(node.children) - 1, -1, -1):
        stack.append(node.children[i])


def preorder(Node tree not None):
    cdef list found = [], stack = [tree]
    cdef Node node
    while stack:
        node = stack.pop()
        if node is None:
            raise TypeError("A tree's children must be trees.")
        found.append(node)
        push_children(stack, node)
    return found


def spans(Node tree not None, Py_ssize_t first, empty_tag):
    cdef list found = [], stack = [tree]
    cdef Py_ssize_t position = first, start
    cdef Node node
    while stack:
        item = stack.pop()
        if type(item) is tuple:  # the end of a phrase: its place in `found`, itself and its start
            found[item[0]] = item[1], item[2], position
            continue
        node, start = <Node?>item, position
        if node.word is None:
            stack.append((len(found), node, start))
            push_children(stack, node)
        else:
            position += node.label != empty_tag
        found.append((node, start, position))
    return found


def printed(Node tree not None, escape):
    """The bracketed form. `escape` is called on the words that are more than letters and digits."""
    cdef list parts = [], stack = [tree]
    cdef Node node
    while stack:
        node = stack.pop()
        if node is None:
            parts.append(")")
        elif node.word is None:
            parts += (" (", node.label)
            stack.append(None)
            push_children(stack, node)
        else:
            word = node.word if node.word.isalnum() else escape(node.word)
            parts += (" (", node.label, " ", word, ")")
    return "".join(parts)[1:]


cdef inline Py_ssize_t token_end(str text, Py_ssize_t at) noexcept:
    cdef Py_UCS4 char
    while at < len(text):
        char = text[at]
        if char in "()" or char.isspace():
            break
        at += 1
    return at


@cython.boundscheck(True)
def read_printed(str text not None, kind, unescape, Py_ssize_t deepest):
    """The tree of `kind` that `printed` would write as `text`, or None if it would write none."""
    cdef list open_nodes = []
    cdef Py_ssize_t at = 0, end, last = len(text) - 1
    cdef Node node, parent
    make = kind.__new__
    if last < 0 or text[last] != ")":
        return None
    while text[at] == "(" and len(open_nodes) < deepest:
        end = token_end(text, at + 1)
        if end == at + 1 or text[end] != " ":
            return None
        node = <Node?>make(kind)
        node.label, node.children = text[at + 1:end], []
        at = end + 1
        if text[at] == "(":
            open_nodes.append(node)
            continue
        end = token_end(text, at)
        if end == at or text[end] != ")":
            return None
        word = text[at:end]
        node.word = unescape(word) if "B-" in word else word
        while text[end] == ")":
            if not open_nodes or end == last:
                return node if end == last and not open_nodes else None
            parent = open_nodes[len(open_nodes) - 1]
            parent.children.append(node)
            end += 1
            if text[end] == ")":
                node = open_nodes.pop()
        if text[end] != " ":
            return None
        at = end + 1
    return None
