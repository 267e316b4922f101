import io
from pathlib import Path

import pytest
from fitproof.refalgs.errors import InputError
from fitproof.reports import Certificate, Lab, read_lab, render_html, render_pdf
from PIL import Image
from pypdf import PdfReader
from verdicts import judged, verdict_of


def test_the_stored_settings_still_open():
    lab = read_lab(Path(__file__).parents[1] / "fixtures" / "format-1" / "lab.toml")
    assert lab.lines == ["Example Calibration Laboratory", "1 Example Street", "12345 Exampleton"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_as_editors_save_them(tmp_path, encoding):
    path = tmp_path / "lab.toml"
    path.write_bytes('Name = "Prüflabor"\r\naddress = ["Straße 1", "Köln"]\r\n'.encode(encoding))
    assert read_lab(path) == Lab("Prüflabor", "Straße 1\nKöln")


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "lab.toml").write_bytes('name = "Łódź"'.encode("cp1250"))
    with pytest.raises(InputError, match="not valid UTF-8"):
        read_lab(tmp_path / "lab.toml")


@pytest.mark.parametrize(("name", "mode"), [("a.png", "RGBA"), ("a.jpg", "CMYK"), ("a.gif", "P")])
def test_a_large_logo_is_made_small_and_embedded(tmp_path, name, mode):
    Image.new(mode, (2000, 500)).save(tmp_path / name)
    (tmp_path / "lab.toml").write_text(f'name = "Lab"\nlogo = "{name}"')
    certificate = Certificate(verdict_of([judged("plane")]), read_lab(tmp_path / "lab.toml"))
    assert b'src="data:image/png;base64,iVBOR' in render_html(certificate)
    (image,) = PdfReader(io.BytesIO(render_pdf(certificate))).pages[0].images
    assert image.image.size == (540, 135)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "name is missing"),
        ("name = Lab", "line 1"),
        ("name = 3", "name must be text"),
        ('name = "A"\nadress = "B"', "'adress'.*name, address, logo"),
        (f'name = "{"A" * 121}"', "room for 120"),
        ('name = "A"\naddress = "1\\n2\\n3\\n4\\n5\\n6\\n7"', "room for 6 lines"),
        ('name = "A"\nlogo = "absent.png"', "logo: .*absent.png"),
        ('name = "A"\nlogo = "lab.toml"', "PNG or JPEG"),
        ('name = "A"\nlogo = "C:\\temp\\new.png"', "single quotes"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    (tmp_path / "lab.toml").write_text(text)
    with pytest.raises(InputError, match=f"lab.toml: .*{message}"):
        read_lab(tmp_path / "lab.toml")
