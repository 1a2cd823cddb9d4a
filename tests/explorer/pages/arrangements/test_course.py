"""What the Arrangements page draws and says, against formulas and brute force."""

import itertools
import json
import math
import re
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from scipy.optimize import linprog

from explorer.pages.arrangements.figures import page_data
from explorer.pages.arrangements.model.presets import PRESETS, TOPICS
from explorer.ui.poset import polynomial_text
from explorer.ui.settings import from_query
from tests.explorer.running import run_page

PAIRS = list(itertools.combinations(range(1, 5), 2))


def model(planes, **parameters):
    data = page_data(from_query({"planes": planes, **parameters}))
    assert data["warning"] == ""
    return data["model"]


def text(kind, rows):
    return f"v2:{kind}:" + ";".join(",".join(map(str, row)) for row in rows)


def codes(found):
    return {region["code"] for region in found["regions"]}


def check_counts(found):
    """Every count that comes from the poset must be what the sign vectors give."""
    json.dumps(found, allow_nan=False)
    assert all(count["value"] == count["counted"] for count in found["poset"]["counts"])
    for k, (deleted, added) in enumerate(zip(found["deletions"], found["additions"], strict=True)):
        assert deleted["before"] == len({code[:k] + code[k + 1 :] for code in codes(found)})
        assert deleted["before"] + deleted["gain"] == len(codes(found))
        assert added["before"] + added["gain"] == len({code[: k + 1] for code in codes(found)})


@pytest.mark.parametrize("name", PRESETS)
def test_every_example_adds_up_and_fits_its_picture(name):
    found = model(name)
    check_counts(found)
    assert found["kind"] in TOPICS
    assert all(max(map(abs, place["point"])) < 4.5 for place in found["places"] if place)
    assert PRESETS[name].opening.get("cell", "") in {"", *codes(found)}


@pytest.mark.parametrize("seed", range(12))
def test_parallel_repeated_and_concurrent_hyperplanes_add_up(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(-1, 2, (7, 3 + seed % 2))
    check_counts(model(text(["lines", "planes"][seed % 2], rows[rows[:, :-1].any(axis=1)])))


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("braid", [(6, 0), (24, 0)]),
        ("shi", [(16, 4), (125, 27)]),
        ("catalan", [(30, 12), (336, 120)]),
        ("linial", [(7, 1), (36, 4)]),
        ("semiorder", [(19, 7), (183, 61)]),
    ],
)
def test_the_families_have_their_known_counts(name, counts):
    for size, expected in zip((3, 4), counts, strict=True):
        found = model(f"{name}{size}")
        assert found["dimension"] == size - 1
        bounded = sum(region["bounded"] for region in found["regions"])
        assert (len(found["regions"]), bounded) == expected


@pytest.mark.parametrize("size", [3, 4])
def test_a_braid_region_is_named_by_its_ordering(size):
    names = {region["code"]: region["label"] for region in model(f"braid{size}")["regions"]}
    for x in itertools.permutations(range(size)):
        code = "".join("p" if a > b else "m" for a, b in itertools.combinations(x, 2))
        assert names[code] == "<".join(str(k + 1) for k in np.argsort(x))


def test_every_graph_has_its_acyclic_orientations_and_its_chromatic_polynomial():
    for mask in range(64):
        edges = [pair for k, pair in enumerate(PAIRS) if mask >> k & 1]
        found = model(text("graph", edges))
        assert codes(found) == {
            "".join("p" if x[i - 1] > x[j - 1] else "m" for i, j in edges)
            for x in itertools.permutations(range(4))
        }
        assert len(found["missing"]) + len(found["regions"]) == 2 ** len(edges)
        colourings = [
            sum(
                all(colours[i - 1] != colours[j - 1] for i, j in edges)
                for colours in itertools.product(range(t), repeat=4)
            )
            for t in range(5)
        ]
        chromatic = np.rint(np.polyfit(range(5), colourings, 4)).astype(int).tolist()
        assert found["poset"]["polynomial"] == f"χ(t) = {polynomial_text(chromatic)}"


def test_four_planes_through_a_point_derive_the_papers_counts():
    for name in ("central", "cycle", "square"):
        steps = model(name)["additions"]
        assert [step["before"] + step["gain"] for step in steps] == [2, 4, 8, 14]


