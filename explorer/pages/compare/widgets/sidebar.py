"""The Compare page's sidebar."""

import streamlit as st

import solver
from explorer.pages.compare.model import settings
from explorer.pages.compare.model.sources import Faces, Generated, Recipe, Source, Uploaded
from explorer.ui import controls
from explorer.ui import model_settings as model
from explorer.ui.uploader import upload_panel

_FACE_SIDE = 25


def recipe_controls() -> Recipe:
    """Draw the controls. Until something is uploaded, the faces stand in for it."""
    data = controls.segments(settings.DATA, width="stretch")
    source: Source
    subtract_mean, rank = False, 1
    if data == "generated":
        source = _generator()
    else:
        upload = upload_panel() if data == "upload" else None
        if upload is None:
            source, side = _faces(shown=data == "faces"), _FACE_SIDE
        else:
            is_colour = upload.working.ndim == 4
            channel = controls.select(settings.CHANNEL) if is_colour else "luminance"
            source, side = Uploaded(upload, channel), min(upload.working.shape[1:3])
        subtract_mean = controls.toggle(settings.SUBTRACT_MEAN)
        rank = controls.slider(settings.RANK, high=side)
    if rank > 1:
        return Recipe(source, subtract_mean, rank)
    with st.expander("The exact search"):
        search = controls.select(settings.SEARCH)
        time_limit = controls.slider(settings.TIME_LIMIT)
    return Recipe(source, subtract_mean, rank, search, time_limit)


def _generator() -> Generated:
    corruption = controls.slider(model.CORRUPTION, format="%g")
    frames = controls.slider(model.FRAMES)
    corrupted_frames = controls.slider(model.CORRUPTED_FRAMES, high=frames)
    seed = controls.seed_control(model.SEED)
    with st.expander("More of the generator"):
        pattern = controls.segments(model.PATTERN)
        rows, cols = controls.slider(model.ROWS), controls.slider(model.COLS)
        drawn = solver.Model(
            frames=frames,
            rows=rows,
            cols=cols,
            corruption_db=corruption,
            corrupted_frames=corrupted_frames,
            corrupted_entries=controls.slider(model.CORRUPTED_ENTRIES, high=rows * cols),
            signal_variance=controls.slider(model.SIGNAL, format="%g"),
            noise_variance=controls.slider(model.NOISE, format="%g"),
            pattern=pattern,
        )
    return Generated(drawn, seed)


def _faces(shown: bool) -> Faces:
    if not shown:
        return Faces(settings.FACES.default, settings.STRAYS.default, model.SEED.default)
    count = controls.slider(settings.FACES)
    strays = controls.slider(settings.STRAYS, high=count - 1)
    return Faces(count, strays, controls.seed_control(model.SEED))
