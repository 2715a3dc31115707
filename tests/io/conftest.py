import pytest

import gpuplanar as gp


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return gp.read_graph(tmp_path / name, **options)

    return read
