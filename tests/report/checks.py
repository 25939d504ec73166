"""Checks that any report, and any set of LaTeX tables, must pass."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from urllib.parse import unquote

import pytest

DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 844}
_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_BROKEN_IMAGES = """() => Promise.all([...document.images].map(
    image => image.decode().then(() => image.naturalWidth && image.alt ? null : image.alt || "?",
                                 () => image.alt))).then(all => all.filter(Boolean))"""
_DEAD_LINKS = """() => [...document.links].map(link => link.getAttribute("href"))
    .filter(href => !href.startsWith("data:"))
    .filter(href => !(href.startsWith("#") && document.getElementById(href.slice(1))))"""


@contextmanager
def browser_page(offline=True):
    """A tab in headless Chromium; skips the test where there is none."""
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    executable = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if executable is None:
        pytest.skip("there is no Chromium on PATH to open the report in")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium has no sandbox for root
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=executable, chromium_sandbox=not is_root
        )
        try:
            yield browser.new_context(viewport=DESKTOP, offline=offline).new_page()
        finally:
            browser.close()


def check_in_browser(path):
    """Open the page with every fold open, at desktop and phone width. Returns its text."""
    address, problems = path.resolve().as_uri(), []

    def on_request(request):
        if request.url != address and not request.url.startswith("data:"):
            problems.append(f"outside request: {request.url}")

    with browser_page() as page:
        page.on("request", on_request)
        page.on("console", lambda message: problems.append(f"console: {message.text}"))
        page.on("pageerror", lambda error: problems.append(f"script: {error}"))
        page.goto(address)
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        problems += [f"broken image: {name}" for name in page.evaluate(_BROKEN_IMAGES)]
        others = [unquote(href) for href in page.evaluate(_DEAD_LINKS)]
        problems += [f"dead link: {it}" for it in others if not (path.parent / it).is_file()]
        ids = page.evaluate("[...document.querySelectorAll('[id]')].map(each => each.id)")
        problems += [f"repeated anchor: {it}" for it in ids if ids.count(it) > 1]
        problems += [f"failure: {text}" for text in page.locator(".failure").all_inner_texts()]
        if page.locator("script, iframe, object, embed, [onerror], [onload]").count():
            problems.append("the page holds a script or a frame")
        for size in (DESKTOP, PHONE):
            page.set_viewport_size(size)
            if page.evaluate("document.documentElement.scrollWidth") > size["width"]:
                problems.append(f"the page is wider than a window of {size['width']} px")
        text = page.locator("body").text_content()
    assert not problems, "\n".join(problems)
    return text


def check_latex(tables, folder):
    """Compile the .tex files `tables` as one document in `folder`. Returns the PDF's path."""
    if shutil.which("pdflatex") is None:
        pytest.skip("there is no pdflatex on PATH to compile the tables with")
    assert tables, "there are no tables to compile"
    folder.mkdir(parents=True, exist_ok=True)
    body = "\\clearpage\n".join(table.read_text(encoding="utf-8") for table in tables)
    (folder / "tables.tex").write_text(
        "\\documentclass{article}\\usepackage{booktabs,graphicx}\n"
        f"\\begin{{document}}\n{body}\\end{{document}}\n",
        encoding="utf-8",
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    run = subprocess.run(
        [*command, "tables.tex"], cwd=folder, capture_output=True, text=True, errors="replace"
    )
    assert run.returncode == 0, run.stdout[-2000:]
    assert "Float too large" not in run.stdout, "a table runs off its page"
    return folder / "tables.pdf"
