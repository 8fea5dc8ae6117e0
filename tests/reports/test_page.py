import html
import os
import re
import shutil
from pathlib import Path

import pytest

import irgtest
from irgtest import (
    GKSSTest,
    IRGModel,
    LatentSpaceModel,
    LogisticModel,
    OmnibusTest,
    compare_models,
    write_report,
)
from irgtest.datasets import load_florentine, load_karate, load_southern_women

SITE = Path(__file__).parents[2] / "build" / "html"
PHONE = {"width": 360, "height": 700}
ODD = ["<b>x</b>", "$x_", "=1+1", "w" * 90]


def named(graph):
    graph.vs["name"] = [f"{ODD[i % 4]}{i}" for i in range(graph.vcount())]
    graph.vs[ODD[0]] = [ODD[i % 3] for i in range(graph.vcount())]
    return graph


GRAPHS = {
    "undirected": load_karate,
    "two-mode": load_southern_women,
    "directed": lambda: IRGModel.from_blocks([20], [[0.2]], kind="directed").sample(random_state=0),
}


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("needs Chromium")
    flags = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        yield browser
        browser.close()


def opened(browser, path):
    """Open a page on a phone, where it must fit and give no error. Return what it asked for."""
    page, requests, errors = browser.new_page(viewport=PHONE), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("requestfailed", lambda request: errors.append(request.url))
    page.on("console", lambda message: message.type != "log" and errors.append(message.text))
    page.on("pageerror", errors.append)
    page.goto(path.as_uri())
    assert errors == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    return page, [url for url in requests if not url.startswith("data:")]


def count_pictures(page):
    return page.evaluate("[...document.images].filter(image => image.naturalWidth).length")


@pytest.mark.parametrize("kind", GRAPHS)
def test_the_page_opens_offline_and_fits_a_phone(kind, browser, tmp_path):
    path, graph = tmp_path / "report.html", named(GRAPHS[kind]())
    test = OmnibusTest(
        model=LogisticModel(f"nodematch('{ODD[0]}')"), n_simulations=39, random_state=0
    )
    write_report(test, graph, path)
    page, requests = opened(browser, path)
    assert requests == [path.as_uri()]
    assert count_pictures(page) >= 5
    assert page.locator("b").count() == 0
    assert f"nodematch.{ODD[0]}" in page.inner_text("body")


def test_a_comparisons_page_opens_offline_and_keeps_names_as_text(browser, tmp_path):
    path = tmp_path / "models.html"
    models = {
        ODD[0]: LogisticModel(f"nodematch('{ODD[0]}')"),
        ODD[1]: LogisticModel("sociality"),
        ODD[3]: LatentSpaceModel(),
    }
    test = OmnibusTest(n_simulations=39)
    comparison = compare_models(named(load_karate()), models, test=test, random_state=0)
    comparison.write_report(path, description=ODD[0], command=ODD[0])
    page, requests = opened(browser, path)
    assert requests == [path.as_uri()]
    assert count_pictures(page) >= 1
    assert page.locator("b").count() == 0
    text = page.inner_text("body")
    assert all(name in text for name in models)
    assert comparison.advice in text


@pytest.fixture
def site():
    if not (SITE / "index.html").exists():
        pytest.skip("needs the site, which `make docs` builds")
    return SITE


def test_the_sites_first_page_opens_offline_and_leads_to_the_manual(site, browser):
    page, requests = opened(browser, site / "README.html")
    assert all(url.startswith(site.as_uri()) for url in requests)
    assert count_pictures(page) == 1
    assert "arXiv:2505.21580" in page.inner_text("main")

    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto((site / "index.html").as_uri())
    page.wait_for_url("**/README.html")
    page.get_by_role("navigation", name="Contents").get_by_role("link", name="Glossary").click()
    page.wait_for_url("**/glossary.html")
    assert "Weisfeiler-Lehman" in page.inner_text("main")


def test_no_page_of_the_site_loads_anything_from_elsewhere(site):
    remote = re.compile(r'<(?:script|link|img)[^>]* (?:src|href)="(?:https?:)?//')
    pages = [path for path in site.rglob("*.html") if "_static" not in path.parts]
    assert [path.name for path in pages if remote.search(path.read_text(encoding="utf-8"))] == []


def test_the_site_has_a_reference_page_for_each_name_with_its_own_words(site):
    generated = site / "docs" / "generated"
    assert all((generated / f"irgtest.{name}.html").exists() for name in irgtest.__all__)
    text = (generated / "irgtest.IRGModel.html").read_text(encoding="utf-8")
    assert "An arc goes from row to column" in text
    assert 'id="irgtest.IRGModel.fit"' in text


@pytest.mark.filterwarnings("ignore:The starts of the search")
def test_the_code_on_the_page_repeats_the_result(tmp_path):
    path, graph = tmp_path / "report.html", load_florentine()
    result = write_report(GKSSTest(model=IRGModel(n_groups=2), n_simulations=39), graph, path)
    code = html.unescape(path.read_text(encoding="utf-8").split("<pre>")[1].split("</pre>")[0])
    names = {"graph": graph, "IRGModel": IRGModel, "GKSSTest": GKSSTest}
    exec(code.replace("\nGKSSTest", "\nresult = GKSSTest"), names)
    assert names["result"].to_dict() == result.to_dict()


def test_a_failure_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError("No space left")

    path = tmp_path / "report.html"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        write_report(GKSSTest(n_simulations=39), load_karate(), path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [
        ("report.html", "old")
    ]
