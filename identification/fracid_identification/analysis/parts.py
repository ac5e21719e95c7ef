"""A share of a survey as a job of its own, which any worker can run and a store can keep."""

import io
import json
from dataclasses import asdict, dataclass

import numpy as np

from fracid_identification.analysis.mesh import Mesh
from fracid_identification.analysis.survey import Study, Survey
from fracid_identification.arrays import Floats


@dataclass(frozen=True, eq=False)
class Part:
    study: Study
    mesh: Mesh
    points: Floats
    first: int
    """The place of its first point among all of the study's."""

    def encoded(self) -> bytes:
        return json.dumps({**asdict(self), "points": self.points.tolist()}).encode()

    @classmethod
    def decoded(cls, content: bytes) -> "Part":
        stated = json.loads(content)
        study, mesh = (
            {key: tuple(v) if isinstance(v, list) else v for key, v in stated[name].items()}
            for name in ("study", "mesh")
        )
        points = np.array(stated["points"], np.float64)
        return cls(Study(**study), Mesh(**mesh), points, stated["first"])  # type: ignore[arg-type]


def encoded(found: Survey) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, *found)
    return buffer.getvalue()


def decoded(content: bytes) -> Survey:
    with np.load(io.BytesIO(content)) as archive:
        return Survey(*(archive[name] for name in archive.files))
