"""What `make macos` has built. Nothing here can run it."""

import struct

import pytest

from tool import PROJECT

LOAD_LIBRARY = 0xC


@pytest.mark.parametrize("name", ["bin/hashbound", "bin/capitals", "c/libhashbound_c.1.dylib"])
def test_it_is_for_arm64_and_needs_only_what_every_mac_has(name):
    data = (PROJECT / "build/macos" / name).read_bytes()
    magic, processor, _, _, commands = struct.unpack_from("<5I", data)
    assert (magic, processor) == (0xFEEDFACF, 0x0100000C)
    libraries, at = set(), 32
    for _ in range(commands):
        kind, size, start = struct.unpack_from("<3I", data, at)
        if kind == LOAD_LIBRARY:
            libraries.add(data[at + start : at + size].rstrip(b"\0").decode())
        at += size
    assert libraries - {"/usr/lib/libiconv.2.dylib"} == {"/usr/lib/libSystem.B.dylib"}
