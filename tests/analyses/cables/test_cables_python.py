"""`Project.cables` and `Project.with_cables`."""

import pytest

from windlayout import InputError


def test_a_project_keeps_its_design_and_its_loss(gasiri):
    designed = gasiri.with_cables(substations=[(289700, 3696900)], cables=[(4, 60)], feeders=4, time=0.2)
    data = designed.cables(time=0)
    assert data["cost"] == pytest.approx(60 * data["length_m"])
    assert (data["feeders"], max(link["turbines"] for link in data["links"])) == (4, 4)
    assert designed.aep().assessment.losses[1].lost_mwh == pytest.approx(data["loss_mwh"])


@pytest.mark.parametrize("options", [{"time": "long"}, {"seed": 1.5}, {"cables": [(2, 60)], "feeders": 1}])
def test_a_bad_request_is_an_input_error(gasiri, options):
    with pytest.raises(InputError):
        gasiri.cables(**options)
