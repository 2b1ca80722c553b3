"""Generated problems and shifts, with figures found by other programs than the controller.

`exact` has proven optima, `backlog` the best plans known before `auto`, and `shift` the figures of
four policies: `rule`, `nearest`, `horizon8` (each horizon solved exactly) and `backlog` (a plain
beam search). The `table1a-fitted` positions were fitted to the paper's Table 1(a).
"""

import json
from pathlib import Path

CASES = Path(__file__).parent


def expected():
    return json.loads((CASES / "expected.json").read_text())
