"""A binary min-heap on two flat arrays. The caller keeps its size."""

from floodroute.search.compiled import Floats, Ints, kernel


@kernel
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add an item, and return the new size."""
    at = size
    while at > 0:
        above = (at - 1) >> 1
        if keys[above] <= key:
            break
        keys[at] = keys[above]
        items[at] = items[above]
        at = above
    keys[at] = key
    items[at] = item
    return size + 1


@kernel
def drop_least(keys: Floats, items: Ints, size: int) -> int:
    """Remove the item at index 0, and return the new size."""
    size -= 1
    key = keys[size]
    item = items[size]
    at = 0
    below = 1
    while below < size:
        # Index `size` still holds the item being placed, so it is safe to compare with.
        below += keys[below + 1] < keys[below]
        if keys[below] >= key:
            break
        keys[at] = keys[below]
        items[at] = items[below]
        at = below
        below = 2 * at + 1
    keys[at] = key
    items[at] = item
    return size


@kernel
def replace_least(keys: Floats, items: Ints, size: int, key: float, item: int) -> None:
    """Put an item in place of the one at index 0. The arrays need one place to spare."""
    keys[size], items[size] = key, item
    drop_least(keys, items, size + 1)
