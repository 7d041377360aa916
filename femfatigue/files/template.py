"""`femfatigue new`: a commented case to start from."""

import json
import os
import re
from importlib import resources
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.formats.reading import CAD_SUFFIXES

_TOLERANCE = "tolerance = 0.05              # The mesh is refined to this error. The default, 0.01, can take minutes."
_SOLVED = """[material]                    # TO DO, unless it is steel.
youngs_modulus = "210 GPa"
poisson_ratio = 0.3

# on takes a region's name; a box, { x = "0 mm", y = ["0 mm", "5 mm"] }; or { face_at = ["0 mm", "2 mm", "2 mm"] }.
[[supports]]                  # Repeat this table for each place that is held.
on = "NAME"                   # TO DO
fix = ["x", "y", "z"]         # A clamp. On a plane of symmetry, fix only the direction across it.

[loads.main]                  # One cycle goes from no load to this and back.
on = "NAME"                   # TO DO
force = "10 kN"               # TO DO. Or pressure = "5 MPa" with no direction, or moment = "100 N*m".
direction = [0, -1, 0]        # TO DO: x, y and z, in the file's axes.
"""
_IMPORTED = """[loads.main]                  # One cycle goes from no stress to this field and back.
field = {field}
# field_unit = "MPa"          # TO DO: the file does not say. Its largest Von Mises stress is {peak:.4g}.
# result_step = 1             # From 1 to {steps}. The default is the last.
"""
_FATIGUE = """# [cycles]
# ratio = -1                  # The least load over the greatest: -1 reverses fully. The default is 0.

# TO DO: these numbers are placeholders, not your material's, and the life rests on them.
# With a table of tests, tests = "tests.csv" takes the place of all but specimen_size.
[fatigue]
name = "placeholder"          # TO DO. Remove this line once the numbers are yours. Until then the run warns.
strength = "200 MPa"          # TO DO. The stress range (twice the amplitude) at which,
cycles = 2000000              # within this many cycles,
probability = 0.05            # this share of the specimens has failed: 0.5 for a mean S-N curve.
slope = 3                     # TO DO. The life goes as the stress range to the power -slope.
weibull_modulus = 1.5         # TO DO. The scatter of their lives: the lower, the wider. Or give log10_std.
specimen_size = "30 cm^3"     # TO DO. The volume of the gauge length of one of those specimens, not of your part.
#                             # If cracks start at the surface, give that length's surface area instead.
# If the run warns "singular", the stress is unbounded somewhere. Round the corner in the model, or:
# exclude = { x = ["0 mm", "5 mm"] }  # Leave out a place that you know does not crack, such as a rigid clamp's edge.
"""


def write_template(folder: Path, source: Path | None = None) -> Path:
    """Write `case.toml` into the folder, never over one that is there: the paper's beam, or a start for `source`."""
    path, text = (
        folder / "case.toml",
        (resources.files("femfatigue.case") / "template.toml").read_text(encoding="utf-8"),
    )
    if source is not None:
        text = "\n".join([_start_for(source, folder), _FATIGUE, text[text.index("# [service]") :]])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(text.encode(errors="replace"))
    except OSError as error:
        cause = "already exists, and is left as it is" if path.exists() else f"cannot be written ({error.strerror})"
        raise InputError(f"{path}: {cause}. Name another folder.") from None
    return path


def _start_for(source: Path, folder: Path) -> str:
    from femfatigue.files.inspection import inspect_model, inspection_text

    facts = inspect_model(source)
    try:
        file = _quoted(Path(os.path.relpath(source.resolve(), folder.resolve())).as_posix())
    except ValueError:  # It is on another drive.
        file = _quoted(source.resolve().as_posix())
    if source.suffix.lower() in CAD_SUFFIXES:
        structure = f"cad = {file}\n{_TOLERANCE}"
    else:
        unit = (
            f"unit = {_quoted(facts['unit'])}"
            if "unit" in facts
            else '# unit = "mm"                 # TO DO: the file does not say.'
        )
        structure = f"mesh = {file}\n{unit}"
    listing = "\n".join(f"# {line}".rstrip() for line in inspection_text(facts).split("\n"))
    head = "# Fill in each TO DO, then run it with: femfatigue run case.toml"
    copies = "# copies = 4                  # If the model is one of so many equal parts. Loads are those on the model."
    return f"{head}\n#\n{listing}\n\n[structure]\n{structure}\n{copies}\n\n{_loading(facts['fields'])}"


def _loading(fields: dict[str, Any]) -> str:
    tensors = [name for name, field in fields.items() if field["components"] == 6]
    stresses = [name for name in tensors if not re.search(r"strain|eps|^[LP]?E$|^ME$", name, re.IGNORECASE)]
    if not stresses:
        return _SOLVED
    field = fields[stresses[0]]
    return _IMPORTED.format(field=_quoted(stresses[0]), peak=field["max_von_mises"], steps=len(field["steps"]))


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
