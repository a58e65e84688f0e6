"""Run the code of docs/tutorial.md, which draws tradeoff.png in the current folder."""

import re
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs" / "tutorial.md"

if __name__ == "__main__":
    blocks = re.findall(r"^```python\n(.*?)^```", PAGE.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    exec("\n".join(blocks), {})
