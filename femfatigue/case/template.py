"""A commented case to start from."""

from importlib import resources
from pathlib import Path

from femfatigue.errors import InputError


def write_template(folder: Path) -> Path:
    """Write `case.toml` into the folder, never over one that is there."""
    path = folder / "case.toml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write((resources.files("femfatigue.case") / "template.toml").read_bytes())
    except OSError as error:
        cause = "already exists, and is left as it is" if path.exists() else f"cannot be written ({error.strerror})"
        raise InputError(f"{path}: {cause}. Name another folder.") from None
    return path
