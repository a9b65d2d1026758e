"""The editor's page in Chromium, with the computer's engine behind it."""

import io
import re
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from picoreed.memory.performance_format import PERFORMANCE_FIELDS
from picoreed.memory.six_op_format import SIX_FUNCTION_FIELDS, SIX_VOICE_FIELDS
from picoreed.memory.voice_format import VOICE_FIELDS
from picoreed_tools.bench.browser import open_page, unheard_editor
from picoreed_tools.engine import Engine
from picoreed_tools.presets.reader import read_messages
from picoreed_tools.sysex import six_op
from picoreed_tools.sysex.four_op import VCED, VMEM
from support import corpus, dx7, measure
from support.dumps import wt11_dump
from support.editing import browser, downloaded, eventually, field, find_and_choose, make_sine, press, store  # noqa: F401
from support.library import packed_sine, vmem
from support.long import long_only
from support.rig import RATE, Live

MIDDLE_C = measure.hertz(60)  # which the letter A plays
TABS = ("Voice", "Performance", "Library", "Explore", "Stage", "Settings")

CUT_OFF = """all => all.filter((each) => {
    const text = new Range();
    text.selectNodeContents(each);
    const needs = each.matches("span") ? text.getBoundingClientRect().width : each.scrollWidth - 1;
    return each.checkVisibility() && needs > each.getBoundingClientRect().width + 0.01;
}).map((each) => each.innerText)"""
TO_HIGHEST = """all => all.forEach((each) => {
    Object.assign(each, { value: each.max || each.length - 1, checked: true });
    each.dispatchEvent(new Event("input"));
})"""


@pytest.fixture
def editing(browser):  # noqa: F811
    @contextmanager
    def start(state=None, file=None):
        with Engine("wt11", state) as engine, unheard_editor(engine, file) as server:
            page, errors = open_page(browser, server), []
            page.on("pageerror", lambda error: errors.append(error))
            yield page, server.editor
            page.close()
            assert errors == []

    return start


@pytest.fixture
def session(editing):
    with editing() as started:
        yield started


def await_ratio(editor, ratio):
    def is_heard():
        sound = editor.station.player.heard
        return measure.rms(sound) > 0.01 and abs(measure.cents(measure.frequency(sound), ratio * MIDDLE_C)) < 5

    eventually(is_heard)


def open_file(page, name, data):
    page.click("#Library-tab")
    page.locator(".finder [type=file]").set_input_files({"name": name, "mimeType": "x/y", "buffer": data})


def test_an_edit_is_heard_and_stored_and_found_after_a_restart(editing, tmp_path):
    with editing(tmp_path) as (page, editor):
        make_sine(page, "Octave Up", 4)
        page.keyboard.down("a")
        await_ratio(editor, 1)
        field(page, "voice.op1_coarse").fill("8")
        await_ratio(editor, 2)  # in the note that is held
        page.keyboard.up("a")
        store(page, 7, 4)
    with editing(tmp_path) as (page, editor):
        find_and_choose(page, "octave up")
        page.keyboard.down("a")
        await_ratio(editor, 2)


def test_undo_redo_compare_and_solo_are_heard(session):
    page, editor = session
    make_sine(page, "Sine", 4)
    store(page, 0, 0)
    field(page, "voice.op1_coarse").fill("8")
    for button, ratio in (("Undo", 1), ("Redo", 2), ("Compare", 1), ("Compare", 2)):
        press(page, button)
        page.keyboard.down("a")
        await_ratio(editor, ratio)
        page.keyboard.up("a")
    for name, value in (("algorithm", 7), ("op2_coarse", 10), ("op2_level", 99)):
        field(page, f"voice.{name}").fill(str(value))
    press(page, "Solo operator 2")
    page.keyboard.down("a")
    await_ratio(editor, 3)


def test_an_envelope_is_dragged(session):
    page, _ = session
    make_sine(page, "Slow", 4)
    handle = page.locator('[data-handle="op1_attack"]')
    handle.hover()
    page.mouse.down()
    page.mouse.move(handle.bounding_box()["x"] + 35, handle.bounding_box()["y"])
    page.mouse.up()
    assert 10 < int(field(page, "voice.op1_attack").input_value()) < 20


