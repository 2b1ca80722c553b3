"""Python's end of browser.mjs."""

import json
import os
import shutil
import subprocess
from pathlib import Path

from tests.processes import wait_for


class Browser:
    def __enter__(self):
        names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
        chromium = next(filter(None, map(shutil.which, names)), None)
        assert chromium, "Chromium is needed: run tests/interop/need-chromium.sh"
        command = ["node", Path(__file__).with_suffix(".mjs"), chromium]
        self._node = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        return self

    def __exit__(self, *_):
        self._node.communicate(timeout=60)

    def do(self, action, *arguments):
        print(json.dumps({"do": action, "with": arguments}), file=self._node.stdin, flush=True)
        reply = json.loads(self._node.stdout.readline())
        assert "error" not in reply, reply["error"]
        return reply["value"]

    def open(self, url, width=1920, height=1080):
        self.do("open", url, width, height)
        wait_for(lambda: self.texts("#clock"), what="the page's first data")

    def each(self, selector, expression):
        """`expression` of each visible element `e`."""
        nodes = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.do(
            "evaluate", f"{nodes}.filter(e => e.checkVisibility()).map(e => {expression})"
        )

    def texts(self, selector):
        return self.each(selector, "e.textContent")

    def boxes(self, selector):
        return self.each(selector, "e.getBoundingClientRect().toJSON()")

    def expect(self, selector, texts):
        try:
            wait_for(lambda: self.texts(selector) == texts)
        except AssertionError:
            assert self.texts(selector) == texts
