"""Which lessons there are: the built-in ones, and then those of a lecturer's folder."""

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from comp_core.files.lessons.lesson_format import MAX_BYTES, lesson_from_bytes
from comp_core.studies.lessons.lesson import Lesson

FOLDER_VARIABLE = "COMP_EXPLORER_LESSONS"
BUILT_IN = Path(__file__).parent / "built_in"


class Catalogue(NamedTuple):
    lessons: dict[str, Lesson]
    """By the name in a link."""
    faults: list[str]
    """Each names a file that was left out, and why."""


def catalogue(folder: Path | str | None = None) -> Catalogue:
    """In the order of the files' names. A number at the start of a name is only for that order."""
    found = Catalogue({}, [])
    own = _lesson_files(Path(folder)) if folder else []
    if folder and not own:
        lack = "holds no lesson: no name in it ends in .toml" if Path(folder).is_dir() else "does not exist"
        found.faults.append(f"The folder of lessons, {Path(folder).name or folder}, {lack}.")
    for path in (*_lesson_files(BUILT_IN), *own):
        slug = re.sub(r"^\d+[-_ ]+(?=.)", "", path.stem)
        try:
            if slug in found.lessons:
                raise ValueError(f"There is already a lesson called {slug}. Rename the file.")
            with path.open("rb") as file:
                found.lessons[slug] = _lesson(slug, file.read(MAX_BYTES + 1))
        except (OSError, ValueError) as error:
            found.faults.append(f"{path.name}: {getattr(error, 'strerror', None) or error}")
    return found


_lesson = lru_cache(maxsize=256)(lesson_from_bytes)


def _lesson_files(folder: Path) -> list[Path]:
    def order(path: Path) -> list[str]:
        return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", path.name.lower())]

    return sorted((path for path in folder.glob("[!.]*") if path.suffix.lower() == ".toml"), key=order)
