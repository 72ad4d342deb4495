"""Writes C++ with the tables of glibc's iconv, as src/input/carried_encodings.hpp lays them out.

Usage: encoding_tables.py OUTPUT. It prints the names of the encodings that no table can hold.
"""

import ctypes
import errno
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

# musl reads these as glibc does, and they are too large for a table.
LEFT_TO_MUSL = ["UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", "UCS-2LE", "UCS-2BE"]
# Characters of four bytes are found from these code points: all planes that hold any.
PLANES = [range(0xD800), range(0xE000, 0x40000), range(0xE0000, 0xE1000)]

libc = ctypes.CDLL(None, use_errno=True)
libc.iconv_open.restype = ctypes.c_void_p
libc.iconv.argtypes = [ctypes.c_void_p] * 5
libc.iconv.restype = ctypes.c_ssize_t


class Reading(NamedTuple):
    #: 0, EILSEQ for bytes that are no character, or EINVAL for the start of one.
    failure: int
    text: bytes
    #: What comes only when the input ends.
    held: bytes


class Converter:
    def __init__(self, source: str, target: str = "UTF-8") -> None:
        self._state = libc.iconv_open(target.encode(), source.encode())
        self._input, self._output = ctypes.create_string_buffer(64), ctypes.create_string_buffer(99)
        self._words = (ctypes.c_size_t * 4)()
        self._places = [ctypes.addressof(self._words) + 8 * at for at in range(4)]

    def __call__(self, data: bytes) -> Reading:
        self._input.raw = data
        start = ctypes.addressof(self._output)
        self._words[:] = [ctypes.addressof(self._input), len(data), start, len(self._output)]
        failure = ctypes.get_errno() if libc.iconv(self._state, *self._places) < 0 else 0
        middle = self._words[2] - start
        libc.iconv(self._state, None, None, *self._places[2:])
        made = self._output.raw[: self._words[2] - start]
        return Reading(failure, made[:middle], made[middle:])


class ShiftStateError(Exception):
    """A byte's meaning depends on those long before it."""


class Tables:
    """Equal nodes and texts are kept once, which also merges the names of one encoding."""

    def __init__(self) -> None:
        self.nodes = [0]  # So that no node's entry is 0.
        self.text = bytearray()
        self._entries: dict[bytes | tuple[int, ...], int] = {}

    def text_entry(self, text: bytes) -> int:
        if not 0 < len(text) < 16:
            raise ShiftStateError
        if text not in self._entries:
            self._entries[text] = 16 * len(self.text) + len(text)
            self.text += text
        return self._entries[text]

    def node_entry(self, alone: int, entries: dict[int, int]) -> int:
        used = [byte for byte, entry in entries.items() if entry]
        if not used:
            return alone
        span = range(min(used), max(used) + 1)
        node = (span.start, len(span), alone, *(entries.get(byte, 0) for byte in span))
        if node not in self._entries:
            self._entries[node] = 16 * len(self.nodes)
            self.nodes += node
        return self._entries[node]


class Walk:
    """Asks iconv about every start of a character."""

    def __init__(self, name: str, tables: Tables) -> None:
        self._name, self._tables, self._read = name, tables, Converter(name)
        self._last_bytes: dict[bytes, list[int]] | None = None

    def _after(self, start: bytes) -> Iterable[int]:
        """iconv judges four bytes only when it has them all, and there are too many to try."""
        if len(start) < 3:
            return range(256)
        if self._last_bytes is None:
            self._last_bytes, write = {}, Converter("UTF-8", self._name)
            for code in (code for plane in PLANES for code in plane):
                if len(data := write(chr(code).encode()).text) == 4:
                    self._last_bytes.setdefault(data[:3], []).append(data[3])
        return self._last_bytes.get(start, [])

    def entry(self, start: bytes, letter: bytes = b"") -> int:
        """`letter` is what all but the last byte give, if iconv holds that back for an accent."""
        failure, text, held = self._read(start) if start else Reading(errno.EINVAL, b"", b"")
        if failure == errno.EILSEQ or (letter and (text + held).startswith(letter)):
            return 0
        if not failure and not held:
            return self._tables.text_entry(text)
        if text or len(start) == 4:
            raise ShiftStateError
        alone = self._tables.text_entry(held) if held else 0
        entries = {byte: self.entry(start + bytes([byte]), held) for byte in self._after(start)}
        return self._tables.node_entry(alone, entries)


def habits_of(name: str) -> list[Reading]:
    """Enough to tell each of LEFT_TO_MUSL from every other encoding."""
    codecs = "utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"
    samples = [text.encode(codec) for text in ("a\u65e5", "\U0001f600") for codec in codecs]
    read = Converter(name)
    # The forms of 32 bits differ only in whether iconv lets through what is past U+10FFFF.
    return [
        Reading(0, b"", b"") if (done := read(x)).failure or not is_utf8(done.text) else done
        for x in samples
    ]


def is_utf8(text: bytes) -> bool:
    return text.decode(errors="replace").encode() == text


def main(output: str) -> None:
    listed = subprocess.check_output(["iconv", "-l"], text=True).split()
    by_musl = [(name, habits_of(name)) for name in LEFT_TO_MUSL]
    tables, rows = Tables(), []
    for name in sorted({name.rstrip("/") for name in listed}):
        habits = habits_of(name)
        if same := [other for other, its_habits in by_musl if its_habits == habits]:
            rows.append(f'{{"{name.lower()}", 0, "{same[0]}"}}')
            continue
        try:
            rows.append(f'{{"{name.lower()}", {Walk(name, tables).entry(b"") // 16}, nullptr}}')
        except ShiftStateError:
            print(name)
    text = "".join(f"\\{byte:o}" for byte in tables.text)
    Path(output).write_text(f"""#include "input/carried_encodings.hpp"
namespace hashbound::detail {{
const encoding_tables& carried_encodings() noexcept {{
  static constexpr carried_encoding encodings[] = {{{",".join(rows)}}};
  static constexpr std::uint32_t nodes[] = {{{",".join(map(str, tables.nodes))}}};
  static constexpr encoding_tables all{{encodings, nodes, {{"{text}", {len(tables.text)}}}}};
  return all;
}}
}}
""")


if __name__ == "__main__":
    main(sys.argv[1])
