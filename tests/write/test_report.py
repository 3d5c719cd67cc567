import re
import shutil

import pytest
import shapely
from playwright.sync_api import expect, sync_playwright
from write.sample_plan import AWKWARD_NAMES, sample_plan

from arp_core.export import export_plan, write_plan

BOX = "each => (box => [box.left, box.top, box.right, box.bottom])(each.getBoundingClientRect())"
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser(require):
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    require(program, "Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def opened(browser, plan_file, tmp_path):
    """Opens the report offline. Afterwards, it must have loaded nothing else and logged nothing."""
    (path,) = export_plan(plan_file, "html", tmp_path / "report.html")
    events, pages = [], []

    def open_it(**settings):
        page = browser.new_page(offline=True, **settings)
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.on("pageerror", lambda error: events.append(error))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_it
    for page in pages:
        page.close()
    assert events == [path.as_uri()]


def page_count(pdf):
    return len(re.findall(rb"/Type /Page\b", pdf))


def view(page):
    return [float(number) for number in page.get_attribute("#map", "viewBox").split()]


def test_it_reads_even_without_scripts(opened):
    page = opened(java_script_enabled=False)
    assert page.locator("#totals b").all_inner_texts() == [
        "18 min",
        "27 min",
        "2,010 m",
        "1,234 m",
        "3,244 m",
        "74.0%",
        "50.0%",
    ]
    assert page.locator("#fields td:nth-child(2)").all_inner_texts() == list(AWKWARD_NAMES)
    assert page.locator("#unworked tbody tr").all_inner_texts() == [
        "Skipped: too wet & <narrow>\tMühlacker 3/4\t5,996",
        "Corner\t<script>, =1+1, ../x\t12",
    ]
    assert page.locator("script").count() == 1
    assert page.locator("#map .work").count() == 18
    expect(page.locator("#player")).to_be_hidden()


def test_each_machine_has_a_sheet_of_its_tracks_in_order(opened, plan):
    page = opened()
    assert page.locator(".sheet h2").all_inner_texts() == ["Driver's sheet: Lexion <b>", "Driver's sheet: Axial-Flow"]
    for machine, sheet in enumerate(page.locator(".sheet").all(), 1):
        listed = re.findall(r"\d+", " ".join(sheet.locator("> table td:last-child").all_inner_texts()))
        assert listed == [str(row.track) for row in plan.day.route if row.track and row.machine == machine]
    assert (
        page.locator(".sheet > table td:last-child").first.inner_text().replace("\u2060", "").startswith("H1↑, 2↑, 3↓")
    )


def test_one_sheet_prints_alone_with_its_maps(opened):
    page = opened()
    page.evaluate("window.print = () => {}")
    page.locator(".sheet .print").last.click()
    page.emulate_media(media="print")
    assert page.locator("h1:visible, h2:visible, .paper h3:visible").all_inner_texts() == [
        "Driver's sheet: Axial-Flow",
        "=1+1 · Axial-Flow",
    ]
    assert page_count(page.pdf(format="Letter")) == 2


def test_on_paper_each_map_has_its_scale_north_and_numbers_apart(opened, plan):
    page = opened()
    page.emulate_media(media="print")
    assert page.title() == page.inner_text("h1") == "Route plan: plan"
    assert page.locator(".paper:visible").count() == page.locator(".scale text:text-is('N'):visible").count() == 4
    for tour, paper in zip((1, 3, 2), page.locator("article.paper").all(), strict=True):
        texts = paper.locator(".drawing text")
        assert {text.lstrip("H") for text in texts.all_text_contents()} >= {
            *(str(row.track) for row in plan.day.route if row.track and row.tour == tour),
            *("Entrance", f"Start, tour {tour}"),
        }
        boxes = [shapely.box(*each) for each in texts.evaluate_all(f"texts => texts.map({BOX})")]
        assert shapely.union_all(boxes).area == pytest.approx(sum(shapely.area(boxes)))
        # The field is 60 m across.
        west, _, east, _ = paper.locator(".drawing path[style*='stroke-width:0.4']").first.evaluate(BOX)
        left, _, right, _ = paper.locator(".scale path").last.evaluate(BOX)
        stated_m = float(paper.locator(".scale text").last.text_content().split()[0])
        assert 60 * (right - left) / (east - west) == pytest.approx(stated_m, rel=0.02)


def test_the_map_zooms_and_pans(opened):
    page = opened(viewport={"width": 700, "height": 900})
    whole = view(page)
    expect(page.locator("#numbers")).to_be_hidden()
    page.click("#zoom-in")
    assert view(page)[2] == pytest.approx(whole[2] / 2)
    page.hover("#map")
    page.mouse.wheel(0, -500)
    expect(page.locator("#numbers")).to_be_visible()
    before = view(page)
    page.mouse.down()
    page.mouse.move(100, 400)
    page.mouse.up()
    assert view(page)[0] > before[0]
    page.click("#zoom-fit")
    assert view(page) == pytest.approx(whole)


def test_a_tour_plays_along_its_route(opened, plan):
    page = opened()
    page.select_option("#tour", "3")
    track = [row for row in plan.day.route if row.tour == 3 and row.kind == "track"][1]
    page.fill("#time", f"{(track.start_s + track.end_s) / 2:.0f}")
    marker = page.locator(".machine:visible")
    x, y, heading, _ = map(float, re.findall(r"-?[\d.]+", marker.get_attribute("transform")))
    assert (x, -y, heading) == pytest.approx((*track.line.centroid.coords[0], 90), abs=1.2)
    assert page.locator(".work.ahead").count() == 4
    page.select_option("#speed", "300")
    page.click("#play")
    expect(page.locator(".ahead")).to_have_count(0, timeout=20_000)
    expect(page.locator("#play")).to_have_text("Play")


def test_the_players_clock_skips_the_night(browser, tmp_path):
    write_plan(sample_plan(start="2027-08-02 23:50", day_length=0.25), tmp_path / "days.html")
    with browser.new_page(offline=True) as page:
        page.goto((tmp_path / "days.html").as_uri())
        for second, shown in (
            ("30", "Mon 2 Aug 23:50:30"),
            ("660", "Mon 2 Aug 0:01:00"),
            ("905", "Tue 3 Aug 23:50:05"),
        ):
            page.fill("#time", second)
            expect(page.locator("#clock")).to_have_text(shown)


def test_it_fits_a_phone_and_follows_two_fingers(opened):
    page = opened(viewport={"width": 320, "height": 1100}, is_mobile=True, has_touch=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    before, box = view(page), page.locator("#map").bounding_box()
    touch = page.context.new_cdp_session(page)
    for kind, apart in (("touchStart", 30), ("touchMove", 45), ("touchMove", 60)):
        fingers = [{"x": 130 + side * apart, "y": box["y"] + 200} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert view(page)[2] == pytest.approx(before[2] / 2, rel=0.02)
