"""Sample data. They follow the template, and what they suggest ends with them."""

from fracid.starter import starter_files
from fracid_identification.models.catalogue import TEMPLATES
from fracid_service.web.form.fields import Form
from fracid_service.web.form.spectrum import SPECTRUM, TEMPLATE

SAMPLE = "sample"
"""The entry that has the template whose sample is in use."""
_IN_TIME, _OF_A_SPECTRUM = "lotka-volterra", "randles"


def sample_for(form: Form) -> str:
    """The template whose sample suits the form as it is now."""
    is_spectrum = form.typed.get("kind") == SPECTRUM
    for name in (
        form.typed.get(TEMPLATE if is_spectrum else "model.template"),
        form.typed.get(SAMPLE),
    ):
        if (found := TEMPLATES.get(name or "")) and (
            found.band if is_spectrum else found.equations
        ):
            return found.name
    return _OF_A_SPECTRUM if is_spectrum else _IN_TIME


def sample_file(template: str) -> tuple[str, bytes]:
    name, text = list(starter_files(template).items())[-1]
    return name, text.encode()


def propose_for(form: Form, template: str) -> None:
    form.proposed["model.template"] = template
    if not (form.typed.get("model.circuit") or form.typed.get("model.transfer")):
        form.proposed[TEMPLATE] = template
    if TEMPLATES[template].inputs:
        form.proposed["data.hold"] = "previous"  # The sample's input is a pulse.
