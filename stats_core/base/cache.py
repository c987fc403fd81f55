"""A cache bounded in bytes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class ByteCache(Generic[T]):
    """Keeps the most recently used values while their sizes add up to at most `limit` bytes."""

    def __init__(self, limit: int, size_of: Callable[[T], int]) -> None:
        self.limit = limit
        self.nbytes = 0
        self._size_of = size_of
        self._items: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value kept under `key`, computed now if there is none."""
        with self._lock:
            if key in self._items:
                self._items.move_to_end(key)
                return self._items[key][0]
        value = compute()
        size = self._size_of(value)
        with self._lock:
            if size <= self.limit and key not in self._items:  # another thread may have been quicker
                self._items[key] = (value, size)
                self.nbytes += size
                while self.nbytes > self.limit:
                    _, (_, freed) = self._items.popitem(last=False)
                    self.nbytes -= freed
        return value

    def clear(self) -> None:
        with self._lock:
            self._items.clear()
            self.nbytes = 0
