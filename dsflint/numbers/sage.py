"""What it takes for our numbers and series to behave inside Sage. Sage is never imported first by us."""

import dis
from types import FrameType


def in_operator(frame: FrameType) -> bool:
    """Whether a frame is in the middle of +, == or the like.

    Sage's `1 + h` converts h by `_sage_` if it can, and tries `h.__radd__` only if it cannot. That would
    cut a lazy series short. Sage's compiled code has no frames, so the user's own is the only sign.
    """
    return dis.opname[frame.f_code.co_code[frame.f_lasti]] in ("BINARY_OP", "COMPARE_OP")
