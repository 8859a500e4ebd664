import pytest

from bassfit import read_sales


@pytest.fixture
def save(tmp_path):
    """Write text, with " / " between lines, or bytes, and give the path."""

    def save(content, name="sales.csv", encoding="utf-8"):
        if isinstance(content, str):
            content = (content.replace(" / ", "\n") + "\n").encode(encoding)
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


@pytest.fixture
def read(save):
    return lambda content, **options: read_sales(save(content), **options)


@pytest.fixture
def shown():
    """Sales in brief: the first period, then each figure; _ for none, 9x3 for a sum of three."""

    def shown(sales):
        figures = [
            "_" if value != value else f"{value:.12g}" + (f"x{span}" if span > 1 else "")
            for value, span in zip(sales.values, sales.spans, strict=True)
        ]
        return f"{sales.frequency} {sales.to_frame().period[0]}: {' '.join(figures)}"

    return shown
