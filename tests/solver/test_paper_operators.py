"""Table 3's operators and the genetic algorithm's crossover, on the individual of the paper's Figure 5."""

import numpy as np
import pytest

from arp_core.solver.paper.enda import guided_swap, inversion
from arp_core.solver.paper.genetic import cross
from arp_core.solver.paper.orders import flip, swap


@pytest.mark.parametrize(
    ("operator", "points", "expected"),
    [
        (flip, (1, 4), [7, 2, 6, 1, 4, 8, 3, 5]),
        (flip, (4, 1), [7, 2, 6, 1, 4, 8, 3, 5]),
        (swap, (1, 4), [7, 2, 1, 6, 4, 8, 3, 5]),
        (inversion, (1, 4), [7, 1, 6, 2, 4, 8, 3, 5]),
        (inversion, (4, 1), [7, 2, 4, 1, 6, 8, 3, 5]),
        (guided_swap, (1, np.arange(1, 9)), [7, 6, 1, 4, 2, 8, 3, 5]),
    ],
)
def test_operators(operator, points, expected):
    order = np.array([7, 4, 1, 6, 2, 8, 3, 5])
    operator(order, *points)
    assert order.tolist() == expected


def test_crossover_keeps_the_mothers_head_and_the_fathers_order():
    child = np.zeros(8, int)
    cross(np.array([7, 4, 1, 6, 2, 8, 3, 5]) - 1, np.arange(8), 3, child, np.ones(8, bool))
    assert (child + 1).tolist() == [7, 4, 1, 2, 3, 5, 6, 8]
