import io

import pypdf
import pytest

from reports.pdf import html_to_pdf

STYLE = "@page { size: 300pt 900pt; margin: 0 } body { margin: 0; overflow-wrap: anywhere } table { width: 100% }"


def left_edges_pt(body):
    found = {}

    def note(text, matrix, text_matrix, *_):
        found[text.strip()] = text_matrix[4] * matrix[0] + matrix[4]

    pdf = html_to_pdf(f"<style>{STYLE}</style>{body}")
    pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text(visitor_text=note)
    return found


@pytest.mark.parametrize("room_pt", [300, 120])
@pytest.mark.parametrize("letters", [3, 16, 200])
def test_a_long_word_pushes_no_figure_out_of_its_place(room_pt, letters):
    table = f"<table><tr><td>{'W' * letters}<td><tr><td><td>7</table>"
    assert 0 < left_edges_pt(f'<div style="width: {room_pt}pt">{table}</div>')["7"] < room_pt
