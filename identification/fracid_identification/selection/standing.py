"""A candidate between the rounds of a selection."""

from dataclasses import dataclass

from fracid_identification.estimation.result import Result
from fracid_identification.estimation.specification import Specification
from fracid_identification.selection.fitting import Fitted


@dataclass(frozen=True, eq=False)
class Standing:
    """Its latest fit, and the job that gave it."""

    job: Specification
    fitted: Fitted
    bic: float | None
    """What it is ranked by."""
    doubted: bool
    """Whether any of its fits showed the model to be wrong."""

    @classmethod
    def of(cls, job: Specification, fitted: Fitted, doubted: bool = False) -> "Standing":
        result = fitted.result
        return cls(job, fitted, result and result.bic, doubted or warns(result, "MODEL_MISMATCH"))

    @property
    def result(self) -> Result | None:
        """That of a fit which ran to its end."""
        return None if self.fitted.stopped or self.fitted.error else self.fitted.result


def warns(result: Result | None, code: str) -> bool:
    return result is not None and any(warning.code == code for warning in result.warnings)
