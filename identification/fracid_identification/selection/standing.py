"""A candidate between the rounds of a selection."""

from dataclasses import dataclass, replace

from fracid_identification.job.specification import Specification
from fracid_identification.results.parts import Fitted
from fracid_identification.results.result import Result


@dataclass(frozen=True, eq=False)
class Standing:
    """Its latest fit, and the job that gave it."""

    job: Specification
    fitted: Fitted
    bic: float | None
    """What it is ranked by."""
    first_bic: float | None
    """That of its first fit, by the objective that suited it alone."""
    doubted: bool
    """Whether any of its fits showed the model to be wrong."""

    @classmethod
    def of(cls, job: Specification, fitted: Fitted) -> "Standing":
        bic = None if fitted.result is None else fitted.result.bic
        return cls(job, fitted, bic, bic, warns(fitted.result, "MODEL_MISMATCH"))

    def after(self, job: Specification, fitted: Fitted) -> "Standing":
        """With another fit in the place of its latest."""
        new = Standing.of(job, fitted)
        return replace(new, first_bic=self.first_bic, doubted=self.doubted or new.doubted)

    @property
    def result(self) -> Result | None:
        """That of a fit which ran to its end."""
        return None if self.fitted.stopped or self.fitted.error else self.fitted.result


def warns(result: Result | None, code: str) -> bool:
    return result is not None and any(warning.code == code for warning in result.warnings)
