"""For MkDocs: the site lacks the repository's other files, so a link to one gives its path."""

import re
from pathlib import Path
from typing import Any

_DOCS = Path(__file__).resolve().parent


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    def as_a_path(link: re.Match[str]) -> str:
        target = (Path(page.file.abs_src_path).parent / link[2]).resolve()
        if target.is_relative_to(_DOCS) or not target.exists():
            return link[0]  # MkDocs checks these.
        path = target.relative_to(_DOCS.parent).as_posix()
        return f"`{path}`" if path.endswith(link[1].strip("`")) else f"{link[1]} (`{path}`)"

    return re.sub(r"\[([^\[\]]+)\]\((\.\./[^)#]+)\)", as_a_path, markdown)
