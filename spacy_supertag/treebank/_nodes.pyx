"""What every parse does to every node of its tree. `tree.py` builds on this."""
cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData


cdef class Node:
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


def named_words(Node tree not None, name, name_in_place):
    """What `name(tag)` gives for each word, but for None.

    Where that is True, `name_in_place(tag, parent, position)` stands instead.
    """
    cdef list found = [], stack = [tree]
    cdef Py_ssize_t i
    cdef Node node, child
    if tree.word is not None:
        stack = [Node("", stack)]
    while stack:
        item = stack.pop()
        if type(item) is str:
            found.append(item)
            continue
        node = item
        for i in range(len(node.children) - 1, -1, -1):
            child = <Node?>node.children[i]
            item = child if child.word is None else name(child.label)
            if item is not None:
                stack.append(name_in_place(child.label, node, i) if item is True else item)
    return found


cdef inline list planted(make, kind, label, list children, word):
    cdef Node node = <Node?>make(kind)
    node.label, node.children, node.word = label, children, word
    return [node]


@cython.boundscheck(True)
@cython.wraparound(True)
def assembled(steps, words, kind, build_empty, settle):
    """The top trees of a derivation, built from the last step to the first. See `restoring.py`.

    Beside each run of trees goes a list of what is unmet in it, or None. `build_empty(symbol,
    unmet)` adds to one. `settle(step, trees, unmet)` returns what a step leaves of one.
    """
    cdef list runs = [], unmets = [], trees, unmet, more
    cdef Py_ssize_t position = len(words)
    make = kind.__new__
    for step in reversed(steps):
        label, spoken, before, after, fills, _ = step
        if spoken:
            trees, unmet = runs.pop(), unmets.pop()
            if spoken == 2:
                trees.extend(runs.pop())
                more = unmets.pop()
                if more:
                    unmet = unmet + more if unmet else more
            elif before is not None:
                unmet = unmet or []
                trees.insert(0, build_empty(before, unmet))
            elif after is not None:
                unmet = unmet or []
                trees.append(build_empty(after, unmet))
            if label is not None:
                trees = planted(make, kind, label, trees, None)
        else:
            position -= 1
            trees, unmet = planted(make, kind, label or "", [], words[position]), None
        runs.append(trees)
        unmets.append(settle(step, trees, unmet or []) if unmet or fills else None)
    return runs.pop()


@cython.final
cdef class Text:
    """A string that grows, without an object for each of its pieces."""

    cdef Py_UCS4* characters
    cdef Py_ssize_t size, capacity

    def __dealloc__(self):
        PyMem_Free(self.characters)

    cdef int add(self, str piece) except -1:
        cdef Py_ssize_t i, needed = self.size + len(piece)
        cdef void* grown
        if needed > self.capacity:
            grown = PyMem_Realloc(self.characters, (2 * needed + 1024) * sizeof(Py_UCS4))
            if grown == NULL:
                raise MemoryError
            self.characters, self.capacity = <Py_UCS4*>grown, 2 * needed + 1024
        for i in range(len(piece)):
            self.characters[self.size + i] = piece[i]
        self.size = needed
        return 0


cdef inline bint is_alphanumeric(str word) except -1:
    cdef Py_UCS4 char
    for char in word:
        if not ("a" <= char <= "z" or char.isalnum()):
            return False
    return True


def printed(Node tree not None, escape):
    """The bracketed form. `escape` is called on the words that are more than letters and digits."""
    cdef list stack = [tree]
    cdef Text text = Text.__new__(Text)
    cdef Node node
    cdef str word
    while stack:
        node = stack.pop()
        if node is None:
            text.add(")")
            continue
        text.add(" (" if text.size else "(")
        text.add(str(node.label))
        if node.word is None:
            stack.append(None)
            push_children(stack, node)
            continue
        word = str(node.word)
        if not is_alphanumeric(word):
            word = escape(word)
            if word.endswith("\\"):  # NLTK would take the bracket after it for a letter
                word += " "
        text.add(" ")
        text.add(word)
        text.add(")")
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, text.characters, text.size)
