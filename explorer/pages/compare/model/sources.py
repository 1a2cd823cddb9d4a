"""Where Compare's stack comes from. Each source can build it, and write Python that does."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import solver
from explorer.pages.compare.model.centring import Floats
from explorer.runtime.upload import Upload
from explorer.stacks import shrink, to_grey
from explorer.stacks.gaps import is_missing
from explorer.ui import pictures
from explorer.ui.damage import Damage, filmed, spoil

CHANNELS = ("red", "green", "blue")
_FACES = 100
_BURST_FRAMES = 6


@dataclass(frozen=True, eq=False)
class Sample:
    """Frames, grey or colour, and the truth where it is known.

    `corrupted` lists the spoiled frames. Nothing of the truth is left in the `strays` among them,
    so errors do not count there. Nor do they in the `gaps`, which `observed` has filled in.
    """

    observed: Floats
    clean: Floats | None = None
    corrupted: tuple[int, ...] = ()
    strays: tuple[int, ...] = ()
    names: tuple[str, ...] = ()
    is_images: bool = True
    gaps: NDArray[np.bool_] | None = None


@dataclass(frozen=True)
class Generated:
    model: solver.Model
    seed: int

    def build(self) -> Sample:
        observed, clean, outliers = self.model.draw(self.seed)
        return Sample(observed, clean, _frames_with(outliers), is_images=False)

    def code(self) -> str:
        changed = _changed_fields(self.model)
        return f"frames, clean, outliers = solver.Model({changed}).draw(seed={self.seed})"


@dataclass(frozen=True)
class Faces:
    """Faces from scikit-image's sample, `strays` of them swapped for pictures of other things."""

    count: int
    strays: int
    seed: int
    side = 25

    def build(self) -> Sample:
        from skimage.data import lfw_subset

        faces = lfw_subset()
        chosen, shown = self._choice()
        swapped = _frames_with(chosen != shown)
        return Sample(faces[shown], faces[chosen], swapped, swapped)

    def code(self) -> str:
        shown = self._choice()[1].tolist()
        return f"from skimage.data import lfw_subset\nframes = lfw_subset()[{shown}]"

    def _choice(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        rng = np.random.default_rng(self.seed)
        chosen, others = rng.permutation(_FACES)[: self.count], _FACES + rng.permutation(_FACES)
        shown = chosen.copy()
        shown[rng.permutation(self.count)[: self.strays]] = others[: self.strays]
        return chosen, shown


@dataclass(frozen=True)
class Photograph:
    """One of the example pictures, as a burst from a camera that shakes."""

    name: str
    seed: int
    side = 96

    def build(self) -> Sample:
        frames = filmed(pictures.example(self.name, self.side), _BURST_FRAMES, "shake", self.seed)
        return Sample(frames, frames)

    def code(self) -> str:
        picture = f"example({self.name!r}, {self.side})"
        return (
            "from explorer.ui.damage import filmed\nfrom explorer.ui.pictures import example\n"
            f"frames = filmed({picture}, {_BURST_FRAMES}, 'shake', seed={self.seed})"
        )


@dataclass(frozen=True)
class Uploaded:
    """The visitor's stack. `channel` is one of `CHANNELS`, "luminance", or "colour" for all."""

    upload: Upload
    channel: str

    @property
    def side(self) -> int:
        return int(min(self.upload.working.shape[1:3]))

    def build(self) -> Sample:
        loaded, gaps = self.upload.loaded, None
        if self.upload.missing_share:
            marks = working_gaps(loaded.frames, loaded.metadata.no_data, *self._working_size())
            gaps = self._chosen(marks) > 0
        return Sample(self._chosen(self.upload.working), names=tuple(loaded.names), gaps=gaps)

    def code(self) -> str:
        lines = [
            "from explorer.stacks import read_stack",
            f"loaded = {self.upload.reading_code()}",
            "frames = loaded.frames",
            self.upload.working_code,
            f"frames = {self._choosing('frames')}",
        ]
        if self._is_colour and self.channel == "luminance":
            lines.append("from explorer.stacks import to_grey")
        if self.upload.missing_share:
            size = ", ".join(map(str, self._working_size()))
            lines += [
                f"from {__name__} import working_gaps",
                f"gaps = working_gaps(loaded.frames, loaded.metadata.no_data, {size})",
                f"gaps = {self._choosing('gaps')} > 0",
            ]
        return "\n".join(filter(None, lines))

    @property
    def _is_colour(self) -> bool:
        return bool(self.upload.working.ndim == 4)

    def _working_size(self) -> tuple[tuple[int, int], tuple[int, int], int]:
        size = self.upload.working_size
        return size.rows, size.columns, size.factor_for(len(self.upload.working))

    def _chosen(self, frames: NDArray[Any]) -> Floats:
        if self._is_colour and self.channel in CHANNELS:
            frames = frames[..., CHANNELS.index(self.channel)]
        return np.asarray(frames if self.channel == "colour" else to_grey(frames), np.float64)

    def _choosing(self, name: str) -> str:
        if self._is_colour and self.channel in CHANNELS:
            name = f"{name}[..., {CHANNELS.index(self.channel)}]"
        elif self._is_colour and self.channel == "luminance":
            name = f"to_grey({name})"
        return f"{name}.astype(float)"


Images = Faces | Photograph | Uploaded


@dataclass(frozen=True)
class Spoiled:
    """Images with outliers added. An upload is scaled to run from 0 to 1, and is its own truth."""

    images: Images
    damage: Damage

    def build(self) -> Sample:
        sample = self.images.build()
        frames = sample.observed
        if isinstance(self.images, Uploaded):
            frames = (frames - frames.min()) / (np.ptp(frames) or 1)
        observed, _, strays = spoil(frames, self.damage)
        return replace(
            sample,
            observed=observed,
            clean=frames if sample.clean is None else sample.clean,
            corrupted=tuple(sorted({*sample.corrupted, *_frames_with(observed != frames)})),
            strays=tuple(sorted({*sample.strays, *strays})),
        )

    def code(self) -> str:
        lines = [self.images.code(), "from explorer.ui.damage import Damage, spoil"]
        if isinstance(self.images, Uploaded):
            lines.append("frames = (frames - frames.min()) / (np.ptp(frames) or 1)")
        lines.append(f"frames, *_ = spoil(frames, Damage({_changed_fields(self.damage)}))")
        return "\n".join(lines)


Source = Generated | Images | Spoiled


@dataclass(frozen=True)
class Recipe:
    """Everything that a comparison depends on."""

    source: Source
    subtract_mean: bool = False
    rank: int = 1
    search: str = "auto"
    time_limit: float = 10.0
    level: bool = field(default=False, kw_only=True)

    @property
    def images(self) -> Images | None:
        source = self.source.images if isinstance(self.source, Spoiled) else self.source
        return None if isinstance(source, Generated) else source


@dataclass(frozen=True)
class LazyFrames:
    """Frames worked out when they are asked for, so that a stack for each method is never held."""

    shape: tuple[int, ...]
    compute: Callable[[slice], Floats]

    def __getitem__(self, span: slice) -> Floats:
        return self.compute(span)


def working_gaps(
    frames: NDArray[Any],
    no_data: float | None,
    rows: tuple[int, int],
    columns: tuple[int, int],
    factor: int,
) -> NDArray[np.float32]:
    """Return 1 where a pixel of the cropped and shrunk frames has no measurement, and else 0."""
    cropped = frames[:, np.newaxis, slice(*rows), slice(*columns)]
    known = [shrink((~is_missing(frame, no_data)).astype(np.float32), factor) for frame in cropped]
    return np.asarray(np.concatenate(known) == 0, np.float32)


def _frames_with(marks: NDArray[np.bool_]) -> tuple[int, ...]:
    return tuple(np.flatnonzero(marks.reshape(len(marks), -1).any(axis=1)).tolist())


def _changed_fields(settings: solver.Model | Damage) -> str:
    values = ((each, getattr(settings, each.name)) for each in fields(settings))
    return ", ".join(f"{each.name}={value!r}" for each, value in values if value != each.default)
