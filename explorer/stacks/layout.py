"""Cut an array with named axes into frames, asking where the names leave it open.

Axes are letters, as in tifffile: Y and X are the picture, S its colour samples, C channels,
T time and Z depth. Any other letter is a plain sequence.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import prod

import numpy as np

from explorer.stacks import limits
from explorer.stacks.choices import Choice, Request
from explorer.stacks.errors import AmbiguousStackError, StackError, offer
from explorer.stacks.pixels import Pixels
from explorer.stacks.survey import Report

_AXIS_WORDS = {"T": "time", "Z": "depth", "C": "channel"}


@dataclass(frozen=True)
class Layout:
    """Which axes count the frames, which are held at one index, and which make a picture.

    `primaries` says which of red, green and blue each channel becomes, if they are merged.
    """

    shape: tuple[int, ...]
    along: tuple[int, ...]
    held: Mapping[int, int]
    picture: tuple[int, ...]
    primaries: tuple[int, ...] | None
    order: str

    @property
    def count(self) -> int:
        return prod(self.shape[axis] for axis in self.along)

    @property
    def size(self) -> tuple[int, int]:
        return self.shape[self.picture[0]], self.shape[self.picture[1]]

    def frames(self, array: Pixels) -> Iterator[Pixels]:
        view = array.reshape(self.shape).transpose(*self.held, *self.along, *self.picture)
        view = view[tuple(self.held.values())]
        for index in np.ndindex(view.shape[: len(self.along)]):
            frame = view[index]
            if self.primaries and self.primaries != tuple(range(max(3, len(self.primaries)))):
                merged = np.zeros((*self.size, 3), frame.dtype)
                merged[..., self.primaries] = frame
                frame = merged
            yield frame


def settle(
    name: str, choice: Choice, answer: int | str | None, report: Report, *, doubt: str | None
) -> int | str:
    """The caller's answer if there is one, else the guess, unless there is `doubt` about it."""
    if answer is None and doubt:
        raise AmbiguousStackError(name, doubt, choice)
    wanted = choice.value if answer is None else answer
    # Taking the option's own key turns a NumPy integer into a plain one.
    value = next((option for option in choice.options if option == wanted), None)
    if value is None:
        cause = f"it has no {choice.keyword.replace('_', ' ')} {wanted!r}"
        raise StackError(name, cause, offer(choice.keyword, choice.options))
    report.choices.setdefault(choice.keyword, Choice(choice.keyword, choice.options, value))
    return value


def asked_axis(request: Request, dimensions: int) -> int | str | None:
    """The requested frame axis, with a negative one counted from the end."""
    axis = request.frame_axis
    return axis + dimensions if axis in range(-dimensions, 0) else axis  # type: ignore[operator]


def choose_frame_axis(
    name: str, shape: tuple[int, ...], axes: str, request: Request, report: Report, *, merged: bool
) -> int | None:
    """The frame axis of a file that names its axes, or None if it holds one picture."""
    outer = [i for i, letter in enumerate(axes) if letter not in "YXS" and shape[i] > 1]
    if not outer:
        return None
    options: dict[int | str, str] = {i: f"{_word(axes, i)}, {shape[i]} frames" for i in outer}
    sequences = [i for i in outer if axes[i] != "C"]
    guess: int | str
    if sequences:
        guess = next((i for i in sequences if axes[i] == "T"), sequences[0])
    else:
        # Scripts that name no axis get their frames filed as channels.
        options["none"] = "one picture with channels"
        one_picture = merged or request.among_others or request.channel is not None
        guess = "none" if one_picture else outer[0]
    doubt = None
    if len(sequences) > 1 and request.plane != "all":
        listed = ", ".join(f"{_word(axes, i)} ({shape[i]})" for i in outer)
        doubt = (
            f"it has several axes that could count the frames, with planes along the rest: {listed}"
        )
    choice = Choice("frame_axis", options, guess)
    axis = settle(name, choice, asked_axis(request, len(shape)), report, doubt=doubt)
    return axis if isinstance(axis, int) else None


def arrange(
    name: str,
    shape: tuple[int, ...],
    axes: str,
    frame_axis: int | None,
    request: Request,
    report: Report,
    *,
    primaries: tuple[int, ...] | None = None,
) -> Layout:
    """Settle the channel and the plane. `primaries` is given if the file says it is colour."""
    picture = [axes.index(letter) for letter in "YXS" if letter in axes]
    along = [] if frame_axis is None else [frame_axis]
    rest = [i for i in range(len(shape)) if i not in picture + along]
    held = {i: 0 for i in rest if shape[i] == 1}
    order = ["as stored in the file" if frame_axis is None else f"along {_word(axes, frame_axis)}"]
    merge = None
    channel_axis = next((i for i in rest if axes[i] == "C" and shape[i] > 1), None)
    if channel_axis is not None:
        count = shape[channel_axis]
        limits.check_frame_count(name, count)
        options: dict[int | str, str] = {}
        if "S" not in axes and (primaries or count <= 3):
            options["colour"] = "all, as colour"
        options |= {i: f"channel {i}" for i in range(count)}
        doubt = None if primaries else f"it has {count} channels"
        choice = Choice("channel", options, "colour" if primaries else 0)
        channel = settle(name, choice, request.channel, report, doubt=doubt)
        if isinstance(channel, int):
            held[channel_axis] = channel
            order.append(f"channel {channel}")
        else:
            picture.append(channel_axis)
            merge = primaries or tuple(range(count))
    if others := [i for i in rest if i not in held and i not in picture]:
        lengths = [shape[i] for i in others]
        limits.check_frame_count(name, prod(lengths))
        labels = [
            ", ".join(f"{_word(axes, i)} index {at}" for i, at in zip(others, index, strict=True))
            for index in np.ndindex(*lengths)
        ]
        choice = Choice("plane", {"all": "every plane in turn", **dict(enumerate(labels))}, 0)
        doubt = f"each frame has {len(labels)} planes"
        plane = settle(name, choice, request.plane, report, doubt=doubt)
        if isinstance(plane, int):
            held |= dict(zip(others, map(int, np.unravel_index(plane, lengths)), strict=True))
            order.append(labels[plane])
        else:
            along += others
            order.append("every plane in turn")
    return Layout(shape, tuple(along), held, tuple(picture), merge, ", ".join(order))


def _word(axes: str, axis: int) -> str:
    return _AXIS_WORDS.get(axes[axis], f"axis {axis}")
