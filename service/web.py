"""What the routes share: the desk, and the current request's order or process."""

from flask import Response, current_app, request, send_file

from .desk import Desk
from .model import Order, Process


def desk() -> Desk:
    return current_app.extensions["desk"]


def find_order(key: str) -> Order:
    return desk().order(key, request.remote_addr or "")


def find_process(key: str) -> Process:
    return desk().process(key, request.remote_addr or "")


def zip_response(process: Process) -> Response:
    name = f"test-{process.key}.zip"
    return send_file(desk().test_as_zip(process), "application/zip", True, name)


def xml_response(document: bytes, status: int = 200) -> Response:
    return Response(document, status, mimetype="application/xml")
