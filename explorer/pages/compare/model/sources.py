"""Where Compare's stack comes from. Each source can build it, and write Python that does."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import NDArray

import solver
from explorer.runtime.upload import Upload
from explorer.stacks import to_grey

Floats = NDArray[np.float64]

CHANNELS = ("red", "green", "blue")
_FACES = 100


@dataclass(frozen=True, eq=False)
class Sample:
    """A stack and, where it is known, the truth.

    `corrupted` lists the spoiled frames. Errors count only in the `scored` ones.
    """

    observed: Floats
    clean: Floats | None = None
    corrupted: tuple[int, ...] = ()
    scored: slice | NDArray[np.intp] = field(default_factory=lambda: slice(None))
    names: tuple[str, ...] = ()
    is_images: bool = True


@dataclass(frozen=True)
class Generated:
    model: solver.Model
    seed: int

    def build(self) -> Sample:
        observed, clean, outliers = self.model.draw(self.seed)
        corrupted = tuple(np.flatnonzero(outliers.any(axis=(1, 2))).tolist())
        return Sample(observed, clean, corrupted, is_images=False)

    def code(self) -> str:
        changed = ", ".join(
            f"{option.name}={getattr(self.model, option.name)!r}"
            for option in fields(self.model)
            if getattr(self.model, option.name) != option.default
        )
        return f"stack, clean, outliers = solver.Model({changed}).draw(seed={self.seed})"


@dataclass(frozen=True)
class Faces:
    """Faces from scikit-image's sample, `strays` of them swapped for pictures of other things."""

    count: int
    strays: int
    seed: int

    def build(self) -> Sample:
        from skimage.data import lfw_subset

        pictures = lfw_subset()
        chosen, shown = self._choice()
        swapped = chosen != shown
        return Sample(
            observed=pictures[shown],
            clean=pictures[chosen],
            corrupted=tuple(np.flatnonzero(swapped).tolist()),
            # Nothing of the lost face is in a stray frame, so no method could rebuild it.
            scored=np.flatnonzero(~swapped),
        )

    def code(self) -> str:
        shown = self._choice()[1].tolist()
        return f"from skimage.data import lfw_subset\n\nstack = lfw_subset()[{shown}]"

    def _choice(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        rng = np.random.default_rng(self.seed)
        chosen, others = rng.permutation(_FACES)[: self.count], _FACES + rng.permutation(_FACES)
        shown = chosen.copy()
        shown[rng.permutation(self.count)[: self.strays]] = others[: self.strays]
        return chosen, shown


@dataclass(frozen=True)
class Uploaded:
    """The visitor's stack. `channel` is one of `CHANNELS`, or "luminance"."""

    upload: Upload
    channel: str

    def build(self) -> Sample:
        frames = self.upload.working
        if frames.ndim == 4 and self.channel in CHANNELS:
            frames = frames[..., CHANNELS.index(self.channel)]
        grey = np.asarray(to_grey(frames), dtype=np.float64)
        return Sample(grey, names=tuple(self.upload.loaded.names))

    def code(self) -> str:
        options = "".join(f", {name}={v!r}" for name, v in self.upload.read_options.items())
        one_channel = self.upload.working.ndim == 4 and self.channel in CHANNELS
        grey = f"frames[..., {CHANNELS.index(self.channel)}]" if one_channel else "to_grey(frames)"
        lines = [
            "from explorer.stacks import read_stack, to_grey\n",
            f"frames = read_stack({list(self.upload.file_names)!r}{options}).frames",
            self.upload.working_code,
            f"stack = {grey}.astype(float)",
        ]
        return "\n".join(filter(None, lines))


Source = Generated | Faces | Uploaded


@dataclass(frozen=True)
class Recipe:
    """Everything that a comparison depends on."""

    source: Source
    subtract_mean: bool = False
    rank: int = 1
    search: str = "auto"
    time_limit: float = 10.0


@dataclass(frozen=True)
class LazyFrames:
    """Frames worked out when they are asked for, so that seven large stacks are never held."""

    shape: tuple[int, ...]
    compute: Callable[[slice], Floats]

    def __getitem__(self, span: slice) -> Floats:
        return self.compute(span)
