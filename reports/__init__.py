"""Certificates as HTML and PDF, JUnit reports, and signatures."""

from .certificate import Certificate
from .junit import render_junit
from .keys import generate_keys, load_private_key, load_public_key
from .lab import Lab, read_lab
from .signature import Authentication, authenticate
from .writing import render_html, render_pdf

__all__ = [
    "Authentication",
    "Certificate",
    "Lab",
    "authenticate",
    "generate_keys",
    "load_private_key",
    "load_public_key",
    "read_lab",
    "render_html",
    "render_junit",
    "render_pdf",
]
