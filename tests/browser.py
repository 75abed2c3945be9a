"""Open a report in Chromium."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

PROBE = """<iframe src="{source}" style="width: {width}px; height: 900px; border: 0"></iframe>
<script>
const frame = document.querySelector("iframe");
frame.onload = async () => {{
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  for (const [name, value] of Object.entries({typed})) {{
    const input = page.querySelector(`[name=${{name}}]`);
    input.value = value;
    input.dispatchEvent(new Event("input", {{bubbles: true}}));
  }}
  await Promise.allSettled(all("img").map(image => image.decode()));
  document.body.textContent = JSON.stringify({{
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    headings: all("h2").map(heading => heading.textContent),
    pictures: all("img").map(image => [image.naturalWidth > 0, image.width, image.alt]),
    sources: all("[src], link, script").map(element => (element.src || "none").slice(0, 5)),
    intruders: all("#intruder").length,
    table: all("[id^=table-] tbody tr").map(row => [row.className, row.textContent]),
    answer: all(".answer").map(paragraph => paragraph.textContent),
    intervals: all("[id^=uncertainty-] tbody").map(body => body.textContent),
    charts: all("[data-chart]").map(image => [image.alt, image.src.length]),
    text: page.body.innerText,
  }});
}};
</script>"""


def chromium(*arguments):
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--allow-file-access-from-files", f"--user-data-dir={Path('profile').resolve()}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    done = subprocess.run(
        [program, *flags, *arguments], capture_output=True, text=True, timeout=120, check=True
    )
    return done.stdout


def seen(report, width, **typed):
    """What the page holds, after typing these values into its controls."""
    source = report.resolve().as_uri()
    Path("probe.html").write_text(PROBE.format(source=source, width=width, typed=json.dumps(typed)))
    page = chromium(
        "--virtual-time-budget=5000", "--dump-dom", Path("probe.html").resolve().as_uri()
    )
    return json.loads(html.unescape(re.search("<body>(.*)</body>", page, re.S)[1]))
