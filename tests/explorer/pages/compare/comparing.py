"""Runs a comparison, and the Python that the page shows for it."""

import numpy as np

from explorer.pages.compare.model.exports import python_code
from explorer.pages.compare.model.running import first_look, full_search


def compare(recipe):
    return full_search(first_look(recipe, lambda _: None), lambda _: None)


def text(app):
    return " ".join(element.value for element in [*app.markdown, *app.info])


def assert_python_repeats(comparison):
    names = {}
    exec(python_code(comparison), names)
    methods = {"reconstruction": comparison.main_name, "robust_reconstruction": "robust_tucker2"}
    for name, method in methods.items():
        np.testing.assert_allclose(names[name], comparison.reconstruction(method), atol=1e-6)
