from libc.stdint cimport int32_t, uint32_t


cdef inline check_rows(const int32_t[:, :] ids, Py_ssize_t size):
    cdef Py_ssize_t row, column
    for row in range(ids.shape[0]):
        for column in range(ids.shape[1]):
            if not 0 <= ids[row, column] < size:
                raise IndexError(f"Row {ids[row, column]} is not in a table of {size}.")


cdef inline int find_row(const uint32_t[::1] known, uint32_t key) noexcept nogil:
    """The key's last place in `known`, which is sorted, or 0."""
    cdef Py_ssize_t low = 0, size = known.shape[0]
    while size > 1:  # without a branch, since hashes would defeat its prediction
        low += (known[low + size // 2] <= key) * (size // 2)
        size -= size // 2
    return low if size and known[low] == key else 0
