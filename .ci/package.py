"""Build the sdist, and the wheel from it, into dist/. Then use that wheel as a new user would: `make package`."""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DIST = ROOT / "dist"
RESULTS = "report.html", "summary.json", "survival.csv", "fields.vtu"


def build() -> tuple[Path, Path]:
    shutil.rmtree(DIST, ignore_errors=True)
    subprocess.run([sys.executable, "-m", "build", "--outdir", DIST, ROOT], check=True)
    (sdist,), (wheel,) = DIST.glob("*.tar.gz"), DIST.glob("*.whl")
    subprocess.run([sys.executable, "-m", "twine", "check", "--strict", sdist, wheel], check=True)
    return sdist, wheel


def check_contents(sdist: Path, wheel: Path) -> None:
    with tarfile.open(sdist) as sources, zipfile.ZipFile(wheel) as built:
        in_sdist, in_wheel = sources.getnames(), built.namelist()
    if litter := [name for name in in_sdist if any(word in name for word in ("cache", ".venv", "-results", ".hypo"))]:
        sys.exit(f"The sdist holds {litter}.")
    own = [path.relative_to(ROOT) for path in (ROOT / "femfatigue").rglob("*") if path.is_file()]
    wanted = {path.as_posix() for path in own if "__pycache__" not in path.parts and not path.name.startswith(".")}
    if missing := wanted - set(in_wheel):
        sys.exit(f"The wheel lacks {sorted(missing)}.")
    if not all(any(name.endswith("/CITATION.cff") for name in names) for names in (in_sdist, in_wheel)):
        sys.exit("CITATION.cff is left out.")


def use(wheel: Path, folder: Path) -> None:
    venv.create(folder / "venv", with_pip=True, symlinks=True)
    tools = folder / "venv" / "bin"
    options = {"cwd": folder, "env": {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}}
    subprocess.run([tools / "pip", "install", "--quiet", "--no-compile", wheel], check=True, **options)
    for words in ["new", "beam"], ["run", "beam/case.toml"]:
        subprocess.run([tools / "femfatigue", *words], check=True, **options)
    if missing := [name for name in RESULTS if not (folder / "beam" / "case-results" / name).is_file()]:
        sys.exit(f"The run wrote no {missing}.")

    inspect = [tools / "femfatigue", "inspect", ROOT / "meshes" / "bracket.step"]
    refusal = subprocess.run(inspect, capture_output=True, text=True, **options)
    if refusal.returncode != 2 or "femfatigue[cad]" not in refusal.stderr:
        sys.exit(f"Without the cad extra, a STEP file gives: {refusal.stderr}")
    study = [tools / "femfatigue", "study", ROOT / "examples" / "i-beam" / "study.toml", "--out", folder / "study"]
    refusal = subprocess.run(study, capture_output=True, text=True, **options)
    if refusal.returncode != 2 or "femfatigue[dask]" not in refusal.stderr:
        sys.exit(f"Without the dask extra, a study gives: {refusal.stderr}")


if __name__ == "__main__":
    sdist, wheel = build()
    check_contents(sdist, wheel)
    with tempfile.TemporaryDirectory() as folder:
        use(wheel, Path(folder))
    print(f"{wheel.name} works.")
