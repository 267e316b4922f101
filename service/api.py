"""The TraCIM routes."""

from http import HTTPStatus
from pathlib import Path

from flask import Blueprint, Response, request, send_from_directory

from .model import Refusal, Submission
from .protocol import Validation, format_validation
from .web import desk, find_order, find_process, xml_response, zip_response

SCHEMAS = Path(__file__).with_name("schemas")

routes = Blueprint("api", __name__, url_prefix="/tracim/api")


@routes.post("/order/<order_key>/test")
def take_test(order_key: str) -> Response:
    order = find_order(order_key)
    if order.tracim_kind:
        return xml_response(desk().test_as_xml(desk().take_test(order)))
    order.require_open()
    # A client that reads XML only would use up a test on an archive that it cannot open.
    if "application/zip" not in request.accept_mimetypes.values():
        raise Refusal(
            HTTPStatus.UNPROCESSABLE_ENTITY,
            "TraCIM's XML cannot express this order's suite; use the web pages or "
            "'fitproof submit', or ask for the test with 'Accept: application/zip'",
        )
    return zip_response(desk().take_test(order))


@routes.post("/test/<process_key>")
def submit_results(process_key: str) -> Response:
    process = find_process(process_key)
    outcome = desk().submit(process, Submission(request.get_data(), "results", {}, protocol=True))
    return xml_response(format_validation(Validation(outcome.passed, outcome.report, outcome.pdf)))


@routes.get("/schema/<name>.xsd")
def schema(name: str) -> Response:
    """Clients ask by names of their own, such as gaussTestPackage; any with the test's name do."""
    kind = next((kind for kind in ("gauss", "chebyshev") if kind in name.lower()), name)
    return send_from_directory(SCHEMAS, f"{kind}.xsd", mimetype="application/xml")
