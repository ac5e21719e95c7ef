"""Writes a result's LaTeX, figures and numbers into a folder, and loses nothing that is there."""

import csv
import hashlib
import re
from collections.abc import Iterable
from itertools import count, zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from matplotlib.lines import Line2D

from fracid.display.experiments import estimates_as_csv
from fracid.display.text import printable
from fracid.exhibits import Picture
from fracid.export import latex
from fracid.finished_fit import FinishedFit
from fracid.registry import kind_that_found
from fracid.report.gallery import make_gallery
from fracid.report.pictures import drawn
from fracid_identification.errors import InputError

_CONTENTS = "contents.txt"
_OPENING = "Written by fracid export. Each line has a file, its fingerprint and what it holds."
_MOST_MARKERS, _DOTS_PER_INCH = 10_000, 600
"""More are drawn as pixels within the vector file, which a viewer could otherwise hardly open."""
_LONGEST_STEM, _FINGERPRINT_DIGITS = 60, 12
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def export(result: FinishedFit, folder: Path) -> list[Path]:
    """The list of contents comes first. Nothing is moved into place until all is written."""
    if folder.exists() and not folder.is_dir():
        raise InputError("folder", f"{str(folder)!r} is a file; name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".fracid-", dir=folder) as name:
        files = _Files(Path(name))
        files.add_text("equations.tex", latex.equations(result), "The model")
        files.add_text("tables.tex", latex.tables(result), "The estimates and the other tables")
        if result.estimates:
            files.add_text("estimates.csv", estimates_as_csv(result), "The estimates")
        for picture in kind_that_found(result).pictures(result):
            files.add_picture(picture)
        gallery = make_gallery(result, files.add_picture)
        left_out = gallery.tracks_left_out + gallery.states_left_out + gallery.sweeps_left_out
        files.list_them(f"{left_out:,} further series were not drawn." if left_out else "")
        earlier = _unchanged_files(folder)
        for name in files.names:
            if (path := folder / name).exists() and name not in earlier:
                reason = (
                    f"{str(path)!r} is not as an earlier export left it, and would be lost; name "
                    "another folder"
                )
                raise InputError("folder", reason)
        for name in earlier - set(files.names):
            (folder / name).unlink()  # It would pass for one of this result's.
        return [(files.folder / name).replace(folder / name) for name in files.names]


class _Files:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._descriptions: dict[str, str] = {}

    @property
    def names(self) -> list[str]:
        return [_CONTENTS, *self._descriptions]

    def add_text(self, name: str, text: str, description: str) -> None:
        (self.folder / name).write_text(text, encoding="utf-8")
        self._descriptions[name] = description

    def add_picture(self, picture: Picture) -> None:
        stem = self._free_stem(picture.name)
        description = printable("; ".join(filter(None, (picture.description, picture.caption))))
        with drawn(picture) as figure:
            for line in figure.findobj(Line2D):
                if line.get_linestyle() == "None" and len(line.get_xydata()) > _MOST_MARKERS:  # type: ignore[arg-type]
                    line.set_rasterized(True)
            for form, metadata in _UNDATED.items():
                path = self.folder / f"{stem}.{form}"
                figure.savefig(path, format=form, dpi=_DOTS_PER_INCH, metadata=metadata)
                self._descriptions[path.name] = description
        headings, columns = zip(*picture.numbers(), strict=True)
        with (self.folder / f"{stem}.csv").open("w", encoding="utf-8", newline="") as file:
            # A heading is a model's name, or has one: it never starts as a formula does.
            rows = zip_longest(*map(_cells, columns), fillvalue="")
            (writer := csv.writer(file, lineterminator="\n")).writerow(headings)
            writer.writerows(rows)
        self._descriptions[f"{stem}.csv"] = "Its numbers"

    def list_them(self, remark: str) -> None:
        rows = (f"{n}\t{_fingerprint(self.folder / n)}\t{d}" for n, d in self._descriptions.items())
        text = "\n".join(filter(None, (_OPENING, *rows, remark))) + "\n"
        (self.folder / _CONTENTS).write_text(text, encoding="utf-8")

    def _free_stem(self, name: str) -> str:
        """Some file systems do not tell capitals apart."""
        plain = re.sub(r"[^\w-]+", "_", name)[:_LONGEST_STEM]
        taken = {Path(each).stem.casefold() for each in self.names}
        stems = (f"{plain}_{number}" if number > 1 else plain for number in count(1))
        return next(stem for stem in stems if stem.casefold() not in taken)


def _cells(column: Any) -> Iterable[object]:
    """With every digit, and a blank for what does not exist."""
    values = column.tolist() if hasattr(column, "tolist") else column
    return ("" if value != value else value for value in values)


def _unchanged_files(folder: Path) -> set[str]:
    """Those of an earlier export that nobody has edited since."""
    if not (contents := folder / _CONTENTS).is_file():
        return set()
    opening, *lines = contents.read_text(encoding="utf-8", errors="replace").split("\n")
    if opening != _OPENING:
        return set()
    stated = dict(line.split("\t")[:2] for line in lines if "\t" in line)
    files = (path for path in folder.iterdir() if path.name in stated and path.is_file())
    return {_CONTENTS, *(path.name for path in files if _fingerprint(path) == stated[path.name])}


def _fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:_FINGERPRINT_DIGITS]
