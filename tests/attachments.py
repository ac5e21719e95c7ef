"""The files that a report carries."""

import base64
import re


def save_attachments(html, folder):
    attached = re.findall(r'download="([^"]+)" href="[^,]+,([^"]+)"', html)
    assert attached, "the report carries no file"
    for name, content in attached:
        (folder / name).write_bytes(base64.b64decode(content))
