"""The memory that all visitors' uploads share."""

import threading
from weakref import WeakKeyDictionary

from explorer.stacks import StackError
from explorer.stacks.limits import byte_text

SHARED_BYTES = 2**30
# One visitor's large stack must not keep a whole class from trying small ones.
ALWAYS_ADMITTED_BYTES = 8 * 2**20


class NoRoomError(StackError):
    """The files are sound, and can be read once others have made room."""


class Room:
    """Counts what each visitor holds. A visitor who is gone holds nothing."""

    def __init__(self) -> None:
        self._held: WeakKeyDictionary[object, int] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def reserve(self, visitor: object, name: str, size: int) -> None:
        """Raise a visitor's share to `size`, or refuse. Only others' large stacks can crowd one."""
        with self._lock:
            others = [held for other, held in self._held.items() if other is not visitor]
            taken = sum(held for held in others if held > ALWAYS_ADMITTED_BYTES)
            room = max(SHARED_BYTES - taken, ALWAYS_ADMITTED_BYTES)
            if taken and size > room:
                raise NoRoomError(
                    name,
                    f"it needs at least {byte_text(size)}, and the stacks open in other tabs or "
                    f"by other visitors leave {byte_text(room)}",
                    "Use fewer or smaller frames, or try again a minute after one is closed",
                )
            self._held[visitor] = max(size, self._held.get(visitor, 0))

    def settle(self, visitor: object, size: int) -> None:
        """Record what a visitor holds, now that a reading has ended."""
        with self._lock:
            self._held[visitor] = size


ROOM = Room()
