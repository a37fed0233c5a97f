import cpsched
from tests.support.closed_day import closed


def test_each_pour_is_charted_against_its_ordered_pace(visit, tmp_path):
    cpsched.save_closing(closed(tmp_path), tmp_path / "close.html")
    page = visit(tmp_path / "close.html").page
    assert page.locator("[data-pour][data-drawn]").count() == 4
    lines = page.evaluate("document.querySelector('[data-pour]').data.map(({x, y}) => [x, y])")
    ordered, poured, *waits = lines
    assert ordered == [[420, 475], [0, 22]]  # 22 at 24 an hour from 7:00
    assert poured == [[430, 460, 465, 485, 520, 550], [0, 8, 8, 16, 16, 22]]
    assert waits == [[[424, 430], [0, 0]], [[458, 465], [8, 8]], [[515, 520], [16, 16]]]
    assert "Waiting on site\t0:48\t6%" in page.locator("#hours").inner_text()
    assert "<b>Birch</b>" in page.locator("#orders").inner_text()