@pytest.mark.parametrize(
    "planes",
    ["square", "inside", "collinear", "v2:points:1,1;1,1;0,2", "v2:points:0,0;4,1;3,3;-1,2;2,1"],
)
def test_cells_are_the_labellings_that_a_line_can_give(planes):
    found = model(planes)
    lifted = np.column_stack([found["rows"], np.full(len(found["rows"]), found["sphere"]["depth"])])
    centres = {cell["code"]: cell["centre"] for cell in found["sphere"]["cells"]}
    for code in map("".join, itertools.product("pm", repeat=len(lifted))):
        inward = np.where(np.array(list(code)) == "p", 1, -1)[:, None] * lifted
        parted = linprog([0, 0, 0], -inward, -np.ones(len(inward)), bounds=(None, None)).success
        assert parted == (code in codes(found)) == (code not in found["missing"])
        assert not parted or np.all(inward @ centres[code] > 0)


def test_only_crossed_diagonals_are_called_xor():
    square, inside = model("square"), model("inside")
    assert set(square["missing"]) == {"pmpm", "mpmp"}
    assert "XOR" in square["headline"]
    assert "XOR" not in inside["headline"]
    assert "point 4 lies in the triangle of points 1, 2 and 3" in inside["missing"]["pppm"]


def test_regions_are_the_cells_that_reach_the_slice():
    found = model("four")
    cells = {cell["code"]: cell for cell in found["sphere"]["cells"]}
    above = {code for code, cell in cells.items() if max(z for *_, z in cell["corners"]) > 0}
    assert above == codes(found)
    assert "**14 cells**: 11 reach the slice, and 3 lie below" in found["sphere"]["story"]


def test_a_region_knows_its_walls_and_flats_beyond_the_box():
    found = model("tetrahedron", reach="1")
    (inner,) = (region for region in found["regions"] if region["bounded"])
    assert "walls on planes 1, 2, 3 and 4" in inner["story"]
    assert len(inner["flats"]) == sum(math.comb(4, k) for k in range(4))


def test_the_hyperplanes_pages_links_open_here():
    assert len(model("v1:1,0,0;0,1,0;1,1,0;0,0,1")["regions"]) == 12
    assert len(model("v1:1,0;0,1")["regions"]) == 4


@pytest.mark.parametrize(
    ("planes", "cause"),
    [
        ("v3:lines:1,0,0", "no example's name"),
        ("v2:lines:1,0", "needs 3 numbers"),
        ("v2:planes:1,0,0,x", "needs 4 numbers"),
        ("v2:lines:", "has 0 rows"),
        ("v2:lines:0,0,1", "needs a variable"),
        ("v2:lines:1,nan,1", "within ±1,000,000"),
        ("v2:graph:1,1", "two different vertices"),
        ("v2:graph:1,2.5", "two different vertices"),
        (text("points", [(k, k * k) for k in range(7)]), "takes 1 to 6"),
        ("v2:lines:" + "1" * 5000, "longer than"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_link_says_why_and_shows_the_opening_example(planes, cause):
    data = page_data(from_query({"planes": planes}))
    assert cause in data["warning"]
    assert data["model"]["source"] == data["state"]["planes"] == "four"


@pytest.mark.parametrize(
    "planes",
    [
        "v2:lines:1e-30,0,1e6;0,1e6,1e-30;1,1,0.5",
        "v2:lines:1,0,0;1,1e-10,1;1,2e-10,0;0,1,0",
        "v2:lines:1,0,1;2,0,2",
        "v2:planes:1,0,0,1e6",
        "v2:points:1e6,1e6;-1e6,1e-30;0,0;1e-9,0",
    ],
)
def test_extreme_numbers_still_give_a_page(planes):
    json.dumps(model(planes), allow_nan=False)


def test_the_lesson_plans_links_ask_only_for_what_there_is():
    plan = (Path(__file__).parents[4] / "docs" / "teaching.md").read_text("utf-8")
    links = [dict(parse_qsl(query)) for query in re.findall(r"/arrangements\?(.*?)\)", plan)]
    assert len(links) > 10
    for link in links:
        data = page_data(from_query(link))
        assert {key: str(data["state"][key]) for key in link} == link
        assert link.get("cell", "") in {"", *codes(data["model"])}
        assert link.get("flat", "all") in {flat["id"] for flat in data["model"]["poset"]["flats"]}


def test_the_page_mounts_what_its_link_asks_for():
    app = run_page("arrangements", planes="shi3", panel="delete", pick=3, cell="pppppp")
    data = json.loads(json.loads(app.get("bidi_component")[0].proto.json)["json"])
    assert "**16 regions**" in data["model"]["headline"]
    assert [data["state"][key] for key in ("panel", "pick", "cell")] == ["delete", 3, "pppppp"]
