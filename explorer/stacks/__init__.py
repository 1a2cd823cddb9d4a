"""Read and write image stacks. docs/files.md lists the formats and the limits."""

from explorer.stacks.errors import AmbiguousStackError, MixedSizesError, StackError
from explorer.stacks.pixels import shrink, to_grey
from explorer.stacks.reading import LoadedStack, read_stack
from explorer.stacks.writing import encode_stack, write_bytes, write_stack

__all__ = [
    "AmbiguousStackError",
    "LoadedStack",
    "MixedSizesError",
    "StackError",
    "encode_stack",
    "read_stack",
    "shrink",
    "to_grey",
    "write_bytes",
    "write_stack",
]
