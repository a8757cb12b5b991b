"""Notices for the Rust crates (libraries) that are compiled into a wheel, such as python-calamine's.

The wheel lacks their licence texts, but lists the crates in its bill of materials, a CycloneDX file.
"""

import json
import re
import shutil
import sys
from pathlib import Path

from windows.tools import HERE

TEXTS = {
    "Apache-2.0": Path("/usr/share/common-licenses/Apache-2.0"),
    **{path.stem: path for path in sorted((HERE / "shipped" / "crate-licences").glob("*.txt"))},
}
"""Where a crate offers a choice of licences, the first of these is taken."""

_PREFACE = """These Rust crates are compiled into this library, or were used to compile it. The licence texts in this
folder are the standard ones; the names, authors and licences below come from the library's bill of materials.

Rust's standard library
  Copyright: The Rust Project Developers
  Licence: MIT OR Apache-2.0; used under Apache-2.0
"""


def write_notices(bill_of_materials, folder):
    components = json.loads(bill_of_materials.read_bytes()).get("components", [])
    crates = [each for each in components if _is_shipped_crate(each)]
    if not crates:
        return
    notices, used = [_PREFACE], {"Apache-2.0"}
    for crate in crates:
        name, offered = crate["name"], crate["licenses"][0]["expression"]
        chosen = choose_licences(offered) or sys.exit(f"There is no licence text for the crate {name}: {offered}")
        used.update(chosen)
        notices.append(
            f"{name} {crate['version']}\n"
            f"  Copyright: {crate.get('author') or f'the authors of {name}'}\n"
            f"  Licence: {offered}; used under {' and '.join(chosen)}\n"
        )
    folder.mkdir(parents=True)
    (folder / "crates.txt").write_text("\n".join(notices), encoding="utf-8-sig", newline="\r\n")
    for name in used:
        shutil.copyfile(TEXTS[name], folder / f"{name}.txt")


def choose_licences(expression):
    """For "(MIT OR Apache-2.0) AND Zlib", Apache-2.0 and Zlib. None if a text that is needed is not at hand."""
    chosen = []
    for part in re.split(r"\s+AND\s+", expression):
        offered = re.split(r"\s+OR\s+", part.strip("()"))
        at_hand = [name for name in TEXTS if name in offered]
        if not at_hand:
            return None
        chosen.append(at_hand[0])
    return chosen


def _is_shipped_crate(component):
    return component.get("purl", "").startswith("pkg:cargo/") and component.get("scope") != "excluded"