def test_every_parameter_has_a_labelled_control_that_reaches_the_module(session):
    """Names are typed, and operator 1 has no EG shift."""
    page, editor = session
    controls = page.locator("[data-field]")
    found = controls.evaluate_all("all => all.map(each => [each.dataset.field, each.ariaLabel, each.tabIndex])")
    assert all(label and tab_index == 0 for _, label, tab_index in found)
    wanted = {
        f"{part}.{each.name}"
        for part, fields in (("voice", VOICE_FIELDS), ("performance", PERFORMANCE_FIELDS))
        for each in fields
        if each.high > each.low and not re.fullmatch(r"name\d|op1_eg_shift", each.name)
    }
    assert wanted <= {name for names, _, _ in found for name in names.split()}

    page.locator('[data-field^="voice."]').evaluate_all(TO_HIGHEST)
    highest = [each.high for each in VOICE_FIELDS[:77] if each.name != "op1_eg_shift"]  # those before the name
    eventually(lambda: list(editor.station.wire.fetch(VCED)[0][:77]) == highest)


def test_the_keyboard_alone_changes_pages_and_values_and_each_page_fits_a_laptop(session):
    page, editor = session
    field(page, "voice.feedback").press("End")
    eventually(lambda: editor.view()["values"]["voice"]["feedback"] == 7)
    page.set_viewport_size({"width": 1024, "height": 700})
    page.focus("#Voice-tab")
    for name in TABS:
        expect(page.get_by_role("tabpanel", name=name)).to_be_visible()
        assert page.locator("main").evaluate("main => main.scrollHeight <= main.clientHeight")
        assert page.locator("html, header, footer, main, th, div.bar, .head, .cell span").evaluate_all(CUT_OFF) == []
        page.keyboard.press("ArrowRight")


def test_a_6_operator_voice_has_every_control_on_one_screen_and_is_heard(session):
    page, editor = session
    page.set_viewport_size({"width": 1024, "height": 700})
    open_file(page, "six.syx", dx7.bank_dump(dx7.sines("Six")))
    find_and_choose(page, "six 32")
    page.click("#Voice-tab")
    field(page, "dx7_voice.op1_coarse").fill("2")
    page.keyboard.down("a")
    await_ratio(editor, 2)
    page.locator('[data-handle="op1_rate1"]').drag_to(page.locator('[data-handle="op1_rate4"]'))
    expect(field(page, "dx7_voice.op1_rate1")).to_have_value("0")
    expect(field(page, "dx7_voice.op1_level1")).to_have_value("0")
    press(page, "Show all algorithms")
    expect(page.get_by_role("button", name="Algorithm 19").get_by_role("img")).to_have_accessible_name(
        "Operators: 2 into 1, 3 into 2, 6 into 4, 6 into 5, 1 and 4 and 5 to the output"
    )
    press(page, "Algorithm 19")
    expect(field(page, "dx7_voice.algorithm")).to_have_value("18")

    page.locator('[data-field^="dx7_voice."], [data-field^="functions."]').evaluate_all(TO_HIGHEST)
    highest = [bytes(each.high for each in fields) for fields in (SIX_VOICE_FIELDS[:-10], SIX_FUNCTION_FIELDS)]
    eventually(lambda: editor.station.player.engine._host.module.wt11.six_op.functions == highest[1])
    assert editor.station.wire.fetch(six_op.VCED)[0][:-10] == highest[0]
    assert page.locator("main").evaluate("main => main.scrollHeight <= main.clientHeight")
    assert page.locator("html, main, .head, .cell, .cell span").evaluate_all(CUT_OFF) == []


@pytest.mark.parametrize("name", ["tx81z_bank_01a", "tx81z_bank_bad_checksum_junk", "dx21_bank_pbias_zero"])
def test_a_bank_that_is_opened_and_saved_untouched_is_byte_identical(editing, name):
    path = corpus.path(f"syx/{name}.syx")
    with editing(file=path) as (page, _):
        page.click("#Library-tab")
        page.locator(".pane .voice").nth(3).click()
        assert downloaded(page, page.locator(".pane").first.get_by_text("Export SysEx")) == path.read_bytes()


def test_a_voice_is_dragged_from_a_file_to_the_module_and_its_name_stays_text(session):
    page, editor = session
    voice = packed_sine("<img src>", 8)
    open_file(page, "<b>mine.syx", wt11_dump("VMEM", voice * 32))
    source, target = (page.locator(".pane").nth(side).locator(".voice").nth(2) for side in (0, 1))
    expect(source).to_contain_text("<img src>")
    source.drag_to(target)
    expect(target).to_contain_text("<img src>")
    assert editor.station.wire.fetch(VMEM)[0][2 * 128 : 3 * 128] == voice and page.locator("main img").count() == 0


