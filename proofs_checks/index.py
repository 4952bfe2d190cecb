"""Write README.md, the index, from the checks themselves: `python -m proofs_checks.index`.

Each check's docstring has the lines "Statement:", "Source:", and "Proved:" or "Tested:" or both,
"Refuted:" for the false variant that shows it can fail, and "Guards:" for the code that needs it.
"""

import ast
import re
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent
FIELDS = ("Statement", "Source", "Proved", "Tested", "Refuted", "Guards")
INTRODUCTION = """# Checks of the theorems

Each file states one result without the library's algorithms, and checks it. The code that relies
on the result is then held against it. Code that decides is tried on its borders and next to them.

- **Proved** means a symbolic identity or an exact decision, for the orders named.
- **Tested** means seeded random examples in exact arithmetic. That is evidence, not a proof.
- **Refuted** names a misprinted or tightened variant that the same check rejects.
- **Guards** names the code that relies on the result.
  See also [Testing](../docs/development/testing.md).

`pytest proofs_checks` runs them, and `--hypothesis-profile thorough` runs 100 times the examples.
`python -m proofs_checks.index` writes this page from the files' docstrings.
"""


def checks():
    return sorted(FOLDER.glob("*/test_*.py"))


@cache
def parsed(path):
    return ast.parse(path.read_text("utf-8"))


def fields(path):
    text = ast.get_docstring(parsed(path)) or ""
    found = re.findall(rf"^({'|'.join(FIELDS)}): (.*?)(?=^\w+: |\n\n|\Z)", text, re.S | re.M)
    return {"title": text.split("\n")[0].rstrip(".")} | {k: " ".join(v.split()) for k, v in found}


def page():
    lines = [INTRODUCTION]
    for path in checks():
        entry = fields(path)
        lines.append(f"## [{entry['title']}]({path.relative_to(FOLDER).as_posix()})\n")
        lines.append(f"{entry['Statement']}\n")
        lines += [f"- **{name}:** {entry[name]}" for name in FIELDS[1:] if name in entry]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    (FOLDER / "README.md").write_text(page(), "utf-8")
