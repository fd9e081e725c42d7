"""The features of a word's spelling. Every new word of a text needs them."""
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport uint32_t

cdef enum:
    LONGEST_SHAPE = 40

cdef uint32_t CRC_OF_BYTE[256]
cdef uint32_t byte, remainder
for byte in range(256):
    remainder = byte
    for _ in range(8):
        remainder = remainder >> 1 ^ (<uint32_t>0xEDB88320 if remainder & 1 else 0)
    CRC_OF_BYTE[byte] = remainder


cdef inline uint32_t with_byte(uint32_t crc, uint32_t byte) noexcept:
    return CRC_OF_BYTE[(crc ^ byte) & 0xFF] ^ crc >> 8


cdef uint32_t with_text(uint32_t crc, str text, Py_ssize_t start, Py_ssize_t end) noexcept:
    """Go on with the UTF-8 of some of `text`."""
    cdef uint32_t point
    cdef Py_ssize_t i
    cdef int tail
    for i in range(max(start, 0), min(end, len(text))):
        point = <Py_UCS4>text[i]
        tail = (point > 0x7F) + (point > 0x7FF) + (point > 0xFFFF)
        crc = with_byte(crc, 0xFF80 >> tail | point >> 6 * tail if tail else point)
        while tail:
            tail -= 1
            crc = with_byte(crc, 0x80 | point >> 6 * tail & 0x3F)
    return crc


cdef inline uint32_t checksum(str name, str text, Py_ssize_t start, Py_ssize_t end) noexcept:
    """The CRC-32 of `name` and some of `text`."""
    return ~with_text(with_text(<uint32_t>0xFFFFFFFF, name, 0, len(name)), text, start, end)


cpdef str shape(str word):
    """`Xxx-d` for `Hello-7`: classes of characters, at most two of each in a row."""
    cdef list classes = []
    cdef Py_UCS4 kind, last = 0
    cdef int run = 0
    for kind in word[:LONGEST_SHAPE]:
        if kind.isdigit():
            kind = "d"
        elif kind.isupper():
            kind = "X"
        elif kind.isalpha():
            kind = "x"
        run, last = run + 1 if kind == last else 1, kind
        if run <= 2 or kind == "\n":
            classes.append(kind)
    return "".join(classes)


def feature_hashes(str word not None, str folded not None):
    """The bytes of one row of `spelling_hashes`."""
    cdef Py_ssize_t size = len(folded)
    cdef uint32_t hashes[10]
    hashes[:] = [
        checksum("w", folded, 0, size),
        checksum("s", shape(word), 0, LONGEST_SHAPE),
        checksum("c", word[:1] + "0123456789"[min(len(word), 9)], 0, 2),
        checksum("p2", folded, 0, 2),
        checksum("p3", folded, 0, 3),
        checksum("p5", folded, 0, 5),
        checksum("e1", folded, size - 1, size),
        checksum("e2", folded, size - 2, size),
        checksum("e3", folded, size - 3, size),
        checksum("e4", folded, size - 4, size),
    ]
    return PyBytes_FromStringAndSize(<char*>hashes, sizeof(hashes))