def test_a_file_of_another_kind_is_refused_in_words(session):
    page, _ = session
    open_file(page, "photo.png", b"\x89PNG\r\n\x1a\n" + bytes(100))
    expect(page.get_by_label("About the opened files")).to_contain_text("photo.png")
    open_file(page, "good.syx", vmem("Good"))
    expect(page.locator(".pane .voice").first).to_contain_text("Good 1")


def test_blending_moves_between_two_voices_and_mutating_leaves_them(session):
    page, _ = session
    level = field(page, "voice.op2_level")
    for side, value in (("first", 40), ("second", 80)):
        page.click("#Voice-tab")
        level.fill(str(value))
        page.click("#Explore-tab")
        press(page, f"Take as the {side}")
    expect(page.get_by_label("Share of the second")).to_have_value("100")
    page.get_by_label("Share of the second").fill("25")
    expect(level).to_have_value("50")
    values = "all => all.map(each => each.value).join()"
    before = page.locator("[data-field]").evaluate_all(values)
    press(page, "Mutate")
    eventually(lambda: page.locator("[data-field]").evaluate_all(values) != before)
    press(page, "Undo")
    eventually(lambda: page.locator("[data-field]").evaluate_all(values) == before)


def test_two_tabs_show_the_same_and_a_reload_keeps_the_controllers_and_the_theme_but_no_old_news(session, browser):  # noqa: F811
    page, editor = session
    other = browser.new_page()
    other.goto(page.url)
    press(other, "Store…")
    page.get_by_label("Choose a voice", exact=True).select_option(index=6)
    eventually(lambda: editor.station.player.heard.any())  # choosing it plays a note
    expect(other.get_by_role("dialog")).to_contain_text(editor.view()["names"]["voice"])
    expect(other.get_by_label("Slot", exact=True)).to_have_value("6")
    expect(other.get_by_label("Slot of the voice")).to_have_text("I07")
    other.close()
    press(page, "Undo")
    expect(page.get_by_role("log")).to_contain_text("Undid choosing")
    page.locator("footer").get_by_label("Breath").fill("0")
    press(page, "Light or dark")
    eventually(lambda: editor.pulse(0)["controllers"]["breath"] == 0)
    page.reload()
    expect(page.locator("footer label", has_text="Breath")).to_have_text("Breath0")
    expect(page.locator("#playing")).to_contain_text("output")
    expect(page.get_by_role("log")).to_be_empty()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_a_double_click_is_one_step_and_typing_is_not_playing(session):
    page, editor = session
    field(page, "voice.op2_level").dblclick()
    name = page.get_by_label("Name of the voice")
    name.fill("Flûte")
    expect(page.get_by_role("log")).to_contain_text("accents")
    name.press("Enter")
    expect(name).not_to_be_focused()
    eventually(lambda: editor.view()["names"]["voice"] == "Flute")
    assert [step.label for step in editor.station.history.done] == ["OP2 Level", "naming the voice"]
    page.get_by_label("Choose a bank", exact=True).focus()
    page.keyboard.down("j")
    assert page.locator("footer .down").count() == 0


def test_a_stage_whose_rate_is_0_is_drawn_level(session):
    page, _ = session
    curve = page.get_by_label("Envelope of operator 1").locator(".curve")

    def heights():
        return [float(y) for y in re.findall(r" ([\d.]+)", curve.get_attribute("d"))]

    field(page, "voice.op1_decay1_level").fill("5")
    field(page, "voice.op1_decay1").fill("0")
    eventually(lambda: heights() == [108, 7, 7, 108])
    field(page, "voice.op1_attack").fill("0")
    eventually(lambda: set(heights()) == {108})


