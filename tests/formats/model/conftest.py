import numpy as np
import pytest

from mb_lazy.formats.model import read_model_file


@pytest.fixture
def read(tmp_path):
    def run(text, name):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_model_file(tmp_path / name)

    return run


def dense(linear):
    return np.column_stack([linear.matrix.times(unit) for unit in np.eye(linear.width)]).tolist()
