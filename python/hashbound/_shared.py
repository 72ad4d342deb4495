"""One mapping of a dictionary for all the tasks and unpickled copies in a process.

Each further mapping would count again as the process's memory, and a folder takes one for each
shard, of which Linux grants 65,530. A mapping lives while it is in use. The latest few are also
kept for some seconds, so that the next task need not open them again.
"""

import os
import threading
import time
import weakref
from typing import Literal, TypeAlias

from hashbound import _native
from hashbound._arguments import choice, path_bytes

_MANIFEST = "manifest.hbs"
_MOST_KEPT = 2
_KEPT_SECONDS = 5.0

Access: TypeAlias = Literal["auto", "random", "resident"]

# A path, and what tells the file that is there from every other.
_Version: TypeAlias = tuple[str, tuple[object, ...]]


def access_code(access: Access) -> int:
    return choice(access, "access", ["auto", "random", "resident"])


class SharedReader(_native.Reader):  # type: ignore[type-arg]
    """Unlike its base, it can have weak references. Nobody closes it."""

    __slots__ = ("__weakref__",)


def _version_at(path: str) -> _Version:
    """The header holds checksums, which tell files apart where numbers and times are reused."""
    name = os.path.join(path, _MANIFEST) if os.path.isdir(path) else path
    try:
        file = os.open(name, os.O_RDONLY | os.O_NONBLOCK)
        try:
            facts, header = os.fstat(file), os.pread(file, 4096, 0)
        finally:
            os.close(file)
    except OSError:  # Opening it as a dictionary will name the cause.
        return path, ()
    return path, (facts.st_dev, facts.st_ino, facts.st_size, facts.st_ctime_ns, header)


class _Mappings:
    def __init__(self) -> None:
        self._in_use: weakref.WeakValueDictionary[tuple[_Version, Access], SharedReader]
        self._in_use = weakref.WeakValueDictionary()
        self.start_afresh()

    def start_afresh(self) -> None:
        """A forked child has neither the thread that held the lock, nor the one that lets go."""
        self._lock = threading.RLock()
        #: By path, with the time of the last use. The latest is last.
        self._kept: dict[str, tuple[float, SharedReader]] = {}
        self._has_sweeper = False

    def reader_of(self, path: str, access: Access) -> SharedReader:
        """Of what is at the absolute path by now."""
        with self._lock:
            earlier = self._kept.pop(path, None)
            version = _version_at(path)
            reader = self._in_use.get((version, access))
            del earlier  # If it is stale, it is unmapped before its successor is mapped.
            if reader is None or reader._has_lost_pages() or not reader._is_current():
                reader = SharedReader(path_bytes(path), True, True, access_code(access))
                if not version[1] or version != _version_at(path):
                    return reader  # It was replaced meanwhile, so its version is not known.
                self._in_use[version, access] = reader
            self._keep(path, reader)
            return reader

    def let_go(self, path: str) -> None:
        with self._lock:
            self._kept.pop(path, None)

    def readers(self) -> list[SharedReader]:
        with self._lock:
            return list(self._in_use.values())

    def _keep(self, path: str, reader: SharedReader) -> None:
        self._kept[path] = time.monotonic(), reader
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        if not self._has_sweeper:
            try:
                threading.Thread(target=self._sweep, name="hashbound", daemon=True).start()
                self._has_sweeper = True
            except RuntimeError:  # No more threads can start.
                self._kept.clear()

    def _sweep(self) -> None:
        while True:
            time.sleep(_KEPT_SECONDS / 5)
            with self._lock:
                oldest = time.monotonic() - _KEPT_SECONDS
                self._kept = {path: x for path, x in self._kept.items() if x[0] > oldest}
                if not self._kept:
                    self._has_sweeper = False
                    return


mappings = _Mappings()
os.register_at_fork(after_in_child=mappings.start_afresh)
