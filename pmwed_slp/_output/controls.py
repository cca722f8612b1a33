"""The characters that must not reach a terminal raw. Messages need this without NumPy."""

import re

from pmwed_slp._alphabets import as_bytes

# Beyond ASCII: C1 controls, line separators, changes of writing direction, and invalid bytes.
_WIDE = "\x80-\x9f\u2028-\u202e\u2066-\u2069\udc80-\udcff"
WIDE_CONTROL = f"[{_WIDE}]"  # these are slow to compile, and most commands do not need them
_CONTROL = f"[\x00-\x08\x0b-\x1f\x7f{_WIDE}]"


def as_hex(character: str) -> str:
    return "".join(f"\\x{byte:02x}" for byte in as_bytes(character))


def for_terminal(text: str) -> str:
    """Escape control characters other than tabs and line feeds."""
    return re.sub(_CONTROL, lambda found: as_hex(found[0]), text)
