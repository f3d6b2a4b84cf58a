import re
from pathlib import Path

import pytest

from teaching.builder.computed import SourceError, computed_markdown
from teaching.builder.pages import deck, handout
from teaching.builder.slides import deck_sources

ROOT = Path(__file__).parents[2]
FAULTS = (Path(__file__).parent / "overflow.js").read_text(encoding="utf-8")
each_deck = pytest.mark.parametrize("source", deck_sources(), ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def offline_page(browser):
    return browser.new_context(offline=True, viewport={"width": 1280, "height": 720}).new_page()


@pytest.fixture
def open_deck(offline_page, built):
    """The test fails on any request for another file, and on any error in a script."""
    problems = []
    listeners = {
        "pageerror": lambda error: problems.append(error),
        "requestfailed": lambda request: problems.append(request.url),
    }

    def opened(name):
        offline_page.goto((built / "slides" / f"{name}.html").as_uri())
        offline_page.evaluate(
            "Promise.all([window.MathJax?.startup.promise, document.fonts.ready])"
        )
        return offline_page

    for event, listener in listeners.items():
        offline_page.on(event, listener)
    yield opened
    for event, listener in listeners.items():
        offline_page.remove_listener(event, listener)
    assert problems == []


def test_every_class_of_the_plan_has_a_deck():
    plan = (ROOT / "book" / "instructors.md").read_text(encoding="utf-8")
    classes = re.findall(r"^\| (\d+) \| \[[^]]+\]\(([\w-]+)\.ipynb\)", plan, re.MULTILINE)
    assert [f"{int(n):02}-{page}" for n, page in classes] == [s.stem for s in deck_sources()]


@each_deck
def test_a_deck_is_a_lecture_and_everything_fits_on_its_slides(source, open_deck):
    page = open_deck(source.stem)
    headings = page.locator("h2").all_text_contents()
    assert any(heading.startswith("Worked example") for heading in headings)
    assert any(heading.startswith("Question") for heading in headings)
    assert page.locator(".orbrel-explorer").count() > 0
    assert page.evaluate(FAULTS) == []


def test_a_slider_redraws_and_leaves_the_arrow_keys_to_the_slides(open_deck):
    page = open_deck("01-primer")
    place = page.evaluate("Reveal.getSlides().findIndex((slide) => slide.querySelector('form'))")
    page.evaluate(f"Reveal.slide({place})")
    form = page.locator(".present form")
    before = form.locator("img").get_attribute("src")
    slider = form.locator("input")
    slider.click(position={"x": slider.bounding_box()["width"] - 2, "y": 8})
    assert form.locator("img").get_attribute("src") != before
    assert "0.02% of units fail" in form.inner_text()  # the cumulative hazard is (1/8)**4
    page.wait_for_function("document.activeElement === document.body")
    page.keyboard.press("ArrowRight")
    assert page.evaluate("Reveal.getIndices().h") == place + 1


def test_a_deck_prints_one_slide_on_each_page(open_deck):
    page = open_deck("01-primer")
    printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == page.evaluate("Reveal.getTotalSlides()")


def test_values_are_typeset_in_text_and_in_formulas(tmp_path):
    path = tmp_path / "deck.md"
    path.write_text("```{python}\nx = -3.2e-8\n```\n<<x:.1e>> $<<x:.1e>>, <<1234:,>>, <<0.5:.0%>>$")
    expected = "−3.2\u00a0×\u00a010⁻⁸ $-3.2 \\times 10^{-8}, 1{,}234, 50\\%$"
    assert computed_markdown(path).strip() == expected


@pytest.mark.parametrize(
    "fault", ["<<missing>>", "```{python}\n1 / 0\n```", r"$\frac{r}{E$", "![a](no.png)"]
)
def test_a_fault_in_a_source_names_its_line(tmp_path, fault):
    path = tmp_path / "deck.md"
    path.write_text("# Title\n\n```{python}\nx = 1\n```\n" + "\n" * ("```" not in fault) + fault)
    with pytest.raises(SourceError, match=r"deck\.md, line 7"):
        computed_markdown(path)


def test_a_picture_is_copied_into_the_deck(tmp_path):
    (tmp_path / "photo.JPG").write_bytes(b"abc")
    (tmp_path / "deck.md").write_text("![A wheel](photo.JPG)")
    assert 'src="data:image/jpeg;base64,YWJj"' in computed_markdown(tmp_path / "deck.md")


def test_a_comment_in_code_does_not_start_a_slide():
    assert (
        deck("# Title\n\n## One\n\n```python\n## a comment\n```\n").count('<div class="slide">')
        == 2
    )


def test_a_solution_that_is_not_closed_is_refused_and_not_handed_out():
    with pytest.raises(SourceError, match="neither opens nor closes"):
        handout("# Exam\n\n::: solution\nThe answer is 3.\n")
