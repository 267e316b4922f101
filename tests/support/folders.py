"""A quick suite, and a way to compare the tests made from it."""

SMALL_SUITE = """
points = [12, 20]
form = [0.05, 0.1]

[[cases]]
element = ["plane", "circle2d"]
criterion = ["least-squares", "minimum-zone"]

[[cases]]
element = "cylinder"
"""


def contents(folder):
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}
