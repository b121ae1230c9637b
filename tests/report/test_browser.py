"""The report in headless Chromium."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import nx_maxent_bipartite as mb

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.mark.skipif(not CHROMIUM, reason="needs chromium on the PATH")
def test_the_page_sorts_and_searches_with_no_error_and_no_request():
    G = mb.synthetic_trade_graph(20, 300, seed=1)
    weights = {product: data["weight"] for product, data in G["C07"].items()}
    mb.add_names(G, top={"C07": "</svg><script>alert(1)</script>"})
    mb.write_report(G, "out.html", focus="C07")
    address, requests, errors = Path("out.html").resolve().as_uri(), [], []

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        page = browser.new_page(viewport={"width": 390, "height": 800})
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda found: errors.append(found))
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") == 390

        table = page.locator(".table").first
        shown = table.locator("tbody tr:visible td:first-child").all_inner_texts
        assert shown() == sorted(weights, key=weights.get, reverse=True)[:10]
        table.locator("th [role=button]").nth(1).dblclick()
        assert shown() == sorted(weights, key=weights.get)[:10]
        table.locator("th [role=button]").first.click()
        table.get_by_text("Show all").click()
        assert shown() == sorted(weights)
        table.get_by_role("searchbox").fill("p01")
        assert shown() == sorted(product for product in weights if "P01" in product) != []

        plain = browser.new_context(java_script_enabled=False).new_page()
        plain.goto(address)
        assert plain.locator(".table").first.locator("tbody tr:visible").count() == len(weights)
        browser.close()
    assert ([url for url in requests if not url.startswith("data:")], errors) == ([address], [])
