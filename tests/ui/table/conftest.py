import pytest

from tests.ui.sheets import Sheet, three_trains


@pytest.fixture
def fleet(context):
    return Sheet(context, opening=three_trains())
