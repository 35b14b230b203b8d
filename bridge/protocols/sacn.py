"""sACN, ANSI E1.31-2018."""

import struct

from bridge.protocols.errors import MalformedError
from bridge.universes.packets import SACN, Dmx, Sync

MAX_UNIVERSE = 63_999
SEQUENCE_AT, SLOTS_AT = 111, 126  # in a data packet
_MAX_PRIORITY = 200
_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
_ROOT_DRAFT, _ROOT_DATA, _ROOT_EXTENDED = 3, 4, 8
_FRAMING_DATA = 2
_EXTENDED_SYNC, _EXTENDED_DISCOVERY = 1, 2
_DMP_CONSTANTS = b"\x02\xa1\x00\x00\x00\x01"
_DATA = struct.Struct(">18xI16s2xI64sBHBBH2x6sHB")
_EXTENDED = struct.Struct(">18xI16s2xIBH2x")


def multicast_group(universe: int, ipv6: bool = False) -> str:
    return f"ff18::8300:{universe:x}" if ipv6 else f"239.255.{universe >> 8}.{universe & 255}"


def parse(data: bytes) -> Dmx | Sync | None:
    """None for a sound packet that needs no action. Raises MalformedError.

    The three layer lengths are not checked: the slot count says all that matters.
    """
    if len(data) < _DATA.size or data[21] != _ROOT_DATA:
        return _parse_other(data)
    root, cid, framing, name, priority, sync_address, sequence, options, universe, dmp, count, start_code = (
        _DATA.unpack_from(data)
    )
    if root != _ROOT_DATA or framing != _FRAMING_DATA or dmp != _DMP_CONSTANTS or not data.startswith(_PREAMBLE):
        raise MalformedError("bad_header")
    if not 1 <= count <= 513 or len(data) < 125 + count:
        raise MalformedError("bad_length")
    if not 0 < universe <= MAX_UNIVERSE:
        raise MalformedError("bad_universe")
    if priority > _MAX_PRIORITY:
        priority = _MAX_PRIORITY
    if sync_address > MAX_UNIVERSE:
        sync_address = 0
    slots = data[126 : 125 + count]
    return Dmx(SACN, universe, cid, sequence, slots, name, priority, sync_address, options, start_code)


def _parse_other(data: bytes) -> Sync | None:
    if len(data) < _EXTENDED.size:
        raise MalformedError("too_short")
    if not data.startswith(_PREAMBLE):
        raise MalformedError("bad_header")
    root, cid, vector, sequence, sync_address = _EXTENDED.unpack_from(data)
    if root == _ROOT_EXTENDED and vector == _EXTENDED_SYNC:
        if not 0 < sync_address <= MAX_UNIVERSE:
            raise MalformedError("bad_universe")
        return Sync(SACN, cid, sequence, sync_address)
    if root == _ROOT_EXTENDED and vector == _EXTENDED_DISCOVERY:
        return None
    raise MalformedError({_ROOT_DATA: "too_short", _ROOT_DRAFT: "draft_sacn"}.get(root, "bad_header"))
