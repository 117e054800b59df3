import math
from fractions import Fraction

import pytest

from kcenter_reference.guesses import guess, guesses, least_exponent


def test_powers_of_two():
    assert guesses(1, 1, 8) == [0.25, 0.5, 1, 2, 4, 8]
    assert guesses(1, 3, 9) == [1, 2, 4, 8, 16]


@pytest.mark.parametrize("beta", [0.05, 0.25, 1 / 12, 1, 4])
def test_exponents_are_exact_at_and_around_each_power(beta):
    for i in range(-60, 60):
        power = guess(beta, i)
        assert least_exponent(beta, power) == i
        assert least_exponent(beta, math.nextafter(power, 0)) == i
        assert least_exponent(beta, math.nextafter(power, math.inf)) == i + 1


@pytest.mark.parametrize(("d_min", "d_max"), [(1, 1), (0.001, 400), (2.5, 2.6), (1e-9, 1e9)])
def test_both_ends(d_min, d_max):
    found = guesses(0.25, d_min, d_max)
    assert 2 * found[0] < d_min <= 2 * found[1]
    assert found[-2] < d_max <= found[-1]


@pytest.mark.parametrize(
    ("beta", "d_min", "d_max"),
    [(4, 1, 5**3), (1, 1, math.nextafter(2**20, math.inf)), (1 / 64, 1e-3, 1e3)],
    ids=["the logarithm rounds up", "it rounds down", "long"],
)
def test_floats_give_equation_1_as_exact_arithmetic_does(beta, d_min, d_max):
    base, due = 1 + Fraction(beta), [Fraction(1)]
    while 2 * due[0] >= d_min:
        due[0] /= base
    while due[-1] < d_max:
        due.append(due[-1] * base)
    assert guesses(beta, d_min, d_max) == pytest.approx(due, rel=1e-9)
