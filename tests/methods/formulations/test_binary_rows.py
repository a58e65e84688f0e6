import itertools

import numpy as np
import pytest

from ...conftest import batches
from ...enumeration import Case, Row, Uncertainty
from ...models import attached

BATCH, ITEMS = 5, 6
# All numbers may be 10% off and two of them 50%, so the form moves a tenth of each into the nominal row.
BANDS = {"deviations": [(-0.1, 0.1), (-0.5, 0.5)], "upper": [ITEMS + 1, 2]}


def fits(weights, capacity, x):
    sizes = np.sort(np.append(weights * x, capacity))
    return weights @ x + 0.1 * sizes.sum() + 0.4 * sizes[-2:].sum() <= capacity


@pytest.mark.parametrize("first", batches(40, BATCH, quick=1))
def test_the_compact_form_keeps_an_uncertain_right_hand_side(first, solver, env, every_row_is_compact):
    for rng in map(np.random.default_rng, range(first, first + BATCH)):
        gain, *weights = rng.integers(1, 30, (3, ITEMS))
        knapsacks = [(a, float(a.sum() * rng.uniform(0.8, 1.6))) for a in weights]
        points = itertools.product((0, 1), repeat=ITEMS)
        best = max(gain @ x for x in points if all(fits(*knapsack, x) for knapsack in knapsacks))
        rows = [Row(a.tolist(), upper=b, uncertainty=Uncertainty(BANDS, rhs=True)) for a, b in knapsacks]
        case = Case(gain.tolist(), [0] * ITEMS, [1] * ITEMS, "B" * ITEMS, rows, maximize=True)
        result = attached(case, solver, env)[0].optimize()
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))
