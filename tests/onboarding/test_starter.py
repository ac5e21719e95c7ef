import pytest

import fracid
from fracid.starter import starter_files
from fracid_identification.models.catalogue import TEMPLATES


@pytest.mark.study
@pytest.mark.parametrize("name", TEMPLATES)
def test_the_sample_data_gives_back_the_usual_values_with_no_warning(name, tmp_path):
    for file, text in starter_files(name).items():
        (tmp_path / file).write_text(text)
    result = fracid.fit(fracid.Job.load(tmp_path / f"{name}.toml"), threads=1)
    assert result.warnings == ()
    template = TEMPLATES[name]
    truth = {**template.parameters, "q": next(iter(template.orders.values()), None)}
    for table, prefix in ((template.orders, "order."), (template.initial, "initial.")):
        truth |= {prefix + state: usual for state, usual in table.items()}
    assert result.estimates.keys() >= template.parameters.keys()
    for quantity, estimate in result.estimates.items():
        assert abs(estimate.value - truth[quantity].value) < 4.5 * estimate.std_error, quantity