def test_the_performance_page_stores_the_performance_and_the_library_brings_it_back(session):
    page, editor = session
    page.click("#Performance-tab")
    page.get_by_label("Choose a performance").select_option(index=4)
    expect(page.get_by_label("Slot of the performance")).to_have_text("I05")
    before = editor.catalogue()["performances"]
    page.get_by_label("Name of the performance").fill("Mine")
    press(page, "Store…")
    press(page, "Store here")
    expect(page.get_by_role("log")).to_contain_text("Mine is now performance I05")
    assert editor.catalogue()["performances"] == [*before[:4], "I05 Mine", *before[5:]]
    page.click("#Library-tab")
    press(page, "Replaced sounds…")
    press(page, "Bring back")
    eventually(lambda: editor.catalogue()["performances"] == before)


def test_a_knob_is_learnt_and_a_set_list_is_made_and_played(session):
    page, editor = session
    field(page, "voice.op2_level").focus()
    press(page, "Learn a knob")
    expect(page.locator("#learning")).to_contain_text("OP2 Level")
    editor.station.player.send(b"\xb0\x15\x40", "a keyboard")
    expect(page.locator(".learnt")).to_have_attribute("title", "On CC21")
    page.click("#Stage-tab")
    press(page, "Forget the knob for OP2 Level")
    expect(page.locator(".learnt")).to_have_count(0)
    for count, number in enumerate((4, 40)):
        page.get_by_label("Performance to add").select_option(index=number)
        page.locator("#Stage .main").click()
        expect(page.locator("#Stage .voice")).to_have_count(count + 1)
    press(page, "Move entry 2 up")
    page.locator("#Stage .voice").last.get_by_text("performance I05").click()
    expect(page.locator("#Stage .voice").last).to_have_attribute("aria-current", "true")
    assert editor.view()["titles"]["performance"] == "I05"


def test_a_dropped_folder_opens_and_a_voice_can_be_deleted(session, tmp_path):
    page, _ = session
    (tmp_path / "sounds" / "winds").mkdir(parents=True)
    (tmp_path / "sounds" / "winds" / "good.syx").write_bytes(vmem("Good"))
    (tmp_path / "sounds" / "empty.syx").touch()
    devtools, data = page.context.new_cdp_session(page), {"items": [], "files": [str(tmp_path / "sounds")]}
    for kind in ("dragEnter", "dragOver", "drop"):
        devtools.send(
            "Input.dispatchDragEvent", {"type": kind, "x": 500, "y": 300, "data": data | {"dragOperationsMask": 1}}
        )
    first = page.locator(".pane .voice").first
    expect(first).to_contain_text("Good 1")
    expect(page.get_by_label("About the opened files")).to_contain_text("sounds/empty.syx")
    first.press("Delete")
    expect(first).to_have_text("1")


@long_only
def test_a_dropped_recording_is_matched(session):
    page, editor = session
    wav, times = io.BytesIO(), np.arange(RATE // 2) / RATE
    soundfile.write(wav, 0.5 * np.sin(2 * np.pi * 220 * times) * np.exp(-3 * times), RATE, format="WAV")
    page.click("#Explore-tab")
    page.get_by_label("Quick and rough").check()
    page.locator("#Explore [type=file]").set_input_files(
        {"name": "Hum.wav", "mimeType": "x/y", "buffer": wav.getvalue()}
    )
    expect(page.get_by_text("dB from the recording")).to_be_visible(timeout=120_000)
    expect(page.get_by_label("Name of the voice")).not_to_have_value(re.compile("Hum"))
    press(page, "Play and edit it")
    expect(page.get_by_label("Name of the voice")).to_have_value(re.compile("Hum"))
    page.wait_for_timeout(1000)  # for the note that it plays
    page.locator("footer [data-key='60']").hover()
    page.mouse.down()
    await_ratio(editor, 1)


def test_a_lost_server_is_shown_and_later_edits_can_still_be_saved(browser, tmp_path):  # noqa: F811
    with ExitStack() as stack:
        page = open_page(browser, stack.enter_context(unheard_editor(stack.enter_context(Engine("wt11")))))
        make_sine(page, "Rescued", 4)
        expect(field(page, "voice.op2_level")).to_have_value("0")
    expect(page.get_by_role("alert")).to_contain_text("stopped answering")
    field(page, "voice.op1_coarse").fill("8")
    (tmp_path / "rescued.txt").write_bytes(downloaded(page, page.get_by_text("Save them as a file")))
    live = Live()
    live.send(*read_messages(tmp_path / "rescued.txt"), "90 3C 7F")
    assert measure.frequency(live.listen(100)[:, 0]) == pytest.approx(2 * MIDDLE_C, rel=0.003)
