"""A press counts even if the picture is redrawn before the button comes up again."""

import re

import pytest
from playwright.sync_api import expect

from explorer.pages.learn.model import landscape
from tests.browser.driving import SOME_FRAMES, centre, settle


def press_during(page, place, redraw):
    page.mouse.move(*place)
    page.mouse.down()
    redraw()
    page.evaluate(SOME_FRAMES)


def server_redraw(page, control):
    """Work a control without the mouse, and wait for the frame viewer's new data."""
    viewer = page.locator(".frames")
    before = viewer.get_attribute("data-drawn")
    control.dispatch_event("click")
    expect(viewer).not_to_have_attribute("data-drawn", before)


def test_a_click_on_the_summits_star_during_a_climb(visit):
    page = visit("/learn?step=4")
    page.locator(".landscape svg").focus()
    box, land = page.locator(".landscape .stage").bounding_box(), landscape.landscape(1)
    u, v = land.jumps[land.peaks[0]]
    star = box["x"] + box["width"] * u / 180, box["y"] + box["height"] * (1 - v / 180)
    press_during(page, star, lambda: page.keyboard.press("ArrowLeft"))
    page.mouse.up()
    expect(page.locator(".report")).to_contain_text(f"Height {land.heights[0]:.2f}")


def test_a_click_on_a_fitted_line_during_a_glide(visit):
    page = visit("/learn")
    far = page.get_by_text("Very far")
    press_during(page, centre(page.locator(".plane")), lambda: far.dispatch_event("click"))
    page.wait_for_url(re.compile("outlier=190"))
    page.mouse.up()
    expect(page).to_have_url(re.compile(r"outlier=-?\d(\.\d)?(,|%2C)"))


def test_a_click_on_pause_while_algorithm_2_plays(visit):
    page = visit("/hyperplanes?planes=icosahedron&panel=walk")
    page.get_by_role("button", name="Play").click()
    place = centre(page.get_by_role("button", name="Pause"))
    told = page.locator(".story").inner_text

    def next_step():
        expect(page.locator(".story")).not_to_have_text(told(), use_inner_text=True)

    press_during(page, place, next_step)
    page.mouse.up()
    assert page.get_by_role("button", name="Play").count() == 1


def test_a_click_on_a_frame_number_as_new_frames_arrive(visit):
    page = visit()
    residual = page.get_by_role("radio", name="Residual")
    place = centre(page.get_by_role("button", name="Frame 9"))
    press_during(page, place, lambda: server_redraw(page, residual))
    page.mouse.up()
    expect(page.locator(".frames .caption")).to_contain_text("Frame 9 of 14")


def test_the_wipe_stays_in_hand_as_new_frames_arrive(visit):
    page = visit("/denoise")
    wipe, stage = page.locator(".frames .wipe"), page.locator(".frames .stage").first.bounding_box()
    x, y = centre(wipe)
    frame = page.get_by_role("button", name=re.compile(r"^Frame 2\b"))
    press_during(page, (x, y), lambda: server_redraw(page, frame))
    page.mouse.move(x + stage["width"] / 4, y)
    page.mouse.up()
    settle(page)
    assert int(wipe.get_attribute("aria-valuenow")) == pytest.approx(75, abs=2)
    expect(wipe).to_be_focused()
