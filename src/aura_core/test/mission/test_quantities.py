import math

import pytest

from aura_core.mission.files.nodes import Scalar, Source
from aura_core.mission.files.problems import BadValueError
from aura_core.mission.files.quantities import LENGTH, NUMBER, SHARE, SPEED, TIME


def read(quantity, text):
    return quantity.read(Scalar(Source("test"), 1, text))


@pytest.mark.parametrize(
    ("quantity", "text", "value"),
    [
        (NUMBER, "1e3", 1000),
        (NUMBER, "+1.5E-2", 0.015),
        (NUMBER, "010", 10),
        (NUMBER, ".5", 0.5),
        (NUMBER, "1.234", 1.234),
        (NUMBER, "0,125", 0.125),
        (NUMBER, "1,234.5", 1234.5),
        (NUMBER, "1.234,5", 1234.5),
        (NUMBER, "1 234 567", 1234567),
        (NUMBER, "\u22123", -3),
        (NUMBER, "１２", 12),
        (SHARE, "7 %", 0.07),
        (LENGTH, "-1.1 km", -1100),
        (SPEED, "18 km/h", 5),
        (TIME, "5 MIN", 300),
        (TIME, "1h30m", 5400),
        (TIME, "1,5 min", 90),
        (TIME, "1:02:03", 3723),
        (TIME, "never", math.inf),
    ],
)
def test_reads(quantity, text, value):
    assert read(quantity, text) == value


@pytest.mark.parametrize(
    ("quantity", "text", "cause"),
    [
        (NUMBER, "1,234", "ambiguous"),
        (TIME, "5:30", "ambiguous"),
        (NUMBER, "1e999", "too large"),
        *((NUMBER, t, "must be a number") for t in ("nan", "inf", "1 2", "1.2.3", "-", ".", "5%")),
        *((TIME, t, "must be a time") for t in ("5 km", "1 h 30", "min")),
    ],
)
def test_refuses(quantity, text, cause):
    with pytest.raises(BadValueError, match=cause):
        read(quantity, text)
