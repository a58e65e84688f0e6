import pytest

import mb_lazy as mb
from mb_lazy.formats.history import body


@pytest.fixture(params=["cell by cell", "pandas"])
def read(request, tmp_path, monkeypatch):
    """Both readers must give the same table, or the same error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(body, "_WORTH_PANDAS", 0 if request.param == "pandas" else 10**9)

    def run(content, **choices):
        (tmp_path / "h.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        observed = mb.read_history("h.csv", **choices)
        return dict(zip(observed.names, observed.values.T.tolist(), strict=True))

    return run
