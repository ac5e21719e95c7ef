"""Run the gallery's pages, and keep their pictures: python -m docs.images.draw_gallery"""

import os
from contextlib import ExitStack, chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from tests.manual.reader import ROOT, Reader

HEIGHTS = {"bifurcation": 1_030}
"""Of those that are cut short, in pixels."""

for page in sorted((ROOT / "docs/gallery").glob("*.md")):
    with TemporaryDirectory() as folder, chdir(folder), ExitStack() as stack:
        Path("examples").symlink_to(ROOT / "examples")
        Reader(dict(os.environ), stack).follow(page)
        picture = Image.open(f"{page.stem}.png").convert("RGB").quantize(128)
        picture = picture.crop((0, 0, picture.width, HEIGHTS.get(page.stem, picture.height)))
        picture.save(Path(__file__).with_name(f"{page.stem}.png"), optimize=True)
